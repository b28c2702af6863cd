using PoroHpc.Formulas;
using PoroHpc.Physics;
using PoroHpc.Schedule;

namespace PoroHpc.Stepping;

/// <summary>What adaptive steps carry from one step to the next.</summary>
/// <param name="Size">The size to try next; 0 before the first step.</param>
/// <param name="Change">The largest change of each field in any step that was computed, rejected or not.</param>
/// <param name="ContentChange">The same for the fluid content, in units of pressure.</param>
/// <param name="ShortestSteps">How many steps in a row were accepted only because none can be shorter.</param>
internal readonly record struct AdaptiveState(double Size, FieldSizes Change, double ContentChange, int ShortestSteps)
{
    /// <summary>Takes the changes of a solution into account. Collective.</summary>
    public AdaptiveState Including(StepSolution solution, StepHistory history, FieldNorms norms) =>
        this with
        {
            Change = FieldSizes.Max(Change, history.LargestChangeWith(solution)),
            ContentChange = Math.Max(ContentChange, norms.LargestContent(solution.Content, history.PlacedContent)),
        };
}

/// <summary>Steps that are short enough to resolve the data, and to keep the estimated error of each within the tolerance.</summary>
internal sealed class AdaptiveSteps(TimeSettings time, LoadSchedule schedule, Landings landings, LocalError localError)
    : IStepControl
{
    // No step is longer than this fraction of the run, so that histories make curves.
    private const double Longest = 1.0 / 16;
    private const double Safety = 0.9;

    // A step may be this much longer than proposed, to reach a landing. Safety leaves room for that.
    private const double MostStretch = 1.1;
    private const double MostShrinking = 0.05;
    private const int MostFailures = 12;
    private const int MostShortestSteps = 5000;
    private const int RungsPerDoubling = 8;

    public (double End, double Size) Propose(RunState state)
    {
        Progress progress = state.Progress;
        if (progress.Step >= TimeSettings.MaxSteps)
        {
            throw new NumericalFailure(
                $"the run has reached the limit of {TimeSettings.MaxSteps} steps; raise time.tolerance"
            );
        }
        if (state.Adaptive.ShortestSteps > MostShortestSteps)
        {
            throw new NumericalFailure(
                $"at t = {Words.Number(progress.Time)}, the step has shrunk to {Words.Number(progress.StepSizes[0], 2)} "
                    + "without meeting time.tolerance"
            );
        }
        double size = Math.Min(state.Adaptive.Size > 0 ? state.Adaptive.Size : time.End, Longest * time.End);
        // At order 2 a step sees the parabola through the data at its ends and at the start of the step before.
        bool seesParabola = time.Order == 2 && progress.SmoothSteps > 0 && !landings.IsBreakpoint(progress.Time);
        double? earlier = seesParabola ? progress.Time - progress.StepSizes[0] : null;
        return ResolvingData(earlier, progress.Time, size, time.StepTolerance);
    }

    /// <summary>The longest step from a time, up to a size and to the next landing, that resolves the data.</summary>
    public (double End, double Size) ResolvingData(double? earlier, double now, double size, double tolerance)
    {
        double goal = landings.After(now);
        double left = goal - now;
        size = Math.Max(size, Shortest(now));
        while (true)
        {
            // Two equal steps are better than a long and a short one.
            (double End, double Size) step =
                left <= size * MostStretch ? (goal, left)
                : left < 2 * size ? (now + left / 2, left / 2)
                : (now + size, size);
            if (step.Size <= 2 * Shortest(now) || schedule.Resolves(earlier, now, step.End, tolerance))
            {
                return step;
            }
            size = OnLadder(0.75 * step.Size);
        }
    }

    public StepVerdict Judge(RunState state, in TimeStep step, StepSolution solution)
    {
        (AdaptiveState next, double room) = localError.Measure(state.Adaptive, step, solution);
        room = Math.Max(room, MostStretch / Safety * time.LeastStep * time.End / step.Size);
        // What happens faster than the clock can resolve is a jump.
        bool isShortest = step.Size <= 2 * Shortest(state.Progress.Time);
        double factor = Math.Clamp(Safety * room, MostShrinking, SchemeChoice.MostGrowth);
        next = next with
        {
            Size = OnLadder(step.Size * factor),
            ShortestSteps = room < 1 && isShortest ? next.ShortestSteps + 1 : 0,
        };
        return new StepVerdict(room >= 1 || isShortest, next);
    }

    public AdaptiveState? Retry(RunState state, in TimeStep step, int failures) =>
        failures <= MostFailures && step.Size / 4 >= Shortest(state.Progress.Time)
            ? state.Adaptive with
            {
                Size = OnLadder(step.Size / 4),
            }
            : null;

    private double Shortest(double now) => Math.Max(5 * TimeAxis.Resolution * now, 1e-15 * time.End);

    // Sizes come from a ladder, so that the solvers' noise does not change them: every rank count takes the same steps.
    private double OnLadder(double size) =>
        time.End * Math.Pow(2, Math.Floor(RungsPerDoubling * Math.Log2(size / time.End) + 1e-6) / RungsPerDoubling);
}
