using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PoroHpc.Linear;

/// <summary>The blocks of a rank's rows whose columns other ranks own, in double precision. Construction is collective.</summary>
internal sealed class GhostColumns
{
    private const int Spare = 3;

    private readonly MatPattern _full;
    private readonly Halo? _halo;
    private readonly int _size;

    // For each of the rows, where its blocks begin. They are the last of that row in the full pattern.
    private readonly int[] _start;

    // For each block, its place among the ghosts.
    private readonly int[] _ghosts;

    // Both have spare numbers at the end, since a block's column is read and written as a vector of four.
    private readonly double[] _values;
    private readonly double[] _products;

    public GhostColumns(Communicator world, Func<Halo, Halo> own, MatPattern full)
    {
        _full = full;
        _size = full.RowBlock;
        _halo = world.Size > 1 ? own(new Halo(world, full.OwnedColumns, _size, full.GhostColumns)) : null;
        List<int> rows = [];
        List<int> start = [0];
        List<int> columns = [];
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
                columns.AddRange(full.Columns.AsSpan(first..full.RowStart[row + 1]));
                start.Add(columns.Count);
            }
        }
        Rows = [.. rows];
        _start = [.. start];
        _ghosts = [.. columns.ConvertAll(column => column - full.OwnedColumns)];
        _values = new double[start[^1] * _size * _size + Spare];
        _products = new double[Rows.Length * _size + Spare];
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
        ref double ghosts = ref Unchecked.Start(_halo.Ghosts);
        ref double block = ref Unchecked.Start(_values);
        int[] start = _start;
        for (int n = 0; n < start.Length - 1; n++)
        {
            Vector256<double> sum = default;
            foreach (int ghost in _ghosts.AsSpan(start[n], start[n + 1] - start[n]))
            {
                Cache.PrefetchAhead(in block);
                ref double x = ref Unsafe.Add(ref ghosts, (nint)ghost * T.Size);
                Vector256<double> product = Vector256.LoadUnsafe(ref block) * x;
                for (int j = 1; j < T.Size; j++)
                {
                    product += Vector256.LoadUnsafe(ref block, (nuint)(j * T.Size)) * Unsafe.Add(ref x, j);
                }
                sum += product;
                block = ref Unsafe.Add(ref block, T.Size * T.Size);
            }
            // The next row overwrites the lanes past the block size.
            sum.CopyTo(_products, n * T.Size);
        }
        return _products.AsSpan(..^Spare);
    }

    /// <summary>Adds that product to the rows of y. Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddProduct<T>(ReadOnlySpan<double> owned, Span<double> y)
        where T : struct, IBlock
    {
        ReadOnlySpan<double> products = Multiply<T>(owned);
        int[] rows = Rows;
        for (int n = 0; n < rows.Length; n++)
        {
            for (int i = 0; i < T.Size; i++)
            {
                y[rows[n] * T.Size + i] += products[n * T.Size + i];
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private int FirstEntry(int n) => _full.RowStart[Rows[n] + 1] - (_start[n + 1] - _start[n]);

    [MethodImpl(Kernel.Inline)]
    private Span<double> BlocksOf(int n) =>
        _values.AsSpan(_start[n] * _size * _size, (_start[n + 1] - _start[n]) * _size * _size);
}
