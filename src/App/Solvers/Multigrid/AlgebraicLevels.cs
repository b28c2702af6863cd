using System.Runtime.CompilerServices;
using PoroHpc.Solvers.Kernels;

namespace PoroHpc.Solvers.Multigrid;

/// <summary>
/// Levels by smoothed aggregation. GAMG finds the aggregates of all levels, and with them the tentative interpolations T,
/// which carry each aggregate's rigid motions or constant. We smooth those, and form the coarse matrices, in blocks.
/// Every method is collective.
/// </summary>
internal sealed class AlgebraicLevels(
    Communicator world,
    PetscOptions options,
    SolverDefaults defaults,
    SystemKind kind
)
{
    // About 4/3 over the largest eigenvalue of W⁻¹K. The rows of elasticity have more entries that cancel.
    private double Omega => kind.Space.Components == 1 ? 1.6 : 2;

    // An aggregate has three rigid motions in 2D, and six in 3D, which count as two nodes of three.
    private int CoarseBlock => kind.Space.Components == 1 ? 1 : 3;

    /// <summary>The levels below a matrix, finest first. There are none if PETSc can factorise it.</summary>
    /// <param name="scale">A factor that brings the values near 1.</param>
    public List<CoarseLevel> Below(MatPattern pattern, ReadOnlySpan<double> values, double scale, double[] coordinates)
    {
        List<CoarseLevel> levels = [];
        if (defaults.CanFactorise(world.Reduce((long)pattern.Rows * pattern.RowBlock, Reduction.Sum)))
        {
            return levels;
        }
        foreach (BlockMatrix tentative in InPairs(TentativeInterpolations(pattern, values, scale, coordinates)))
        {
            BlockMatrix interpolation = Smooth(pattern, values, tentative);
            BlockMatrix restriction = interpolation.Transposed(world);
            BlockMatrix image = BlockProduct.Of(world, pattern, values, interpolation);
            (pattern, double[] coarse) = BlockProduct.Of(world, restriction.Pattern, restriction.Values, image);
            MakeDefinite(pattern, coarse, 1 / scale);
            levels.Add(
                new CoarseLevel(
                    pattern,
                    coarse,
                    new Interpolation(interpolation.Pattern, interpolation.Values, IsScalar: false, [])
                )
            );
            values = coarse;
        }
        return levels;
    }

    private List<BlockMatrix> TentativeInterpolations(
        MatPattern pattern,
        ReadOnlySpan<double> values,
        double scale,
        double[] coordinates
    )
    {
        string prefix = kind.Prefix + "levels_";
        options.Default(prefix, defaults.Aggregation(kind.HasStiffParts));
        using var owner = new Owner();
        using Mat matrix = Mat.Create(pattern);
        matrix.Fill(pattern, values, scale);
        matrix.DeclarePositiveDefinite();
        NearNullSpace.Attach(owner.Own, matrix, pattern.Rows, pattern.RowBlock, coordinates);
        using var gamg = new Ksp(prefix);
        gamg.SetOperators(matrix, matrix);
        options.Blaming(prefix, gamg.ReadOptions);
        options.Blaming(prefix, gamg.SetUp);
        List<Mat> interpolations = gamg.Interpolations().ConvertAll(owner.Own);
        return
        [
            .. interpolations.Select(
                (t, level) => BlockReader.Read(world, t, level == 0 ? pattern.RowBlock : CoarseBlock, CoarseBlock)
            ),
        ];
    }

    // GAMG's own coarse matrices are not smoothed, so they are sparse and give small aggregates. Ours would fill up on those.
    // Below the first level, two of its coarsenings therefore make one of ours.
    private IEnumerable<BlockMatrix> InPairs(List<BlockMatrix> tentative) =>
        tentative
            .Skip(1)
            .Chunk(2)
            .Select(pair =>
                pair.Length == 1 ? pair[0] : BlockProduct.Of(world, pair[0].Pattern, pair[0].Values, pair[1])
            )
            .Prepend(tentative[0]);

    // P = T − ω W⁻¹ K T, where W holds the sums of the rows' absolute values. No eigenvalue of W⁻¹K is above 1.
    [MethodImpl(Kernel.Hot)]
    private BlockMatrix Smooth(MatPattern pattern, ReadOnlySpan<double> values, BlockMatrix tentative)
    {
        BlockMatrix smoothed = BlockProduct.Of(world, pattern, values, tentative);
        MatPattern from = tentative.Pattern;
        MatPattern to = smoothed.Pattern;
        int height = pattern.RowBlock;
        int area = smoothed.Area;
        Span<double> sums = stackalloc double[height];
        for (int row = 0; row < pattern.Rows; row++)
        {
            sums.Clear();
            ReadOnlySpan<double> entries = values[
                (pattern.RowStart[row] * height * height)..(pattern.RowStart[row + 1] * height * height)
            ];
            for (int k = 0; k < entries.Length; k += height)
            {
                for (int i = 0; i < height; i++)
                {
                    sums[i] += Math.Abs(entries[k + i]);
                }
            }
            Span<double> blocks = smoothed.Values.AsSpan((to.RowStart[row] * area)..(to.RowStart[row + 1] * area));
            for (int i = 0; i < height; i++)
            {
                double factor = sums[i] > 0 ? -Omega / sums[i] : 0;
                for (int k = i; k < blocks.Length; k += height)
                {
                    blocks[k] *= factor;
                }
            }
            for (int k = from.RowStart[row]; k < from.RowStart[row + 1]; k++)
            {
                int column =
                    from.Columns[k] < from.OwnedColumns
                        ? from.Columns[k]
                        : to.OwnedColumns
                            + Array.BinarySearch(
                                to.GhostColumns,
                                from.GhostColumns[from.Columns[k] - from.OwnedColumns]
                            );
                int entry = to.Columns.AsSpan(to.RowStart[row]).IndexOf(column);
                Rows.Add(blocks.Slice(entry * area, area), 1, tentative.Values.AsSpan(k * area));
            }
        }
        return smoothed;
    }

    // An aggregate too small for all rigid motions leaves rows that are zero or depend on others. A factorisation needs none.
    [MethodImpl(Kernel.Hot)]
    private static void MakeDefinite(MatPattern pattern, double[] values, double typical)
    {
        int size = pattern.RowBlock;
        for (int row = 0; row < pattern.Rows; row++)
        {
            int block = Array.IndexOf(pattern.Columns, row, pattern.RowStart[row]);
            for (int i = 0; i < size; i++)
            {
                ref double diagonal = ref values[(block * size + i) * size + i];
                diagonal = diagonal > 0 ? diagonal * (size > 1 ? 1 + 1e-13 : 1) : typical;
            }
        }
    }
}
