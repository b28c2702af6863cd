using System.Runtime.CompilerServices;

namespace PoroHpc.Solvers.Kernels;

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
    // Row by row: the blocks left of the diagonal, then the diagonal one.
    private readonly double[] _values = Session.LargeArray<double>(checked((lower.Count + lower.Rows) * T.Area));

    [MethodImpl(Kernel.Hot)]
    public void Fill(ReadOnlySpan<double> values, double scale)
    {
        int[] fullStart = lower.Full.RowStart;
        for (int row = 0; row < lower.Rows; row++)
        {
            Span<double> to = RowOf(row);
            ReadOnlySpan<double> from = values.Slice(fullStart[row] * T.Area, to.Length);
            for (int k = 0; k < to.Length; k++)
            {
                to[k] = scale * from[k];
            }
        }
        ghosts.Fill(values, scale);
    }

    public void CopyTo(Span<double> values)
    {
        MatPattern full = lower.Full;
        // A row's blocks right of the diagonal come in the order in which later rows name it.
        int[] next = new int[lower.Rows];
        for (int row = 0; row < lower.Rows; row++)
        {
            Span<double> blocks = RowOf(row);
            blocks.CopyTo(values[(full.RowStart[row] * T.Area)..]);
            next[row] = full.RowStart[row] + lower.Length(row) + 1;
            for (int k = 0; k < lower.Length(row); k++)
            {
                int mirror = next[lower.Columns[lower.Start[row] + k]]++;
                for (int entry = 0; entry < T.Area; entry++)
                {
                    values[mirror * T.Area + entry] = blocks[k * T.Area + entry % T.Size * T.Size + entry / T.Size];
                }
            }
        }
        ghosts.CopyTo(values);
    }

    [MethodImpl(Kernel.Hot)]
    public void GetDiagonal(Span<double> diagonal)
    {
        for (int row = 0; row < lower.Rows; row++)
        {
            ReadOnlySpan<double> block = RowOf(row)[^T.Area..];
            for (int i = 0; i < T.Size; i++)
            {
                diagonal[row * T.Size + i] = block[i * T.Size + i];
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        MultiplyOwned(x, y);
        ReadOnlySpan<double> products = ghosts.Multiply<T>(x);
        int[] rows = ghosts.Rows;
        for (int n = 0; n < rows.Length; n++)
        {
            for (int i = 0; i < T.Size; i++)
            {
                y[rows[n] * T.Size + i] += products[n * T.Size + i];
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void MultiplyOwned(ReadOnlySpan<double> x, Span<double> y)
    {
        int[] start = lower.Start;
        int rows = lower.Rows;
        ref double input = ref Unchecked.Start(x[..(rows * T.Size)]);
        ref double output = ref Unchecked.Start(y[..(rows * T.Size)]);
        ref int column = ref Unchecked.Start(lower.Columns);
        ref double block = ref Unchecked.Start(_values);
        for (int row = 0; row < rows; row++)
        {
            var own = DoubleNode<T>.Load(in Unsafe.Add(ref input, row * T.Size));
            var sum = default(DoubleNode<T>);
            for (int left = start[row + 1] - start[row]; left > 0; left--)
            {
                if (T.Size > 1)
                {
                    Cache.Prefetch(ref block, Unchecked.Lookahead);
                }
                nint other = (nint)column * T.Size;
                sum = sum.PlusProduct(in block, DoubleNode<T>.Load(in Unsafe.Add(ref input, other)));
                own.AddTransposedProduct(in block, ref Unsafe.Add(ref output, other));
                column = ref Unsafe.Add(ref column, 1);
                block = ref Unsafe.Add(ref block, T.Area);
            }
            sum.PlusProduct(in block, own).Store(ref Unsafe.Add(ref output, row * T.Size));
            block = ref Unsafe.Add(ref block, T.Area);
        }
    }

    [MethodImpl(Kernel.Inline)]
    private Span<double> RowOf(int row) =>
        _values.AsSpan((lower.Start[row] + row) * T.Area, (lower.Length(row) + 1) * T.Area);
}
