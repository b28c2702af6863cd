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
    // While the pressure is still far off, a displacement that is right to this share of its last move will do.
    private const double OfGuess = 0.02;

    private readonly Vec _residual = system.NewPressure();

    /// <summary>Whether the user has configured either solver.</summary>
    public bool HasUserOptions => system.Momentum.Stiffness.HasUserOptions || flow.Solver.HasUserOptions;

    /// <summary>Collective.</summary>
    /// <param name="guess">p*. Its ghosts are updated.</param>
    /// <returns>What the elasticity solve has left.</returns>
    public Leftover Run(in StepEquations equations, Vec guess, SweepAccuracy accuracy, StepSolution solution)
    {
        (Vec u, Vec p) = solution.Fields;
        Vec z = solution.Lag;
        guess.UpdateGhosts();
        var elasticity = new Accuracy(
            accuracy.Elasticity,
            IsEnough: accuracy.IsEnough,
            OfGuess: accuracy.MayBeLast ? 0 : OfGuess,
            AtWorstRow: accuracy.Stress
        );
        Leftover left = system.Momentum.Solve(equations.Loads, guess, elasticity, u, solution.Reactions);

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
        if (accuracy.IsEnough)
        {
            flow.SolveRoughly(_residual, z, accuracy.Pressure);
        }
        else
        {
            flow.Solver.Solve(_residual, z, new Accuracy(accuracy.Pressure, flow.ContentNorm(guess)));
        }
        z.UpdateGhosts();
        p.CopyFrom(guess);
        Rows.Add(p.Local, 1, z.Local);
        system.PrescribePressure(equations.Loads, p);

        flow.AddContent(z, solution.Content);
        flow.Solver.Fixed.Reactions(z.Local, _residual.Owned, solution.DrainInflows);
        return left;
    }
}

/// <summary>The share of its right-hand side that each solve of a sweep may leave as its residual.</summary>
/// <param name="Stress">What the elasticity solve may leave at any one node, as a force over the node's area.</param>
/// <param name="IsEnough">Whether the solver's own tolerance is waived. The guess must then have the prescribed pressures.</param>
/// <param name="MayBeLast">Whether the pressure is so close that only a rougher elasticity solve would call for another sweep.</param>
internal readonly record struct SweepAccuracy(
    double Elasticity,
    double Stress,
    double Pressure,
    bool IsEnough,
    bool MayBeLast = false
)
{
    /// <summary>The solver's tolerance alone.</summary>
    public static SweepAccuracy Standard => new(1, double.PositiveInfinity, 1, IsEnough: false);
}
