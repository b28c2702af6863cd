using PoroHpc.Fem;
using PoroHpc.Linear;

namespace PoroHpc.Physics;

/// <summary>
/// The matrix of several networks' pressures. PETSc sees it as a shell, with our own levels as its preconditioner, or the inverses of
/// its diagonal blocks if it is a mass matrix. A small one is factorised instead, and one that the user configures is assembled.
/// </summary>
internal sealed class NetworkOperator : SystemMatrix
{
    private const double NearlyNothing = 1e-2;

    private readonly NetworkMatrix _matrix;
    private readonly Space _vertices;
    private readonly Func<double[]>? _typical;
    private readonly BlockInverses _inverses;
    private readonly double[] _diagonal;
    private readonly Vec _work;
    private readonly Mat _shell;
    private readonly NetworkTargets _targets;
    private PetscSetup? _assembled;
    private NetworkMultigrid? _multigrid;
    private Ksp? _ksp;
    private (Vec, Vec)? _local;
    private Rung _built;

    /// <param name="vertices">The space of one network.</param>
    /// <param name="matrix">Its owner calls <see cref="SystemMatrix.Update"/> after each change.</param>
    /// <param name="typical">See <see cref="NetworkMultigrid.Coarsen"/>. Null for a mass matrix, which needs no levels.</param>
    public NetworkOperator(SolverContext solvers, SystemKind kind, Space vertices, NetworkMatrix matrix, Func<double[]>? typical)
        : base(solvers, kind)
    {
        Job job = solvers.Job;
        using Phases.Scope phase = job.Phases.Enter(Phase.SolverSetup);
        _matrix = matrix;
        _vertices = vertices;
        _typical = typical;
        _inverses = new BlockInverses(matrix.Padding, vertices.Pattern.Rows);
        Fixed = new FixedPressures(matrix, kind.IsFixed, kind.Space.OwnedUnknowns, _inverses);
        _diagonal = new double[kind.Space.OwnedUnknowns];
        _work = job.Own(kind.Space.CreateVector());
        double flops = 2.0 * kind.Space.Components * vertices.Pattern.ValueCount;
        _shell = job.Own(Mat.CreateShell(Job.World, kind.Space.OwnedUnknowns, Multiply, Assemble, flops));
        _targets = new NetworkTargets(job, kind, Options, Norm, _work);
    }

    public override FixedPressures Fixed { get; }

    public override Ksp Ksp => _assembled?.Ksp ?? _ksp!;

    public override string Preconditioner =>
        _assembled?.Description
        ?? $"{(Ladder.Rung == Rung.Nested ? "mg on nested meshes" : "mg on aggregates")} with Gauss-Seidel on all networks at once";

    protected override double SetupCost => _assembled?.SetupCost ?? 30;

    private Elimination Elimination => field ??= new Elimination(Kind.Space.Pattern, Kind.IsFixed);

    public override void Multiply(Vec x, Vec product) => Multiply(x.Owned, product.Owned);

    /// <summary>√(r · D⁻¹r), for the blocks D on the diagonal. A strong transfer, or one very permeable network, would fill r · r.</summary>
    public override double Norm(Vec residual) => Norm(residual.Owned);

    /// <summary>Unequal pressures across a strong transfer fill the norm. Solving each vertex on its own removes nearly all of that.</summary>
    public override double RemoveLocalPart(Vec rhs, double norm, Vec x)
    {
        (Vec step, Vec left) = _local ??= (Job.Own(rhs.Similar()), Job.Own(rhs.Similar()));
        _inverses.Solve(rhs.Owned, step.Owned);
        Multiply(step, left);
        left.ScaleAndAdd(-1, 1, rhs);
        double rest = Norm(left);
        if (!(rest < NearlyNothing * norm))
        {
            return norm;
        }
        x.Add(Scale, step);
        rhs.CopyFrom(left);
        return rest;
    }

    public override SolveWatcher? Watcher(Vec rhs, double norm, double reduction) =>
        _targets.For(rhs.Owned, norm, reduction, ofEachNetwork: _typical is not null);

    public override void GetDiagonal(Vec diagonal) => _diagonal.CopyTo(diagonal.Owned);

    public override Mat ScaledCopy(Vec left, Vec right)
    {
        using Mat whole = Assemble();
        return whole.ScaledCopy(left, right);
    }

    protected override void Refill() => _assembled?.Fill(AssembledValues(), Scale);

    protected override void Build()
    {
        var entries = new CoupledEntries(
            _vertices.Pattern,
            [.. Enumerable.Range(0, _matrix.Padding.Count).Select(_matrix.OwnMatrix)],
            _matrix.Couplings()
        );
        MeasureDiagonal(entries);
        Fixed.Keep(entries, Scale);
        entries.ScaleAndRemove(Scale, Kind.IsFixed);
        _inverses.Fill(entries, gains: []);
        if (_ksp is not null && _built != Ladder.Rung)
        {
            _ksp.Dispose();
            Options.Forget(Kind.Prefix);
            (_ksp, _multigrid) = (null, null);
        }
        _built = Ladder.Rung;
        if (_built == Rung.Petsc && (_typical is not null || !Ladder.AllowsKernels))
        {
            double[] values = AssembledValues();
            (_assembled ??= NewAssembled()).Fill(values, Scale);
            _assembled.Rebuild(values, Scale);
            return;
        }
        if (_typical is not null && _multigrid is null)
        {
            _multigrid = new NetworkMultigrid(Job, _matrix.Padding);
            var algebraic = new AlgebraicLevels(this);
            _multigrid.Coarsen(_vertices, _typical(), usesNested: _built == Rung.Nested, algebraic);
        }
        _multigrid?.Fill(entries);
        Options.Blaming(Kind.Prefix, (_ksp ??= NewKsp()).SetUp);
    }

    private double Norm(ReadOnlySpan<double> residual)
    {
        _inverses.Solve(residual, _work.Owned);
        return Math.Sqrt(Math.Abs(Scale * Job.World.Reduce(Rows.Dot(residual, _work.Owned), Reduction.Sum)));
    }

    private void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        _work.Clear();
        Rows.Add(_work.Owned, Scale, x);
        Fixed.Zero(_work.Owned);
        _work.UpdateGhosts();
        y.Clear();
        _matrix.MultiplyAdd(_work.Local, y);
        Fixed.Zero(y);
    }

    private Mat Assemble()
    {
        var whole = Mat.Create(Job.World, Kind.Space.Pattern);
        whole.Fill(Kind.Space.Pattern, AssembledValues(), Scale);
        return whole;
    }

    private double[] AssembledValues()
    {
        double[] values = _matrix.Blocks();
        Elimination.Remove(values);
        Elimination.RestoreDiagonal(values, 1 / Scale);
        if (Ladder.AllowsKernels)
        {
            CoupledEntries.MakeDefinite(Kind.Space.Pattern, values);
        }
        return values;
    }

    // The scale is that of a typical entry, since a strong transfer makes the largest huge.
    private void MeasureDiagonal(CoupledEntries entries)
    {
        int n = entries.Count;
        Span<double> block = stackalloc double[n * n];
        Span<double> logarithms = [0, 0];
        for (int unknown = 0; unknown < _diagonal.Length; unknown++)
        {
            entries.DiagonalBlock(unknown / n, block);
            _diagonal[unknown] = block[unknown % n * (n + 1)];
            logarithms[0] += _diagonal[unknown] > 0 ? Math.ILogB(_diagonal[unknown]) : 0;
            logarithms[1] += _diagonal[unknown] > 0 ? 1 : 0;
        }
        Job.World.Reduce(logarithms, Reduction.Sum);
        Scale = Math.ScaleB(1, -(int)(logarithms[0] / Math.Max(1, logarithms[1])));
        foreach (ref double entry in _diagonal.AsSpan())
        {
            entry = entry > 0 ? Scale * entry : 1;
        }
    }

    private PetscSetup NewAssembled()
    {
        var assembled = new PetscSetup(this);
        if (Ladder.AllowsKernels)
        {
            // The assembled diagonal rounds away what is small beside a strong transfer, so it only preconditions.
            assembled.Ksp.SetOperators(_shell, assembled.Matrix);
        }
        return assembled;
    }

    private Ksp NewKsp()
    {
        Ksp ksp = Job.Own(new Ksp(Job.World, Kind.Prefix));
        ksp.SetOperators(_shell, _shell);
        if (_multigrid is null)
        {
            Ladder.Defaults.ApplyToShell(Tolerance);
            ksp.UseShell(Kind.Space.OwnedUnknowns, _inverses.Solve);
        }
        else
        {
            Ladder.Defaults.ApplyToShells(_multigrid.BottomLevel, Tolerance);
            ksp.UseShellLevels(_multigrid.Levels, _multigrid.Bottom);
        }
        Options.Blaming(Kind.Prefix, ksp.ReadOptions);
        return ksp;
    }
}
