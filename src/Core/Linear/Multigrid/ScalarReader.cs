using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary>Reads a matrix of PETSc's entry by entry.</summary>
internal static class ScalarReader
{
    /// <summary>Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public static BlockMatrix Read(Communicator world, Mat matrix)
    {
        (int rows, int ownedColumns) = matrix.LocalSize();
        int[] start = new int[rows + 1];
        for (int row = 0; row < rows; row++)
        {
            start[row + 1] = start[row] + matrix.ReadRow(row, [], []);
        }
        long[] global = new long[start[^1]];
        double[] values = new double[global.Length];
        for (int row = 0; row < rows; row++)
        {
            matrix.ReadRow(row, global.AsSpan(start[row]), values.AsSpan(start[row]));
        }
        var nodes = Numbering.Covering(world.Offsets(ownedColumns), world.Rank, global);
        int[] columns = Array.ConvertAll(global, nodes.Local);
        for (int row = 0; row < rows; row++)
        {
            Array.Sort(columns, values, start[row], start[row + 1] - start[row]);
        }
        return new BlockMatrix(new MatPattern(start, columns, nodes.OwnedCount, nodes.Ghosts, 1, 1), values);
    }
}
