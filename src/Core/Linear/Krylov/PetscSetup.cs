using PoroHpc.Fem;

namespace PoroHpc.Linear;

/// <summary>A system held and preconditioned by PETSc alone, in double precision, as the defaults and the user's options say.</summary>
internal sealed class PetscSetup : SolverSetup
{
    private readonly MatPattern _pattern;
    private readonly string _type;

    // The matrix that the preconditioner is built from.
    private readonly Mat _basis;
    private PetscLevels? _multigrid;

    public PetscSetup(SystemMatrix system)
        : base(system)
    {
        Space space = Kind.Space;
        _pattern = space.Pattern;
        bool isNested = space.Coarsenings.Length > 0 && !Kind.HasNetworks;
        _type =
            Options.Given(Kind.Prefix + "pc_type")
            ?? Kind.Preconditioner
            ?? (
                isNested && (system.Ladder.Rung == Rung.Nested || Defaults.IsPreconditionerGiven) ? "mg"
                : Defaults.AreLevelsGiven ? "gamg"
                : system.Ladder.LastResort
            );
        string format = Defaults.MatrixFormat(_type);
        if (_type == "mg")
        {
            string? atBottom = Options.Given(Kind.Prefix + "mg_coarse_pc_type");
            _multigrid = isNested
                ? new PetscLevels(system.Job, space, Kind.IsFixed, format, GivenCoarseLevels(), atBottom)
                : throw new InputFailure(
                    $"-{Kind.Prefix}pc_type mg needs {(Kind.HasNetworks ? "a model with one network" : "nested meshes: a box, mesh.refine, or P2-P1 elements")}. Use gamg or hypre"
                );
        }
        Mat matrix = null!;
        Options.Blaming(Kind.Prefix, () => matrix = Owner.Own(Mat.Create(World, _pattern, format, Kind.Prefix)));
        Matrix = matrix;
        // GAMG builds its levels from plain rows.
        _basis = _type == "gamg" && format != "aij" ? Owner.Own(Mat.Create(World, _pattern)) : Matrix;
        if (_type is not ("mg" or "cholesky" or "lu") && !Kind.HasNetworks)
        {
            int nodes = space.Numbering.OwnedCount;
            NearNullSpace.Attach(World, Owner.Own, _basis, nodes, space.Components, space.Nodes.Coordinates, _type);
        }
        BottomLevel bottom = _multigrid?.Bottom ?? new BottomLevel(space.GlobalUnknowns, IsGathered: false);
        SetupCost = _type is "hypre" or "gamg" or "ml" || _multigrid?.Bottom.Unknowns > SolverDefaults.Tiny ? 8 : 2;
        Defaults.Apply(_type, bottom, system.Tolerance);
        Configure(ksp =>
        {
            ksp.SetOperators(Matrix, _basis);
            _multigrid?.Attach(ksp, Matrix);
        });
    }

    public override string Description => _type;

    public override double SetupCost { get; }

    public override void UpdateLevels(ReadOnlySpan<double> values, double scale) => _multigrid?.Update(values, scale);

    public override void Fill(ReadOnlySpan<double> values, double scale)
    {
        Matrix.Fill(_pattern, values, scale);
        if (_basis != Matrix)
        {
            _basis.Fill(_pattern, values, scale);
        }
    }

    public override void Rebuild(ReadOnlySpan<double> values, double scale) => Options.Blaming(Kind.Prefix, SetUp);

    public override void Freeze() => _multigrid = null;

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

    private void SetUp()
    {
        _basis.DeclarePositiveDefinite();
        Ksp.SetUp();
        if (_type == "gamg" && _basis != Matrix)
        {
            Ksp.BlockLevels(Matrix);
        }
    }
}
