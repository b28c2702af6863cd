using PoroHpc.Formulas;

namespace PoroHpc.Schedule;

/// <summary>
/// Tests that the two ends of a step show what a signal does within it. It fails only when it has found a time at
/// which the signal is well outside the range of its two end values, or far from their chord.
/// </summary>
internal readonly struct HiddenChangeTest(Signal signal, double start, double end) : IPointTest
{
    // Fractions of the signal's scale. A sine with 8 steps a period overshoots by 3.8%, and √t is 25% from its chord.
    private const double Overshoot = 0.05;
    private const double OffChord = 0.3;

    // The ends of a step show a front that passes a point, unless it crosses more than this fraction of the footprint.
    private const double FrontTravel = 1.0 / 8;

    public double Over(in BoundingBox box)
    {
        TaylorBounds bounds = signal.Function.Over(box, start, end);
        double error = bounds.ChordError(end - start);
        return error > 0 ? error / signal.Scale.Allowance(bounds.IsMonotone ? OffChord : Overshoot, bounds.Value) : 0;
    }

    public bool FailsAt(in BoundingBox point, in BoundingBox cell)
    {
        double atStart = signal.Function.At(point, start);
        double atEnd = signal.Function.At(point, end);
        var chord = Parabola.Chord(start, atStart, end, atEnd);
        if (!chord.IsFinite)
        {
            return false;
        }
        double overshoot = Allowance(Overshoot, atStart, atEnd) + signal.FrontAllowance(point, cell, start, end);
        if (Leaves(point, Parabola.Zero, Bounds.Between(atStart, atEnd).Widen(overshoot)))
        {
            return true;
        }
        BoundingBox reach = cell;
        for (int axis = 0; axis < 3; axis++)
        {
            reach = reach.With(axis, cell[axis].Hull(FrontTravel * signal.Footprint.Whole[axis].Width));
        }
        double offChord = Allowance(OffChord, atStart, atEnd) + signal.FrontAllowance(point, reach, start, end);
        return Leaves(point, chord, new Bounds(-offChord, offChord));
    }

    private double Allowance(double fraction, double atStart, double atEnd) =>
        Math.Max(signal.Scale.Allowance(fraction, atStart), signal.Scale.Allowance(fraction, atEnd));

    private bool Leaves(in BoundingBox point, Parabola reference, Bounds band) =>
        new BandSearch(signal.Function, point, reference, band, signal.Axis).Between(start, end) == BandVerdict.Leaves;
}
