using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// A fixed number of sweeps a step. From a guess p* for the pressure, a sweep is two solves:
/// <code>
/// A u = f + Dᵀp*        (C + L + τB(u)) z = r(u, p*)        p = p* + z
/// </code>
/// Here r is the true residual of the mass balance, so z is zero exactly when p* solves the step. One sweep is Altmann and
/// Maier's semi-explicit scheme if L is zero, and the stabilized scheme if not. The first guess is the last pressure for
/// backward Euler, and its linear extrapolation for BDF2.
/// </summary>
/// <param name="count">More than one make the capped fixed-stress scheme, whose guesses are accelerated.</param>
/// <param name="restart">The scheme for steps that have no trend to lean on, if they need another.</param>
internal sealed class Sweeps(BiotSystem system, FlowSolver flow, int count, IScheme? restart) : IScheme
{
    private readonly Vec _guess = system.NewPressure();
    private readonly Vec _residual = system.NewPressure();
    private readonly Vec _correction = system.NewPressure();
    private readonly Anderson _anderson = new(system.Job, system.Norms.CapacityRoots);

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        if (step.IsRestart && restart is not null)
        {
            return restart.Solve(step, equations, history, solution);
        }
        history.ExtrapolatePressure(step.Ratio, _guess);
        _anderson.Restart();
        for (int sweeps = 1; ; sweeps++)
        {
            Sweep(equations, solution);
            solution.IterationError = system.Norms.LargestPressures(_correction);
            if (sweeps == count || solution.IterationError.Value.IsWithin(system.Noise.OfSolves(system.Norms.Largest(solution.Fields))))
            {
                return sweeps;
            }
            _anderson.Advance(_guess, solution.Fields.Pressure);
        }
    }

    private void Sweep(in StepEquations equations, StepSolution solution)
    {
        (Vec u, Vec p) = solution.Fields;
        Vec z = _correction;
        _guess.UpdateGhosts();
        system.Momentum.Solve(equations.Loads, _guess, u, solution.Reactions);

        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Pressure);
        var lagged = new Fields(u, _guess);
        system.Fluid.FreezePermeability(equations.Loads.Time, lagged);
        system.Fluid.Content(lagged, solution.Content);
        system.Fluid.Residual(equations, _guess, solution.Content, _residual);

        z.CopyFrom(_guess);
        system.PrescribePressure(equations.Loads, z);
        Rows.Add(z.Local, -1, _guess.Local);
        flow.Prepare(equations.Weight);
        flow.Solver.Solve(_residual, z, flow.LeastGain, flow.ContentNorm(_guess));
        z.UpdateGhosts();
        p.CopyFrom(_guess);
        Rows.Add(p.Local, 1, z.Local);
        system.PrescribePressure(equations.Loads, p);

        flow.AddContent(z, solution.Content);
        flow.Solver.Fixed.Reactions(z.Local, _residual.Owned, solution.DrainInflows);
    }
}
