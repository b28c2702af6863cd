using PoroHpc.Fem;

namespace PoroHpc.Linear;

/// <summary>The operators of a coupled solve.</summary>
/// <param name="Flow">Holds P = C + L + τB.</param>
/// <param name="AddRest">Adds to its second argument the fluid that plates displace under the pressure p in its first, less L p.</param>
/// <param name="FixedStress">Makes L, which helps the preconditioner and is not part of the equations. Null if it is zero.</param>
internal sealed record CoupledBlocks(
    LinearSystem Solid,
    LinearSystem Flow,
    RowBlockMatrix Divergence,
    Action<Vec, Vec> AddRest,
    Func<Mat>? FixedStress
)
{
    public Elimination Supports => (Elimination)Solid.Fixed;
}

/// <summary>
/// Solves [A, -Dᵀ; D, P - L] for corrections that vanish on the fixed unknowns. Rows and columns are scaled by the
/// root of the diagonals of A and P, which gives both fields one unit. The default preconditioner is the block
/// triangle [A, 0; D, P], through the two systems' own preconditioners. Every method is collective.
/// </summary>
internal sealed class CoupledSystem
{
    private readonly Job _job;
    private readonly PetscOptions _options;
    private readonly string _name;
    private readonly string _prefix;
    private readonly CoupledBlocks _blocks;
    private readonly Ksp _ksp;
    private readonly Mat _operator;
    private readonly Vec _rhs;
    private readonly Vec _solution;
    private readonly Vec _u;
    private readonly Vec _p;
    private readonly Vec _uWork;
    private readonly Vec _pWork;
    private readonly Vec _pOther;
    private readonly Vec _uScale;
    private readonly Vec _pScale;
    private readonly bool _assembled;
    private readonly bool _hasUsersMethod;
    private readonly Action _setUp;
    private readonly int _split;
    private bool _solvesBlocks;
    private bool _configured;
    private long _flowSetups;

    public CoupledSystem(Job job, PetscOptions options, string name, CoupledBlocks blocks)
    {
        _job = job;
        _options = options;
        _name = name;
        _prefix = name + "_";
        _blocks = blocks;
        _split = blocks.Solid.Matrix.Kind.Space.OwnedUnknowns;
        int rows = _split + blocks.Flow.Matrix.Kind.Space.OwnedUnknowns;
        _rhs = job.Own(Vec.Create(job.World, rows, 1, []));
        _u = job.Own(blocks.Solid.Matrix.Kind.Space.CreateVector());
        _p = job.Own(blocks.Flow.Matrix.Kind.Space.CreateVector());
        _solution = job.Own(_rhs.Similar());
        _uWork = job.Own(_u.Similar());
        _uScale = job.Own(_u.Similar());
        _pWork = job.Own(_p.Similar());
        _pOther = job.Own(_p.Similar());
        _pScale = job.Own(_p.Similar());
        _operator = job.Own(Mat.CreateShell(job.World, rows, Multiply, Assemble));
        _ksp = job.Own(new Ksp(job.World, _prefix));
        string? preconditioner = options.Given(_prefix + "pc_type");
        options.Default(_prefix, SolverDefaults.Workspace(preconditioner, job.World.Size));
        _assembled = preconditioner is not null;
        _hasUsersMethod = options.Given(_prefix + "ksp_type") is not null;
        if (!_assembled)
        {
            _ksp.UseShell(rows, Precondition);
        }
        options.Default(
            _prefix,
            $"-ksp_type fgmres -ksp_gmres_restart 60 -ksp_max_it 1000 -ksp_atol 0 -{PetscOptions.RefinementOption} refine_ifneeded"
        );
        // A and its scaling never change.
        options.Default(
            _prefix,
            preconditioner == "fieldsplit" ? "-fieldsplit_displacement_ksp_reuse_preconditioner" : ""
        );
        InverseRootOfDiagonal(blocks.Solid, _uScale);
        blocks.Supports.Equalize(_uScale.Owned);
        _setUp = SetUp;
    }

    public long Iterations { get; private set; }

    // Our FGMRES can do with an old preconditioner for as long as P does. The user's method may need a fresh one.
    private bool IsStale => _flowSetups != _blocks.Flow.Matrix.Setups || _hasUsersMethod;

    /// <summary>Call this after P has changed.</summary>
    public void Rescale() => InverseRootOfDiagonal(_blocks.Flow, _pScale);

    /// <summary>The norm of a residual, or with <paramref name="ofSolution"/> that of a solution, in the scaled unknowns.</summary>
    public double Norm(Vec u, Vec p, bool ofSolution = false)
    {
        Pack(u, p, _rhs.Owned, divide: ofSolution);
        return _rhs.Norm();
    }

    /// <summary>Adds a fraction of the correction for these residuals to u and p, accurate to the target in <see cref="Norm"/>.</summary>
    public void Correct(Vec uResidual, Vec pResidual, double target, double fraction, Vec u, Vec p)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Coupled);
        if (!_configured || (_assembled && IsStale))
        {
            _options.Blaming(_prefix, _setUp);
        }
        double reduction = Math.Max(2, Norm(uResidual, pResidual) / target);
        // When single multigrid cycles take too long, the blocks are solved roughly instead.
        bool patient = !_assembled && !_solvesBlocks && _ksp.IterationLimit > Ladder.UsualPatience;
        SolveResult result = _ksp.Solve(_rhs, _solution, 1 / reduction, patient ? Ladder.UsualPatience : _ksp.IterationLimit);
        Iterations += result.Iterations;
        if (!result.Converged && patient)
        {
            _solvesBlocks = true;
            Correct(uResidual, pResidual, target, fraction, u, p);
            return;
        }
        if (!result.Converged)
        {
            throw SystemKind.Diverged(_name, _prefix, result.Iterations, $"PETSc's reason is {result.Reason}");
        }
        _blocks.Flow.Matrix.Rule.Record(result.Iterations, reduction);
        Unpack(_solution.Owned, divide: false);
        u.Add(fraction, _u);
        p.Add(fraction, _p);
    }

    private void SetUp()
    {
        using Mat? assembled = _assembled ? Assemble() : null;
        _ksp.SetOperators(_operator, assembled ?? _operator);
        if (!_configured)
        {
            _ksp.ReadOptions();
            _ksp.AddField("displacement", 0, _split, _blocks.Solid.Matrix.Kind.Space.Components, _assembled ? RigidModes() : []);
            _ksp.AddField("pressure", _split, _p.Owned.Length, 1);
        }
        _configured = true;
        _flowSetups = _blocks.Flow.Matrix.Setups;
        _ksp.SetUp();
    }

    private Vec[] RigidModes()
    {
        Space space = _blocks.Solid.Matrix.Kind.Space;
        return NearNullSpace.Modes(
            _job.World,
            _job.Own,
            space.Numbering.OwnedCount,
            space.Components,
            space.Nodes.Coordinates,
            _options.Given(_prefix + "fieldsplit_displacement_pc_type"),
            _uScale.Owned
        );
    }

    private void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        (LinearSystem solid, LinearSystem flow, RowBlockMatrix divergence, Action<Vec, Vec> addRest, _) = _blocks;
        Unpack(x, divide: false);
        flow.Multiply(_p, _pWork);
        divergence.Multiply(_u, _pOther);
        _pWork.Add(1, _pOther);
        addRest(_p, _pWork);
        solid.Matrix.Multiply(_u, _uWork);
        divergence.MultiplyTransposed(_p, _u);
        _uWork.ScaleAndAdd(1 / solid.Matrix.Scale, -1, _u);
        Pack(_uWork, _pWork, y, divide: false);
    }

    private void Precondition(ReadOnlySpan<double> x, Span<double> y)
    {
        Unpack(x, divide: true);
        Invert(_blocks.Solid, _u, _uWork);
        _blocks.Divergence.Multiply(_uWork, _pOther);
        _p.Add(-1, _pOther);
        _blocks.Flow.Fixed.Zero(_p.Owned);
        Invert(_blocks.Flow, _p, _pWork);
        Pack(_uWork, _pWork, y, divide: true);
    }

    private void Invert(LinearSystem system, Vec x, Vec y)
    {
        if (_solvesBlocks)
        {
            system.SolveRoughly(x, y, Accuracy.Rough);
        }
        else
        {
            system.Precondition(x, y);
            system.Fixed.Zero(y.Owned);
        }
    }

    // For views, and preconditioners that need entries. The plates' term is left out: its rank is low, so the Krylov method absorbs it.
    private Mat Assemble()
    {
        using var owner = new Owner();
        (LinearSystem solid, LinearSystem flow, _, _, Func<Mat>? fixedStress) = _blocks;
        Mat divergence = owner.Own(_blocks.Divergence.ToPetsc());
        _uWork.Set(1 / solid.Matrix.Scale, _uScale);
        _pWork.Set(1 / flow.Matrix.Scale, _pScale);
        Mat a = owner.Own(solid.Matrix.ScaledCopy(_uWork, _uScale));
        Mat p = owner.Own(flow.Matrix.ScaledCopy(_pWork, _pScale));
        _uWork.CopyFrom(_uScale);
        _pWork.CopyFrom(_pScale);
        _blocks.Supports.ZeroUnknowns(_uWork.Owned);
        flow.Fixed.Zero(_pWork.Owned);
        if (fixedStress is not null)
        {
            p.Add(-1, owner.Own(owner.Own(fixedStress()).ScaledCopy(_pWork, _pWork)));
        }
        Mat d = owner.Own(divergence.ScaledCopy(_pWork, _uWork));
        _pOther.Set(-1, _pWork);
        return Mat.Join(a, owner.Own(owner.Own(divergence.ScaledCopy(_pOther, _uWork)).Transposed()), d, p);
    }

    private void Unpack(ReadOnlySpan<double> x, bool divide)
    {
        Scale(x[.._split], _uScale.Owned, _u.Owned, divide);
        Scale(x[_split..], _pScale.Owned, _p.Owned, divide);
        _blocks.Solid.Fixed.Zero(_u.Owned);
        _blocks.Flow.Fixed.Zero(_p.Owned);
    }

    private void Pack(Vec u, Vec p, Span<double> y, bool divide)
    {
        Scale(u.Owned, _uScale.Owned, y[.._split], divide);
        Scale(p.Owned, _pScale.Owned, y[_split..], divide);
        _blocks.Solid.Fixed.Zero(y[.._split]);
        _blocks.Flow.Fixed.Zero(y[_split..]);
    }

    private static void Scale(ReadOnlySpan<double> from, ReadOnlySpan<double> scale, Span<double> to, bool divide)
    {
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = divide ? from[i] / scale[i] : from[i] * scale[i];
        }
    }

    private static void InverseRootOfDiagonal(LinearSystem system, Vec result)
    {
        system.Matrix.GetDiagonal(result);
        foreach (ref double value in result.Owned)
        {
            value = Math.Sqrt(system.Matrix.Scale / value);
        }
    }
}
