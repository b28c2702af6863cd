using PoroHpc.Solvers.Kernels;
using PoroHpc.Solvers.Multigrid;

namespace PoroHpc.Solvers;

/// <summary>
/// A system whose matrix and multigrid levels are our own kernels, which PETSc's KSP and PCMG call as shells. The levels
/// are those of nested meshes, followed by GAMG's where the mesh has no more. PETSc solves at the bottom.
/// </summary>
internal sealed class ShellSetup : SolverSetup
{
    // Past this many iterations, single precision may be what holds a solve back. A nearly incompressible body
    // needs several hundred in either precision.
    private const int Patience = 2000;

    private readonly MatPattern _pattern;
    private readonly Layout _layout;
    private readonly ISymmetricMatrix _matrix;
    private readonly Precision _precision = new();
    private readonly string? _secondChoice;
    private readonly Action _setUp;
    private NestedLevels? _nested;
    private ShellHierarchy? _hierarchy;
    private bool _isFrozen;

    public ShellSetup(Job job, PetscOptions options, SystemKind kind, double tolerance)
        : base(job, options, kind, tolerance)
    {
        _pattern = kind.Space.Pattern;
        _layout = new Layout(_pattern);
        _matrix = _layout.NewMatrix(new GhostColumns(job.World, job.Own, _pattern));
        Matrix = job.Own(Mat.CreateShell(kind.Space.OwnedUnknowns, _matrix.Multiply, Assemble));
        _nested = kind.Space.Coarsenings.Length > 0 ? new NestedLevels(job.World, kind.Space, kind.IsFixed) : null;
        _secondChoice = Defaults.SecondChoice(kind.Space.GlobalUnknowns);
        Type = _nested is null ? "gamg" : "mg";
        _setUp = () => Ksp.SetUp();
    }

    public override int IterationLimit =>
        Math.Min(Ksp.IterationLimit, _secondChoice is null ? Patience : NestedPatience);

    public override string Description =>
        (Type == "mg" ? "mg on nested meshes" : "gamg's aggregates")
        + " with single-precision Gauss-Seidel"
        + (_hierarchy is { IsAlgebraic: true } && Kind.HasStiffParts ? ", keeping stiff and soft materials apart" : "");

    public override void UpdateLevels(ReadOnlySpan<double> values, double scale) => _nested?.Update(values, 1 / scale);

    public override void Fill(ReadOnlySpan<double> values, double scale) => _matrix.Fill(values, scale);

    public override void Rebuild(ReadOnlySpan<double> values, double scale)
    {
        if (_hierarchy is { IsAlgebraic: false })
        {
            _hierarchy.Refill(values, scale);
        }
        else
        {
            _hierarchy?.Dispose();
            _hierarchy = Job.Own(new ShellHierarchy(Job.World, _layout, _precision));
            _hierarchy.Build(
                _nested,
                new AlgebraicLevels(Job.World, Options, Defaults, Kind),
                Kind.Space,
                values,
                scale
            );
            string method = Defaults.ApplyToShells(_hierarchy.BottomLevel, Tolerance);
            Configure(method, Attach, setupCost: _hierarchy.IsAlgebraic ? 100 : 4);
        }
        Options.Blaming(Kind.Prefix, _setUp);
    }

    public override void Freeze()
    {
        _isFrozen = true;
        _nested = null;
        _hierarchy?.Freeze();
    }

    /// <summary>Plain PETSc in double precision: a factorisation or algebraic multigrid if that suits, or else the same levels.</summary>
    public override SolverSetup? FallBack()
    {
        if (Ksp.IterationLimit <= IterationLimit)
        {
            return null;
        }
        Job.Say(
            _secondChoice is null
                ? $"the {Kind.Name} system resists multigrid in single precision; switching to double"
                : $"the {Kind.Name} system resists {(Type == "mg" ? "nested multigrid" : "aggregation")}; switching to {_secondChoice}"
        );
        Ksp.Dispose();
        Options.Forget(Kind.Prefix);
        var plain = new PetscSetup(Job, Options, Kind, Tolerance, _secondChoice);
        using Scratch values = FullValues();
        var elimination = new Elimination(_pattern, Kind.IsFixed);
        elimination.Remove(values.Values);
        plain.UpdateLevels(values.Values, scale: 1);
        elimination.RestoreDiagonal(values.Values, fallback: 1);
        plain.Fill(values.Values, scale: 1);
        plain.Rebuild(values.Values, scale: 1);
        if (_isFrozen)
        {
            plain.Freeze();
        }
        return plain;
    }

    public override void GetDiagonal(Vec diagonal) => _matrix.GetDiagonal(diagonal.Owned);

    public override Mat ScaledCopy(Vec left, Vec right)
    {
        using Mat whole = Assemble();
        return whole.ScaledCopy(left, right);
    }

    public override void Expect(double norm) => _precision.Size = Math.Max(norm, 1e-200);

    private void Attach(Ksp ksp)
    {
        ksp.SetOperators(Matrix, Matrix);
        ksp.UseShellLevels(_hierarchy!.Levels, _hierarchy.Bottom);
    }

    private Mat Assemble()
    {
        using Scratch values = FullValues();
        return Mat.Create(_pattern, values.Values);
    }

    private Scratch FullValues()
    {
        var values = new Scratch(_pattern.ValueCount);
        _matrix.CopyTo(values.Values);
        return values;
    }
}
