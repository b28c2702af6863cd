namespace PoroHpc.Linear;

/// <summary>The default PETSc options of one positive definite system. docs/petsc.md gives the reasons.</summary>
/// <param name="block">The components of a vector field, and 1 for pressures and the temperature.</param>
internal sealed class SolverDefaults(PetscOptions options, string prefix, int dimension, int block, int ranks)
{
    /// <summary>Systems up to this size are factorised by every rank on its own.</summary>
    public const int Tiny = 1500;

    // PETSc's own Cholesky, in nested dissection order. Its test of pivots is absolute, so it is turned off.
    private const string Factoring = "-pc_factor_mat_ordering_type nd -pc_factor_zeropivot 0";

    private static readonly string[] s_symmetric =
    [
        "mg",
        "gamg",
        "hypre",
        "ml",
        "cholesky",
        "lu",
        "icc",
        "ilu",
        "jacobi",
        "pbjacobi",
        "bjacobi",
        "sor",
        "none",
        "redundant",
    ];

    // These multiply each preconditioned vector by the matrix, and build the solution from the same vectors. The others
    // need a preconditioner that is linear to the last digit, which one in single precision is not.
    private static readonly string[] s_bearRounding = ["cg", "fcg", "fgmres", "gcr", "richardson", "chebyshev"];

    // These can measure the residual itself.
    private static readonly string[] s_trueResidual =
    [
        .. s_bearRounding,
        "pipecg",
        "groppcg",
        "gmres",
        "lgmres",
        "bcgs",
    ];

    private string? FactorPackage =>
        ranks == 1 && Session.HasPackage("cholmod") ? "cholmod"
        : Session.HasPackage("mumps") ? "mumps"
        : null;

    /// <summary>Whether the user's options leave the preconditioner and the matrix to us, and need only products with it.</summary>
    /// <param name="inSinglePrecision">Whether our preconditioner would work in that.</param>
    public bool AllowsShells(bool inSinglePrecision) =>
        (!IsPreconditionerGiven || OnlyTunesOurLevels(hasProducts: inSinglePrecision))
        && !options.Configures(prefix + "mat_")
        && !options.Configures(prefix + "ksp_diagonal_scale")
        && (inSinglePrecision ? s_bearRounding : s_trueResidual).Contains(GivenMethod ?? "cg");

    /// <summary>Whether the user's options speak of levels that are PETSc's own: those of PCMG or GAMG.</summary>
    public bool AreLevelsGiven => options.Configures(prefix + "mg_") || options.Configures(prefix + "pc_mg_");

    public string? GivenMethod => options.Given(prefix + "ksp_type");

    // These apply the preconditioner's transpose, which one-sided sweeps of Gauss-Seidel do not offer, in PETSc or hypre.
    private bool NeedsTranspose => GivenMethod is "bicg" or "cgne" or "cgls" or "lsqr";

    /// <summary>Whether the method is CG, which has the true residual at hand.</summary>
    public bool IsCg => (GivenMethod ?? (s_symmetric.Contains(options.Given(prefix + "pc_type") ?? "mg") ? "cg" : "")) == "cg";

    /// <summary>Whether the preconditioner cuts smooth errors as fast as rough ones, so that a few iterations give a fair solution.</summary>
    public bool ReachesSmoothModes =>
        options.Given(prefix + "pc_type") is null or "mg" or "gamg" or "hypre" or "ml" or "cholesky" or "lu" or "redundant";

    public bool IsPreconditionerGiven => options.Configures(prefix + "pc_") || AreLevelsGiven;

    /// <summary>Whether all of the user's options for the preconditioner are ones that our own levels obey.</summary>
    /// <param name="hasProducts">Whether those can multiply by their matrices, which further sweeps and cycles need.</param>
    private bool OnlyTunesOurLevels(bool hasProducts) =>
        options
            .SettingNames(prefix)
            .Where(name => name.StartsWith("pc_", StringComparison.Ordinal) || name.StartsWith("mg_", StringComparison.Ordinal))
            .All(name =>
                name.StartsWith("mg_coarse_", StringComparison.Ordinal)
                || (hasProducts && name is "mg_levels_ksp_max_it" or "pc_mg_cycle_type" or "pc_mg_multiplicative_cycles")
            );

    /// <summary>How often our smoothers run before and after the coarser level.</summary>
    public int Sweeps() =>
        options.Read(prefix + "mg_levels_ksp_max_it") is not { } given ? 1
        : int.TryParse(given, out int count) && count > 0 ? count
        : throw new InputFailure($"-{prefix}mg_levels_ksp_max_it is {Words.Quote(given)}; it must be a whole number, 1 or more");

    /// <summary>Whether a level may be visited more than once in an application of the preconditioner.</summary>
    public bool RevisitsLevels => options.Configures(prefix + "pc_mg_");

    private bool IsSmootherGiven =>
        (options.SettingsUnder(prefix + "mg_levels_") + options.SettingsUnder(prefix + "mg_fine_")).Contains(
            "_pc_",
            StringComparison.OrdinalIgnoreCase
        );

    public static SolverDefaults For(PetscOptions options, SystemKind kind, int ranks) =>
        new(options, kind.Prefix, kind.Space.Mesh.Dimension, kind.HasNetworks ? 1 : kind.Space.Components, ranks);

    /// <summary>Whether a factorisation of this size beats algebraic multigrid. The pressure matrix changes too often for one.</summary>
    public bool CanFactorise(long unknowns) => unknowns <= Tiny || (block > 1 && CanAfford(unknowns));

    /// <summary>Whether a factorisation of this size is at least possible.</summary>
    public bool CanAfford(long unknowns) =>
        ranks <= 4 && FactorPackage is not null && unknowns <= (dimension == 2 ? 1_000_000 : 20_000);

    /// <summary>The preconditioner for a matrix without nested levels below it.</summary>
    public string Algebraic(long unknowns) =>
        CanFactorise(unknowns)
            ? unknowns <= Tiny && ranks > 1
                ? "redundant"
                : "cholesky"
            : block == 1 && !NeedsTranspose && Session.HasPackage("hypre")
                ? "hypre"
                : "gamg";

    /// <summary>
    /// PETSc's matrix type. Multigrid's time is the matrix streaming from memory, so blocks are stored as blocks, and
    /// only one triangle unless the user's smoother may need both. Other preconditioners need plain rows.
    /// </summary>
    public string MatrixFormat(string preconditioner) =>
        preconditioner is not ("mg" or "gamg") || block == 1 ? "aij"
        : IsSmootherGiven ? "baij"
        : "sbaij";

    /// <summary>Sets the defaults that suit the preconditioner, and those of the Krylov method.</summary>
    /// <param name="bottom">The coarsest level: the system itself without PCMG.</param>
    public void Apply(string preconditioner, BottomLevel bottom, double tolerance)
    {
        Precondition(prefix, preconditioner, bottom.Unknowns);
        if (preconditioner == "mg")
        {
            SolveAtBottom(bottom);
        }
        Method(preconditioner, tolerance);
    }

    /// <summary>The same for PCMG with levels of our own above its bottom.</summary>
    public void ApplyToShells(BottomLevel bottom, double tolerance)
    {
        options.Default(prefix, "-pc_type mg");
        SolveAtBottom(bottom);
        Method("mg", tolerance);
    }

    /// <summary>The same for a symmetric preconditioner that is all our own.</summary>
    public void ApplyToShell(double tolerance) => Method("jacobi", tolerance);

    // With all rows on one rank, block Jacobi is that rank's factorisation, and sends no message.
    private void SolveAtBottom(BottomLevel bottom)
    {
        string under = prefix + "mg_coarse_";
        string? given = options.Given(under + "pc_type");
        if (given is null && bottom is { IsGathered: true, Unknowns: <= Tiny })
        {
            options.Default(under, "-pc_type bjacobi");
            options.Default(under + "sub_", "-pc_type cholesky " + Factoring);
        }
        else
        {
            Precondition(under, given ?? Algebraic(bottom.Unknowns), bottom.Unknowns);
        }
    }

    /// <summary>MUMPS shares out its work as the ranks come free, so it now and then outgrows the usual 20% of spare workspace.</summary>
    public static string Workspace(string? preconditioner, int ranks) =>
        preconditioner is "cholesky" or "lu" && ranks > 1 ? "-mat_mumps_icntl_14 200" : "";

    private void Method(string preconditioner, double tolerance)
    {
        string method = GivenMethod ?? (s_symmetric.Contains(preconditioner) ? "cg" : "gmres");
        options.Default(prefix, $"-ksp_type {method} -ksp_rtol {tolerance} -ksp_atol 0 -ksp_divtol 1e12");
        options.Default(prefix, s_trueResidual.Contains(method) ? "-ksp_norm_type unpreconditioned" : "");
        // The deep pipeline is unstable without bounds of the preconditioned spectrum.
        options.Default(prefix, method == "pipelcg" ? "-ksp_pipelcg_lmin 0 -ksp_pipelcg_lmax 2" : "");
        // PETSc would otherwise leave the matrix scaled, and we use it again after the solve.
        options.Default(prefix, options.Given(prefix + "ksp_diagonal_scale") is null ? "" : "-ksp_diagonal_scale_fix");
    }

    private void Precondition(string under, string type, long unknowns)
    {
        options.Default(under, Workspace(type, ranks));
        options.Default(
            under,
            $"-pc_type {type} "
                + type switch
                {
                    // PETSc's parallel Gauss-Seidel fails on some matrix types, such as aijperm.
                    "mg" when block > 1 || NeedsTranspose || (options.Given(under + "mat_type") ?? "aij") != "aij" =>
                        "-mg_levels_pc_type jacobi -mg_levels_ksp_max_it 2 -mg_levels_ksp_chebyshev_esteig 0,0.2,0,1.1",
                    "mg"
                        when options.Given(under + "mg_levels_ksp_type") is null
                            && options.Given(under + "mg_levels_pc_type") is null => "-pc_mg_distinct_smoothup "
                        + "-mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 -mg_levels_pc_type sor -mg_levels_pc_sor_local_forward "
                        + "-mg_levels_up_ksp_type richardson -mg_levels_up_ksp_max_it 1 -mg_levels_up_pc_type sor -mg_levels_up_pc_sor_local_backward",
                    "gamg" => "-mg_levels_ksp_max_it 2 -mg_levels_pc_type jacobi -pc_gamg_coarse_eq_limit 500",
                    // Interpolating the rotations can leave empty coarse rows, which the l1 smoothers below refuse.
                    "hypre" when options.Configures(under + "pc_hypre_boomeramg_vec_interp_") => "",
                    "hypre" =>
                        $"-pc_hypre_boomeramg_strong_threshold {(block > 1 ? 0.5 : 0.25)} -pc_hypre_boomeramg_coarsen_type HMIS "
                            + $"-pc_hypre_boomeramg_interp_type ext+i -pc_hypre_boomeramg_P_max 4 -pc_hypre_boomeramg_agg_nl {(block == 1 && dimension == 3 ? 1 : 0)} "
                            + "-pc_hypre_boomeramg_no_CF -pc_hypre_boomeramg_relax_type_down l1-Gauss-Seidel -pc_hypre_boomeramg_relax_type_up backward-l1-Gauss-Seidel",
                    "cholesky" when (unknowns > Tiny || ranks > 1) && FactorPackage is { } package =>
                        "-pc_factor_mat_solver_type " + package,
                    "cholesky" => Factoring,
                    "redundant" => ("-pc_type cholesky " + Factoring).Replace("-pc_", "-redundant_pc_"),
                    _ => "",
                }
        );
    }
}
