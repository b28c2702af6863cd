using PoroHpc.Elements;
using PoroHpc.Solvers.Multigrid;

namespace PoroHpc.Solvers;

/// <summary>A system held and preconditioned by PETSc alone, in double precision, as the defaults and the user's options say.</summary>
internal sealed class PetscSetup : SolverSetup
{
    private readonly MatPattern _pattern;
    private readonly Action _setUp;

    // The matrix that the preconditioner is built from.
    private Mat _basis;
    private string? _fallback;
    private PetscLevels? _multigrid;

    /// <param name="preconditioner">One to use unless the user names another. Null leaves the choice to the mesh.</param>
    public PetscSetup(Job job, PetscOptions options, SystemKind kind, double tolerance, string? preconditioner)
        : base(job, options, kind, tolerance)
    {
        Space space = kind.Space;
        _pattern = space.Pattern;
        bool isNested = space.Coarsenings.Length > 0 && !kind.HasNetworks;
        Type = options.Given(kind.Prefix + "pc_type")
            ?? preconditioner
            ?? (
                isNested ? "mg"
                : Defaults.AreLevelsGiven ? "gamg"
                : Defaults.Algebraic(space.GlobalUnknowns)
            );
        string format = Defaults.MatrixFormat(Type);
        if (Type == "mg")
        {
            string? atBottom = options.Given(kind.Prefix + "mg_coarse_pc_type");
            _multigrid = isNested
                ? new PetscLevels(job, space, kind.IsFixed, format, GivenCoarseLevels(), atBottom)
                : throw new InputFailure(
                    $"-{kind.Prefix}pc_type mg needs {(kind.HasNetworks ? "a model with one network" : "nested meshes: a box, mesh.refine, or P2-P1 elements")}. Use gamg or hypre"
                );
            _fallback = Defaults.SecondChoice(space.GlobalUnknowns);
        }
        options.Blaming(kind.Prefix, () => Matrix = job.Own(Mat.Create(_pattern, format, kind.Prefix)));
        // GAMG builds its levels from plain rows.
        _basis = Type == "gamg" && format != "aij" ? job.Own(Mat.Create(_pattern)) : Matrix;
        if (Type is not ("mg" or "cholesky" or "lu") && !kind.HasNetworks)
        {
            NearNullSpace.Attach(
                job.Own,
                _basis,
                space.Numbering.OwnedCount,
                space.Components,
                space.Nodes.Coordinates,
                Type
            );
        }
        Configure();
        _setUp = SetUp;
    }

    public override int IterationLimit =>
        _fallback is null ? Ksp.IterationLimit : Math.Min(NestedPatience, Ksp.IterationLimit);

    public override void UpdateLevels(ReadOnlySpan<double> values, double scale) => _multigrid?.Update(values, scale);

    public override void Fill(ReadOnlySpan<double> values, double scale)
    {
        Matrix.Fill(_pattern, values, scale);
        if (_basis != Matrix)
        {
            _basis.Fill(_pattern, values, scale);
        }
    }

    public override void Rebuild(ReadOnlySpan<double> values, double scale) => Options.Blaming(Kind.Prefix, _setUp);

    public override void Freeze() => _multigrid = null;

    /// <summary>Gives up nested multigrid for a factorisation or algebraic multigrid, if that is still open.</summary>
    public override SolverSetup? FallBack()
    {
        if (_fallback is null || Ksp.IterationLimit <= NestedPatience)
        {
            return null;
        }
        Job.Say($"the {Kind.Name} system resists nested multigrid; switching to {_fallback}");
        Type = _fallback;
        _fallback = null;
        _multigrid = null;
        Options.Forget(Kind.Prefix);
        _basis = Kind.Space.Components == 1 ? Matrix : Job.Own(Matrix.ScaledCopy(null, null));
        Configure();
        Options.Blaming(Kind.Prefix, _setUp);
        return this;
    }

    public override void GetDiagonal(Vec diagonal) => Matrix.GetDiagonal(diagonal);

    public override Mat ScaledCopy(Vec left, Vec right) => Matrix.ScaledCopy(left, right);

    // PCMG would drop our interpolations if its option named another number of levels than it was given.
    private int? GivenCoarseLevels()
    {
        int most = Kind.Space.Coarsenings.Length + 1;
        return Options.Given(Kind.Prefix + "pc_mg_levels") is not { } given ? null
            : int.TryParse(given, out int levels) && levels >= 2 && levels <= most ? levels - 1
            : throw new InputFailure(
                $"-{Kind.Prefix}pc_mg_levels is {Words.Quote(given)}; on this mesh it must be from 2 to {most}"
            );
    }

    private void Configure()
    {
        BottomLevel bottom = _multigrid?.Bottom ?? new BottomLevel(Kind.Space.GlobalUnknowns, IsGathered: false);
        bool isCostly = Type is "hypre" or "gamg" or "ml" || _multigrid?.Bottom.Unknowns > SolverDefaults.Tiny;
        void Attach(Ksp ksp)
        {
            ksp.SetOperators(Matrix, _basis);
            _multigrid?.Attach(ksp, Matrix);
        }
        Configure(Defaults.Apply(Type, bottom, Tolerance), Attach, setupCost: isCostly ? 8 : 2);
    }

    private void SetUp()
    {
        _basis.DeclarePositiveDefinite();
        Ksp.SetUp();
        if (Type == "gamg" && _basis != Matrix)
        {
            Ksp.BlockLevels(Matrix);
        }
    }
}
