using PoroHpc.Elements;

namespace PoroHpc.Solvers;

/// <summary>One positive definite system: its name in messages, its options prefix, and its unknowns.</summary>
/// <param name="Preconditioner">One to use in place of multigrid, for a mass matrix.</param>
/// <param name="HasStiffParts">Whether some materials are so much stiffer than others that aggregates should not join them.</param>
/// <param name="RowWeights">For each owned row, a factor that makes its residual comparable with the others'.</param>
/// <param name="Restraints">Directions other than axes along which local nodes are held.</param>
/// <param name="HasNetworks">Whether the components are the pressures of networks, as opposed to those of a vector.</param>
internal sealed record SystemKind(
    string Name,
    string Prefix,
    Phase Phase,
    Space Space,
    bool[] IsFixed,
    string? Preconditioner = null,
    bool HasStiffParts = false,
    double[]? RowWeights = null,
    Restraint[]? Restraints = null,
    bool HasNetworks = false
);

/// <summary>The matrix, the KSP and the preconditioner of a system. Every method is collective.</summary>
internal abstract class SolverSetup(Job job, PetscOptions options, SystemKind kind, double tolerance)
{
    /// <summary>Nested multigrid that needs more iterations than this does not suit the problem.</summary>
    protected const int NestedPatience = 40;

    public Mat Matrix { get; protected set; } = null!;

    public Ksp Ksp { get; private set; } = null!;

    /// <summary>PETSc's name of the preconditioner, or of the one that builds its levels.</summary>
    public string Type { get; protected set; } = "";

    public bool IsCg { get; private set; }

    /// <summary>Whether the preconditioner cuts smooth errors as fast as rough ones, so that a few iterations give a fair solution.</summary>
    public bool ReachesSmoothModes => Type is "mg" or "gamg" or "hypre" or "ml" or "cholesky" or "lu" or "redundant";

    public RebuildRule Rule { get; private set; } = new(0);

    /// <summary>How long a solve may go on before it fails, or before <see cref="FallBack"/> takes over.</summary>
    public abstract int IterationLimit { get; }

    /// <summary>The preconditioner in words.</summary>
    public virtual string Description => Type;

    protected Job Job => job;

    protected PetscOptions Options => options;

    protected SystemKind Kind => kind;

    protected double Tolerance => tolerance;

    protected SolverDefaults Defaults { get; } = SolverDefaults.For(options, kind, job.World.Size);

    /// <summary>Our own kernels where they apply, and plain PETSc elsewhere or if the user's options ask for any of it.</summary>
    public static SolverSetup Create(Job job, PetscOptions options, SystemKind kind, double tolerance)
    {
        var defaults = SolverDefaults.For(options, kind, job.World.Size);
        bool hasLevels = kind.Space.Coarsenings.Length > 0 || !defaults.CanFactorise(kind.Space.GlobalUnknowns);
        // Ranks that were started with different options must still take the same way, or they would wait for each other.
        bool needsPetsc = job.World.Any(!defaults.AllowsShells(inSinglePrecision: true));
        return hasLevels && kind.Preconditioner is null && !needsPetsc
            ? new ShellSetup(job, options, kind, tolerance)
            : new PetscSetup(job, options, kind, tolerance, kind.Preconditioner);
    }

    /// <summary>Recomputes the nested coarse matrices, if any, from values whose fixed rows and columns are zero.</summary>
    public abstract void UpdateLevels(ReadOnlySpan<double> values, double scale);

    /// <summary>Makes the matrix a multiple of these values, and leaves the preconditioner as it is.</summary>
    public abstract void Fill(ReadOnlySpan<double> values, double scale);

    /// <summary>Builds the preconditioner for the values of the last <see cref="Fill"/>, which are given again.</summary>
    public abstract void Rebuild(ReadOnlySpan<double> values, double scale);

    /// <summary>Promises that the matrix will not change again, which frees what a change would need.</summary>
    public abstract void Freeze();

    /// <summary>A sturdier set-up for the same matrix, ready to solve, or null if there is none.</summary>
    public abstract SolverSetup? FallBack();

    public abstract void GetDiagonal(Vec diagonal);

    /// <summary>An AIJ copy of diag(left) · matrix · diag(right).</summary>
    public abstract Mat ScaledCopy(Vec left, Vec right);

    /// <summary>Announces the norm of the coming solve's right-hand side.</summary>
    public virtual void Expect(double norm) { }

    /// <summary>Creates the KSP afresh, with the defaults that suit a preconditioner.</summary>
    /// <param name="attach">Gives it its matrices and levels, before it reads the options.</param>
    /// <param name="setupCost">What building the preconditioner costs, in iterations.</param>
    protected void Configure(string method, Action<Ksp> attach, double setupCost)
    {
        IsCg = method == "cg";
        Ksp?.Dispose();
        Ksp = job.Own(new Ksp(kind.Prefix));
        attach(Ksp);
        options.Blaming(kind.Prefix, Ksp.ReadOptions);
        Rule = RebuildRule.For(method, setupCost);
    }
}
