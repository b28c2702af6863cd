using PoroHpc.Equations;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>
/// The two solves of all decoupled schemes. From a guess p* for the pressure:
/// <code>
/// A u = f + Dᵀp*        (C + L + τB(u)) z = r(u, p*)        p = p* + z
/// </code>
/// Here r is the true residual of the mass balance, so z is zero exactly when p* solves the step.
/// </summary>
internal sealed class Sweep(BiotSystem system, FlowSolver flow)
{
    private readonly Vec _residual = system.NewPressure();

    /// <summary>Whether the user has configured either solver.</summary>
    public bool HasUserOptions => system.Momentum.Stiffness.HasUserOptions || flow.Solver.HasUserOptions;

    /// <summary>Collective.</summary>
    /// <param name="guess">p*. Its ghosts are updated.</param>
    /// <param name="accuracy">What the solves must reach beyond the solver's tolerance.</param>
    public void Run(in StepEquations equations, Vec guess, SweepAccuracy accuracy, StepSolution solution)
    {
        (Vec u, Vec p) = solution.Fields;
        Vec z = solution.Lag;
        guess.UpdateGhosts();
        system.Momentum.Solve(equations.Loads, guess, new Accuracy(accuracy.Elasticity), u, solution.Reactions);

        using Phases.Scope phase = system.Job.Phases.Enter(Phase.Pressure);
        var lagged = new Fields(u, guess);
        system.Fluid.FreezePermeability(equations.Loads.Time, lagged);
        system.Fluid.Content(lagged, solution.Content);
        system.Fluid.Residual(equations, guess, solution.Content, _residual);

        p.CopyFrom(guess);
        system.PrescribePressure(equations.Loads, p);
        z.CopyFrom(p);
        Rows.Add(z.Local, -1, guess.Local);
        flow.Prepare(equations.Weight);
        flow.Solver.Solve(_residual, z, new Accuracy(accuracy.Pressure, flow.ContentNorm(guess)));
        z.UpdateGhosts();
        p.CopyFrom(guess);
        Rows.Add(p.Local, 1, z.Local);
        system.PrescribePressure(equations.Loads, p);

        flow.AddContent(z, solution.Content);
        flow.Solver.Fixed.Reactions(z.Local, _residual.Owned, solution.DrainInflows);
    }
}

/// <summary>The share of its right-hand side that each solve of a sweep may leave as its residual.</summary>
internal readonly record struct SweepAccuracy(double Elasticity, double Pressure)
{
    /// <summary>The solver's tolerance alone.</summary>
    public static SweepAccuracy Standard => new(1, 1);
}
