using PoroHpc.Elements;
using PoroHpc.Physics.Networks;

namespace PoroHpc.Solvers.Networks;

/// <summary>
/// A system for the pressures of several networks. A strong transfer, or one very permeable network, would fill the
/// Euclidean norm of a residual. So a solve goes on until the true residual r is small in <see cref="Norm"/> too, and
/// meets its <see cref="NetworkTargets"/>. Every method is collective.
/// </summary>
internal sealed class NetworkSystem : ILinearSystem
{
    // After this many iterations, an old preconditioner is rebuilt. If new nested levels need more, aggregates are tried.
    private const int Patience = 60;

    // They stay if they need at most this share of the iterations. Their cycles cost more.
    private const double WorthSwitching = 0.7;

    private const double RoundOff = 1e-15;

    // A residual lies nearly all in the transfers if solving each vertex on its own leaves less than this share.
    private const double NearlyNothing = 1e-2;

    // The most that is asked of one call of the KSP. For a single network's sake, our own CG may go on to the second.
    private const double LeastReduction = 1e-10;
    private const double LeastReductionOfCg = 1e-14;

    // A guess that meets the solver's tolerance can still be far off in a small network. So every solve gains this much.
    private const double StandardReduction = 1e-3;

    private readonly Job _job;
    private readonly SystemKind _kind;
    private readonly NetworkMatrix _matrix;
    private readonly MatPattern _pattern;
    private readonly NetworkSetup _setup;
    private readonly BlockInverses _inverses;
    private readonly FixedPressures _fixed;
    private readonly double[] _diagonal;
    private readonly Vec _start;
    private readonly Vec _residual;
    private readonly Vec _step;
    private readonly Vec _solution;
    private readonly Vec _ghosted;
    private readonly ResidualCondition _isSolved;

    // Null for a mass matrix, in which no network has modes that are much slower than the others'.
    private readonly NetworkTargets? _targets;

    // What the running call of the KSP must reach.
    private double _normTarget;
    private double _weight;
    private bool _isStale;
    private bool _hasTriedAggregates;

    /// <param name="matrix">Its owner calls <see cref="Refresh"/> after each change.</param>
    public NetworkSystem(
        Job job,
        PetscOptions options,
        SystemKind kind,
        NetworkLayout layout,
        NetworkMatrix matrix,
        double tolerance
    )
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.SolverSetup);
        _job = job;
        _kind = kind;
        _matrix = matrix;
        _pattern = layout.Vertices.Pattern;
        HasUserOptions = options.Configures(kind.Prefix);
        _inverses = new BlockInverses(matrix.Padding, _pattern.Rows);
        _fixed = new FixedPressures(matrix, kind.IsFixed, kind.Space.OwnedUnknowns, _inverses);
        _diagonal = new double[kind.Space.OwnedUnknowns];
        _start = job.Own(kind.Space.CreateVector());
        _residual = job.Own(_start.Similar());
        _step = job.Own(_start.Similar());
        _solution = job.Own(_start.Similar());
        _ghosted = job.Own(_start.Similar());
        _targets = layout.Typical is null ? null : new NetworkTargets(job.World, matrix.Padding.Count);
        bool isOurCg =
            options.Given(kind.Prefix + "ksp_type") is null && options.Given(kind.Prefix + "pc_type") is null;
        double least = isOurCg ? LeastReductionOfCg : LeastReduction;
        _isSolved = job.Own(new ResidualCondition(_start, IsSolved, least));
        _setup = new NetworkSetup(job, options, kind, layout, tolerance, (x, y) => Multiply(Scale, x, y), Assemble);
    }

    public Space Space => _kind.Space;

    public IFixedUnknowns Fixed => _fixed;

    public string Preconditioner => _setup.Description;

    public double Scale { get; private set; } = 1;

    public bool HasUserOptions { get; }

    public bool HasFallenBack => _setup.HasFallenBack;

    public long Iterations { get; private set; }

    public long EstimateIterations { get; private set; }

    public long Solves { get; private set; }

    public long Setups { get; private set; }

    /// <summary>Takes note of a change of the matrix. The preconditioner follows only when that pays.</summary>
    /// <param name="weight">The τ in the matrix, or any other positive number that changes with its make-up.</param>
    /// <param name="hasJumped">Whether some entries are of another magnitude than before, whatever the weight.</param>
    public void Refresh(double weight, bool hasJumped = false)
    {
        _weight = weight;
        _isStale = true;
        // The matrix is not assembled, so τ stands in for its size.
        if (hasJumped || _setup.Rule.IsDue(size: weight))
        {
            Rebuild();
        }
        else
        {
            _setup.Fill(_matrix, Scale);
        }
    }

    /// <summary>√(r · D⁻¹r), for the blocks D on the diagonal.</summary>
    public double Norm(ReadOnlySpan<double> residual)
    {
        _inverses.Solve(residual, _ghosted.Owned);
        double square = Scale * _job.World.Reduce(Rows.Dot(residual, _ghosted.Owned), Reduction.Sum);
        return double.IsFinite(square)
            ? Math.Sqrt(Math.Abs(square))
            : throw new NumericalFailure($"the right-hand side of the {_kind.Name} system has overflowed");
    }

    public Leftover Solve(Vec rhs, Vec x, Accuracy accuracy)
    {
        using Phases.Scope phase = _job.Phases.Enter(_kind.Phase);
        _fixed.KeepOnly(x.Local);
        _start.Clear();
        if (x.Local.ContainsAnyExcept(0.0))
        {
            _matrix.MultiplyAdd(x.Local, _start.Owned);
        }
        _start.ScaleAndAdd(-1, 1, rhs);
        _fixed.Zero(_start.Owned);
        double norm = Norm(_start.Owned);
        // A caller with a reduction of its own goes on to correct the result.
        if (!accuracy.HasOwnReduction)
        {
            norm = BalanceVertices(x, norm);
        }
        double target = (accuracy.HasOwnReduction ? accuracy.Reduction : StandardReduction) * norm;
        target = accuracy.IsEnough
            ? target
            : Math.Min(target, _setup.Ksp.Tolerance * Math.Max(norm, accuracy.WholeNorm));
        Solves++;
        Iterations += Run(norm, target, isRough: false);
        x.Add(1, _solution);
        return new Leftover(norm > 0 ? target / norm : 0, AtWorstRow: 0, norm, _setup.Ksp.Tolerance);
    }

    public void SolveRoughly(Vec rhs, Vec x, double reduction, int leastIterations = 0)
    {
        using Phases.Scope phase = _job.Phases.Enter(_kind.Phase);
        Solves++;
        Iterations += SolveFromZero(rhs, x, reduction, leastIterations);
    }

    public void Estimate(Vec rhs, Vec x, double reduction, int leastIterations = 0) =>
        EstimateIterations += SolveFromZero(rhs, x, reduction, leastIterations);

    public void Multiply(Vec x, Vec product) => Multiply(1, x.Owned, product.Owned);

    public void GetDiagonal(Vec diagonal) => _diagonal.CopyTo(diagonal.Owned);

    public Mat ScaledCopy(Vec left, Vec right)
    {
        using Mat whole = Assemble();
        return whole.ScaledCopy(left, right);
    }

    public void Precondition(Vec x, Vec y)
    {
        _setup.Ksp.Precondition(x, _step);
        y.Set(Scale, _step);
    }

    public void RecordOuterSolve(int iterations, double reduction) => _setup.Rule.Record(iterations, reduction);

    private Mat Assemble()
    {
        double[] values = _matrix.Blocks();
        var elimination = new Elimination(Space.Pattern, _kind.IsFixed);
        elimination.Remove(values);
        elimination.RestoreDiagonal(values, 1 / Scale);
        var whole = Mat.Create(Space.Pattern);
        whole.Fill(Space.Pattern, values, Scale);
        return whole;
    }

    private void Multiply(double factor, ReadOnlySpan<double> x, Span<double> y)
    {
        _ghosted.Clear();
        Rows.Add(_ghosted.Owned, factor, x);
        _fixed.Zero(_ghosted.Owned);
        _ghosted.UpdateGhosts();
        y.Clear();
        _matrix.MultiplyAdd(_ghosted.Local, y);
        _fixed.Zero(y);
    }

    // Unequal pressures across a strong transfer fill the norm, and would loosen the tolerance for all else. Solving each
    // vertex on its own removes that part. If it was nearly all, x and _start take the step. Returns the norm of _start.
    private double BalanceVertices(Vec x, double norm)
    {
        _inverses.Solve(_start.Owned, _step.Owned);
        Multiply(-Scale, _step.Owned, _residual.Owned);
        _residual.Add(1, _start);
        double left = Norm(_residual.Owned);
        if (left >= NearlyNothing * norm)
        {
            return norm;
        }
        x.Add(Scale, _step);
        _start.CopyFrom(_residual);
        return left;
    }

    private int SolveFromZero(Vec rhs, Vec x, double reduction, int leastIterations)
    {
        _start.CopyFrom(rhs);
        _fixed.Zero(_start.Owned);
        double norm = Norm(_start.Owned);
        int iterations = Run(norm, reduction * norm, isRough: true, leastIterations);
        x.CopyFrom(_solution);
        return iterations;
    }

    // Solves K x = _start for _solution. A rough solve trusts the residual that the KSP keeps, unless the user has configured that.
    private int Run(double norm, double target, bool isRough, int leastIterations = 0)
    {
        _solution.Clear();
        _residual.CopyFrom(_start);
        _targets?.Set(_start.Owned, target / norm);
        int total = 0;
        for (int attempt = 0; norm > Math.Max(target, KrylovLoop.Negligible); attempt++)
        {
            Ksp ksp = _setup.Ksp;
            int limit = _isStale ? Math.Min(Patience, ksp.IterationLimit) : ksp.IterationLimit;
            double reduction = Math.Clamp(target / norm, LeastReduction, 0.5);
            _normTarget = reduction * norm;
            SolveResult result = ksp.Solve(_residual, _step, reduction, limit, leastIterations, _isSolved);
            total += result.Iterations;
            if (!result.Converged && _isStale)
            {
                Rebuild();
                continue;
            }
            if (!result.Converged || attempt >= KrylovLoop.MostAttempts)
            {
                throw KrylovLoop.Diverged(
                    _kind,
                    total,
                    result.Converged
                        ? $"its true residual stays {Words.Number(norm / target, 2)} times too large"
                        : $"PETSc's reason is {result.Reason}"
                );
            }
            _fixed.Zero(_step.Owned);
            _solution.Add(Scale, _step);
            if (!isRough)
            {
                _setup.Rule.Record(result.Iterations, Math.Max(norm / target, 2));
            }
            if (result.Iterations > Patience && _setup.HasNestedLevels && !_hasTriedAggregates)
            {
                total += TryAggregates(reduction, (int)(WorthSwitching * result.Iterations));
            }
            if (isRough && !HasUserOptions)
            {
                break;
            }
            Multiply(-1, _solution.Owned, _residual.Owned);
            _residual.Add(1, _start);
            norm = Norm(_residual.Owned);
            target = norm > target ? Math.Max(target, RoundOffOfSolution()) : target;
        }
        return total;
    }

    // Repeats the last call of the KSP on aggregates, and keeps them if they finish within a limit. Returns the iterations.
    private int TryAggregates(double reduction, int limit)
    {
        _hasTriedAggregates = true;
        _setup.ChooseLevels(nested: false);
        Rebuild();
        SolveResult trial = _setup.Ksp.Solve(_residual, _step, reduction, limit, leastIterations: 0, _isSolved);
        if (trial.Converged)
        {
            _job.Say($"the {_kind.Name} system resists nested multigrid; switching to gamg's aggregates");
        }
        else
        {
            _setup.ChooseLevels(nested: true);
            Rebuild();
        }
        return trial.Iterations;
    }

    // All ranks get the same answers, so they make the same collective calls.
    private bool IsSolved(ReadOnlySpan<double> residual) =>
        (_targets is null || _targets.AreMet(residual)) && Norm(residual) <= _normTarget;

    // The residual that rounding the solution's own digits leaves. A strong transfer multiplies it.
    private double RoundOffOfSolution()
    {
        ReadOnlySpan<double> x = _solution.Owned;
        double sum = 0;
        for (int unknown = 0; unknown < x.Length; unknown++)
        {
            sum += _diagonal[unknown] * x[unknown] * x[unknown];
        }
        return RoundOff * Math.Sqrt(_job.World.Reduce(sum, Reduction.Sum) / Scale);
    }

    private void Rebuild()
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.SolverSetup);
        int n = _matrix.Padding.Count;
        var entries = new CoupledEntries(
            _pattern,
            [.. Enumerable.Range(0, n).Select(_matrix.OwnMatrix)],
            _matrix.Couplings()
        );
        Span<double> block = stackalloc double[n * n];
        Span<double> logarithms = [0, 0];
        for (int unknown = 0; unknown < _diagonal.Length; unknown++)
        {
            entries.DiagonalBlock(unknown / n, block);
            _diagonal[unknown] = block[unknown % n * (n + 1)];
            logarithms[0] += _diagonal[unknown] > 0 ? Math.ILogB(_diagonal[unknown]) : 0;
            logarithms[1] += _diagonal[unknown] > 0 ? 1 : 0;
        }
        _job.World.Reduce(logarithms, Reduction.Sum);
        // PETSc's tests of pivots are absolute, so it gets a matrix whose typical entry is near 1.
        Scale = Math.ScaleB(1, -(int)(logarithms[0] / Math.Max(1, logarithms[1])));
        foreach (ref double entry in _diagonal.AsSpan())
        {
            entry = entry > 0 ? Scale * entry : 1;
        }
        _fixed.Keep(entries, Scale);
        entries.ScaleAndRemove(Scale, _kind.IsFixed);
        _inverses.Fill(entries, gains: []);
        _setup.Rebuild(_matrix, Scale, entries, _inverses);
        _setup.Rule.Rebuilt(size: _weight);
        _isStale = false;
        Setups++;
    }
}
