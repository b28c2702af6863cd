namespace PoroHpc.Linear;

/// <summary>Hands the values of a matrix on its space's pattern to a reader, which may overwrite them.</summary>
internal delegate void ValuesSource(Action<Span<double>> reader);

/// <summary>A matrix whose entries are all stored: by our kernels where they apply, and else by PETSc.</summary>
/// <param name="source">It is asked at each update, and for each preconditioner.</param>
/// <param name="isConstant">Whether there will be one update only, which spares what a change would need.</param>
internal sealed class AssembledMatrix(SolverContext solvers, SystemKind kind, ValuesSource source, bool isConstant = false)
    : SystemMatrix(solvers, kind)
{
    private SolverSetup? _setup;
    private Rung _built;

    public override Elimination Fixed { get; } = new(kind.Space.Pattern, kind.IsFixed, kind.Restraints);

    public override Ksp Ksp => _setup!.Ksp;

    public override string Preconditioner => SetupOfRung().Description;

    protected override double SetupCost => _setup?.SetupCost ?? 0;

    /// <summary>The matrix of a solve or two, from its values.</summary>
    public static AssembledMatrix Of(SolverContext solvers, SystemKind kind, double[] values)
    {
        var matrix = new AssembledMatrix(solvers, kind, read => read([.. values]), isConstant: true);
        matrix.Update();
        return matrix;
    }

    public override void Multiply(Vec x, Vec product) => _setup!.Matrix.Multiply(x, product);

    public override void GetDiagonal(Vec diagonal) => _setup!.GetDiagonal(diagonal);

    public override Mat ScaledCopy(Vec left, Vec right) => _setup!.ScaledCopy(left, right);

    protected override void Refill() =>
        source(values =>
        {
            Fixed.Remove(values);
            Fixed.RestoreDiagonal(values, 1 / Scale);
            _setup!.Fill(values, Scale);
        });

    protected override void Build() =>
        source(values =>
        {
            using Phases.Scope phase = Job.Phases.Enter(Phase.SolverSetup);
            SolverSetup setup = SetupOfRung();
            MeasureDiagonal(values);
            Fixed.Remove(values);
            setup.UpdateLevels(values, Scale);
            Fixed.RestoreDiagonal(values, 1 / Scale);
            setup.Fill(values, Scale);
            setup.Rebuild(values, Scale);
            if (isConstant)
            {
                setup.Freeze();
            }
        });

    private SolverSetup SetupOfRung()
    {
        if (_setup is null || _built != Ladder.Rung)
        {
            _setup?.Dispose();
            Options.Forget(Kind.Prefix);
            _built = Ladder.Rung;
            _setup = Ladder.AllowsKernels && _built != Rung.Petsc ? new ShellSetup(this) : new PetscSetup(this);
        }
        return _setup;
    }

    private void MeasureDiagonal(ReadOnlySpan<double> values)
    {
        int size = Kind.Space.Components;
        int[] blocks = Kind.Space.Pattern.Diagonals();
        // Of all entries, of the free ones, and of their inverses.
        Span<double> largest = [0, 0, 0];
        for (int row = 0; row < blocks.Length * size; row++)
        {
            double entry = values[blocks[row / size] * size * size + row % size * (size + 1)];
            largest[0] = double.MaxNative(largest[0], entry);
            if (!Kind.IsFixed[row] && entry > 0)
            {
                largest[1] = double.MaxNative(largest[1], entry);
                largest[2] = double.MaxNative(largest[2], 1 / entry);
            }
        }
        Job.World.Reduce(largest, Reduction.Max);
        Scale = largest[0] > 0 ? 1 / largest[0] : 1;
        Contrast = Math.Max(1, largest[1] * largest[2]);
    }
}
