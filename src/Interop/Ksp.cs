using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>How a solve ended. <paramref name="Reason"/> is PETSc's name for a failure, and null on convergence.</summary>
public readonly record struct SolveResult(int Iterations, string? Reason)
{
    public bool Converged => Reason is null;
}

/// <summary>A linear solver with its preconditioner, configured through options. Every method is collective.</summary>
public sealed unsafe class Ksp : NativeObject
{
    private readonly List<Shell> _shells = [];

    public Ksp(string prefix)
        : this(Session.AllRanks, prefix) { }

    internal Ksp(Communicator world, string prefix)
        : base(Create(world, prefix)) { }

    /// <summary>The relative tolerance that the options asked for.</summary>
    public double Tolerance { get; private set; }

    /// <summary>The iteration limit that the options asked for.</summary>
    public int IterationLimit { get; private set; }

    /// <summary>The matrix to solve with, and the one to build the preconditioner from.</summary>
    public void SetOperators(Mat matrix, Mat basis) =>
        Check(poro_ksp_set_operators(Handle, matrix.Handle, basis.Handle));

    public void UseShell(int ownedRows, LinearMap precondition)
    {
        Check(poro_ksp_use_shell(Handle, Callback(ownedRows, ownedRows, precondition)));
    }

    /// <summary>Uses PCMG, with levels that work in C#, finest first, above a matrix that PETSc solves with.</summary>
    internal void UseShellLevels(IReadOnlyList<IShellLevel> levels, Mat bottom)
    {
        Level* native = stackalloc Level[levels.Count];
        int below = bottom.LocalSize().Rows;
        for (int k = 0; k < levels.Count; k++)
        {
            IShellLevel level = levels[^(k + 1)];
            int rows = level.Rows;
            native[k] = new Level
            {
                SmoothDown = Callback(rows, rows, level.SmoothDown, level.Flops.Sweep),
                Restrict = Callback(rows, below, (_, coarse) => level.Restrict(coarse), level.Flops.Transfer),
                AddInterpolated = Callback(below, rows, (coarse, _) => level.AddInterpolated(coarse), level.Flops.Transfer),
                SmoothUp = Callback(rows, rows, level.SmoothUp, level.Flops.Sweep),
                Rows = rows,
            };
            below = rows;
        }
        Check(poro_ksp_use_shell_levels(Handle, levels.Count, native, bottom.Handle));
    }

    /// <summary>The interpolations of a multigrid preconditioner that is set up, finest first. The caller owns them.</summary>
    internal List<Mat> Interpolations()
    {
        int count;
        Check(poro_ksp_level_count(Handle, &count));
        List<Mat> interpolations = [];
        for (int level = count - 1; level > 0; level--)
        {
            nint handle;
            Check(poro_ksp_interpolation(Handle, level, &handle));
            interpolations.Add(new Mat(handle));
        }
        return interpolations;
    }

    /// <summary>Uses PCMG. Operators run from coarsest to finest; transfer l links levels l and l + 1.</summary>
    public void UseMultigrid(
        IReadOnlyList<Mat> operators,
        IReadOnlyList<Mat> interpolations,
        IReadOnlyList<Mat> restrictions
    )
    {
        fixed (
            nint* a = Handles(operators),
                p = Handles(interpolations),
                r = Handles(restrictions)
        )
        {
            Check(poro_ksp_use_multigrid(Handle, operators.Count, a, p, r));
        }
    }

    /// <summary>Has algebraic multigrid, once set up, smooth with blocked matrices, which stream from memory faster.</summary>
    public void BlockLevels(Mat finest) => Check(poro_ksp_block_levels(Handle, finest.Handle));

    /// <summary>Names a run of this rank's rows for PCFIELDSPLIT.</summary>
    public void AddField(string name, int first, int count, int block) => AddField(name, first, count, block, []);

    /// <summary>The same, with the modes of that field that cost little energy. The vectors become read-only.</summary>
    internal void AddField(string name, int first, int count, int block, Vec[] orthonormal)
    {
        fixed (nint* modes = Handles(orthonormal))
        {
            Check(poro_ksp_add_field(Handle, name, first, count, block, orthonormal.Length, modes));
        }
    }

    public void ReadOptions()
    {
        double tolerance;
        int limit;
        Check(poro_ksp_set_from_options(Handle));
        Check(poro_ksp_get_limits(Handle, &tolerance, &limit));
        Tolerance = tolerance;
        IterationLimit = limit;
    }

    /// <summary>Builds the preconditioner from the matrix as it is now. Later changes of the matrix do not rebuild it.</summary>
    public void SetUp()
    {
        int code = poro_ksp_set_up(Handle);
        Shell.ThrowPending();
        Check(code);
    }

    /// <summary>Solves from zero to a residual of <paramref name="tolerance"/> times the norm of <paramref name="rhs"/>.</summary>
    public SolveResult Solve(Vec rhs, Vec x, double tolerance, int iterationLimit) =>
        Solve(rhs, x, tolerance, iterationLimit, enoughIterations: 0, watcher: null);

    /// <summary>The same, but a number of iterations other than 0 counts as converged, and a watcher has its say.</summary>
    internal SolveResult Solve(
        Vec rhs,
        Vec x,
        double tolerance,
        int iterationLimit,
        int enoughIterations,
        SolveWatcher? watcher
    )
    {
        var goal = new Goal
        {
            Tolerance = tolerance,
            Limit = iterationLimit,
            EnoughIterations = enoughIterations,
        };
        watcher?.Join(ref goal);
        int iterations;
        int reason;
        byte* text;
        int code = poro_ksp_solve(Handle, rhs.Handle, x.Handle, &goal, &iterations, &reason, &text);
        Shell.ThrowPending();
        Check(code);
        return new SolveResult(iterations, reason > 0 ? null : Text(text));
    }

    /// <summary>Applies the preconditioner once, as a solve that the monitors and views of this prefix see.</summary>
    internal void Cycle(Vec rhs, Vec x)
    {
        int code = poro_ksp_cycle(Handle, rhs.Handle, x.Handle);
        Shell.ThrowPending();
        Check(code);
    }

    /// <summary>The residual that the last solve left, not preconditioned. CG has it at hand.</summary>
    public void GetResidual(Vec work, Vec residual) => Check(poro_ksp_residual(Handle, work.Handle, residual.Handle));

    /// <summary>Applies the preconditioner once.</summary>
    public void Precondition(Vec x, Vec y)
    {
        int code = poro_ksp_precondition(Handle, x.Handle, y.Handle);
        Shell.ThrowPending();
        Check(code);
    }

    private protected override void Destroy(nint handle)
    {
        Check(poro_ksp_destroy(handle));
        _shells.ForEach(shell => shell.Free());
        _shells.Clear();
    }

    private Callback* Callback(int inputLength, int outputLength, LinearMap map, double flops = 0)
    {
        _shells.Add(new Shell(inputLength, outputLength, map, flops: flops));
        return _shells[^1].Callback;
    }

    private static nint[] Handles(IReadOnlyList<NativeObject> objects)
    {
        nint[] handles = new nint[objects.Count];
        for (int i = 0; i < handles.Length; i++)
        {
            handles[i] = objects[i].Handle;
        }
        return handles;
    }

    private static nint Create(Communicator world, string prefix)
    {
        nint handle;
        Check(poro_ksp_create(world.Handle, prefix, &handle));
        return handle;
    }
}
