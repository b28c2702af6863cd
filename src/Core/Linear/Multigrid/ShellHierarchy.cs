using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary>A level below the finest: its matrix, and the interpolation from it to the level above.</summary>
internal sealed record CoarseLevel(MatPattern Pattern, double[] Values, Interpolation Interpolation);

/// <summary>The smoothers and transfers of all levels, and the matrix at the bottom. Every method is collective.</summary>
/// <param name="revisits">Whether a cycle may come to a level more than once.</param>
internal sealed class ShellHierarchy(Communicator world, Layout finest, int sweeps, bool revisits) : IDisposable
{
    private readonly Owner _owner = new();
    private readonly List<ShellLevel> _levels = [];
    private readonly List<ISymmetricMatrix> _matrices = [];
    private readonly List<CoarseLevel> _coarse = [];

    /// <summary>Finest first.</summary>
    public IReadOnlyList<IShellLevel> Levels =>
        _matrices.Count == 0 ? _levels : [.. _levels.Zip(_matrices, (level, matrix) => new RepeatedLevel(level, matrix, sweeps))];

    public Mat Bottom { get; private set; } = null!;

    public BottomLevel BottomLevel { get; private set; }

    /// <summary>Whether some levels are aggregates, which cannot follow a change of the matrix.</summary>
    public bool IsAlgebraic { get; private set; }

    /// <summary>The nested levels, if there are any, and then the algebraic ones. The finest comes first.</summary>
    public static List<CoarseLevel> LevelsBelow(
        NestedLevels? nested,
        AlgebraicLevels algebraic,
        Space space,
        ReadOnlySpan<double> values,
        double scale
    )
    {
        List<CoarseLevel> further = nested?.Levels[^1] is { } last
            ? algebraic.Below(last.Product.Pattern, last.Product.Values, scale, last.Coarsening.Coordinates)
            : algebraic.Below(space.Pattern, values, scale, space.Nodes.Coordinates);
        return [.. nested?.Levels.Select(Describe) ?? [], .. further];
    }

    /// <param name="nested">Up to date with the values, if there are any.</param>
    public void Build(
        NestedLevels? nested,
        AlgebraicLevels algebraic,
        Space space,
        ReadOnlySpan<double> values,
        double scale
    )
    {
        _coarse.AddRange(LevelsBelow(nested, algebraic, space, values, scale));
        IsAlgebraic = _coarse.Count > (nested?.Levels.Count ?? 0);
        for (int level = 0; level < _coarse.Count; level++)
        {
            Layout layout = level == 0 ? finest : new Layout(_coarse[level - 1].Pattern);
            _levels.Add(new ShellLevel(world, _owner.Own, layout, _coarse[level].Interpolation));
            if (sweeps > 1 || revisits)
            {
                _matrices.Add(layout.NewMatrix(new GhostColumns(world, _owner.Own, layout.Full)));
            }
        }
        MatPattern bottom = _coarse[^1].Pattern;
        Bottom = _owner.Own(Mat.Create(world, bottom));
        BottomLevel = BottomLevel.Of(world, bottom);
        Refill(values, scale);
    }

    /// <summary>Takes new values on the finest level, and those that the coarse levels hold now.</summary>
    public void Refill(ReadOnlySpan<double> values, double scale)
    {
        for (int level = 0; level < _levels.Count; level++)
        {
            _levels[level].Fill(values, scale);
            _matrices.ElementAtOrDefault(level)?.Fill(values, scale);
            values = _coarse[level].Values;
        }
        Bottom.Fill(_coarse[^1].Pattern, values, scale);
        Bottom.DeclarePositiveDefinite();
    }

    /// <summary>Frees the coarse levels' values in double precision, which only <see cref="Refill"/> needs.</summary>
    public void Freeze() => _coarse.Clear();

    public void Dispose()
    {
        _owner.Dispose();
        _levels.Clear();
        _matrices.Clear();
        _coarse.Clear();
    }

    [MethodImpl(Kernel.Hot)]
    private static CoarseLevel Describe(NestedLevel level)
    {
        (Coarsening coarsening, GalerkinProduct product, _, Elimination elimination) = level;
        int rows = coarsening.Parents.Length / coarsening.Width;
        int[] start = new int[rows + 1];
        int[] columns = new int[coarsening.Parents.Length - coarsening.Parents.AsSpan().Count(-1L)];
        double[] weights = new double[columns.Length];
        int count = 0;
        for (int row = 0; row < rows; row++)
        {
            for (int k = row * coarsening.Width; k < (row + 1) * coarsening.Width && coarsening.Parents[k] >= 0; k++)
            {
                columns[count] = product.Coarse.Local(coarsening.Parents[k]);
                weights[count++] = coarsening.Weights[k];
            }
            start[row + 1] = count;
        }
        int block = product.Pattern.RowBlock;
        var pattern = new MatPattern(start, columns, product.Coarse.OwnedCount, product.Coarse.Ghosts, block, block);
        return new CoarseLevel(
            product.Pattern,
            product.Values,
            new Interpolation(pattern, weights, IsScalar: true, elimination.Owned)
        );
    }
}
