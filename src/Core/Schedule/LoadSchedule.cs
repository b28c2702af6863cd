using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Schedule;

/// <summary>
/// What step control needs to know of the data in time: where they jump or have kinks, and whether a step resolves
/// them. It bounds the formulas over the step, since samples can miss a pulse or fall in step with a cycle. All ranks
/// get the same answers, and only construction communicates.
/// </summary>
internal sealed class LoadSchedule
{
    // Any step below this fraction of the run counts as resolving the data, so that even t^0.01 can be passed.
    private const double ShortestStep = 1e-13;

    private readonly TimeAxis _axis;
    private readonly BreakpointFinder _breakpoints;
    private readonly BreakpointFinder _jumps;
    private readonly List<Signal> _signals = [];
    private readonly List<Signal> _unreported;

    /// <summary>Collective.</summary>
    public LoadSchedule(Communicator world, Problem problem, double end)
    {
        _axis = new TimeAxis(end);
        List<SwitchedDatum> switched = [];
        foreach (Datum datum in Datum.AllOf(world, problem))
        {
            _signals.AddRange(Signal.AllOf(datum, _axis));
            List<Switch> switches = Switches.Of(datum.Formula.Value, _axis, () => datum.Where.Value.Whole);
            if (switches.Count > 0 && !datum.Where.Value.Whole.IsEmpty)
            {
                switched.Add(new SwitchedDatum(datum, switches, _axis));
            }
        }
        _unreported = [.. _signals];
        _breakpoints = new BreakpointFinder(switched, _axis, jumpsOnly: false);
        _jumps = new BreakpointFinder(switched, _axis, jumpsOnly: true);
        JustAfterStart = _jumps.AtStart()?.After ?? 0;
    }

    /// <summary>The earliest time at which the data have their branch for t > 0. It is 0 unless one jumps there.</summary>
    public double JustAfterStart { get; }

    /// <summary>The first jump or kink after a time, up to and including the end of the run.</summary>
    public Breakpoint? NextBreakpoint(double after) => _breakpoints.Next(after);

    /// <summary>The first jump after a time, up to and including the end of the run.</summary>
    public Breakpoint? NextJump(double after) => _jumps.Next(after);

    /// <summary>
    /// Whether, from start to end, every datum stays within tolerance × its scale of the line through its values at
    /// those times, or of the parabola that also passes through its value at the earlier time. There must be no
    /// breakpoint strictly between the first and the last of the times.
    /// </summary>
    public bool Resolves(double? earlier, double start, double end, double tolerance)
    {
        if (IsTooShortToJudge(start, end))
        {
            return true;
        }
        double? first = earlier is { } time && JustAfter(time) < JustBefore(start) ? JustAfter(time) : null;
        foreach (Signal signal in _signals)
        {
            if (
                signal.Activity.Overlaps(first ?? start, end)
                && signal.Footprint.Fails(
                    new InterpolationTest(signal, first, JustAfter(start), JustBefore(end), tolerance)
                )
            )
            {
                return false;
            }
        }
        return true;
    }

    /// <summary>
    /// The keys of the data that vary within a step in a way that its ends do not show. Each key is given once in a
    /// run. There must be no jump strictly inside the step.
    /// </summary>
    public string[] Hidden(double start, double end)
    {
        if (IsTooShortToJudge(start, end))
        {
            return [];
        }
        string[] keys = [];
        foreach (Signal signal in _unreported)
        {
            if (
                signal.Activity.Overlaps(start, end)
                && Array.IndexOf(keys, signal.Key) < 0
                && signal.Footprint.Fails(new HiddenChangeTest(signal, JustAfter(start), JustBefore(end)))
            )
            {
                keys = [.. keys, signal.Key];
            }
        }
        foreach (string key in keys)
        {
            StopWatching(key);
        }
        return keys;
    }

    private bool IsTooShortToJudge(double start, double end) =>
        end - start <= ShortestStep * _axis.End || JustBefore(end) <= JustAfter(start);

    private void StopWatching(string key) => _unreported.RemoveAll(signal => signal.Key == key);

    // The ends of a step may be breakpoints, so the data are taken a little inside it.
    private double JustAfter(double time) => time + _axis.Margin(time);

    private double JustBefore(double time) => time - _axis.Margin(time);
}
