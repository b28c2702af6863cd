namespace PoroHpc.Linear;

/// <summary>What <see cref="LinearSystem.Approximate"/> is for.</summary>
internal enum Effort
{
    /// <summary>A correction whose size is a measure of the error.</summary>
    Measure,

    /// <summary>One that only has to make progress.</summary>
    Progress,

    /// <summary>One for an error estimate.</summary>
    Estimate,
}

/// <summary>
/// Solves a symmetric positive definite system K x = b, some of whose unknowns are given: elasticity, one pressure or several,
/// or heat. It calls the KSP until the true residual is small enough, whichever KSP the user chose, and climbs the
/// <see cref="Ladder"/> if that fails. Every method is collective.
/// </summary>
internal sealed class LinearSystem
{
    /// <summary>The squares of numbers below this come near to underflow, which would break a Krylov method.</summary>
    private const double Negligible = 1e-120;

    private const int MostAttempts = 6;

    /// <summary>The most that is asked of one call of the KSP, unless its own tolerance is tighter.</summary>
    public const double LeastReduction = 1e-10;

    // So few iterations of CG leave its own residual as good as a product with the matrix.
    private const int ShortRun = 8;

    /// <summary>Some terms of a norm may outweigh others by this factor before a small residual stops vouching for those.</summary>
    public const double HarmlessContrast = 1e4;

    private readonly Job _job;
    private readonly SystemKind _kind;
    private readonly ProjectedGuess? _guess;
    private readonly bool _hasUsersKsp;

    // What the running solve starts from, what it has found and left, and the last call's right-hand side and solution.
    private readonly Vec _start;
    private readonly Vec _solution;
    private readonly Vec _residual;
    private readonly Vec _unit;
    private readonly Vec _step;
    private readonly Vec _image;

    // The set-up that the trial has judged, and the iterations that it found enough. None are, if it failed.
    private (long Setup, int? Iterations) _tried;

    /// <param name="depth">How many recent solutions the starting guess of <see cref="Solve"/> draws on.</param>
    public LinearSystem(SystemMatrix matrix, int depth = 0)
    {
        Matrix = matrix;
        _job = matrix.Job;
        _kind = matrix.Kind;
        _start = _job.Own(_kind.Space.CreateVector());
        _solution = _job.Own(_start.Similar());
        _residual = _job.Own(_start.Similar());
        _unit = _job.Own(_start.Similar());
        _step = _job.Own(_start.Similar());
        _image = _job.Own(_start.Similar());
        _guess = depth > 0 ? new ProjectedGuess(matrix, _start, depth) : null;
        HasUserOptions = matrix.Options.Configures(_kind.Prefix);
        _hasUsersKsp = matrix.Options.Configures(_kind.Prefix + "ksp_");
    }

    public SystemMatrix Matrix { get; }

    public IFixedUnknowns Fixed => Matrix.Fixed;

    /// <summary>Whether the user has configured this system's solver.</summary>
    public bool HasUserOptions { get; }

    /// <summary>The Krylov iterations and single cycles that results rest on.</summary>
    public long Iterations { get; private set; }

    /// <summary>Those of estimates and trials.</summary>
    public long EstimateIterations { get; private set; }

    public long Solves { get; private set; }

    /// <summary>Whether <see cref="Effort.Measure"/> costs more than <see cref="Effort.Progress"/>, as far as the last trial shows.</summary>
    public bool MeasuresSlowly => _tried.Iterations > 1;

    /// <summary>
    /// The fraction of a right-hand side that the solver's tolerance is relative to. A support that moves the body rigidly
    /// puts huge terms in the right-hand side and no stress in the body, so only a little of those counts.
    /// </summary>
    /// <param name="load">The norm without the terms of the prescribed displacements.</param>
    /// <param name="whole">The norm with them.</param>
    public static double LoadFraction(double load, double whole) =>
        load < whole ? Math.Max(load / whole, 1 / HarmlessContrast) : 1;

    /// <summary>Solves for the free entries of <paramref name="x"/>, whose fixed ones, ghosts included, hold the given values.</summary>
    /// <param name="reduction">A relative residual to reach, besides the solver's tolerance.</param>
    /// <param name="wholeNorm">If x is a correction: the norm of the whole equation's right-hand side, which that tolerance refers to.</param>
    public void Solve(Vec rhs, Vec x, double reduction = 1, double wholeNorm = 0)
    {
        using Phases.Scope phase = _job.Phases.Enter(_kind.Phase);
        Solves++;
        TakeFreeRows(rhs);
        double load = _kind.IsElasticity ? _start.Norm() : double.PositiveInfinity;
        Fixed.KeepOnly(x.Local);
        Fixed.Lift(x.Local, _start.Owned);
        double norm = Matrix.RemoveLocalPart(_start, CheckedNorm(), x);
        if (norm <= Negligible)
        {
            return;
        }
        double target = Math.Min(reduction * norm, Tolerance(LoadFraction(load, norm)) * Math.Max(norm, wholeNorm));
        if (_guess is not null)
        {
            norm = _guess.Begin(_start, norm, x);
        }
        if (norm > target || _guess is { IsStale: true })
        {
            Iterations += Run(norm, target, isRough: false);
            x.Add(1, _solution);
            _guess?.Add(_solution, _start, _residual);
        }
    }

    /// <summary>x ≈ K⁻¹ rhs, zero where it is fixed, from no guess and to a relative residual alone.</summary>
    public void SolveRoughly(Vec rhs, Vec x, double reduction)
    {
        using Phases.Scope phase = _job.Phases.Enter(_kind.Phase);
        Solves++;
        Iterations += SolveFromZero(rhs, x, reduction);
    }

    /// <summary>The same for an estimate, whose cost is counted apart.</summary>
    public void Estimate(Vec rhs, Vec x, double reduction) =>
        EstimateIterations += SolveFromZero(
            rhs,
            x,
            Matrix.Ladder.Defaults.ReachesSmoothModes || _kind.Preconditioner is not null ? reduction : reduction / 100
        );

    /// <summary>
    /// Writes an x, zero where it is fixed, that holds a fair part of every mode of K⁻¹ rhs. That is one cycle of the
    /// preconditioner if it has passed its <see cref="Trial"/>, or if progress is enough, and else as many iterations as the trial found enough. An estimate
    /// starts no trial, which would cost more than it does.
    /// </summary>
    /// <param name="wholeNorm">If given, the solve goes on until its residual is the solver's tolerance times this.</param>
    public void Approximate(Vec rhs, Vec x, double? wholeNorm, Effort effort)
    {
        bool isEstimate = effort == Effort.Estimate;
        if (isEstimate && _tried.Setup != Matrix.Setups)
        {
            Estimate(rhs, x, Accuracy.OneDigit);
            return;
        }
        int? enough = EnoughIterations();
        enough = enough > 1 && effort == Effort.Progress ? 1 : enough;
        using Phases.Scope phase = _job.Phases.Enter(isEstimate ? Phase.Estimates : _kind.Phase);
        TakeFreeRows(rhs);
        double norm = CheckedNorm();
        int iterations = 1;
        if (norm > Negligible && enough == 1 && wholeNorm is null && !_hasUsersKsp)
        {
            double size = Normalise(_start, norm);
            Matrix.Ksp.Cycle(_unit, _step);
            Fixed.Zero(_step.Owned);
            x.Set(size * Matrix.Scale, _step);
        }
        else
        {
            double target = enough is null ? Tolerance(1) * norm
                : wholeNorm is { } whole ? Tolerance(1) * Math.Max(norm, whole)
                : double.PositiveInfinity;
            iterations = Run(norm, target, isRough: true, firstIterations: enough ?? 0);
            x.CopyFrom(_solution);
        }
        Solves += isEstimate ? 0 : 1;
        Iterations += isEstimate ? 0 : iterations;
        EstimateIterations += isEstimate ? iterations : 0;
    }

    /// <summary>Writes K x on the free rows and 0 on the others, for an x that is zero where it is fixed.</summary>
    public void Multiply(Vec x, Vec product)
    {
        Matrix.Multiply(x, _image);
        product.Set(1 / Matrix.Scale, _image);
        Fixed.Zero(product.Owned);
    }

    /// <summary>Writes rhs − K x on the free rows and 0 on the others, for any x with current ghosts.</summary>
    public void Residual(Vec rhs, Vec x, Vec residual)
    {
        Matrix.Multiply(x, residual);
        residual.ScaleAndAdd(-1 / Matrix.Scale, 1, rhs);
        Fixed.Lift(x.Local, residual.Owned);
    }

    /// <summary>y ≈ K⁻¹x by one application of the preconditioner, inside another solver.</summary>
    public void Precondition(Vec x, Vec y)
    {
        // The kernels would turn zero into tiny numbers, which then pass for a pressure where there is none.
        double norm = x.Norm();
        if (norm <= Negligible)
        {
            y.Clear();
            return;
        }
        double size = Normalise(x, norm);
        Matrix.Ksp.Precondition(_unit, _step);
        y.Set(size * Matrix.Scale, _step);
    }

    // Where rows differ widely, the large ones fill the norm, and the small ones need further digits.
    private double Tolerance(double loadFraction) =>
        Matrix.Ksp.Tolerance * Math.Max(loadFraction * Math.Min(HarmlessContrast / Matrix.Contrast, 1), 1e-5);

    private int? EnoughIterations()
    {
        while (_tried.Setup != Matrix.Setups)
        {
            using Phases.Scope phase = _job.Phases.Enter(Phase.SolverSetup);
            using var trial = new Trial(Matrix, _unit);
            SolveResult result = Call(Accuracy.RoundOff, enoughIterations: 0, trial.Watcher);
            EstimateIterations += result.Iterations;
            _tried = (Matrix.Setups, result.Converged ? trial.EnoughIterations(_step) : null);
            if (_tried.Iterations != 1 && (Matrix.IsStale || Matrix.Ladder.HasBetter || !result.Converged))
            {
                _ = TrySturdier();
            }
        }
        return _tried.Iterations;
    }

    private int SolveFromZero(Vec rhs, Vec x, double reduction)
    {
        TakeFreeRows(rhs);
        double norm = CheckedNorm();
        int iterations = Run(norm, reduction * norm, isRough: true);
        x.CopyFrom(_solution);
        return iterations;
    }

    // Solves K x = _start for _solution, and returns the iterations. A rough solve says nothing of how stale the preconditioner is.
    private int Run(double norm, double target, bool isRough, int firstIterations = 0)
    {
        _solution.Clear();
        _residual.CopyFrom(_start);
        int total = 0;
        for (int attempt = 0; norm > Negligible && (norm > target || firstIterations > 0); attempt++)
        {
            if (attempt == MostAttempts)
            {
                throw _kind.Diverged(total, $"its true residual stays {Words.Number(norm / target, 2)} times too large");
            }
            double reduction = firstIterations > 0
                ? Accuracy.RoundOff
                : Math.Clamp(target / norm, Math.Min(LeastReduction, Matrix.Ksp.Tolerance), 0.5);
            double size = Normalise(_residual, norm);
            SolveWatcher? watcher = firstIterations > 0 ? null : Matrix.Watcher(_unit, norm / size, reduction);
            SolveResult result = Call(reduction, firstIterations, watcher);
            total += result.Iterations;
            if (result.Converged || result.Reason == "DIVERGED_ITS")
            {
                double before = norm;
                norm = TakeStep(result, size, total);
                firstIterations = 0;
                if (result.Converged && !isRough)
                {
                    Matrix.Rule.Record(result.Iterations, before / norm);
                }
            }
            if (!result.Converged && !TrySturdier())
            {
                throw _kind.Diverged(total, $"PETSc's reason is {result.Reason}");
            }
        }
        return total;
    }

    // Single precision has a narrow range, and some of PETSc's tests of breakdown are absolute. Returns the divisor.
    private double Normalise(Vec rhs, double norm)
    {
        double size = Math.ScaleB(1, Math.ILogB(norm));
        _unit.Set(1 / size, rhs);
        return size;
    }

    private SolveResult Call(double reduction, int enoughIterations, SolveWatcher? watcher)
    {
        int limit = Math.Min(Matrix.Ksp.IterationLimit, Math.Max(enoughIterations, Patience));
        return Matrix.Ksp.Solve(_unit, _step, reduction, limit, enoughIterations, watcher);
    }

    // A call's effect is measured by a product with the matrix, and not taken on the KSP's word. Returns the new norm.
    private double TakeStep(SolveResult result, double size, int iterations)
    {
        Fixed.Zero(_step.Owned);
        _solution.Add(size * Matrix.Scale, _step);
        if (result is { Converged: true, Iterations: <= ShortRun } && Matrix.Ladder.Defaults.IsCg)
        {
            Matrix.Ksp.GetResidual(_image, _unit);
            _residual.Set(size, _unit);
        }
        else
        {
            Matrix.Multiply(_step, _image);
            _residual.Add(-size, _image);
        }
        Fixed.Zero(_residual.Owned);
        double norm = Matrix.Norm(_residual);
        return double.IsFinite(norm)
            ? norm
            : throw _kind.Diverged(iterations, "the Krylov method broke down, and its solution is not finite");
    }

    private int Patience => Matrix.Ladder.Patience(Matrix.IsStale && !HasUserOptions);

    // A user's own limit on the iterations is final.
    private bool TrySturdier()
    {
        bool may = Matrix.Ksp.IterationLimit > Math.Min(Patience, Ladder.UsualPatience) && (Matrix.IsStale || Matrix.Ladder.Climb());
        if (may)
        {
            Matrix.Rebuild();
        }
        return may;
    }

    private void TakeFreeRows(Vec rhs)
    {
        rhs.Owned.CopyTo(_start.Owned);
        Fixed.Zero(_start.Owned);
    }

    private double CheckedNorm() =>
        Matrix.Norm(_start) is var norm && double.IsFinite(norm)
            ? norm
            : throw new NumericalFailure($"the right-hand side of the {_kind.Name} system has overflowed");
}
