using System.Runtime.CompilerServices;

namespace PoroHpc.Solvers.Kernels;

/// <summary>The blocks of a rank's rows whose columns other ranks own, in double precision. Construction is collective.</summary>
internal sealed class GhostColumns
{
    private readonly MatPattern _full;
    private readonly Halo? _halo;
    private readonly int _size;

    // For each of the rows, where its blocks begin. They are the last of that row in the full pattern.
    private readonly int[] _start;
    private readonly double[] _values;
    private readonly double[] _products;

    public GhostColumns(Communicator world, Func<Halo, Halo> own, MatPattern full)
    {
        _full = full;
        _size = full.RowBlock;
        _halo = world.Size > 1 ? own(new Halo(full.OwnedColumns, _size, full.GhostColumns)) : null;
        List<int> rows = [];
        List<int> start = [0];
        for (int row = 0; row < full.Rows && full.GhostColumns.Length > 0; row++)
        {
            int first = full.RowStart[row + 1];
            while (full.Columns[first - 1] >= full.OwnedColumns)
            {
                first--;
            }
            if (first < full.RowStart[row + 1])
            {
                rows.Add(row);
                start.Add(start[^1] + full.RowStart[row + 1] - first);
            }
        }
        Rows = [.. rows];
        _start = [.. start];
        _values = new double[start[^1] * _size * _size];
        _products = new double[Rows.Length * _size];
    }

    /// <summary>The rows that have such blocks.</summary>
    public int[] Rows { get; }

    /// <summary>Where a row is among <see cref="Rows"/>, or a negative number.</summary>
    [MethodImpl(Kernel.Inline)]
    public int IndexOf(int row) =>
        _full.Columns[_full.RowStart[row + 1] - 1] < _full.OwnedColumns ? -1 : Array.BinarySearch(Rows, row);

    /// <summary>Takes its blocks from the values of the full pattern.</summary>
    public void Fill(ReadOnlySpan<double> values, double scale)
    {
        Array.Clear(_values);
        for (int n = 0; n < Rows.Length; n++)
        {
            Common.Rows.Add(BlocksOf(n), scale, values[(FirstEntry(n) * _size * _size)..]);
        }
    }

    /// <summary>Writes its blocks back into the values of the full pattern.</summary>
    public void CopyTo(Span<double> values)
    {
        for (int n = 0; n < Rows.Length; n++)
        {
            BlocksOf(n).CopyTo(values[(FirstEntry(n) * _size * _size)..]);
        }
    }

    /// <summary>For each unknown of <see cref="Rows"/>, the sum of its entries' absolute values.</summary>
    public void SumAbsolute(Span<double> sums)
    {
        sums.Clear();
        for (int n = 0; n < Rows.Length; n++)
        {
            Span<double> blocks = BlocksOf(n);
            for (int k = 0; k < blocks.Length; k++)
            {
                sums[n * _size + k % _size] += Math.Abs(blocks[k]);
            }
        }
    }

    /// <summary>The product with the other ranks' part of x, for each unknown of <see cref="Rows"/>. Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public Span<double> Multiply<T>(ReadOnlySpan<double> owned)
        where T : struct, IBlock
    {
        if (_halo is null)
        {
            return [];
        }
        _halo.Gather(owned);
        ReadOnlySpan<double> ghosts = _halo.Ghosts;
        for (int n = 0; n < Rows.Length; n++)
        {
            ReadOnlySpan<int> columns = _full.Columns.AsSpan(FirstEntry(n), _start[n + 1] - _start[n]);
            ReadOnlySpan<double> blocks = BlocksOf(n);
            var sum = default(DoubleNode<T>);
            for (int k = 0; k < columns.Length; k++)
            {
                var x = DoubleNode<T>.Load(in ghosts[(columns[k] - _full.OwnedColumns) * T.Size]);
                sum = sum.PlusProduct(in blocks[k * T.Size * T.Size], x);
            }
            sum.Store(ref _products[n * T.Size]);
        }
        return _products;
    }

    [MethodImpl(Kernel.Inline)]
    private int FirstEntry(int n) => _full.RowStart[Rows[n] + 1] - (_start[n + 1] - _start[n]);

    [MethodImpl(Kernel.Inline)]
    private Span<double> BlocksOf(int n) =>
        _values.AsSpan(_start[n] * _size * _size, (_start[n + 1] - _start[n]) * _size * _size);
}
