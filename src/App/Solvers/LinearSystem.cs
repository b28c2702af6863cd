using PoroHpc.Elements;

namespace PoroHpc.Solvers;

/// <summary>
/// A symmetric positive definite system K x = b, some of whose unknowns are given. A solve ends when the true residual
/// of the free rows is small enough, whichever KSP the user chose. Every method is collective.
/// </summary>
internal sealed class LinearSystem
{
    /// <summary>How far above machine precision times |K||x| a residual can be told from round-off.</summary>
    public const double RoundOff = 4e-15;

    private const int MostAttempts = 4;

    private readonly Job _job;
    private readonly SystemKind _kind;
    private readonly MatPattern _pattern;
    private readonly Preconditioned _solver;
    private readonly ProjectedGuess _guess;
    private readonly Vec _rhs, _solution, _residual, _correction;

    // PETSc gets the matrix scaled to entries near 1, because its pivot tests are absolute.
    private double _scale;
    private bool _changed;

    /// <param name="depth">How many recent solutions the starting guess draws on.</param>
    public LinearSystem(Job job, PetscOptions options, SystemKind kind, double tolerance, int depth)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.SolverSetup);
        (_job, _kind, _pattern) = (job, kind, kind.Space.Pattern);
        Fixed = new Elimination(_pattern, kind.IsFixed);
        _solver = new Preconditioned(job, options, kind, tolerance);
        _rhs = job.Own(kind.Space.CreateVector());
        (_solution, _residual, _correction) = (job.Own(_rhs.Similar()), job.Own(_rhs.Similar()), job.Own(_rhs.Similar()));
        _guess = new ProjectedGuess(job, _rhs, depth);
    }

    public Space Space => _kind.Space;

    public Elimination Fixed { get; }

    public string Preconditioner => _solver.Type;

    /// <summary>The matrix is <see cref="Scale"/> times K, with the identity's pattern in the fixed rows and columns.</summary>
    public Mat Matrix => _solver.Matrix;

    public double Scale => _scale;

    public long Iterations { get; private set; }

    public long Solves { get; private set; }

    public long Setups { get; private set; }

    /// <summary>Takes the values of K, and overwrites them. The preconditioner follows only when that pays.</summary>
    public void SetMatrix(double[] values)
    {
        double size = Size(values);
        bool rebuild = _solver.Rule.IsDue(size);
        Fixed.Remove(values);
        if (rebuild)
        {
            using Phases.Scope phase = _job.Phases.Enter(Phase.SolverSetup);
            _scale = size > 0 ? 1 / size : 1;
            _solver.UpdateLevels(values, _scale);
        }
        Fixed.RestoreDiagonal(values, 1 / _scale);
        Matrix.Fill(_pattern, values, _scale);
        _changed = true;
        if (rebuild)
        {
            using Phases.Scope phase = _job.Phases.Enter(Phase.SolverSetup);
            Matrix.DeclarePositiveDefinite();
            _solver.SetUp();
            _solver.Rule.Rebuilt(size);
            Setups++;
        }
    }

    /// <summary>Solves for the free entries of <paramref name="x"/>, whose fixed ones, ghosts included, hold the given values.</summary>
    /// <param name="tolerance">A looser one than the solver's own, for a solve whose result is not worth remembering.</param>
    public void Solve(Vec rhs, Vec x, double? tolerance = null)
    {
        using Phases.Scope phase = _job.Phases.Enter(_kind.Phase);
        _rhs.CopyFrom(rhs);
        Fixed.Lift(x.Local, _rhs.Owned);
        double norm = _rhs.Norm();
        if (!double.IsFinite(norm))
        {
            throw new NumericalFailure($"the right-hand side of the {_kind.Name} system has overflowed");
        }
        _solution.Clear();
        if (norm > 0)
        {
            double residual = tolerance is null ? Guess() : Residual();
            if ((Iterate(residual, (tolerance ?? _solver.Ksp.Tolerance) * norm) || _changed) && tolerance is null)
            {
                _guess.Add(_solution, _rhs, _residual);
                _changed = false;
            }
        }
        Solves++;
        Fixed.Copy(x.Local, _solution.Local);
        x.CopyFrom(_solution);
    }

    /// <summary>Writes rhs - K x on the free rows and 0 on the others, and the same for an x that is zero where it is free.</summary>
    public void Residual(Vec rhs, Vec x, Vec residual, Vec lifted)
    {
        lifted.CopyFrom(rhs);
        Fixed.Lift(x.Local, lifted.Owned);
        Matrix.Multiply(x, residual);
        residual.ScaleAndAdd(-1 / _scale, 1, lifted);
        Fixed.Zero(residual.Owned);
    }

    /// <summary>y ≈ K⁻¹x by one application of the preconditioner.</summary>
    public void Precondition(Vec x, Vec y)
    {
        _solver.Ksp.Precondition(x, _correction);
        y.Set(_scale, _correction);
    }

    /// <summary>Tells the rebuild rule how the preconditioner did inside another solver.</summary>
    public void RecordOuterSolve(int iterations, double reduction) => _solver.Rule.Record(iterations, reduction);

    // The fit assumes a matrix that changes smoothly. Where that was wrong, the latest solution is the better start.
    private double Guess()
    {
        double ofLatest = _guess.Form(_rhs, _solution), residual = Residual();
        if (_guess.Latest is { } latest && _changed && !(residual <= ofLatest))
        {
            _correction.CopyFrom(_solution);
            _solution.CopyFrom(latest);
            if (Residual() is var other && !(residual < other))
            {
                residual = other;
            }
            else
            {
                _solution.CopyFrom(_correction);
                Residual();
            }
        }
        return residual;
    }

    // Returns whether any work was needed.
    private bool Iterate(double residual, double target)
    {
        int total = 0, attempt = 0;
        for (; !(residual <= target) && (attempt == 0 || !(residual <= Floor())); attempt++)
        {
            if (attempt == MostAttempts)
            {
                throw Diverged(total, $"its true residual stays at {Words.Number(residual / _rhs.Norm(), 2)} of the right-hand side");
            }
            SolveResult result = _solver.Ksp.Solve(_residual, _correction, Math.Min(0.5, target / residual), _solver.IterationLimit);
            (total, Iterations) = (total + result.Iterations, Iterations + result.Iterations);
            if (!result.Converged && !_solver.TryFallBack())
            {
                throw Diverged(total, $"PETSc's reason is {result.Reason}");
            }
            if (result.Converged || result.Reason == "DIVERGED_ITS")
            {
                double before = residual;
                _solution.Add(_scale, _correction);
                residual = Residual();
                if (result.Converged)
                {
                    _solver.Rule.Record(result.Iterations, before / residual);
                }
            }
        }
        return attempt > 0;
    }

    private double Residual()
    {
        Matrix.Multiply(_solution, _residual);
        _residual.ScaleAndAdd(-1 / _scale, 1, _rhs);
        return _residual.Norm();
    }

    // A slender or sharply layered body has no x in double precision whose residual is as small as asked. The floor is
    // capped, because a singular system's x grows without bound.
    private double Floor()
    {
        Matrix.GetDiagonal(_correction);
        _correction.SetProduct(_correction, _solution);
        return Math.Min(RoundOff * _correction.Norm() / _scale, 1e-3 * _rhs.Norm());
    }

    private NumericalFailure Diverged(int iterations, string why) =>
        new($"the {_kind.Name} solve did not converge in {iterations} iterations: {why}. See its progress with -{_kind.Prefix}ksp_monitor");

    // The largest entry among some rows' own.
    private double Size(double[] values)
    {
        double largest = 0;
        int area = _pattern.RowBlock * _pattern.RowBlock;
        for (int row = 0; row < _pattern.Rows; row += 1 + _pattern.Rows / 1000)
        {
            foreach (double value in values.AsSpan(_pattern.RowStart[row] * area, (_pattern.RowStart[row + 1] - _pattern.RowStart[row]) * area))
            {
                largest = Math.Max(largest, value);
            }
        }
        return _job.World.Reduce(largest, Reduction.Max);
    }
}
