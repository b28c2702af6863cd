using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary>The rows of a distributed matrix that a product needs on this rank: its own, then copies of other ranks'.</summary>
internal sealed class RowsAtHand
{
    private readonly int _ownRows;
    private readonly int _area;
    private readonly int[] _start;
    private readonly int[] _columns;
    private readonly double[] _fetched;

    /// <summary>Collective.</summary>
    /// <param name="rows">The rows that are needed.</param>
    [MethodImpl(Kernel.Hot)]
    public RowsAtHand(Communicator world, Numbering rows, MatPattern pattern, ReadOnlySpan<double> values)
    {
        _ownRows = pattern.Rows;
        _area = pattern.RowBlock * pattern.ColumnBlock;
        Height = pattern.RowBlock;
        Width = pattern.ColumnBlock;
        Columns = BlockMatrix.ColumnsOf(world, pattern);
        _start = pattern.RowStart;
        _columns = pattern.Columns;
        _fetched = [];
        if (world.Size == 1)
        {
            return;
        }
        Numbering ownColumns = Columns;
        Parcel fetched = Fetch(world, rows, pattern, values, ownColumns);
        _fetched = fetched.Values;
        Columns = Numbering.Covering(ownColumns.Offsets, world.Rank, [.. ownColumns.Ghosts, .. fetched.Columns]);
        int own = pattern.RowStart[^1];
        _columns = [.. pattern.Columns.AsSpan(0, own), .. Array.ConvertAll(fetched.Columns, Columns.Local)];
        for (int k = 0; k < own; k++)
        {
            if (_columns[k] >= ownColumns.OwnedCount)
            {
                _columns[k] = Columns.Local(ownColumns.Global(_columns[k]));
            }
        }
        _start = [.. pattern.RowStart, .. new int[rows.Ghosts.Length]];
        foreach (long ghost in fetched.Rows)
        {
            _start[_ownRows + ghost + 1]++;
        }
        for (int row = _ownRows; row < rows.Count; row++)
        {
            _start[row + 1] += _start[row];
        }
    }

    /// <summary>The size of a block.</summary>
    public int Height { get; }

    public int Width { get; }

    /// <summary>All columns that these rows have.</summary>
    public Numbering Columns { get; }

    [MethodImpl(Kernel.Inline)]
    public ReadOnlySpan<int> ColumnsOf(int row) => _columns.AsSpan(_start[row], _start[row + 1] - _start[row]);

    /// <summary>The values from a row's first block on.</summary>
    /// <param name="own">Those of this rank's rows, which may lie outside the managed heap and so cannot be kept here.</param>
    [MethodImpl(Kernel.Inline)]
    public ReadOnlySpan<double> ValuesOf(int row, ReadOnlySpan<double> own) =>
        row < _ownRows ? own[(_start[row] * _area)..] : _fetched.AsSpan((_start[row] - _start[_ownRows]) * _area);

    // The rows of the parcel count the ghosts from 0, and ascend.
    private Parcel Fetch(
        Communicator world,
        Numbering rows,
        MatPattern pattern,
        ReadOnlySpan<double> values,
        Numbering columns
    )
    {
        var asking = new Route(world, Array.ConvertAll(rows.Ghosts, rows.Owner));
        long[] asked = asking.Send<long>(rows.Ghosts);
        int[] askers = asking.Send<int>(Array.ConvertAll(rows.Ghosts, _ => world.Rank));
        int[] places = asking.Send<int>([.. Enumerable.Range(0, rows.Ghosts.Length)]);
        var post = new Post();
        for (int n = 0; n < asked.Length; n++)
        {
            int row = rows.Local(asked[n]);
            for (int k = pattern.RowStart[row]; k < pattern.RowStart[row + 1]; k++)
            {
                post.Add(askers[n], places[n], columns.Global(pattern.Columns[k]), values.Slice(k * _area, _area));
            }
        }
        return post.Deliver(world, _area);
    }
}
