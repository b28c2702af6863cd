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

    // The fluid that the last accepted step has left over. The next step makes it up, so errors do not add up where nothing drains.
    private (Vec Fluid, double? Time) _owed = (system.NewPressure(), null);

    // The same for the last attempt, which may yet be rejected.
    private (Vec Fluid, double? Time) _attempted = (system.NewPressure(), null);

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        AddOwedFluid(step, history, equations.KnownContent);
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
                solution.IterationError = iteration.LikelyError;
                return iteration.Additions;
            }
        }
        catch (Failure failure) when (MayBeTheIterationsFault(failure))
        {
            // The implicit scheme starts afresh, and fails in its turn if the fault is the model's.
        }
        return iteration.Additions + coupled.Solve(step, equations, history, solution);
    }

    private void AddOwedFluid(in TimeStep step, StepHistory history, Vec knownContent)
    {
        // The run's time tells whether the last attempt was accepted.
        double now = history.Progress.Time;
        if (_owed.Time != now)
        {
            (_owed, _attempted) = (_attempted, (_owed.Fluid, null));
        }
        if (_owed.Time == now)
        {
            // A much shorter step could not drain what a long one has left over, and would turn it into pressure.
            knownContent.Add(Math.Min(1, step.Size / history.Progress.StepSizes[0]), _owed.Fluid);
        }
    }

    // Where one network is drained, a transfer takes the others' leftover out of the body, and the inflows count it.
    private void RememberLeftover(double time)
    {
        int networks = system.Problem.Model.FluidCount;
        _attempted.Fluid.CopyFrom(iteration.Bases.Residual.Pressure);
        Array.ForEach(system.DrainedUnknowns, unknown => _attempted.Fluid.Local.Slice(unknown - unknown % networks, networks).Clear());
        _attempted.Time = time;
    }

    // A wild iterate can put a permeability law out of its range, or make a matrix unsolvable. But a solver that the user
    // has configured must be seen to fail.
    private bool MayBeTheIterationsFault(Failure failure) =>
        failure is InputFailure
            ? system.Fluid.Permeability.IsNonlinear
            : failure is NumericalFailure && !system.Momentum.Stiffness.HasUserOptions && !flow.Solver.HasUserOptions;
}
