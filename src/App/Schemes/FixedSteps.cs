namespace PoroHpc.Schemes;

/// <summary>Chooses the steps. Every method is collective.</summary>
internal interface IStepControl
{
    /// <summary>The end and the size of the next step to try.</summary>
    (double End, double Size) Propose(Ledger ledger);

    /// <summary>Whether the step that was just computed stands.</summary>
    bool Accepts(State state, in TimeStep step);

    /// <summary>Whether a smaller step will be tried after this one could not be computed.</summary>
    bool Retries(Ledger ledger, in TimeStep step);
}

/// <summary>Steps that are equal or grow by a fixed ratio. An output time inside a step splits it.</summary>
/// <param name="landings">Ascending.</param>
internal sealed class FixedSteps(TimeSettings time, double[] landings) : IStepControl
{
    private readonly int _count = time.Steps!.Value;

    public (double End, double Size) Propose(Ledger ledger)
    {
        // The first grid time that is clearly ahead. A resumed run may have a grid of its own, so it is searched for.
        int low = 0,
            high = _count;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = GridTime(middle) <= ledger.Time + Slack(middle) ? (middle, high) : (low, middle);
        }
        double end = GridTime(high),
            slack = Slack(high);
        int next = ~Array.BinarySearch(landings, ledger.Time + slack);
        if (
            next >= 0
            && next < landings.Length
            && landings[next] < end + slack
            && (high < _count || landings[next] < end - slack)
        )
        {
            end = landings[next];
        }
        // Equal steps are equal to the last bit, so that a constant matrix stays constant.
        double size = end - ledger.Time;
        return (end, time.Growth == 1 && Math.Abs(size - time.End / _count) < slack ? time.End / _count : size);
    }

    public bool Accepts(State state, in TimeStep step) => true;

    public bool Retries(Ledger ledger, in TimeStep step) => false;

    private double Slack(int step) => 1e-6 * (GridTime(step) - GridTime(step - 1));

    private double GridTime(int step) =>
        step == _count ? time.End
        : time.Growth == 1 ? time.End * step / _count
        : time.End * (Math.Pow(time.Growth, step) - 1) / (Math.Pow(time.Growth, _count) - 1);
}
