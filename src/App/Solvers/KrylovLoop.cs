namespace PoroHpc.Solvers;

/// <summary>
/// Calls a KSP until the true residual is small enough, and changes to a sturdier solver if it fails. An attempt's effect
/// is measured by a product with the matrix, not taken on the KSP's word. In a short run of CG, its own residual is that
/// product. Every method is collective.
/// </summary>
internal sealed class KrylovLoop(Job job, SystemKind kind, SolverSetup solver, Vec like)
{
    public const int MostAttempts = 6;

    /// <summary>The squares of numbers below this come near to underflow, which would break a Krylov method.</summary>
    public const double Negligible = 1e-120;

    private const int ShortRun = 8;

    public SolverSetup Solver { get; private set; } = solver;

    public bool HasFallenBack { get; private set; }

    public Vec Solution { get; } = job.Own(like.Similar());

    /// <summary>What <see cref="Solution"/> leaves of the right-hand side.</summary>
    public Vec Residual { get; } = job.Own(like.Similar());

    /// <summary>One attempt's part of the solution. Between runs it is free for other use.</summary>
    public Vec Step { get; } = job.Own(like.Similar());

    /// <summary>The matrix times that part. It is free between runs too.</summary>
    public Vec Image { get; } = job.Own(like.Similar());

    /// <summary>Solves K x = start for <see cref="Solution"/>, and returns the number of iterations.</summary>
    /// <param name="scale">The solver's matrix is this times K.</param>
    /// <param name="residual">The norm of start on entry, and that of <see cref="Residual"/> on return.</param>
    /// <param name="isRough">Whether the solve is too short to say how good the preconditioner still is.</param>
    /// <param name="goesOn">Whether to add to the last run's solution, whose residual start then is.</param>
    /// <param name="leastIterations">How many to make, even if fewer would reach the target.</param>
    public int Run(
        Vec start,
        double scale,
        ref double residual,
        double target,
        bool isRough,
        bool goesOn,
        int leastIterations = 0
    )
    {
        bool started = goesOn;
        int total = 0;
        for (int attempt = 0; !(residual <= target); attempt++)
        {
            if (attempt == MostAttempts)
            {
                throw Diverged(
                    kind,
                    total,
                    $"its true residual stays {Words.Number(residual / target, 2)} times too large"
                );
            }
            double reduction = Math.Clamp(target / residual, Math.Min(1e-10, Solver.Ksp.Tolerance), 0.5);
            Solver.Expect(residual);
            SolveResult result = Solver.Ksp.Solve(
                start,
                Step,
                reduction,
                Solver.IterationLimit,
                leastIterations - total,
                condition: null
            );
            total += result.Iterations;
            bool measured = result is { Converged: true, Iterations: <= ShortRun } && Solver.IsCg;
            if (!result.Converged && !TryFallBack())
            {
                throw Diverged(kind, total, $"PETSc's reason is {result.Reason}");
            }
            if (!result.Converged && result.Reason != "DIVERGED_ITS")
            {
                continue;
            }
            Solution.ScaleAndAdd(started ? 1 : 0, scale, Step);
            if (measured)
            {
                Solver.Ksp.GetResidual(Image, Residual);
            }
            else
            {
                Solver.Matrix.Multiply(Step, Image);
                Image.ScaleAndAdd(-1, 1, start);
                Residual.CopyFrom(Image);
            }
            double before = residual;
            residual = Residual.Norm();
            if (!double.IsFinite(residual))
            {
                throw Diverged(kind, total, "the Krylov method broke down, and its solution is not finite");
            }
            start = Residual;
            started = true;
            if (result.Converged && !isRough)
            {
                Solver.Rule.Record(result.Iterations, before / residual);
            }
        }
        if (!started)
        {
            Solution.Clear();
            Residual.CopyFrom(start);
        }
        return total;
    }

    private bool TryFallBack()
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.SolverSetup);
        SolverSetup? sturdier = Solver.FallBack();
        Solver = sturdier ?? Solver;
        HasFallenBack |= sturdier is not null;
        return sturdier is not null;
    }

    public static NumericalFailure Diverged(SystemKind kind, int iterations, string why) =>
        Diverged(kind.Name, kind.Prefix, iterations, why);

    public static NumericalFailure Diverged(string name, string prefix, int iterations, string why) =>
        new($"the {name} solve did not converge in {iterations} iterations: {why}. See its progress with -{prefix}ksp_monitor");
}
