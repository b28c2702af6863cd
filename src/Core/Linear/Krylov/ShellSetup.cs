namespace PoroHpc.Linear;

/// <summary>
/// A system whose matrix and multigrid levels are our own kernels, which PETSc's KSP and PCMG call as shells. The levels
/// are those of nested meshes, followed by aggregates where the mesh has no more. PETSc solves at the bottom.
/// </summary>
internal sealed class ShellSetup : SolverSetup
{
    private readonly MatPattern _pattern;
    private readonly Layout _layout;
    private readonly ISymmetricMatrix _matrix;
    private readonly SystemMatrix _system;
    private readonly bool _isNested;
    private NestedLevels? _nested;
    private ShellHierarchy? _hierarchy;

    public ShellSetup(SystemMatrix system)
        : base(system)
    {
        _system = system;
        _pattern = Kind.Space.Pattern;
        _layout = new Layout(_pattern);
        _matrix = _layout.NewMatrix(new GhostColumns(World, Owner.Own, _pattern));
        Matrix = Owner.Own(Mat.CreateShell(World, Kind.Space.OwnedUnknowns, _matrix.Multiply, Assemble, flops: 2.0 * _pattern.ValueCount));
        _isNested = system.Ladder.Rung == Rung.Nested;
        _nested = _isNested ? new NestedLevels(World, Kind.Space, Kind.IsFixed) : null;
    }

    public override double SetupCost => _hierarchy is { IsAlgebraic: true } ? 40 : 4;

    public override string Description =>
        (_isNested ? "mg on nested meshes" : "mg on aggregates") + " with single-precision Gauss-Seidel";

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
            _hierarchy = Owner.Own(new ShellHierarchy(World, _layout, Defaults.Sweeps(), Defaults.RevisitsLevels));
            _hierarchy.Build(_nested, new AlgebraicLevels(_system), Kind.Space, values, scale);
            Defaults.ApplyToShells(_hierarchy.BottomLevel, _system.Tolerance);
            Configure(Attach);
        }
        Options.Blaming(Kind.Prefix, Ksp.SetUp);
    }

    public override void Freeze()
    {
        _nested = null;
        _hierarchy?.Freeze();
    }

    public override void GetDiagonal(Vec diagonal) => _matrix.GetDiagonal(diagonal.Owned);

    public override Mat ScaledCopy(Vec left, Vec right)
    {
        using Mat whole = Assemble();
        return whole.ScaledCopy(left, right);
    }

    private void Attach(Ksp ksp)
    {
        ksp.SetOperators(Matrix, Matrix);
        ksp.UseShellLevels(_hierarchy!.Levels, _hierarchy.Bottom);
    }

    private Mat Assemble()
    {
        using var values = new Scratch(_pattern.ValueCount);
        _matrix.CopyTo(values.Values);
        return Mat.Create(World, _pattern, values.Values);
    }
}
