using PoroHpc.Formulas;

namespace PoroHpc.Schedule;

/// <summary>A time at which some datum has a jump or a kink.</summary>
/// <param name="Time">Where a step should end: the round number that the case meant, if there is one.</param>
/// <param name="Before">The latest time, up to <paramref name="Time"/>, at which all data have their earlier branch.</param>
/// <param name="After">The earliest time, from <paramref name="Time"/> on, at which all have their later branch.</param>
/// <param name="IsJump">Whether some datum is discontinuous there.</param>
internal readonly record struct Breakpoint(double Time, double Before, double After, bool IsJump);

/// <summary>Gathers the crossings of all switches into breakpoints, on demand. It does not communicate.</summary>
internal sealed class BreakpointFinder(List<SwitchedDatum> data, TimeAxis axis, bool jumpsOnly)
{
    // A run cannot take more steps than this.
    private const double MaxCount = 1e7;

    private readonly SwitchedDatum[] _data = [.. data.OrderBy(datum => datum.Activity.From)];
    private bool _isCounted;

    // The last answer, and the times for which it holds.
    private Breakpoint? _next;
    private double _nextHoldsFrom = double.PositiveInfinity;

    /// <summary>The first breakpoint after a time, up to the end of the run. One at t = 0 is after any negative time.</summary>
    public Breakpoint? Next(double after)
    {
        if (after < _nextHoldsFrom || after >= _next?.Time)
        {
            _next = Find(after, axis.End);
            _nextHoldsFrom = after;
        }
        return _next;
    }

    /// <summary>The breakpoint at t = 0, if there is one.</summary>
    public Breakpoint? AtStart() => Find(-axis.RoundOff(0), 0);

    private Breakpoint? Find(double after, double last)
    {
        if (!_isCounted)
        {
            RequireFewEnough();
            _isCounted = true;
        }
        // A breakpoint's time is rounded, so its crossings may lie a little to either side.
        double from = after - axis.Margin(after);
        while (FirstCrossing(from, last + axis.Margin(last)) is { } first)
        {
            Crossing all = WithNeighbours(first);
            double time = TimeOf(all);
            if (time > after && time <= last && Classify(all, time) is { } breakpoint)
            {
                return breakpoint;
            }
            from = all.After;
        }
        return null;
    }

    private bool Counts(Switch candidate) => candidate.CanJump || !jumpsOnly;

    private void RequireFewEnough()
    {
        if (Array.Find(_data, datum => datum.Switches.Exists(s => Counts(s) && s.EstimatedCount > MaxCount)) is { } busy)
        {
            throw new InputFailure(
                $"{busy.Key} switches between its branches more than {Words.Number(MaxCount)} times before "
                    + $"t = {Words.Number(axis.End)}, and a step must end at each; slow it down, or give its mean instead"
            );
        }
    }

    private Crossing? FirstCrossing(double from, double until)
    {
        Crossing? first = null;
        foreach (SwitchedDatum datum in _data)
        {
            if (!datum.Activity.Overlaps(from, first?.Before ?? until))
            {
                continue;
            }
            foreach (Switch candidate in datum.Switches)
            {
                if (Counts(candidate) && candidate.First(from, until) is { } next && !(first?.Before <= next.Before))
                {
                    first = next;
                }
            }
        }
        return first;
    }

    // Joins a crossing with those of any switch, jump or kink, that are within round-off of it or of each other.
    private Crossing WithNeighbours(Crossing crossing)
    {
        const int MaxRounds = 3;
        Bounds all = new(crossing.Before, crossing.After);
        for (int round = 0; round < MaxRounds; round++)
        {
            Bounds window = all.Widen(axis.RoundOff(all.High));
            Bounds known = all;
            foreach (SwitchedDatum datum in _data)
            {
                if (!datum.Activity.Overlaps(window.Low, window.High))
                {
                    continue;
                }
                foreach (Switch candidate in datum.Switches)
                {
                    for (double from = window.Low; candidate.First(from, window.High) is { } near; from = near.After)
                    {
                        all = all.Hull(new Bounds(near.Before, near.After));
                    }
                }
            }
            if (all == known)
            {
                break;
            }
        }
        return new Crossing(all.Low, all.High);
    }

    private double TimeOf(Crossing crossing)
    {
        const double FewUlps = 1e-15;
        var times = new Bounds(crossing.Before, crossing.After);
        Bounds near = times.Widen(axis.RoundOff(crossing.After));
        if (near.Contains(0))
        {
            return 0;
        }
        if (near.Contains(axis.End))
        {
            return axis.End;
        }
        double rounded = TimeAxis.Rounded(times.Middle);
        return times.Widen(FewUlps * rounded).Contains(rounded) ? rounded : crossing.Before;
    }

    // Null if the crossing has no effect of the kind that is sought.
    private Breakpoint? Classify(Crossing crossing, double time)
    {
        bool jumps = false;
        bool bends = false;
        foreach (SwitchedDatum datum in _data)
        {
            if (!datum.Activity.Overlaps(crossing.Before, crossing.After))
            {
                continue;
            }
            bool switches = false;
            bool canJump = false;
            foreach (Switch candidate in datum.Switches)
            {
                if (candidate.First(crossing.Before, crossing.After) is not null)
                {
                    switches = true;
                    canJump |= candidate.CanJump;
                }
            }
            jumps = jumps || (canJump && datum.Jumps(crossing));
            bends = bends || (switches && !jumpsOnly && datum.Bends(crossing));
        }
        return jumps || bends
            ? new Breakpoint(time, Math.Min(crossing.Before, time), Math.Max(crossing.After, time), jumps)
            : null;
    }
}
