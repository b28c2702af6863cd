using PoroHpc.Stepping;

namespace PoroHpc.Measures;

/// <summary>Warns when a finished run is further from the converged scheme, or from small steps, than its user would expect.</summary>
internal static class ErrorWarnings
{
    private const double LargeError = 0.05;

    // Converged steps balance far better than this.
    private const double LargeConvergedImbalance = 1e-3;

    // Auto meets its tolerance by a bound. An estimate can be too high by this factor, and only beyond it says otherwise.
    private const double EstimateSlack = 2;

    public static void Raise(Job job, TimeSettings time, RelativeErrors errors, double massBalance)
    {
        WarnOfSplitting(job, time, errors, massBalance);
        if (time is { Steps: null, Ends: null } && errors.TimeAtEnd > time.ExpectedTimeError)
        {
            job.Warn(
                $"the errors of the steps add up to about {Words.Percent(errors.TimeAtEnd)} of a field's largest change "
                    + "(timeErrorAtEnd), which is more than is usual for this time.tolerance. Lower it if that is too much"
            );
        }
    }

    private static void WarnOfSplitting(Job job, TimeSettings time, RelativeErrors errors, double massBalance)
    {
        string name = TimeSettings.SchemeNames[(int)time.Scheme];
        bool isAuto = time.Scheme == SchemeKind.Auto;
        (string cause, double limit, string advice) =
            time.IsSingleSweep
                ? ($"the {name} scheme lags behind the converged one", LargeError, "Set time.scheme to auto")
            : time.MaxIterations is { } cap
                ? (
                    $"with time.maxIterations at {cap}, the steps miss the converged scheme",
                    isAuto ? time.CouplingTolerance : LargeError,
                    "Leave time.maxIterations out"
                )
            : (
                "the steps may miss the converged scheme",
                EstimateSlack * time.CouplingTolerance,
                "Compare with time.scheme set to implicit"
            );
        if (errors.Splitting > limit)
        {
            job.Warn(
                $"{cause} by about {Words.Percent(errors.Splitting)} of a field's largest change (splittingError). {advice}"
            );
        }
        else if (
            massBalance > (time.Converges ? LargeConvergedImbalance : Math.Max(LargeError, time.CouplingTolerance))
        )
        {
            job.Warn(
                $"the fluid that the body holds differs from what was supplied by {Words.Percent(massBalance)} (massBalance)"
            );
        }
    }
}
