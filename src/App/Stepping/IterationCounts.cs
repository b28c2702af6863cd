using PoroHpc.Solvers;

namespace PoroHpc.Stepping;

/// <summary>The work of one linear system. See the properties of <see cref="LinearSystem"/>.</summary>
internal readonly record struct SolverCounts(long Iterations, long Solves, long Setups, long ForEstimates)
{
    public SolverCounts Plus(LinearSystem? solver) =>
        solver is null
            ? this
            : new(
                Iterations + solver.Iterations,
                Solves + solver.Solves,
                Setups + solver.Setups,
                ForEstimates + solver.EstimateIterations
            );
}

/// <summary>The work of a run.</summary>
internal readonly record struct IterationCounts(
    SolverCounts Elasticity,
    SolverCounts Pressure,
    long Coupled,
    long Nonlinear,
    long RejectedSteps
)
{
    /// <summary>These counts with those of a stage, as far as it has been built.</summary>
    public IterationCounts Plus(LinearSystem? elasticity, Integrator? integrator) =>
        new(
            Elasticity.Plus(elasticity),
            Pressure.Plus(integrator?.Solver.Flow.Solver),
            Coupled + (integrator?.Solver.CoupledIterations ?? 0),
            Nonlinear + (integrator?.NonlinearIterations ?? 0),
            RejectedSteps + (integrator?.RejectedSteps ?? 0)
        );
}
