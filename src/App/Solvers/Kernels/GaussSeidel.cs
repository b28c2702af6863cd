using System.Runtime.CompilerServices;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Solvers.Kernels;

/// <summary>
/// The smoother of a multigrid level. Between its two sweeps, the level's vectors stay here as floats, divided by
/// <see cref="Precision.Size"/>. Every method is collective.
/// </summary>
internal interface ISmoother
{
    /// <summary>The approximate solution x.</summary>
    float[] Solution { get; }

    /// <summary>After the sweep down, the residual. It must be zero again before the sweep up.</summary>
    float[] Rest { get; }

    /// <summary>Takes the matrix from the values of its full pattern.</summary>
    void Fill(ReadOnlySpan<double> values, double scale);

    /// <summary>Finds a first x for K x = rhs, and its residual.</summary>
    /// <param name="scratch">A vector of the level.</param>
    void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch);

    /// <summary>Improves <see cref="Solution"/>, and writes the result.</summary>
    void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x);
}

/// <summary>
/// Block Gauss-Seidel in single precision, forward on the way down and backward on the way up, for K = L + D + Lᵀ. Each
/// sweep reads L once, and uses every block for itself and for its mirror image. So the way down yields the residual too.
/// </summary>
/// <remarks>
/// Ranks sweep side by side. That converges for any partition once D has gained half the sum of the absolute values of
/// each row's entries in other ranks' columns (the l1 smoother of Baker, Falgout, Kolev and Yang).
/// </remarks>
internal sealed class GaussSeidel<T>(LowerTriangle lower, GhostColumns ghosts, Precision precision) : ISmoother
    where T : struct, IBlock
{
    // In the order of the lower triangle, with the inverse in place of each diagonal block.
    private readonly float[] _blocks = Session.LargeArray<float>(checked(lower.Sources.Length * T.Area + 1));

    // What D has gained, for each unknown of the rows with ghost columns.
    private readonly double[] _gain = new double[ghosts.Rows.Length * T.Size];

    public float[] Solution { get; } = Session.LargeArray<float>(lower.Rows * T.Stride);

    public float[] Rest { get; } = Session.LargeArray<float>(lower.Rows * T.Stride);

    [MethodImpl(Kernel.Hot)]
    public void Fill(ReadOnlySpan<double> values, double scale)
    {
        ghosts.Fill(values, scale);
        ghosts.SumAbsolute(_gain);
        for (int k = 0; k < _gain.Length; k++)
        {
            _gain[k] /= 2;
        }
        int[] sources = lower.Sources;
        for (int k = 0; k < sources.Length; k++)
        {
            Pack(values.Slice(sources[k] * T.Area, T.Area), scale, _blocks.AsSpan(k * T.Area, T.Area));
        }
        Span<double> diagonal = stackalloc double[T.Area];
        for (int place = 0; place < lower.Rows; place++)
        {
            int k = lower.Diagonal(place);
            for (int entry = 0; entry < T.Area; entry++)
            {
                diagonal[entry] = scale * values[sources[k] * T.Area + entry];
            }
            int withGhosts = ghosts.IndexOf(lower.Order[place]);
            for (int i = 0; i < T.Size && withGhosts >= 0; i++)
            {
                diagonal[i * T.Size + i] += _gain[withGhosts * T.Size + i];
            }
            SmallInverse.Replace<T>(diagonal);
            Pack(diagonal, 1, _blocks.AsSpan(k * T.Area, T.Area));
        }
    }

    public void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch)
    {
        SweepForward(rhs);
        SubtractBeyondTheRank(scratch);
    }

    public void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x)
    {
        SubtractBeyondTheRank(scratch: x);
        SweepBackward(rhs, x);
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

    // Σ Lᵢⱼ xⱼ
    [MethodImpl(Kernel.Inline)]
    private static Lanes Gather(ref float blocks, ref int columns, nint length, ref float x, nint lookahead)
    {
        ByDiagonal<Lanes> sums = default;
        ref float block = ref blocks;
        for (nint k = 0; k < length; k++)
        {
            if (T.Size > 1)
            {
                Cache.Prefetch(ref block, lookahead);
            }
            sums = T.AddProduct(
                sums,
                ref block,
                T.Load(ref Unsafe.Add(ref x, (nint)Unsafe.Add(ref columns, k) * T.Stride))
            );
            block = ref Unsafe.Add(ref block, T.Area);
        }
        return T.Fold(sums);
    }

    // restⱼ −= Lᵢⱼᵀ xᵢ
    [MethodImpl(Kernel.Inline)]
    private static void Scatter(ref float blocks, ref int columns, nint length, Lanes solved, ref float rest)
    {
        ByDiagonal<Lanes> negated = T.Spread(-solved);
        ref float block = ref blocks;
        for (nint k = 0; k < length; k++)
        {
            ref float other = ref Unsafe.Add(ref rest, (nint)Unsafe.Add(ref columns, k) * T.Stride);
            T.Store(T.AddTransposedProduct(T.Load(ref other), ref block, negated), ref other);
            block = ref Unsafe.Add(ref block, T.Area);
        }
    }

    // xᵢ = Dᵢ⁻¹(bᵢ − Σ Lᵢⱼ xⱼ), which leaves the residual −Lᵀx.
    [MethodImpl(Kernel.Hot)]
    private void SweepForward(ReadOnlySpan<double> rhs)
    {
        ref double input = ref Unchecked.Start(rhs[..(lower.Rows * T.Size)]);
        ref float values = ref Unchecked.Start(Solution);
        ref float rest = ref Unchecked.Start(Rest);
        ref int start = ref Unchecked.Start(lower.Start);
        ref int columns = ref Unchecked.Start(lower.Columns);
        ref float blocks = ref Unchecked.Start(_blocks);
        double factor = 1 / precision.Size;
        int[] order = lower.Order;
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            nint length = Unsafe.Add(ref start, place + 1) - Unsafe.Add(ref start, place);
            Cache.PrefetchAhead(in columns);
            Cache.PrefetchAhead(in blocks);
            RowOrder.Prefetch(ref input, place, T.Size);
            RowOrder.Prefetch(ref values, place, T.Stride);
            RowOrder.Prefetch(ref rest, place, T.Stride);
            Lanes known = Gather(ref blocks, ref columns, length, ref values, Cache.Lookahead);
            Lanes b = Precision.Narrow<T>(ref Unsafe.Add(ref input, row * T.Size), factor);
            Lanes solved = Block.Product<T>(ref Unsafe.Add(ref blocks, length * T.Area), b - known);
            T.Store(solved, ref Unsafe.Add(ref values, row * T.Stride));
            T.Store(Lanes.Zero, ref Unsafe.Add(ref rest, row * T.Stride));
            Scatter(ref blocks, ref columns, length, solved, ref rest);
            columns = ref Unsafe.Add(ref columns, length);
            blocks = ref Unsafe.Add(ref blocks, (length + 1) * T.Area);
        }
    }

    // xᵢ = Dᵢ⁻¹(bᵢ − Σ Lᵢⱼ xⱼ − Σ Lⱼᵢᵀ xⱼ), where the rows after i have already left the last sum in the rest.
    [MethodImpl(Kernel.Hot)]
    private void SweepBackward(ReadOnlySpan<double> rhs, Span<double> x)
    {
        ref double input = ref Unchecked.Start(rhs[..(lower.Rows * T.Size)]);
        ref double output = ref Unchecked.Start(x[..(lower.Rows * T.Size)]);
        ref float values = ref Unchecked.Start(Solution);
        ref float rest = ref Unchecked.Start(Rest);
        ref int start = ref Unchecked.Start(lower.Start);
        ref int columns = ref Unsafe.Add(ref Unchecked.Start(lower.Columns), lower.Start[^1]);
        ref float blocks = ref Unsafe.Add(ref Unchecked.Start(_blocks), lower.Sources.Length * T.Area);
        double size = precision.Size;
        double factor = 1 / size;
        int[] order = lower.Order;
        for (int place = order.Length - 1; place >= 0; place--)
        {
            nint row = order[place];
            nint length = Unsafe.Add(ref start, place + 1) - Unsafe.Add(ref start, place);
            columns = ref Unsafe.Subtract(ref columns, length);
            blocks = ref Unsafe.Subtract(ref blocks, (length + 1) * T.Area);
            Cache.Prefetch(ref columns, -Cache.Lookahead / 4);
            Cache.Prefetch(ref blocks, -Cache.Lookahead);
            RowOrder.Prefetch(ref input, place, T.Size, isBackward: true);
            RowOrder.Prefetch(ref output, place, T.Size, isBackward: true);
            RowOrder.Prefetch(ref values, place, T.Stride, isBackward: true);
            RowOrder.Prefetch(ref rest, place, T.Stride, isBackward: true);
            Lanes known = Gather(ref blocks, ref columns, length, ref values, -Cache.Lookahead);
            Lanes b = Precision.Narrow<T>(ref Unsafe.Add(ref input, row * T.Size), factor) - known;
            b += T.Load(ref Unsafe.Add(ref rest, row * T.Stride));
            Lanes solved = Block.Product<T>(ref Unsafe.Add(ref blocks, length * T.Area), b);
            Scatter(ref blocks, ref columns, length, solved, ref rest);
            Precision.Widen<T>(solved, size, ref Unsafe.Add(ref output, row * T.Size));
        }
    }

    // Takes off the rest the part of K x that a sweep does not see: the other ranks' columns, less what D has gained.
    // The rows that have such columns are also the ones that other ranks ask for.
    [MethodImpl(Kernel.Hot)]
    private void SubtractBeyondTheRank(Span<double> scratch)
    {
        int[] rows = ghosts.Rows;
        foreach (int row in rows)
        {
            for (int i = 0; i < T.Size; i++)
            {
                scratch[row * T.Size + i] = Solution[row * T.Stride + i];
            }
        }
        Span<double> products = ghosts.Multiply<T>(scratch);
        for (int k = 0; k < products.Length; k++)
        {
            int unknown = rows[k / T.Size] * T.Stride + k % T.Size;
            Rest[unknown] -= (float)(products[k] - _gain[k] * Solution[unknown]);
        }
    }
}
