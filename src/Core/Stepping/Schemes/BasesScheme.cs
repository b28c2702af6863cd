using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// The auto and the fixed-stress scheme: each step is solved on the kept bases. One that they cannot finish is handed to the
/// implicit scheme, so these fail only where that one does.
/// </summary>
/// <param name="cap">A number of additions that is accepted whatever the error.</param>
internal sealed class BasesScheme(
    BiotSystem system,
    FlowSolver flow,
    BasesIteration iteration,
    StoppingRule rule,
    IScheme coupled,
    int? cap
) : IScheme
{
    private readonly Prediction _prediction = new(system);

    // The fluid that the last solution has left over, and its time. The next step makes it up, so errors do not add up where nothing drains.
    private readonly Vec _owed = system.NewPressure();
    private double? _owedAt;

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        // A much shorter step could not drain what a long one has left over, and would turn it into pressure.
        if (_owedAt == history.Progress.Time)
        {
            equations.KnownContent.Add(Math.Min(1, step.Size / history.Progress.StepSizes[0]), _owed);
        }
        _prediction.Write(step, equations.Loads, history, solution.Fields);
        try
        {
            bool hasConverged = iteration.Run(equations, solution, rule.For(history), cap);
            if (hasConverged || iteration.Additions == cap)
            {
                RememberLeftover(step.End);
                // The bases hold the trend themselves. Only the permeability must know it beforehand.
                if (system.Fluid.Permeability.IsNonlinear)
                {
                    _prediction.Remember(history.Present, solution.Fields, step.Size);
                }
                solution.Lag = iteration.LikelyError;
                return iteration.Additions;
            }
        }
        catch (Failure failure) when (MayBeTheIterationsFault(failure))
        {
            // The implicit scheme starts afresh, and fails in its turn if the fault is the model's.
        }
        return iteration.Additions + coupled.Solve(step, equations, history, solution);
    }

    // Where one network is drained, a transfer takes the others' leftover out of the body, and the inflows count it.
    private void RememberLeftover(double time)
    {
        int networks = system.Problem.Model.FluidCount;
        _owed.CopyFrom(iteration.Bases.Residual.Pressure);
        Array.ForEach(system.DrainedUnknowns, unknown => _owed.Local.Slice(unknown - unknown % networks, networks).Clear());
        _owedAt = time;
    }

    // A wild iterate can put a permeability law out of its range, or make a matrix unsolvable. But a solver that the user
    // has configured must be seen to fail.
    private bool MayBeTheIterationsFault(Failure failure) =>
        failure is InputFailure
            ? system.Fluid.Permeability.IsNonlinear
            : failure is NumericalFailure && !system.Momentum.Stiffness.HasUserOptions && !flow.Solver.HasUserOptions;
}
