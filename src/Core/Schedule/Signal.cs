using PoroHpc.Formulas;

namespace PoroHpc.Schedule;

/// <summary>
/// A part of a datum whose course in time is judged by itself: the factor of time in a term that separates, or the
/// rest that does not.
/// </summary>
internal sealed class Signal
{
    private Signal(Datum datum, Expr part, Footprint footprint, TimeAxis axis)
    {
        Key = datum.Formula.Key;
        Function = new BoundsProgram(part);
        Footprint = footprint;
        Axis = axis;
        Activity = Activity.Of(Function, footprint.Whole);
        Scale = new DatumScale(Function, footprint, axis, datum.IsRate);
    }

    public string Key { get; }

    public BoundsProgram Function { get; }

    public Footprint Footprint { get; }

    public TimeAxis Axis { get; }

    public Activity Activity { get; }

    public DatumScale Scale { get; }

    /// <summary>The parts of a datum that change during the run. Collective.</summary>
    public static List<Signal> AllOf(Datum datum, TimeAxis axis)
    {
        Separated parts = datum.Formula.Value.Separate();
        List<Signal> signals = [];
        foreach (Product term in parts.Terms)
        {
            if (term.Time.Uses(Dependence.Time) && !Vanishes(term.Space, datum))
            {
                signals.Add(new Signal(datum, term.Time, Footprint.Origin, axis));
            }
        }
        if (!parts.Rest.Is(0))
        {
            signals.Add(new Signal(datum, parts.Rest, datum.Where.Value, axis));
        }
        return signals.FindAll(signal => !signal.Scale.IsConstant);
    }

    /// <summary>
    /// The error in time that a front explains by moving at most <paramref name="reach"/>'s length past a point. It
    /// is how far the signal is from linear in space around the point, and the front must be there at both times.
    /// </summary>
    public double FrontAllowance(in BoundingBox point, in BoundingBox reach, double start, double end)
    {
        double allowance = 0;
        for (int axis = 0; axis < 3; axis++)
        {
            double radius = reach[axis].Width / 2;
            if (radius > 0)
            {
                double atStart = Function.Along(axis, point, radius, start).ChordError(radius);
                double atEnd = Function.Along(axis, point, radius, end).ChordError(radius);

                // Twice, since a parabola through a jump overshoots it.
                allowance = double.MaxNumber(allowance, 2 * Math.Min(atStart, atEnd));
            }
        }
        return allowance;
    }

    private static bool Vanishes(Expr factor, Datum datum) =>
        factor.Is(0)
        || (datum.IsOnBoundary && new BoundsProgram(factor).Over(datum.Where.Value.Whole, 0, 0).Value.IsZero);
}
