using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>
/// P = T − ω W⁻¹ K T: one Jacobi step that rounds off the edges of the tentative interpolation T. W holds the sums of the
/// absolute values of K's rows, so that no eigenvalue of W⁻¹K is above 1.
/// </summary>
internal static class SmoothedInterpolation
{
    // About 4/3 over the largest eigenvalue of W⁻¹K. The rows of elasticity have more entries that cancel.
    private const double ScalarOmega = 1.6;
    private const double ElasticOmega = 2;

    // A scalar weight below this fraction of its row's largest hardly helps, and such weights are what fills the coarse matrix.
    private const double LeastWeight = 0.12;

    /// <summary>Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public static BlockMatrix Of(
        Communicator world,
        MatPattern pattern,
        ReadOnlySpan<double> values,
        BlockMatrix tentative
    )
    {
        BlockMatrix smoothed = BlockProduct.Of(world, pattern, values, tentative);
        MatPattern from = tentative.Pattern;
        MatPattern to = smoothed.Pattern;
        int height = pattern.RowBlock;
        int area = smoothed.Area;
        double omega = height == 1 ? ScalarOmega : ElasticOmega;
        Span<double> sums = stackalloc double[height];
        for (int row = 0; row < pattern.Rows; row++)
        {
            SumAbsolute(
                values[(pattern.RowStart[row] * height * height)..(pattern.RowStart[row + 1] * height * height)],
                sums
            );
            Span<double> blocks = smoothed.Values.AsSpan((to.RowStart[row] * area)..(to.RowStart[row + 1] * area));
            for (int i = 0; i < height; i++)
            {
                double factor = sums[i] > 0 ? -omega / sums[i] : 0;
                for (int k = i; k < blocks.Length; k += height)
                {
                    blocks[k] *= factor;
                }
            }
            for (int k = from.RowStart[row]; k < from.RowStart[row + 1]; k++)
            {
                Rows.Add(
                    smoothed.Values.AsSpan(EntryIn(to, from, row, k) * area, area),
                    1,
                    tentative.Values.AsSpan(k * area)
                );
            }
        }
        return height == 1 ? Truncated(smoothed, from) : smoothed;
    }

    // For each unknown of a row of blocks.
    [MethodImpl(Kernel.Inline)]
    private static void SumAbsolute(ReadOnlySpan<double> blocks, Span<double> sums)
    {
        sums.Clear();
        for (int k = 0; k < blocks.Length; k += sums.Length)
        {
            for (int i = 0; i < sums.Length; i++)
            {
                sums[i] += Math.Abs(blocks[k + i]);
            }
        }
    }

    // Where an entry of a row of T is in P, which has more ghost columns.
    [MethodImpl(Kernel.Inline)]
    private static int EntryIn(MatPattern smoothed, MatPattern tentative, int row, int entry)
    {
        int column = tentative.Columns[entry];
        if (column >= tentative.OwnedColumns)
        {
            long global = tentative.GhostColumns[column - tentative.OwnedColumns];
            column = smoothed.OwnedColumns + Array.BinarySearch(smoothed.GhostColumns, global);
        }
        return Array.IndexOf(smoothed.Columns, column, smoothed.RowStart[row]);
    }

    // Overwrites the matrix. A node keeps its own aggregate, and the weights that stay make up for those that go.
    [MethodImpl(Kernel.Hot)]
    private static BlockMatrix Truncated(BlockMatrix smoothed, MatPattern tentative)
    {
        (MatPattern pattern, double[] weights) = smoothed;
        int[] start = new int[pattern.Rows + 1];
        int count = 0;
        for (int row = 0; row < pattern.Rows; row++)
        {
            bool hasAggregate = tentative.RowStart[row + 1] > tentative.RowStart[row];
            int own = hasAggregate ? EntryIn(pattern, tentative, row, tentative.RowStart[row]) : -1;
            double least = LeastWeight * Rows.Largest(weights.AsSpan(pattern.RowStart[row]..pattern.RowStart[row + 1]));
            double kept = 0;
            double dropped = 0;
            for (int k = pattern.RowStart[row]; k < pattern.RowStart[row + 1]; k++)
            {
                if (k == own || Math.Abs(weights[k]) > least)
                {
                    kept += Math.Abs(weights[k]);
                    pattern.Columns[count] = pattern.Columns[k];
                    weights[count++] = weights[k];
                }
                else
                {
                    dropped += weights[k];
                }
            }
            start[row + 1] = count;
            foreach (ref double weight in weights.AsSpan(start[row]..count))
            {
                weight += kept > 0 ? dropped * Math.Abs(weight) / kept : 0;
            }
        }
        return new BlockMatrix(pattern with { RowStart = start, Columns = pattern.Columns[..count] }, weights);
    }
}
