namespace PoroHpc.Schemes;

/// <summary>
/// Steps sized by an estimate of their error: the fluid content against its extrapolation from earlier steps. The
/// content, unlike the pressure, is continuous when loads jump, so a smaller step always has a smaller estimate.
/// </summary>
/// <param name="landings">Ascending times that a step must end on.</param>
/// <param name="solverTolerance">Changes near the solvers' noise are not chased.</param>
internal sealed class AdaptiveSteps(TimeSettings time, double[] landings, Weights weights, double solverTolerance)
    : IStepControl
{
    /// <summary>Below BDF2's limit of 1 + √2.</summary>
    public const double MostGrowth = 2;

    // No step is longer than this share of the run, so that a smooth pulse in the loads is not stepped over.
    private const double Longest = 1.0 / 16,
        Shortest = 1e-14,
        Safety = 0.9;
    private const int MostRetries = 12,
        RungsPerDoubling = 8;

    private int _retries;

    public (double End, double Size) Propose(Ledger ledger)
    {
        if (ledger.Step >= TimeSettings.MaxSteps)
        {
            throw new NumericalFailure(
                $"the run has reached the limit of {TimeSettings.MaxSteps} steps; raise time.tolerance"
            );
        }
        // The first try is long whatever lies in its way, to show what size of change is to come.
        double size = Math.Min(ledger.ProposedStep > 0 ? ledger.ProposedStep : time.End, Longest * time.End);
        double goal = ledger.ProposedStep > 0 ? Goal(ledger) : time.End,
            left = goal - ledger.Time;
        return left <= size * (1 + 1e-9) ? (goal, left)
            : left < 2 * size ? (ledger.Time + left / 2, left / 2)
            : (ledger.Time + size, size);
    }

    public bool Accepts(State state, in TimeStep step)
    {
        Ledger ledger = state.Ledger;
        // Rejected steps count too.
        ledger.ChangeScale = Math.Max(
            ledger.ChangeScale,
            weights.FreeContent([1, -1], [state.NextContent, state.InitialContent])
        );
        double allowed =
            time.Tolerance * ledger.ChangeScale
            + 30 * solverTolerance * (weights.Pressure(state.NextPressure) + weights.Content(state.NextContent));
        (double error, int power) = Estimate(state, step);
        double factor = error > 0 ? Safety * Math.Pow(allowed / error, 1.0 / power) : MostGrowth;
        bool accepted = error <= allowed && step.End <= Goal(ledger);
        _retries = accepted ? 0 : _retries;
        Resize(ledger, step.Size * Math.Clamp(factor, 0.05, MostGrowth));
        return accepted || ledger.ProposedStep >= Shortest * time.End
            ? accepted
            : throw new NumericalFailure(
                $"the step has shrunk to {Words.Number(step.Size, 2)} without meeting time.tolerance"
            );
    }

    public bool Retries(Ledger ledger, in TimeStep step)
    {
        Resize(ledger, step.Size / 4);
        return ++_retries <= MostRetries && ledger.ProposedStep >= Shortest * time.End;
    }

    private double Goal(Ledger ledger)
    {
        int next = Array.BinarySearch(landings, ledger.Time + Shortest * time.End) is var at && at < 0 ? ~at : at;
        return next < landings.Length && landings[next] < time.End * (1 - Shortest) ? landings[next] : time.End;
    }

    // The local error, and the power of the step size that it goes with.
    private (double Error, int Power) Estimate(State state, in TimeStep step)
    {
        (double h, double h1, double h2) = (step.Size, state.Ledger.StepSizes[0], state.Ledger.StepSizes[1]);
        ReadOnlySpan<Vec> contents = [state.NextContent, state.Contents[0], state.Contents[1], state.Contents[2]];
        if (step.Restart)
        {
            // Drainage begins like √t, and backward Euler then misses about a fifth of the change.
            return (0.2 * weights.FreeContent([1, -1], contents), 1);
        }
        if (step.Ratio == 0 || state.Ledger.SmoothSteps < 2)
        {
            return (h / (h + h1) * weights.FreeContent([1, -1 - h / h1, h / h1], contents), 2);
        }
        double span = h + h1 + h2,
            a = (h + h1) * span / (h1 * (h1 + h2)),
            b = -h * span / (h1 * h2);
        return (h * (h + h1) / ((2 * h + h1) * span) * weights.FreeContent([1, -a, -b, a + b - 1], contents), 3);
    }

    // Sizes come from a ladder, so that the solvers' noise does not change them: every rank count takes the same steps.
    private void Resize(Ledger ledger, double size) =>
        ledger.ProposedStep =
            time.End * Math.Pow(2, Math.Floor(RungsPerDoubling * Math.Log2(size / time.End) + 1e-6) / RungsPerDoubling);
}
