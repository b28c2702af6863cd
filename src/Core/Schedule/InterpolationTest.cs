using PoroHpc.Formulas;

namespace PoroHpc.Schedule;

/// <summary>
/// Tests that a signal stays close, from start to end, to the line through its values at those times, or to the
/// parabola that also passes through its value at an earlier time.
/// </summary>
internal readonly struct InterpolationTest(Signal signal, double? earlier, double start, double end, double tolerance)
    : IPointTest
{
    // Some formulas defeat all bounds. In steps below this fraction of the run, hundreds of good samples must do instead.
    private const double TrustSamplesBelow = 1e-4;

    public double Over(in BoundingBox box)
    {
        double step = end - start;
        TaylorBounds bounds = signal.Function.Over(box, earlier ?? start, end);
        double error = bounds.ChordError(step);
        if (earlier is { } first)
        {
            // The error is f‴/6 (t − first)(t − start)(t − end). Without a bound on f‴, add the parabola's own sag.
            double smooth = bounds.Third.Magnitude / 6 * LargestCubic(start - first, step);
            double sag = bounds.ChordError(end - first) * step / (4 * (start - first));
            error = double.MinNumber(smooth, error + sag);
        }
        return error > 0 ? error / signal.Scale.Allowance(tolerance, bounds.Value) : 0;
    }

    public bool FailsAt(in BoundingBox point, in BoundingBox cell)
    {
        BoundsProgram f = signal.Function;
        double atStart = f.At(point, start);
        double atEnd = f.At(point, end);
        var interpolant = Parabola.Chord(start, atStart, end, atEnd);
        if (earlier is { } first)
        {
            interpolant = interpolant.Through(first, f.At(point, first));
        }
        if (!interpolant.IsFinite)
        {
            // A shorter step would not help, and the value is refused where it is used.
            return false;
        }
        double allowed =
            Math.Max(signal.Scale.Allowance(tolerance, atStart), signal.Scale.Allowance(tolerance, atEnd))
            + signal.FrontAllowance(point, cell, start, end);
        return new BandSearch(f, point, interpolant, new Bounds(-allowed, allowed), signal.Axis).Between(
            start,
            end
        ) switch
        {
            BandVerdict.Stays => false,
            BandVerdict.Leaves => true,
            _ => end - start > TrustSamplesBelow * signal.Axis.End,
        };
    }

    // The maximum of (s + previous) s (step − s) for s between 0 and step.
    private static double LargestCubic(double previous, double step)
    {
        double root = Math.Sqrt(step * step + step * previous + previous * previous);
        double s = step * (1 + (step + previous) / (root + previous)) / 3;
        return (s + previous) * s * (step - s);
    }
}
