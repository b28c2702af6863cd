using PoroHpc.Elements;
using PoroHpc.Physics.Networks;
using PoroHpc.Solvers.Multigrid;

namespace PoroHpc.Solvers.Networks;

/// <summary>What a system of networks needs besides its matrix.</summary>
/// <param name="Vertices">The space of one network.</param>
/// <param name="Typical">See <see cref="NetworkMultigrid.Coarsen"/>. Null for a mass matrix, which needs no levels.</param>
internal sealed record NetworkLayout(Space Vertices, Func<double[]>? Typical);

/// <summary>
/// The KSP of a system of networks. By default its matrix is a shell, and its preconditioner our own levels, or the inverses
/// of the diagonal blocks for a mass matrix. A small system is factorised instead, and one that the user configures is
/// assembled for PETSc. Every method is collective.
/// </summary>
internal sealed class NetworkSetup
{
    private readonly Job _job;
    private readonly PetscOptions _options;
    private readonly SystemKind _kind;
    private readonly NetworkLayout _layout;
    private readonly SolverDefaults _defaults;
    private readonly double _tolerance;
    private readonly PetscSetup? _assembled;
    private readonly Elimination? _elimination;
    private readonly Mat? _shell;
    private NetworkMultigrid? _multigrid;
    private Ksp? _ksp;

    /// <param name="multiply">By the scaled matrix.</param>
    /// <param name="assemble">Makes that matrix, if the user asks to view it.</param>
    public NetworkSetup(
        Job job,
        PetscOptions options,
        SystemKind kind,
        NetworkLayout layout,
        double tolerance,
        LinearMap multiply,
        Func<Mat> assemble
    )
    {
        _job = job;
        _options = options;
        _kind = kind;
        _layout = layout;
        _tolerance = tolerance;
        _defaults = SolverDefaults.For(options, kind, job.World.Size);
        Space vertices = layout.Vertices;
        bool isSmall = (vertices.Coarsenings.Length > 0 ? kind.Space : vertices).GlobalUnknowns <= SolverDefaults.Tiny;
        bool needsPetsc = job.World.Any(!_defaults.AllowsShells(inSinglePrecision: false));
        if (needsPetsc || (isSmall && layout.Typical is not null))
        {
            string? preconditioner =
                layout.Typical is null ? "pbjacobi"
                : isSmall ? _defaults.Algebraic(SolverDefaults.Tiny)
                : null;
            _assembled = new PetscSetup(job, options, kind, tolerance, preconditioner);
            _elimination = new Elimination(kind.Space.Pattern, kind.IsFixed);
            if (!needsPetsc)
            {
                // The assembled diagonal rounds away what is small beside a strong transfer, so it only preconditions.
                _shell = job.Own(Mat.CreateShell(kind.Space.OwnedUnknowns, multiply, assemble));
                _assembled.Ksp.SetOperators(_shell, _assembled.Matrix);
            }
        }
        else
        {
            _shell = job.Own(Mat.CreateShell(kind.Space.OwnedUnknowns, multiply, assemble));
        }
        Rule = RebuildRule.For(options.Given(kind.Prefix + "ksp_type"), cost: _assembled is null ? 30 : 2);
    }

    public Ksp Ksp => _assembled?.Ksp ?? _ksp!;

    public RebuildRule Rule { get; }

    /// <summary>Whether it has given up the nested meshes.</summary>
    public bool HasFallenBack { get; private set; }

    /// <summary>Whether its levels are those of nested meshes, which may not follow a thin aquitard as aggregates do.</summary>
    public bool HasNestedLevels => _multigrid is not null && UsesNested;

    public string Description =>
        _assembled?.Description
        ?? $"{(UsesNested ? "mg on nested meshes" : "gamg's aggregates")} with Gauss-Seidel on all networks at once";

    private bool UsesNested => _layout.Vertices.Coarsenings.Length > 0 && !HasFallenBack;

    /// <summary>Has the next <see cref="Rebuild"/>, which must follow, make new levels, with or without the nested meshes.</summary>
    public void ChooseLevels(bool nested)
    {
        HasFallenBack = !nested;
        _ksp!.Dispose();
        _options.Forget(_kind.Prefix);
        _ksp = null;
        _multigrid = null;
    }

    /// <summary>Follows a change of the matrix, and leaves the preconditioner as it is.</summary>
    public void Fill(NetworkMatrix matrix, double scale)
    {
        if (_assembled is not null)
        {
            FillAssembled(_assembled, matrix, scale, rebuilds: false);
        }
    }

    /// <summary>Follows a change of the matrix with a new preconditioner.</summary>
    /// <param name="entries">The matrix as multigrid sees it, scaled and without its fixed rows and columns.</param>
    /// <param name="inverses">Those of its diagonal blocks.</param>
    public void Rebuild(NetworkMatrix matrix, double scale, CoupledEntries entries, BlockInverses inverses)
    {
        if (_assembled is not null)
        {
            FillAssembled(_assembled, matrix, scale, rebuilds: true);
            return;
        }
        if (_layout.Typical is { } typical && _multigrid is null)
        {
            _multigrid = new NetworkMultigrid(_job, matrix.Padding);
            _multigrid.Coarsen(
                _layout.Vertices,
                typical(),
                UsesNested,
                new AlgebraicLevels(_job.World, _options, _defaults, _kind)
            );
        }
        _multigrid?.Fill(entries);
        _options.Blaming(_kind.Prefix, (_ksp ??= NewKsp(inverses)).SetUp);
    }

    private void FillAssembled(PetscSetup assembled, NetworkMatrix matrix, double scale, bool rebuilds)
    {
        double[] values = matrix.Blocks();
        _elimination!.Remove(values);
        if (rebuilds)
        {
            assembled.UpdateLevels(values, scale);
        }
        _elimination.RestoreDiagonal(values, 1 / scale);
        if (_shell is not null)
        {
            CoupledEntries.MakeDefinite(_kind.Space.Pattern, values);
        }
        assembled.Fill(values, scale);
        if (rebuilds)
        {
            assembled.Rebuild(values, scale);
        }
    }

    private Ksp NewKsp(BlockInverses inverses)
    {
        Ksp ksp = _job.Own(new Ksp(_kind.Prefix));
        ksp.SetOperators(_shell!, _shell!);
        if (_multigrid is null)
        {
            _defaults.ApplyToShell(_tolerance);
            ksp.UseShell(_kind.Space.OwnedUnknowns, inverses.Solve);
        }
        else
        {
            _defaults.ApplyToShells(_multigrid.BottomLevel, _tolerance);
            ksp.UseShellLevels(_multigrid.Levels, _multigrid.Bottom);
        }
        _options.Blaming(_kind.Prefix, ksp.ReadOptions);
        return ksp;
    }
}
