using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>An elastic bed. Its traction is −k u, so it adds ∫ (k u)·v to a(u, v).</summary>
/// <param name="Stiffness">Per area: one along the normal, or one for each axis.</param>
internal sealed record Spring(Formula[] Stiffness) : IBoundaryTerm
{
    public FieldKind Field => FieldKind.Displacement;

    public Reach Reach => Reach.OpenFacets;

    public IEnumerable<IBed> Beds(Problem problem, int entry)
    {
        double beginning = problem.Model.Beginning(problem.Model.Boundaries[entry].During);
        return from alike in problem.Surfaces.PlacesOf[entry].GroupBy(place => Math.Max(beginning, problem.OpenSince(place)))
               from facets in problem.Surfaces.FacetSets(alike, problem.Displacement, problem.Geometry)
               select new Bed(new FacetMatrix(problem.Displacement, problem.Geometry, facets, Stiffness), alike.Key);
    }

    private sealed record Bed(FacetMatrix Matrix, double PlacingTime) : IBed
    {
        public IEnumerable<Restraint> Restraints => Matrix.Restraints;

        public void AddMatrix(Span<double> values) => Matrix.AddTo(1, values);

        public void AddForces(double factor, ReadOnlySpan<double> displacement, Span<double> totals, Span<double> nodal) =>
            Matrix.AddProduct(-factor, displacement, totals, nodal);
    }
}
