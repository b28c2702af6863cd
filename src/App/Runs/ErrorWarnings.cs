using PoroHpc.Schemes;
using PoroHpc.Stepping;

namespace PoroHpc.Runs;

/// <summary>Warns when a finished run is further from the converged scheme than its user would expect.</summary>
internal static class ErrorWarnings
{
    private const double LargeError = 0.05;

    public static void Raise(Job job, TimeSettings time, ErrorShares errors, double massBalance)
    {
        // Uncapped, auto has met its tolerance by a bound, which is better evidence than an estimate.
        bool isAuto = time.Scheme == SchemeKind.Auto;
        bool isUnchecked = time.IsSingleSweep || time.MaxIterations is not null;
        if (isUnchecked && errors.Splitting > (isAuto ? time.CouplingTolerance : LargeError))
        {
            string cause = time.IsSingleSweep
                ? $"the {TimeSettings.SchemeNames[(int)time.Scheme]} scheme lags behind the converged one"
                : $"with time.maxIterations at {time.MaxIterations}, the steps miss the converged scheme";
            string advice = time.IsSingleSweep ? "Set time.scheme to auto" : "Leave time.maxIterations out";
            job.Warn($"{cause} by about {Words.Percent(errors.Splitting)} of a field's largest change (splittingError). {advice}");
        }
        else if (massBalance > Math.Max(LargeError, time.CouplingTolerance))
        {
            job.Warn($"the fluid that the body holds differs from what was supplied by {Words.Percent(massBalance)} (massBalance)");
        }
    }
}
