using System.Runtime.CompilerServices;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PoroHpc.Linear;

/// <summary>A symmetric matrix of square blocks in double precision.</summary>
internal interface ISymmetricMatrix
{
    /// <summary>Takes its entries from the values of the full pattern.</summary>
    void Fill(ReadOnlySpan<double> values, double scale);

    /// <summary>Writes the values of the full pattern.</summary>
    void CopyTo(Span<double> values);

    void GetDiagonal(Span<double> diagonal);

    /// <summary>y = this · x. Collective.</summary>
    void Multiply(ReadOnlySpan<double> x, Span<double> y);
}

/// <summary>Stores one triangle of such a matrix.</summary>
/// <param name="ghosts">Its blocks in other ranks' columns.</param>
internal sealed class SymmetricMatrix<T>(LowerTriangle lower, GhostColumns ghosts) : ISymmetricMatrix
    where T : struct, IBlock
{
    // In the order of the lower triangle. IBlock says how a block is stored.
    private readonly double[] _values = Session.LargeArray<double>(checked(lower.Sources.Length * T.Area + 1));

    [MethodImpl(Kernel.Hot)]
    public void Fill(ReadOnlySpan<double> values, double scale)
    {
        int[] sources = lower.Sources;
        double[] stored = _values;
        for (int k = 0; k < sources.Length; k++)
        {
            Span<double> to = stored.AsSpan(k * T.Area, T.Area);
            ReadOnlySpan<double> from = values.Slice(sources[k] * T.Area, T.Area);
            Cache.PrefetchAhead(in from[0]);
            for (int j = 0; j < T.Size; j++)
            {
                for (int i = 0; i < T.Size; i++)
                {
                    to[Block.Position<T>(i, j)] = scale * from[j * T.Size + i];
                }
            }
        }
        ghosts.Fill(values, scale);
    }

    public void CopyTo(Span<double> values)
    {
        MatPattern full = lower.Full;
        int k = 0;
        for (int place = 0; place < lower.Rows; place++)
        {
            for (; k <= lower.Diagonal(place); k++)
            {
                int own = lower.Sources[k];
                int mirror = Array.IndexOf(full.Columns, lower.Order[place], full.RowStart[full.Columns[own]]);
                for (int entry = 0; entry < T.Area; entry++)
                {
                    (int j, int i) = Math.DivRem(entry, T.Size);
                    double value = _values[k * T.Area + Block.Position<T>(i, j)];
                    values[mirror * T.Area + i * T.Size + j] = value;
                    values[own * T.Area + entry] = value;
                }
            }
        }
        ghosts.CopyTo(values);
    }

    [MethodImpl(Kernel.Hot)]
    public void GetDiagonal(Span<double> diagonal)
    {
        for (int place = 0; place < lower.Rows; place++)
        {
            ReadOnlySpan<double> block = _values.AsSpan(lower.Diagonal(place) * T.Area, T.Area);
            for (int i = 0; i < T.Size; i++)
            {
                diagonal[lower.Order[place] * T.Size + i] = block[Block.Position<T>(i, i)];
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        if (T.Size == 1)
        {
            MultiplyScalars(x, y);
        }
        else
        {
            MultiplyBlocks(x, y);
        }
        ghosts.AddProduct<T>(x, y);
    }

    [MethodImpl(Kernel.Hot)]
    private void MultiplyScalars(ReadOnlySpan<double> x, Span<double> y)
    {
        int[] start = lower.Start;
        int rows = lower.Rows;
        ref double input = ref Unchecked.Start(x[..rows]);
        ref double output = ref Unchecked.Start(y[..rows]);
        ref int columns = ref Unchecked.Start(lower.Columns);
        int[] order = lower.Order;
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            // The diagonal entries of the rows before have shifted this row's values against its columns.
            ref double entries = ref Unsafe.Add(ref Unchecked.Start(_values), place);
            double own = Unsafe.Add(ref input, row);
            nint end = start[place + 1];
            Cache.PrefetchAhead(in Unsafe.Add(ref entries, end));
            Cache.PrefetchAhead(in Unsafe.Add(ref columns, end));
            double sum = Unsafe.Add(ref entries, end) * own;
            for (nint k = start[place]; k < end; k++)
            {
                nint other = Unsafe.Add(ref columns, k);
                double entry = Unsafe.Add(ref entries, k);
                sum += entry * Unsafe.Add(ref input, other);
                Unsafe.Add(ref output, other) += entry * own;
            }
            Unsafe.Add(ref output, row) = sum;
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void MultiplyBlocks(ReadOnlySpan<double> x, Span<double> y)
    {
        int[] start = lower.Start;
        int rows = lower.Rows;
        ref double input = ref Unchecked.Start(x[..(rows * T.Size)]);
        ref double output = ref Unchecked.Start(y[..(rows * T.Size)]);
        ref int column = ref Unchecked.Start(lower.Columns);
        ref double block = ref Unchecked.Start(_values);
        int[] order = lower.Order;
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            RowOrder.Prefetch(ref input, place, T.Size);
            RowOrder.Prefetch(ref output, place, T.Size);
            Lanes own = DoubleBlock.Load<T>(ref Unsafe.Add(ref input, row * T.Size));
            ByDiagonal<Lanes> spread = DoubleBlock.Spread<T>(own);
            ByDiagonal<Lanes> sums = default;
            for (int left = start[place + 1] - start[place]; left > 0; left--)
            {
                Cache.PrefetchAhead(in block);
                nint other = (nint)column * T.Size;
                sums = DoubleBlock.AddProduct<T>(
                    sums,
                    ref block,
                    DoubleBlock.LoadInner<T>(ref Unsafe.Add(ref input, other))
                );
                DoubleBlock.AddTransposedProduct<T>(ref Unsafe.Add(ref output, other), ref block, spread);
                column = ref Unsafe.Add(ref column, 1);
                block = ref Unsafe.Add(ref block, T.Area);
            }
            Cache.PrefetchAhead(in block);
            sums = DoubleBlock.AddProduct<T>(sums, ref block, own);
            DoubleBlock.StoreFolded<T>(sums, ref Unsafe.Add(ref output, row * T.Size));
            block = ref Unsafe.Add(ref block, T.Area);
        }
    }
}
