using System.Runtime.CompilerServices;

namespace PoroHpc.Solvers.Multigrid;

/// <summary>
/// Has GAMG group the nodes of a matrix into aggregates, those into larger ones, and so on. GAMG sees one number for each
/// block, which for 3D elasticity spares it eight ninths of the matrix. Every method is collective.
/// </summary>
internal sealed class Aggregation(Communicator world, PetscOptions options, SolverDefaults defaults, SystemKind kind)
{
    /// <summary>
    /// For each coarsening, finest first, the interpolation that is constant on each aggregate. A row has one entry, or
    /// none if nothing is joined to its node.
    /// </summary>
    /// <param name="scale">A factor that brings the values near 1.</param>
    public List<BlockMatrix> Find(MatPattern pattern, ReadOnlySpan<double> values, double scale)
    {
        string prefix = kind.Prefix + "levels_";
        options.Default(prefix, defaults.Aggregation(kind));
        MatPattern nodes = pattern with { RowBlock = 1, ColumnBlock = 1 };
        using Mat matrix = Mat.Create(nodes);
        matrix.Fill(nodes, pattern.RowBlock == 1 ? values : Laplacian(pattern, values), scale);
        matrix.DeclarePositiveDefinite();
        using var gamg = new Ksp(prefix);
        gamg.SetOperators(matrix, matrix);
        options.Blaming(prefix, gamg.ReadOptions);
        options.Blaming(prefix, gamg.SetUp);
        using var owner = new Owner();
        List<BlockMatrix> levels = gamg.Interpolations()
            .ConvertAll(owner.Own)
            .ConvertAll(level => ScalarReader.Read(world, level));
        return levels.Count > 0 ? InPairs(levels) : [AllInOne(pattern.Rows)];
    }

    // GAMG makes no level if no nodes are joined, as when all are fixed. The smoother then does the work alone.
    private BlockMatrix AllInOne(int rows) =>
        new(
            new MatPattern(
                [.. Enumerable.Range(0, rows + 1)],
                new int[rows],
                world.IsRoot ? 1 : 0,
                world.IsRoot ? [] : [0],
                1,
                1
            )
        );

    // The matrix of a network in which two nodes are joined by the size of their block.
    [MethodImpl(Kernel.Hot)]
    private static double[] Laplacian(MatPattern pattern, ReadOnlySpan<double> values)
    {
        int area = pattern.RowBlock * pattern.RowBlock;
        double[] entries = Session.LargeArray<double>(pattern.RowStart[^1]);
        for (int row = 0; row < pattern.Rows; row++)
        {
            int diagonal = 0;
            double links = 0;
            for (int k = pattern.RowStart[row]; k < pattern.RowStart[row + 1]; k++)
            {
                double size = 0;
                foreach (double value in values.Slice(k * area, area))
                {
                    size += Math.Abs(value);
                }
                entries[k] = -size;
                if (pattern.Columns[k] == row)
                {
                    diagonal = k;
                }
                else
                {
                    links += size;
                }
            }
            entries[diagonal] = links > 0 ? links : -entries[diagonal];
        }
        return entries;
    }

    // GAMG's own coarse matrices are not smoothed, so they are sparse and give small aggregates. Ours would fill up on those.
    // Below the first level, two of its coarsenings therefore make one of ours.
    private List<BlockMatrix> InPairs(List<BlockMatrix> levels) =>
        [
            levels[0],
            .. levels
                .Skip(1)
                .Chunk(2)
                .Select(pair =>
                    pair.Length == 1 ? pair[0] : BlockProduct.Of(world, pair[0].Pattern, pair[0].Values, pair[1])
                ),
        ];
}
