using System.Runtime.CompilerServices;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Linear;

/// <summary>Gauss-Seidel on a <see cref="LowerTriangle"/>. A row gathers from the nodes before it, and then scatters to them.</summary>
internal sealed class TriangleSweeps<T>(LowerTriangle lower, GhostColumns ghosts)
    : GaussSeidel<T>(lower.Rows, margin: 0, ghosts)
    where T : struct, IBlock
{
    // In the order of the lower triangle, with the inverse in place of each diagonal block.
    private readonly float[] _blocks = Session.LargeArray<float>(checked(lower.Sources.Length * T.Area + 1));
    private readonly int[] _outside = lower.ColumnsOutsideWindows();

    [MethodImpl(Kernel.Hot)]
    protected override void FillOwned(ReadOnlySpan<double> values, double scale)
    {
        int[] sources = lower.Sources;
        for (int k = 0; k < sources.Length; k++)
        {
            Pack(values.Slice(sources[k] * T.Area, T.Area), scale, _blocks.AsSpan(k * T.Area, T.Area));
        }
        Span<double> inverse = stackalloc double[T.Area];
        for (int place = 0; place < lower.Rows; place++)
        {
            int k = lower.Diagonal(place);
            InvertDiagonal(lower.Order[place], values.Slice(sources[k] * T.Area, T.Area), scale, inverse);
            Pack(inverse, 1, _blocks.AsSpan(k * T.Area, T.Area));
        }
    }

    [MethodImpl(Kernel.Hot)]
    protected override void SweepForward(ReadOnlySpan<double> rhs)
    {
        ref double input = ref Unchecked.Start(rhs[..(lower.Rows * T.Size)]);
        ref float values = ref Unchecked.Start(Solution);
        ref float rest = ref Unchecked.Start(Rest);
        ref int start = ref Unchecked.Start(lower.Start);
        ref int columns = ref Unchecked.Start(lower.Columns);
        ref float blocks = ref Unchecked.Start(_blocks);
        int[] order = lower.Order;
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            nint length = Unsafe.Add(ref start, place + 1) - Unsafe.Add(ref start, place);
            Cache.PrefetchAhead(in columns);
            Cache.PrefetchAhead(in blocks);
            if (BeginsLine(place))
            {
                RowOrder.Prefetch(ref input, place, T.Size);
                RowOrder.Prefetch(ref values, place, T.Stride);
                RowOrder.Prefetch(ref rest, place, T.Stride);
            }
            Lanes known = Gather(ref blocks, ref columns, length, ref values, direction: 1);
            Lanes b = Precision.Narrow<T>(ref Unsafe.Add(ref input, row * T.Size));
            Lanes solved = Block.Product<T>(ref Unsafe.Add(ref blocks, length * T.Area), b - known);
            T.Store(solved, ref Unsafe.Add(ref values, row * T.Stride));
            T.Store(Lanes.Zero, ref Unsafe.Add(ref rest, row * T.Stride));
            Scatter(ref blocks, ref columns, length, solved, ref rest);
            columns = ref Unsafe.Add(ref columns, length);
            blocks = ref Unsafe.Add(ref blocks, (length + 1) * T.Area);
        }
    }

    // The rows after i have already taken their Lⱼᵢᵀ xⱼ off the rest.
    [MethodImpl(Kernel.Hot)]
    protected override void SweepBackward(ReadOnlySpan<double> rhs, Span<double> result)
    {
        ref double input = ref Unchecked.Start(rhs[..(lower.Rows * T.Size)]);
        ref double output = ref Unchecked.Start(result[..(lower.Rows * T.Size)]);
        ref float values = ref Unchecked.Start(Solution);
        ref float rest = ref Unchecked.Start(Rest);
        ref int start = ref Unchecked.Start(lower.Start);
        ref int columns = ref Unsafe.Add(ref Unchecked.Start(lower.Columns), lower.Start[^1]);
        ref float blocks = ref Unsafe.Add(ref Unchecked.Start(_blocks), lower.Sources.Length * T.Area);
        int[] order = lower.Order;
        int[] outside = _outside;
        for (int place = order.Length - 1; place >= 0; place--)
        {
            nint row = order[place];
            nint length = Unsafe.Add(ref start, place + 1) - Unsafe.Add(ref start, place);
            columns = ref Unsafe.Subtract(ref columns, length);
            blocks = ref Unsafe.Subtract(ref blocks, (length + 1) * T.Area);
            Cache.Prefetch(ref columns, -Cache.Lookahead / 4);
            Cache.Prefetch(ref blocks, -Cache.Lookahead);
            if (BeginsLine(place))
            {
                RowOrder.Prefetch(ref input, place, T.Size, isBackward: true);
                RowOrder.Prefetch(ref output, place, T.Size, isBackward: true);
                RowOrder.Prefetch(ref values, place, T.Stride, isBackward: true);
                RowOrder.Prefetch(ref rest, place, T.Stride, isBackward: true);
            }
            Cache.Prefetch(ref values, (nint)outside[place] * T.Stride * sizeof(float));
            Cache.Prefetch(ref rest, (nint)outside[place] * T.Stride * sizeof(float));
            Lanes known = Gather(ref blocks, ref columns, length, ref values, direction: -1);
            Lanes b = Precision.Narrow<T>(ref Unsafe.Add(ref input, row * T.Size)) - known;
            b += T.Load(ref Unsafe.Add(ref rest, row * T.Stride));
            Lanes solved = Block.Product<T>(ref Unsafe.Add(ref blocks, length * T.Area), b);
            Scatter(ref blocks, ref columns, length, solved, ref rest);
            Precision.Widen<T>(solved, ref Unsafe.Add(ref output, row * T.Size));
        }
    }

    /// <summary>Writes a block that is stored column by column in the order that the kernels read.</summary>
    [MethodImpl(Kernel.Inline)]
    private static void Pack(ReadOnlySpan<double> block, double scale, Span<float> packed)
    {
        for (int column = 0; column < T.Size; column++)
        {
            for (int row = 0; row < T.Size; row++)
            {
                packed[Block.Position<T>(row, column)] = (float)(scale * block[column * T.Size + row]);
            }
        }
    }

    // It holds at least once for each cache line of a vector of doubles.
    [MethodImpl(Kernel.Inline)]
    private static bool BeginsLine(int place) => (place & (8 / T.Stride - 1)) == 0;

    // Σ Lᵢⱼ xⱼ, going through memory in the sweep's direction.
    [MethodImpl(Kernel.Inline)]
    private static Lanes Gather(ref float blocks, ref int columns, nint length, ref float x, nint direction)
    {
        ByDiagonal<Lanes> sums = default;
        for (nint k = direction > 0 ? 0 : length - 1; direction > 0 ? k < length : k >= 0; k += direction)
        {
            ref float block = ref Unsafe.Add(ref blocks, k * T.Area);
            if (T.Size > 1)
            {
                Cache.Prefetch(ref block, direction * Cache.Lookahead);
            }
            sums = T.AddProduct(
                sums,
                ref block,
                T.Load(ref Unsafe.Add(ref x, (nint)Unsafe.Add(ref columns, k) * T.Stride))
            );
        }
        return T.Fold(sums);
    }

    // restⱼ −= Lᵢⱼᵀ xᵢ
    [MethodImpl(Kernel.Inline)]
    private static void Scatter(ref float blocks, ref int columns, nint length, Lanes solved, ref float rest)
    {
        ByDiagonal<Lanes> negated = T.Spread(-solved);
        for (nint k = length - 1; k >= 0; k--)
        {
            ref float block = ref Unsafe.Add(ref blocks, k * T.Area);
            ref float other = ref Unsafe.Add(ref rest, (nint)Unsafe.Add(ref columns, k) * T.Stride);
            T.Store(T.AddTransposedProduct(T.Load(ref other), ref block, negated), ref other);
        }
    }
}
