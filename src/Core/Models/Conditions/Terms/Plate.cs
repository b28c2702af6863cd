using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>A rigid, frictionless plate that moves along an axis under a total force. Solves hold it still, and then move it.</summary>
internal sealed record Plate(int Axis, Formula Force) : IBoundaryTerm
{
    public FieldKind Field => FieldKind.Displacement;

    public IEnumerable<Formula> Data => [Force];

    public Formula? Prescribed(int component) => component == Axis ? Constraints.HeldByPlate : null;
}

/// <param name="Unknowns">The owned unknowns that move with the plate.</param>
internal sealed record PlacedPlate(Plate Plate, int[] Unknowns);
