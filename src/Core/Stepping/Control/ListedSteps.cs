using PoroHpc.Formulas;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>The steps of an earlier run, taken again so that the two can be compared. One whose solve fails is taken in parts.</summary>
/// <param name="ends">Ascending, with all landings among them.</param>
internal sealed class ListedSteps(double[] ends, Landings landings) : IStepControl
{
    private const int MostFailures = 12;

    public (double End, double Size) Propose(RunState state)
    {
        double now = state.Progress.Time;
        int index = Array.BinarySearch(ends, Math.BitIncrement(TimeAxis.Latest(now)));
        double end = ends[Math.Min(ends.Length - 1, index < 0 ? ~index : index)];
        // Another mesh may find the jumps of data in space at other times.
        double landing = landings.After(now);
        end = TimeAxis.IsBefore(end, landing) ? end : landing;
        end = state.Adaptive.Size > 0 && 1.5 * state.Adaptive.Size < end - now ? now + state.Adaptive.Size : end;
        // Equal steps are equal to the last bit, so that a constant matrix stays constant.
        double last = state.Progress.StepSizes[0];
        return (end, Math.Abs(end - now - last) < 1e-9 * last ? last : end - now);
    }

    public StepVerdict Judge(RunState state, in TimeStep step, StepSolution solution) =>
        new(IsAccepted: true, state.Adaptive with { Size = step.Size > state.Adaptive.Size ? 0 : 2 * state.Adaptive.Size });

    public AdaptiveState? Retry(RunState state, in TimeStep step, int failures) =>
        failures <= MostFailures && TimeAxis.IsBefore(state.Progress.Time, state.Progress.Time + step.Size / 4)
            ? state.Adaptive with { Size = step.Size / 4 }
            : null;
}
