using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary>A rank's rows of a distributed sparse matrix of blocks.</summary>
/// <param name="Values">The blocks in the order of the pattern, each column by column. The array may be longer than that.</param>
internal sealed record BlockMatrix(MatPattern Pattern, double[] Values)
{
    /// <summary>A matrix of zeros.</summary>
    public BlockMatrix(MatPattern pattern)
        : this(pattern, Session.LargeArray<double>(pattern.ValueCount)) { }

    public int Area => Pattern.RowBlock * Pattern.ColumnBlock;

    /// <summary>How the nodes of a pattern's columns are spread over the ranks. Collective.</summary>
    public static Numbering ColumnsOf(Communicator world, MatPattern pattern) =>
        new(world.Offsets(pattern.OwnedColumns), world.Rank, pattern.GhostColumns);

    /// <summary>Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public BlockMatrix Transposed(Communicator world)
    {
        Numbering columns = ColumnsOf(world, Pattern);
        long[] rowOffsets = world.Offsets(Pattern.Rows);
        Parcel arrived = SendToColumnOwners(world, columns, rowOffsets[world.Rank]);
        var rows = Numbering.Covering(rowOffsets, world.Rank, arrived.Columns);

        // Own rows come before other ranks', and both ascend, so each row of the result fills in order.
        int[] start = new int[columns.OwnedCount + 1];
        foreach (int column in Pattern.Columns.AsSpan(0, Pattern.RowStart[^1]))
        {
            if (column < columns.OwnedCount)
            {
                start[column + 1]++;
            }
        }
        foreach (long row in arrived.Rows)
        {
            start[columns.Local(row) + 1]++;
        }
        for (int row = 0; row < columns.OwnedCount; row++)
        {
            start[row + 1] += start[row];
        }
        var pattern = new MatPattern(
            start,
            new int[start[^1]],
            rows.OwnedCount,
            rows.Ghosts,
            Pattern.ColumnBlock,
            Pattern.RowBlock
        );
        var result = new BlockMatrix(pattern);
        int[] next = [.. start];
        for (int row = 0; row < Pattern.Rows; row++)
        {
            for (int k = Pattern.RowStart[row]; k < Pattern.RowStart[row + 1]; k++)
            {
                if (Pattern.Columns[k] < columns.OwnedCount)
                {
                    result.SetTransposed(next[Pattern.Columns[k]]++, row, Values.AsSpan(k * Area, Area));
                }
            }
        }
        for (int k = 0; k < arrived.Rows.Length; k++)
        {
            int entry = next[columns.Local(arrived.Rows[k])]++;
            result.SetTransposed(entry, rows.Local(arrived.Columns[k]), arrived.Values.AsSpan(k * Area, Area));
        }
        return result;
    }

    // The blocks in other ranks' columns, with row and column exchanged.
    private Parcel SendToColumnOwners(Communicator world, Numbering columns, long firstRow)
    {
        var post = new Post();
        for (int row = 0; row < Pattern.Rows && columns.Ghosts.Length > 0; row++)
        {
            for (int k = Pattern.RowStart[row]; k < Pattern.RowStart[row + 1]; k++)
            {
                if (Pattern.Columns[k] >= columns.OwnedCount)
                {
                    long column = columns.Global(Pattern.Columns[k]);
                    post.Add(columns.Owner(column), column, firstRow + row, Values.AsSpan(k * Area, Area));
                }
            }
        }
        return post.Deliver(world, Area);
    }

    [MethodImpl(Kernel.Inline)]
    private void SetTransposed(int entry, int column, ReadOnlySpan<double> block)
    {
        Pattern.Columns[entry] = column;
        int height = Pattern.RowBlock;
        int width = Pattern.ColumnBlock;
        Span<double> target = Values.AsSpan(entry * block.Length, block.Length);
        for (int j = 0; j < width; j++)
        {
            for (int i = 0; i < height; i++)
            {
                target[j * height + i] = block[i * width + j];
            }
        }
    }
}
