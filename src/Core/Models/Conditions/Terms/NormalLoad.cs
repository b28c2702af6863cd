using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>A pressure on the surface. Its traction is −pressure × the outward normal.</summary>
internal sealed record NormalLoad(Formula Pressure) : IBoundaryTerm
{
    public FieldKind Field => FieldKind.Displacement;

    public Reach Reach => Reach.OuterFacets;

    public IEnumerable<Formula> Data => [Pressure];

    public IEnumerable<Density> Load(FacetSet facets, Geometry geometry) =>
        from axis in Enumerable.Range(0, facets.Domain.Mesh.Dimension)
        select new Density(Pressure, axis, Array.ConvertAll(facets.Facets, facet => -geometry.AreaVector(facet.Patch)[axis]));

    public IBoundaryTerm LoadDuring(Period period) => new NormalLoad(period.Confine(Pressure));
}
