using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>
/// One number for each pair of nodes of an elasticity level. The trace of a block is the entry of a Laplacian whose coefficient is
/// the stiffness, so it shows flat cells and materials as a scalar matrix would. A node is held as much as its freest direction is.
/// </summary>
internal static class StiffnessLinks
{
    /// <param name="blocksPerBody">Two if a node's rotations have a block of their own, which is then passed over.</param>
    [MethodImpl(Kernel.Hot)]
    public static BlockMatrix Of(MatPattern pattern, ReadOnlySpan<double> values, int blocksPerBody)
    {
        int size = pattern.RowBlock;
        int[] start = new int[pattern.Rows / blocksPerBody + 1];
        int[] columns = blocksPerBody == 1 ? pattern.Columns : new int[pattern.RowStart[^1]];
        double[] entries = Session.LargeArray<double>(pattern.RowStart[^1]);
        Span<double> sums = stackalloc double[size];
        int count = 0;
        for (int node = 0; node < start.Length - 1; node++)
        {
            int diagonal = 0;
            double pulls = 0;
            sums.Clear();
            for (int k = pattern.RowStart[node * blocksPerBody]; k < pattern.RowStart[node * blocksPerBody + 1]; k++)
            {
                (int other, int part) = Math.DivRem(pattern.Columns[k], blocksPerBody);
                if (part > 0)
                {
                    continue;
                }
                double trace = 0;
                double least = double.PositiveInfinity;
                for (int axis = 0; axis < size; axis++)
                {
                    double entry = values[(k * size + axis) * size + axis];
                    trace += entry;
                    least = double.MinNative(least, entry);
                    sums[axis] += entry;
                }
                // A roller leaves positive entries on coarse levels, which must not hide the pull along it.
                trace = least < 0 ? double.MinNative(trace, least) : trace;
                diagonal = other == node ? count : diagonal;
                pulls -= other == node ? 0 : trace;
                columns[count] = other;
                entries[count++] = trace;
            }
            double held = double.PositiveInfinity;
            foreach (double sum in sums)
            {
                held = double.MinNative(held, sum);
            }
            entries[diagonal] = Math.Max(pulls, 0) + size * Math.Max(held, 0);
            start[node + 1] = count;
        }
        long[] ghosts = [.. pattern.GhostColumns.Select(ghost => ghost / blocksPerBody).Distinct()];
        return new BlockMatrix(new MatPattern(start, columns, pattern.OwnedColumns / blocksPerBody, ghosts, 1, 1), entries);
    }

    /// <summary>
    /// Drops the links between owned nodes that are far apart for those nodes, and adds them to the diagonal. In flat quadratic cells, neighbouring
    /// columns of nodes are joined by large entries of both signs, which cancel for any field that is smooth along the columns.
    /// </summary>
    public static void KeepShort(BlockMatrix links, ReadOnlySpan<Vector3> positions)
    {
        const double Far = 3;
        (MatPattern pattern, double[] entries) = links;
        double[] nearest = new double[pattern.Rows];
        for (int node = 0; node < pattern.Rows; node++)
        {
            nearest[node] = double.PositiveInfinity;
            foreach (int other in pattern.Columns.AsSpan(pattern.RowStart[node]..pattern.RowStart[node + 1]))
            {
                nearest[node] = other == node || other >= pattern.Rows ? nearest[node] : Math.Min(nearest[node], (positions[other] - positions[node]).Length);
            }
        }
        for (int node = 0; node < pattern.Rows; node++)
        {
            int diagonal = pattern.DiagonalOf(node);
            for (int k = pattern.RowStart[node]; k < pattern.RowStart[node + 1]; k++)
            {
                int other = pattern.Columns[k];
                if (other < pattern.Rows && (positions[other] - positions[node]).Length > Far * Math.Max(nearest[node], nearest[other]))
                {
                    (entries[diagonal], entries[k]) = (entries[diagonal] + entries[k], 0);
                }
            }
        }
    }
}
