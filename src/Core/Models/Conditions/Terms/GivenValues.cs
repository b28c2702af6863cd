using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>A Dirichlet condition: a prescribed displacement, pressure or temperature.</summary>
/// <param name="Values">One for each axis or network, or null for one that it leaves free.</param>
internal sealed record GivenValues(FieldKind Field, Formula?[] Values) : IBoundaryTerm
{
    public Reach Reach => Reach.Anywhere;

    public IEnumerable<Formula> Data => Values.OfType<Formula>();

    public bool IsRate => false;

    public Formula? Prescribed(int component) => Values[component];
}
