using PoroHpc.Models;

namespace PoroHpc.Adaptivity;

/// <summary>A time whose error refinement is to follow.</summary>
/// <param name="Weights">Those of the watched columns in one sum, in which their errors add up.</param>
/// <param name="Error">The worst column's, as a fraction.</param>
internal sealed record Moment(double Time, double[] Weights, double Error);

/// <summary>Chooses the few times at which the error of one pass was worst, for the next to trace to its edges.</summary>
internal static class Focus
{
    // Steps whose times since the start of their stage are within this factor have their errors in the same places.
    private const double Window = 4;
    private const int MostInAStage = 4;

    // A time with less than this part of the worst error is left alone.
    private const double Harmless = 0.2;

    // Every column weighs at least this part of the worst. One that no refinement served would not move, and so seem to have converged.
    private const double LeastWeight = 0.3;

    /// <param name="error">Of the mesh, with its signs.</param>
    /// <param name="isPursued">For each column, whether refinement is to follow it.</param>
    public static Moment[] On(Model model, Trace error, Yardstick yardstick, bool[] isPursued)
    {
        Moment At(int row)
        {
            double[] fractions = [.. error.Values.Select((values, c) => isPursued[c] ? Math.Sign(values[row]) * yardstick.Fraction(c, Math.Abs(values[row])) : 0)];
            double worst = Rows.Largest(fractions);
            double Weight(double fraction, int c) => fraction == 0 ? 0 : Math.CopySign(Math.MaxMagnitude(fraction, LeastWeight * worst), fraction) / yardstick.Scales[c];
            return new Moment(error.Times[row], [.. fractions.Select(Weight)], worst);
        }
        Moment[] all = [.. Enumerable.Range(0, error.Times.Length).Where(row => yardstick.Counts(error.Times[row])).Select(At)];
        double least = Harmless * all.Select(moment => moment.Error).DefaultIfEmpty().Max();
        IEnumerable<Moment> InStage(IGrouping<double, Moment> stage) =>
            stage
                .GroupBy(moment => Math.Floor(Math.Log(moment.Time - stage.Key, Window)))
                .Select(window => window.MaxBy(moment => moment.Error)!)
                .OrderByDescending(moment => moment.Error)
                .Take(MostInAStage);
        return [.. all.Where(moment => moment.Error > least).GroupBy(moment => Math.Max(0, model.StageAt(moment.Time).From)).SelectMany(InStage).OrderBy(moment => moment.Time)];
    }
}
