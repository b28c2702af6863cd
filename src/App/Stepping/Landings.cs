using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>The times that steps must end on: output times, and the breakpoints of the data.</summary>
/// <param name="outputTimes">Ascending.</param>
/// <param name="includeKinks">Whether kinks in the data count, or only jumps.</param>
internal sealed class Landings(LoadSchedule schedule, double[] outputTimes, double end, bool includeKinks)
{
    /// <summary>Times that differ by less than this share are one, as 0.3 and 3 × 0.1 are.</summary>
    public const double SameTime = 5e-14;

    /// <summary>A time this near to the end, as a share of it, means the end.</summary>
    public const double SameAsEnd = 1e-9;

    /// <summary>The first landing after a time. The end of the run is the last.</summary>
    public double After(double time)
    {
        double from = time * (1 + SameTime);
        int index = Array.BinarySearch(outputTimes, Math.BitIncrement(from));
        index = index < 0 ? ~index : index;
        double output = index < outputTimes.Length ? outputTimes[index] : end;
        output = output < end * (1 - SameAsEnd) ? output : end;
        double breakpoint = (includeKinks ? schedule.NextBreakpoint(from) : schedule.NextJump(from))?.Time ?? end;
        return breakpoint < Math.Min(output * (1 + SameTime), end * (1 - SameTime)) ? breakpoint : output;
    }

    /// <summary>Whether the data jump at a time.</summary>
    public bool IsJump(double time) => JumpAt(time) is not null;

    /// <summary>Whether the data jump or have a kink at a time.</summary>
    public bool IsBreakpoint(double time) => IsAt(schedule.NextBreakpoint(time * (1 - 2 * SameTime)), time);

    /// <summary>Whether they do so anywhere between two times, and not only at those.</summary>
    public bool HasBreakpointBetween(double from, double to) =>
        schedule.NextBreakpoint(Math.Max(0, from) + SameAsEnd * to)?.Time < to * (1 - SameAsEnd);

    /// <summary>When to evaluate the data for a step that ends at a time, so that it does not feel a jump there.</summary>
    public double JustBefore(double time) => JumpAt(time)?.Before ?? time;

    /// <summary>When to evaluate the data for a step that starts at a time.</summary>
    public double JustAfter(double time) => time == 0 ? schedule.JustAfterStart : JumpAt(time)?.After ?? time;

    private static bool IsAt(Breakpoint? breakpoint, double time) => breakpoint?.Time <= time * (1 + 2 * SameTime);

    private Breakpoint? JumpAt(double time)
    {
        Breakpoint? next = schedule.NextJump(time * (1 - 2 * SameTime));
        return IsAt(next, time) ? next : null;
    }
}
