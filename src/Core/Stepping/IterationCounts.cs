using PoroHpc.Linear;
using PoroHpc.Physics;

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
                Setups + solver.Matrix.Setups,
                ForEstimates + solver.EstimateIterations
            );
}

/// <summary>The work of a run.</summary>
internal readonly record struct IterationCounts(
    SolverCounts Elasticity,
    SolverCounts Pressure,
    SolverCounts Heat,
    long Coupled,
    long Nonlinear,
    long RejectedSteps
)
{
    /// <summary>These counts with those of a stage, as far as it has been built.</summary>
    public IterationCounts Plus(BiotSystem? system, Integrator? integrator) =>
        new(
            Elasticity.Plus(system?.Momentum.Stiffness),
            Pressure.Plus(integrator?.Solver.Flow.Solver),
            Heat.Plus(system?.Heat?.Solver),
            Coupled + (integrator?.Solver.CoupledIterations ?? 0),
            Nonlinear + (integrator?.NonlinearIterations ?? 0),
            RejectedSteps + (integrator?.RejectedSteps ?? 0)
        );
}
