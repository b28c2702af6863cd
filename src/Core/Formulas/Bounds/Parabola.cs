namespace PoroHpc.Formulas;

/// <summary>The polynomial p(t) = Value + Slope (t − Start) + Bend (t − Start)(t − End), in Newton's form.</summary>
internal readonly record struct Parabola(double Start, double End, double Value, double Slope, double Bend)
{
    public static Parabola Zero => default;

    public bool IsFinite => double.IsFinite(Value + Slope + Bend);

    public static Parabola Chord(double start, double atStart, double end, double atEnd) =>
        new(start, end, atStart, (atEnd - atStart) / (end - start), 0);

    /// <summary>The parabola with the same values at both ends that also passes through a third point.</summary>
    public Parabola Through(double time, double value) =>
        this with
        {
            Bend = ((value - Value) / (time - Start) - Slope) / (time - End),
        };

    public double At(double time) => Value + (time - Start) * (Slope + Bend * (time - End));

    public TaylorBounds Over(double from, double to)
    {
        double sag = Math.Abs(Bend) * (to - from) * (to - from) / 4;
        return new(
            Bounds.Between(At(from), At(to)).Widen(sag),
            Bounds.Between(SlopeAt(from), SlopeAt(to)),
            2 * Bend,
            0
        );
    }

    private double SlopeAt(double time) => Slope + Bend * (time - Start + (time - End));
}
