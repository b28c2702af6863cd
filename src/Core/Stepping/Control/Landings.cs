using PoroHpc.Formulas;
using PoroHpc.Schedule;

namespace PoroHpc.Stepping;

/// <summary>The times that steps must end on: output times, and the breakpoints of the data.</summary>
/// <param name="outputTimes">Ascending.</param>
/// <param name="end">That of the stage, or of the run.</param>
/// <param name="includeKinks">Whether kinks in the data count, or only jumps.</param>
internal sealed class Landings(LoadSchedule schedule, double[] outputTimes, double end, bool includeKinks)
{
    /// <summary>The first landing after a time. The end is the last.</summary>
    public double After(double time)
    {
        double from = TimeAxis.Latest(time);
        int index = Array.BinarySearch(outputTimes, Math.BitIncrement(from));
        index = index < 0 ? ~index : index;
        double output = index < outputTimes.Length ? outputTimes[index] : end;
        double breakpoint = (includeKinks ? schedule.NextBreakpoint(from) : schedule.NextJump(from))?.Time ?? end;
        double first = TimeAxis.IsBefore(breakpoint, output) ? breakpoint : output;
        return TimeAxis.IsBefore(first, end) ? first : end;
    }

    /// <summary>Whether the data jump at a time.</summary>
    public bool IsJump(double time) => JumpAt(time) is not null;

    /// <summary>Whether the data jump or have a kink at a time.</summary>
    public bool IsBreakpoint(double time) => IsAt(schedule.NextBreakpoint(TimeAxis.Earliest(time)), time);

    /// <summary>Whether they do so anywhere between two times, and not only at those.</summary>
    /// <param name="from">It may have been counted back from the other, and then has its round-off.</param>
    public bool HasBreakpointBetween(double from, double to) =>
        schedule.NextBreakpoint(Math.Max(0, from) + TimeAxis.Resolution * to) is { } next
        && TimeAxis.IsBefore(next.Time, to);

    /// <summary>When to evaluate the data for a step that ends at a time, so that it does not feel a jump there.</summary>
    public double JustBefore(double time) => JumpAt(time)?.Before ?? time;

    /// <summary>When to evaluate the data for a step that starts at a time.</summary>
    public double JustAfter(double time) => time == 0 ? schedule.JustAfterStart : JumpAt(time)?.After ?? time;

    private static bool IsAt(Breakpoint? next, double time) => next?.Time <= TimeAxis.Latest(time);

    private Breakpoint? JumpAt(double time)
    {
        Breakpoint? next = schedule.NextJump(TimeAxis.Earliest(time));
        return IsAt(next, time) ? next : null;
    }
}
