using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>Computes <see cref="State"/>'s next displacement, pressure and content.</summary>
internal interface IScheme
{
    /// <summary>Returns the number of sweeps or Picard iterations. Collective.</summary>
    int Step(State state, in TimeStep step);
}

/// <summary>How long the two equations are solved in turn.</summary>
internal enum Sweeps
{
    /// <summary>The semi-explicit scheme without L, and the stabilized one with it.</summary>
    One,

    /// <summary>Until a sweep changes the pressure by little, compared with how far it has moved from its prediction.</summary>
    Few,

    /// <summary>The fixed-stress scheme.</summary>
    UntilConverged,
}

/// <summary>The skeleton of all decoupled schemes.</summary>
/// <param name="convergedRestarts">Whether single sweeps give way to converged ones in a step that has no past to lean on.</param>
internal sealed class Decoupled(
    Job job,
    Mechanics mechanics,
    Flow flow,
    Weights weights,
    Sweeps sweeps,
    bool convergedRestarts,
    int? cap,
    double tolerance
) : IScheme
{
    private const int MostSweeps = 500;

    // The displacement lags by this share of the prediction's error, and BDF2's own error is far below that.
    private const double LittleChange = 0.05,
        LittleChangeAtOrder2 = 0.005;

    private readonly Vec _history = job.Own(flow.Rhs.Similar()),
        _predicted = job.Own(flow.Rhs.Similar()),
        _guess = job.Own(flow.Rhs.Similar());
    private readonly Anderson _anderson = new(job, weights.CapacityRoots);

    public int Step(State state, in TimeStep step)
    {
        Sweeps rule =
            step.Restart && convergedRestarts ? Sweeps.UntilConverged
            : state.Ledger.Sweeping && sweeps == Sweeps.One ? Sweeps.Few
            : sweeps;
        double little =
            rule != Sweeps.Few ? 0
            : step.Ratio > 0 ? LittleChangeAtOrder2
            : LittleChange;
        (Vec u, Vec p) = (state.NextDisplacement, state.NextPressure);
        state.History(step, _history);
        state.PredictPressure(step, _predicted);
        _guess.CopyFrom(_predicted);
        _anderson.Restart();
        for (int sweep = 1; ; sweep++)
        {
            mechanics.Solve(_guess, u);
            flow.Solve(u, _guess, _history, step.Weight, p);
            flow.Content(p, state.NextContent);
            if (rule == Sweeps.One || sweep == cap || IsSettled(little, p, state.NextContent, sweep))
            {
                return sweep;
            }
            _anderson.Advance(_guess, p);
        }
    }

    // The content counts in the scale, because in a drained body the pressure is nothing but the solvers' noise.
    private bool IsSettled(double little, Vec pressure, Vec content, int sweep)
    {
        double change = weights.Distance(pressure, _guess),
            scale = weights.Pressure(pressure) + weights.Content(content);
        if (
            change <= 10 * tolerance * scale
            || (little > 0 && change <= little * weights.Distance(pressure, _predicted))
        )
        {
            return true;
        }
        return sweep < (cap ?? MostSweeps) && double.IsFinite(change)
            ? false
            : throw new NumericalFailure(
                $"the fixed-stress sweeps did not converge: sweep {sweep} still changed the pressure by {Words.Number(change / scale, 2)} "
                    + "of its size. Take smaller steps, or set time.scheme to implicit"
            );
    }
}
