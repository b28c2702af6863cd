using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PoroHpc.Meshes;

namespace PoroHpc.Solvers.Multigrid;

/// <summary>Reads a matrix of PETSc's into blocks.</summary>
internal sealed class BlockReader
{
    private readonly Mat _matrix;
    private long[] _columns = new long[256];
    private double[] _entries = new double[256];

    private BlockReader(Mat matrix) => _matrix = matrix;

    /// <summary>Collective.</summary>
    public static BlockMatrix Read(Communicator world, Mat matrix, int rowBlock, int columnBlock)
    {
        (int rows, int columns) = matrix.LocalSize();
        long[] offsets = world.Offsets(columns / columnBlock);
        var reader = new BlockReader(matrix);
        (int[] start, List<long> global) = reader.FindBlocks(rows / rowBlock, rowBlock, columnBlock);
        var nodes = Numbering.Covering(offsets, world.Rank, CollectionsMarshal.AsSpan(global));
        var pattern = new MatPattern(
            start,
            Localise(start, global, nodes),
            nodes.OwnedCount,
            nodes.Ghosts,
            rowBlock,
            columnBlock
        );
        return new BlockMatrix(pattern, reader.ReadValues(pattern, nodes));
    }

    [MethodImpl(Kernel.Hot)]
    private static int[] Localise(int[] start, List<long> global, Numbering nodes)
    {
        int[] local = new int[global.Count];
        for (int k = 0; k < local.Length; k++)
        {
            local[k] = nodes.Local(global[k]);
        }
        for (int row = 0; row < start.Length - 1; row++)
        {
            local.AsSpan(start[row]..start[row + 1]).Sort();
        }
        return local;
    }

    // The global block columns of each block row, in any order.
    [MethodImpl(Kernel.Hot)]
    private (int[] Start, List<long> Columns) FindBlocks(int rows, int rowBlock, int columnBlock)
    {
        int[] start = new int[rows + 1];
        List<long> found = [];
        for (int row = 0; row < rows; row++)
        {
            for (int i = 0; i < rowBlock; i++)
            {
                int length = ReadRow(row * rowBlock + i);
                long blockEnd = 0;
                for (int k = 0; k < length; k++)
                {
                    if (_columns[k] >= blockEnd)
                    {
                        long block = _columns[k] / columnBlock;
                        blockEnd = (block + 1) * columnBlock;
                        if (!CollectionsMarshal.AsSpan(found)[start[row]..].Contains(block))
                        {
                            found.Add(block);
                        }
                    }
                }
            }
            start[row + 1] = found.Count;
        }
        return (start, found);
    }

    [MethodImpl(Kernel.Hot)]
    private double[] ReadValues(MatPattern pattern, Numbering nodes)
    {
        double[] values = Session.LargeArray<double>(pattern.ValueCount);
        int rowBlock = pattern.RowBlock;
        int columnBlock = pattern.ColumnBlock;
        int[] entryOf = new int[nodes.Count];
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int entry = pattern.RowStart[row]; entry < pattern.RowStart[row + 1]; entry++)
            {
                entryOf[pattern.Columns[entry]] = entry;
            }
            for (int i = 0; i < rowBlock; i++)
            {
                int length = ReadRow(row * rowBlock + i);
                long blockStart = -columnBlock;
                int entry = 0;
                for (int k = 0; k < length; k++)
                {
                    if (_columns[k] >= blockStart + columnBlock)
                    {
                        long block = _columns[k] / columnBlock;
                        blockStart = block * columnBlock;
                        entry = entryOf[nodes.Local(block)];
                    }
                    values[(entry * columnBlock + (int)(_columns[k] - blockStart)) * rowBlock + i] = _entries[k];
                }
            }
        }
        return values;
    }

    private int ReadRow(int row)
    {
        int length = _matrix.ReadRow(row, _columns, _entries);
        if (length > _columns.Length)
        {
            _columns = new long[2 * length];
            _entries = new double[2 * length];
            _matrix.ReadRow(row, _columns, _entries);
        }
        return length;
    }
}
