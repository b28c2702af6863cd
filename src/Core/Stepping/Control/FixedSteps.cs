using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>Steps that are equal or grow by a fixed ratio. A landing inside a step splits it.</summary>
internal sealed class FixedSteps(TimeSettings time, Landings landings) : IStepControl
{
    // A landing this near to a grid time, as a fraction of the step, takes its place.
    private const double Slack = 1e-6;

    private readonly int _count = time.Steps!.Value;

    public (double End, double Size) Propose(RunState state)
    {
        double now = state.Progress.Time;
        int index = NextIndex(now);
        double end = GridTime(index);
        double landing = landings.After(now);
        if (landing < end + SlackOf(index))
        {
            end = landing;
        }
        // Equal steps are equal to the last bit, so that a constant matrix stays constant.
        double size = end - now;
        double equalSize = time.End / _count;
        bool isEqual = time.Growth == 1 && Math.Abs(size - equalSize) < SlackOf(index);
        return (end, isEqual ? equalSize : size);
    }

    public StepVerdict Judge(RunState state, in TimeStep step, StepSolution solution) =>
        new(IsAccepted: true, state.Adaptive);

    public AdaptiveState? Retry(RunState state, in TimeStep step, int failures) => null;

    // The first grid time that is clearly ahead. A resumed run may have a grid of its own, so it is searched for.
    private int NextIndex(double now)
    {
        int behind = 0;
        int ahead = _count;
        while (ahead - behind > 1)
        {
            int middle = (behind + ahead) / 2;
            if (GridTime(middle) <= now + SlackOf(middle))
            {
                behind = middle;
            }
            else
            {
                ahead = middle;
            }
        }
        return ahead;
    }

    private double SlackOf(int index) => Slack * (GridTime(index) - GridTime(index - 1));

    private double GridTime(int index) =>
        index == _count ? time.End
        : time.Growth == 1 ? time.End * index / _count
        : time.End * (Math.Pow(time.Growth, index) - 1) / (Math.Pow(time.Growth, _count) - 1);
}
