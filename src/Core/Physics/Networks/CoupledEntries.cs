using PoroHpc.Fem;

namespace PoroHpc.Physics;

/// <summary>The entries of a matrix in which networks are joined only within each node, as on the levels of multigrid.</summary>
/// <param name="Pattern">That of one network.</param>
/// <param name="Own">Each network's values on it.</param>
/// <param name="Couplings">A square block for each row.</param>
internal sealed record CoupledEntries(MatPattern Pattern, double[][] Own, double[] Couplings)
{
    public int Count => Own.Length;

    /// <summary>All entries as blocks on the pattern.</summary>
    public static double[] Blocks(MatPattern pattern, double[][] own, double[] couplings)
    {
        int n = own.Length;
        double[] blocks = new double[checked(pattern.RowStart[^1] * n * n)];
        for (int i = 0; i < n; i++)
        {
            Components.Add(1, own[i], blocks, n * n, i * n + i);
        }
        for (int row = 0; row < pattern.Rows; row++)
        {
            Rows.Add(blocks.AsSpan(pattern.DiagonalOf(row) * n * n, n * n), 1, couplings.AsSpan(row * n * n));
        }
        return blocks;
    }

    /// <summary>
    /// Lifts the diagonal of some <see cref="Blocks"/> enough for a factorisation. Fixed unknowns leave rows that are zero,
    /// and round-off in a strong transfer leaves rows that depend on others.
    /// </summary>
    public static void MakeDefinite(MatPattern pattern, double[] blocks)
    {
        int n = pattern.RowBlock;
        for (int unknown = 0; unknown < pattern.Rows * n; unknown++)
        {
            ref double diagonal = ref blocks[pattern.DiagonalOf(unknown / n) * n * n + unknown % n * (n + 1)];
            diagonal = diagonal > 0 ? diagonal * (1 + 1e-14) : 1;
        }
    }

    /// <summary>Writes the whole block on a row's diagonal.</summary>
    public void DiagonalBlock(int row, Span<double> block)
    {
        Couplings.AsSpan(row * Count * Count, Count * Count).CopyTo(block);
        int diagonal = Pattern.DiagonalOf(row);
        for (int i = 0; i < Count; i++)
        {
            block[i * Count + i] += Own[i][diagonal];
        }
    }

    /// <summary>Multiplies all entries by a factor, and zeroes the rows and columns of the fixed unknowns.</summary>
    public void ScaleAndRemove(double scale, bool[] isFixed)
    {
        int n = Count;
        for (int row = 0; row < Pattern.Rows; row++)
        {
            for (int i = 0; i < n; i++)
            {
                double factor = isFixed[row * n + i] ? 0 : scale;
                for (int k = Pattern.RowStart[row]; k < Pattern.RowStart[row + 1]; k++)
                {
                    Own[i][k] *= isFixed[Pattern.Columns[k] * n + i] ? 0 : factor;
                }
                for (int j = 0; j < n; j++)
                {
                    Couplings[(row * n + j) * n + i] *= isFixed[row * n + j] ? 0 : factor;
                }
            }
        }
    }
}
