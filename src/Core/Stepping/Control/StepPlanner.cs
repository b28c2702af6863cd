using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Decides how much of the past a step may lean on. BDF2 and every extrapolation assume a smooth solution, so they start
/// afresh, with backward Euler, wherever the data jump. Every method is collective.
/// </summary>
internal sealed class StepPlanner
{
    // BDF2 is not zero-stable past this ratio of step sizes.
    private const double MostRatio = 2.414;

    private readonly BiotSystem _system;
    private readonly TimeSettings _time;
    private readonly Landings _landings;
    private readonly LoadTrend? _trend;
    private bool _startsWithJump;

    // How fast the content changes just after t = 0, in units of pressure.
    private double _startingRate;

    /// <param name="needsTrend">Whether the trend is wanted for its own sake.</param>
    public StepPlanner(BiotSystem system, TimeSettings time, Landings landings, bool needsTrend)
    {
        _system = system;
        _time = time;
        _landings = landings;
        // Adaptive steps resolve a steep ramp. To fixed ones it is a jump, and so it is to single sweeps.
        bool restartsMatter = time.Order == 2 || time.Scheme == SchemeKind.Stabilized;
        bool watchesTrend = needsTrend || (restartsMatter && (time.Steps is not null || time.IsSingleSweep));
        _trend = watchesTrend ? new LoadTrend(system) : null;
    }

    /// <summary>Looks at the data up to the present, at the start of a run or after it has resumed.</summary>
    /// <param name="loads">Scratch space.</param>
    public void Begin(StepHistory history, LoadVectors loads)
    {
        Progress progress = history.Progress;
        for (int back = Math.Min(2, progress.Step); back >= 0 && _trend is not null; back--)
        {
            double time = back == progress.Step ? 0 : progress.Time - progress.StepSizes.Take(back).Sum();
            _system.EvaluateLoads(_landings.JustBefore(time), loads);
            _trend.Remember(loads);
        }
        if (progress.Step == 0)
        {
            ExamineStart(history.Start, loads);
        }
        else if (progress.Step == 1 && !_time.IsSingleSweep)
        {
            // The first step may be that of a single-sweep scheme or of checkpoint format 1, which ignore how the run began.
            ExamineStart(history.Start with { Pressure = history.Pressures[1] }, loads);
            bool wasAbrupt = _startsWithJump || OutlastsTheStart(progress.StepSizes[0], history.Contents[0]);
            progress.SmoothSteps = wasAbrupt ? 0 : progress.SmoothSteps;
        }
    }

    /// <summary>Whether the data jump as the coming step begins. At t = 0, so do drains that differ from the pressure there, and heat.</summary>
    public bool FollowsJump(Progress progress) =>
        progress.Step == 0 ? _startsWithJump : _landings.IsJump(progress.Time);

    /// <summary>The step with a given end and size, whose data have been evaluated.</summary>
    public (TimeStep Step, Trend Trend) Plan(double end, double size, LoadVectors loads, Progress progress)
    {
        Trend trend = _trend?.Compare(loads, size, progress) ?? default;
        // The single-sweep schemes take one converged step at the start, whatever happens there.
        bool jumps = (trend.IsAbrupt || FollowsJump(progress)) && !(progress.Step == 0 && _time.IsSingleSweep);
        int smoothStates = jumps ? 0 : progress.SmoothSteps + 1;
        double ratio = smoothStates >= 2 && _time.Order == 2 ? size / progress.StepSizes[0] : 0;
        return (new TimeStep(end, size, ratio <= MostRatio ? ratio : 0, smoothStates), trend with { IsAbrupt = jumps });
    }

    /// <summary>Takes note of an accepted step, and returns it as later steps must see it.</summary>
    public TimeStep Accept(TimeStep step, LoadVectors loads, StepSolution solution, Progress progress)
    {
        _trend?.Remember(loads);
        return progress.Step == 0 && OutlastsTheStart(step.Size, solution.Content)
            ? step with
            {
                SmoothStates = 0,
            }
            : step;
    }

    // A flow that was far faster at the start than over the whole first step has died within it, as after a jump.
    private bool OutlastsTheStart(double size, Vec content) =>
        size * _startingRate > 2 * _system.Norms.LargestContent(content);

    private void ExamineStart(Fields start, LoadVectors loads)
    {
        double justAfter = _landings.JustAfter(0);
        try
        {
            _system.EvaluateLoads(justAfter, loads);
        }
        catch (InputFailure)
        {
            // Data that have no value at the very start are singular there.
            _startsWithJump = true;
            return;
        }
        using Vec work = start.Pressure.Similar();
        work.CopyFrom(start.Pressure);
        _system.PrescribePressure(loads, work);
        double noise = _system.Noise.OfSolves(_system.Norms.Largest(start)).Pressure;
        _startsWithJump =
            justAfter > 0 || _system.Heat is not null || _system.Norms.Largest(work, start.Pressure) > noise;
        if (_time.Order == 2 && !_time.IsSingleSweep)
        {
            _system.Fluid.FreezePermeability(justAfter, start);
            work.Clear();
            _system.Fluid.AddInflow(1, loads, start.Pressure, work);
            _startingRate = _system.Norms.LargestContent(work);
        }
    }
}
