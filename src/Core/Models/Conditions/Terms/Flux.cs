using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>A Neumann condition: a traction, or the fluid or the heat that enters per area and time.</summary>
/// <param name="Values">One for each axis or network, or null for one that gets none.</param>
internal sealed record Flux(FieldKind Field, Formula?[] Values) : IBoundaryTerm
{
    public IEnumerable<Formula> Data => Values.OfType<Formula>();

    public IEnumerable<Density> Load(FacetSet facets, Geometry geometry) =>
        Values.Select((value, component) => value is null ? null : new Density(value, component, facets.Areas)).OfType<Density>();

    public IBoundaryTerm LoadDuring(Period period) =>
        this with { Values = Array.ConvertAll(Values, value => value is null ? null : period.Confine(value)) };
}
