using PoroHpc.Elements;

namespace PoroHpc.Solvers;

/// <summary>
/// A symmetric positive definite system K x = b, some of whose unknowns are given. A solve ends when the true residual
/// of the free rows is small enough, whichever KSP the user chose. Every method is collective.
/// </summary>
internal sealed class LinearSystem : ILinearSystem
{
    private const double RowMargin = 0.7;

    // Rows may differ in size by this factor before a small residual norm stops vouching for the small ones.
    private const double HarmlessContrast = 1e4;

    private readonly Job _job;
    private readonly SystemKind _kind;
    private readonly MatPattern _pattern;
    private readonly ProjectedGuess _guess;
    private readonly KrylovLoop _loop;

    // The right-hand side of the free rows, or the residual of a guess.
    private readonly Vec _start;

    // PETSc gets the matrix scaled to entries near 1, because its pivot tests are absolute.
    private double _scale;

    /// <param name="depth">How many recent solutions the starting guess draws on.</param>
    public LinearSystem(Job job, PetscOptions options, SystemKind kind, double tolerance, int depth)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.SolverSetup);
        _job = job;
        _kind = kind;
        _pattern = kind.Space.Pattern;
        HasUserOptions = options.Configures(kind.Prefix);
        Fixed = new Elimination(_pattern, kind.IsFixed, kind.Restraints);
        _start = job.Own(kind.Space.CreateVector());
        _loop = new KrylovLoop(job, kind, SolverSetup.Create(job, options, kind, tolerance), _start);
        _guess = new ProjectedGuess(job, _start, depth);
    }

    public Space Space => _kind.Space;

    public Elimination Fixed { get; }

    IFixedUnknowns ILinearSystem.Fixed => Fixed;

    public string Preconditioner => Solver.Description;

    /// <summary>The matrix is <see cref="Scale"/> times K, with the identity's pattern in the fixed rows and columns.</summary>
    public Mat Matrix => Solver.Matrix;

    public double Scale => _scale;

    public bool HasUserOptions { get; }

    public bool HasFallenBack => _loop.HasFallenBack;

    /// <summary>The largest diagonal entry of the free rows over the smallest, when the preconditioner was last built.</summary>
    public double Contrast { get; private set; } = 1;

    public long Iterations { get; private set; }

    public long EstimateIterations { get; private set; }

    public long Solves { get; private set; }

    public long Setups { get; private set; }

    private SolverSetup Solver => _loop.Solver;

    /// <summary>Takes the values of K, and overwrites them. The preconditioner follows only when that pays.</summary>
    /// <param name="weight">The τ in the matrix, if it has one.</param>
    public void SetMatrix(Span<double> values, double weight = 1)
    {
        double size = Size(values);
        bool rebuild = Solver.Rule.IsDue(size, weight);
        Fixed.Remove(values);
        if (rebuild)
        {
            using Phases.Scope phase = _job.Phases.Enter(Phase.SolverSetup);
            _scale = size > 0 ? 1 / size : 1;
            Solver.UpdateLevels(values, _scale);
        }
        Fixed.RestoreDiagonal(values, 1 / _scale);
        Solver.Fill(values, _scale);
        _guess.MatrixChanged();
        if (rebuild)
        {
            using Phases.Scope phase = _job.Phases.Enter(Phase.SolverSetup);
            Solver.Rebuild(values, _scale);
            Solver.Rule.Rebuilt(size, weight);
            Contrast = MeasureContrast();
            Setups++;
        }
    }

    /// <summary>Promises that the matrix will not change again, which frees what a change would need.</summary>
    public void Freeze() => Solver.Freeze();

    public Leftover Solve(Vec rhs, Vec x, Accuracy accuracy)
    {
        using Phases.Scope phase = _job.Phases.Enter(_kind.Phase);
        _loop.Residual.CopyFrom(rhs);
        Fixed.Zero(_loop.Residual.Owned);
        double load = Space.Components > 1 ? _loop.Residual.Norm() : double.PositiveInfinity;
        Fixed.Lift(x.Local, _loop.Residual.Owned);
        double norm = CheckedNorm(_loop.Residual);
        Solves++;
        Fixed.Save(x.Local);
        Leftover left = default;
        if (norm > KrylovLoop.Negligible)
        {
            left = SolveFromGuess(x, norm, Accuracy.LoadShare(load, norm), accuracy);
        }
        else
        {
            x.Clear();
        }
        Fixed.Restore(x.Local);
        return left;
    }

    public void SolveRoughly(Vec rhs, Vec x, double reduction, int leastIterations = 0)
    {
        using Phases.Scope phase = _job.Phases.Enter(_kind.Phase);
        Solves++;
        Iterations += SolveFromZero(rhs, x, reduction, leastIterations);
    }

    public void Estimate(Vec rhs, Vec x, double reduction, int leastIterations = 0) =>
        EstimateIterations += SolveFromZero(
            rhs,
            x,
            Solver.ReachesSmoothModes || _kind.Preconditioner is not null ? reduction : reduction / 100,
            leastIterations
        );

    /// <summary>Writes rhs - K x on the free rows and 0 on the others.</summary>
    public void Residual(Vec rhs, Vec x, Vec residual)
    {
        Matrix.Multiply(x, residual);
        residual.ScaleAndAdd(-1 / _scale, 1, rhs);
        Fixed.Lift(x.Local, residual.Owned);
    }

    public void Multiply(Vec x, Vec product)
    {
        Matrix.Multiply(x, _loop.Image);
        product.Set(1 / _scale, _loop.Image);
        Fixed.Zero(product.Owned);
    }

    public void GetDiagonal(Vec diagonal) => Solver.GetDiagonal(diagonal);

    public Mat ScaledCopy(Vec left, Vec right) => Solver.ScaledCopy(left, right);

    public void Precondition(Vec x, Vec y)
    {
        // The kernels would turn zero into tiny numbers, which then pass for a pressure where there is none.
        double norm = x.Norm();
        if (norm <= KrylovLoop.Negligible)
        {
            y.Clear();
            return;
        }
        Solver.Expect(norm);
        Solver.Ksp.Precondition(x, _loop.Step);
        y.Set(_scale, _loop.Step);
    }

    public void RecordOuterSolve(int iterations, double reduction) => Solver.Rule.Record(iterations, reduction);

    // The right-hand side is in _loop.Residual.
    private Leftover SolveFromGuess(Vec x, double norm, double loadShare, Accuracy accuracy)
    {
        // Where rows differ widely, the large ones fill the norm, and the small ones need further digits.
        double tolerance = Solver.Ksp.Tolerance * Math.Max(loadShare * Math.Min(HarmlessContrast / Contrast, 1), 1e-5);
        double target = accuracy.Reduction * norm;
        target = accuracy.IsEnough ? target : Math.Min(target, tolerance * Math.Max(norm, accuracy.WholeNorm));
        double residual = Guess(x, norm);
        double worst = WorstRow(_start);
        double ofGuess = accuracy.IsEnough ? accuracy.OfGuess : 0;
        double limit = Math.Max(accuracy.AtWorstRow, ofGuess * worst);
        target = Math.Max(target, ofGuess * residual);
        if (residual <= target && worst <= limit && !_guess.IsStale)
        {
            return new Leftover(residual / norm, worst, norm, tolerance);
        }
        Vec start = _start;
        for (int round = 0; round == 0 || (worst > limit && round < KrylovLoop.MostAttempts); round++)
        {
            // Multigrid cuts all rows by about the same share.
            target = worst > limit ? Math.Min(target, Math.Max(RowMargin * limit / worst, 1e-10) * residual) : target;
            Iterations += _loop.Run(start, _scale, ref residual, target, isRough: false, goesOn: round > 0);
            start = _loop.Residual;
            worst = WorstRow(_loop.Residual);
        }
        x.Add(1, _loop.Solution);
        _guess.Add(_loop.Solution, _start, _loop.Residual);
        return new Leftover(residual / norm, worst, norm, tolerance);
    }

    private double WorstRow(Vec residual) =>
        _kind.RowWeights is { } weights
            ? _job.World.Reduce(Rows.LargestProduct(residual.Owned, weights), Reduction.Max)
            : 0;

    private int SolveFromZero(Vec rhs, Vec x, double reduction, int leastIterations)
    {
        _start.CopyFrom(rhs);
        Fixed.Zero(_start.Owned);
        double norm = CheckedNorm(_start);
        x.Clear();
        if (norm <= KrylovLoop.Negligible)
        {
            return 0;
        }
        int iterations = _loop.Run(
            _start,
            _scale,
            ref norm,
            reduction * norm,
            isRough: true,
            goesOn: false,
            leastIterations
        );
        x.Add(1, _loop.Solution);
        Fixed.Zero(x.Owned);
        return iterations;
    }

    private double CheckedNorm(Vec rhs)
    {
        double norm = rhs.Norm();
        return double.IsFinite(norm)
            ? norm
            : throw new NumericalFailure($"the right-hand side of the {_kind.Name} system has overflowed");
    }

    private double MeasureContrast()
    {
        Solver.GetDiagonal(_loop.Image);
        ReadOnlySpan<double> diagonal = _loop.Image.Owned;
        Span<double> largest = [0, 0];
        for (int row = 0; row < diagonal.Length; row++)
        {
            if (!_kind.IsFixed[row] && diagonal[row] > 0)
            {
                largest[0] = double.MaxNative(largest[0], diagonal[row]);
                largest[1] = double.MaxNative(largest[1], 1 / diagonal[row]);
            }
        }
        _job.World.Reduce(largest, Reduction.Max);
        return Math.Max(1, largest[0] * largest[1]);
    }

    // Turns the right-hand side into the guess's residual, which goes to _start. The fit assumes a matrix that changes
    // smoothly; where that was wrong, the latest solution is the better start.
    private double Guess(Vec x, double rhsNorm)
    {
        double ofLatest = _guess.Form(_loop.Residual, x);
        double residual = StartFrom(x);
        if (_guess.IsStale && !(residual <= 2 * ofLatest))
        {
            _guess.UseLatest(x);
            residual = StartFrom(x);
        }
        // A guess that is worse than none may be huge, and the correction would then cancel the solution's digits.
        if (!(residual <= 1.5 * rhsNorm))
        {
            _guess.Forget(x);
            residual = StartFrom(x);
        }
        return residual;
    }

    private double StartFrom(Vec x)
    {
        Matrix.Multiply(x, _start);
        _start.ScaleAndAdd(-1 / _scale, 1, _loop.Residual);
        return _start.Norm();
    }

    // The largest entry among some rows' own.
    private double Size(ReadOnlySpan<double> values)
    {
        double largest = 0;
        int area = _pattern.RowBlock * _pattern.RowBlock;
        for (int row = 0; row < _pattern.Rows; row += 1 + _pattern.Rows / 1000)
        {
            foreach (
                double value in values.Slice(
                    _pattern.RowStart[row] * area,
                    (_pattern.RowStart[row + 1] - _pattern.RowStart[row]) * area
                )
            )
            {
                largest = Math.Max(largest, value);
            }
        }
        return _job.World.Reduce(largest, Reduction.Max);
    }
}
