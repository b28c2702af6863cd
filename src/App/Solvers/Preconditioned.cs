using PoroHpc.Elements;

namespace PoroHpc.Solvers;

/// <summary>One positive definite system: its name in messages, its options prefix, and its unknowns.</summary>
/// <param name="Preconditioner">One to use in place of multigrid, for a mass matrix.</param>
internal sealed record SystemKind(
    string Name,
    string Prefix,
    Phase Phase,
    Space Space,
    bool[] IsFixed,
    string? Preconditioner = null
);

/// <summary>The PETSc matrix and KSP of a system, configured from the defaults and the user's options.</summary>
internal sealed class Preconditioned
{
    // Nested multigrid that needs more iterations than this does not suit the problem.
    private const int Patience = 40;

    private readonly Job _job;
    private readonly SystemKind _kind;
    private readonly PetscOptions _options;
    private readonly SolverDefaults _defaults;
    private readonly double _tolerance;
    private readonly Action _setUp;
    private Mat _basis;
    private string? _fallback;
    private Multigrid? _multigrid;

    /// <summary>Collective, as are the methods.</summary>
    public Preconditioned(Job job, PetscOptions options, SystemKind kind, double tolerance)
    {
        (_job, _options, _kind, _tolerance) = (job, options, kind, tolerance);
        Space space = kind.Space;
        _defaults = new SolverDefaults(options, kind.Prefix, space.Mesh.Dimension, space.Components, job.World.Size);
        string algebraic = _defaults.Algebraic(space.GlobalUnknowns);
        Type =
            options.Given(kind.Prefix + "pc_type")
            ?? kind.Preconditioner
            ?? (space.Coarsenings.Length > 0 ? "mg" : algebraic);
        string format = _defaults.MatrixFormat(Type);
        if (Type == "mg")
        {
            _multigrid =
                space.Coarsenings.Length > 0
                    ? new Multigrid(job, space, kind.IsFixed, format)
                    : throw new InputFailure(
                        $"-{kind.Prefix}pc_type mg needs nested meshes: a box, mesh.refine, or P2-P1 elements. Use gamg or hypre"
                    );
            _fallback =
                options.GivenUnder(kind.Prefix + "pc_").Length + options.GivenUnder(kind.Prefix + "mg_").Length == 0
                && (algebraic != "gamg" || space.Components == 1)
                    ? algebraic
                    : null;
        }
        options.Blaming(kind.Prefix, () => Matrix = job.Own(Mat.Create(space.Pattern, format, kind.Prefix)));
        // GAMG builds its levels from plain rows.
        _basis = Type == "gamg" && format != "aij" ? job.Own(Mat.Create(space.Pattern)) : Matrix;
        if (Type != "mg" && Type != "cholesky" && Type != "lu")
        {
            NearNullSpace.Attach(job, _basis, space.Numbering.OwnedCount, space.Components, space.Nodes.Coordinates);
        }
        Configure();
        _setUp = () =>
        {
            _basis.DeclarePositiveDefinite();
            Ksp.SetUp();
            if (Type == "gamg" && _basis != Matrix)
            {
                Ksp.BlockLevels(Matrix);
            }
        };
    }

    public Mat Matrix { get; private set; } = null!;

    public Ksp Ksp { get; private set; } = null!;

    /// <summary>PETSc's name of the preconditioner.</summary>
    public string Type { get; private set; }

    public bool IsCg { get; private set; }

    /// <summary>Whether the preconditioner cuts smooth errors as fast as rough ones, so that a few iterations give a fair solution.</summary>
    public bool ReachesSmoothModes => Type is "mg" or "gamg" or "hypre" or "ml" or "cholesky" or "lu" or "redundant";

    public RebuildRule Rule { get; private set; } = null!;

    /// <summary>How long a solve may go on before it fails or, if there is one, the fallback takes over.</summary>
    public int IterationLimit => _fallback is null ? Ksp.IterationLimit : Math.Min(Patience, Ksp.IterationLimit);

    /// <summary>Recomputes the coarse matrices, if any, from values whose fixed rows and columns are zero.</summary>
    public void UpdateLevels(ReadOnlySpan<double> values, double scale) => _multigrid?.Update(values, scale);

    public void Fill(MatPattern pattern, ReadOnlySpan<double> values, double scale)
    {
        Matrix.Fill(pattern, values, scale);
        if (_basis != Matrix)
        {
            _basis.Fill(pattern, values, scale);
        }
    }

    public void Freeze() => _multigrid = null;

    public void SetUp() => _options.Blaming(_kind.Prefix, _setUp);

    /// <summary>Gives up nested multigrid for a factorisation or algebraic multigrid, if that is still open.</summary>
    public bool TryFallBack()
    {
        if (_fallback is null || Ksp.IterationLimit <= Patience)
        {
            return false;
        }
        using Phases.Scope phase = _job.Phases.Enter(Phase.SolverSetup);
        _job.Say($"the {_kind.Name} system resists nested multigrid; switching to {_fallback}");
        (Type, _fallback, _multigrid) = (_fallback, null, null);
        Ksp.Dispose();
        _options.Forget(_kind.Prefix);
        _basis = _kind.Space.Components == 1 ? Matrix : _job.Own(Matrix.ScaledCopy(null, null));
        Configure();
        SetUp();
        return true;
    }

    private void Configure()
    {
        string method = _defaults.Apply(Type, _multigrid?.BottomUnknowns ?? _kind.Space.GlobalUnknowns, _tolerance);
        IsCg = method == "cg";
        Ksp = _job.Own(new Ksp(_kind.Prefix));
        Ksp.SetOperators(Matrix, _basis);
        _multigrid?.Attach(Ksp, Matrix);
        _options.Blaming(_kind.Prefix, Ksp.ReadOptions);
        Rule = new RebuildRule(
            method == "preonly" ? 0
            : Type is "hypre" or "gamg" or "ml" || _multigrid?.BottomUnknowns > SolverDefaults.Tiny ? 8
            : 2
        );
    }
}
