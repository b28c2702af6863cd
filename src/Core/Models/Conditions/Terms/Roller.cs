using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>A prescribed displacement along the outward normal, with the face free to slide. See <see cref="Rollers"/>.</summary>
internal sealed record Roller(Formula Displacement) : IBoundaryTerm
{
    public FieldKind Field => FieldKind.Displacement;

    public Reach Reach => Reach.OuterFacets;

    public IEnumerable<Formula> Data => [Displacement];
}
