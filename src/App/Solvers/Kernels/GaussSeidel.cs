using System.Runtime.CompilerServices;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Solvers.Kernels;

/// <summary>The smoother of a multigrid level. <see cref="IShellLevel"/> says what the sweeps do. Every method is collective.</summary>
internal interface ISmoother
{
    /// <summary>Takes the matrix from the values of its full pattern.</summary>
    void Fill(ReadOnlySpan<double> values, double scale);

    void SmoothDown(ReadOnlySpan<double> rhs, Span<double> x);

    void Residual(ReadOnlySpan<double> x, Span<double> residual);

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
    private readonly float[] _x = Session.LargeArray<float>(lower.Rows * T.Stride);

    // What is left of the right-hand side.
    private readonly float[] _rest = Session.LargeArray<float>(lower.Rows * T.Stride);

    // What D has gained, for each unknown of the rows with ghost columns.
    private readonly double[] _gain = new double[ghosts.Rows.Length * T.Size];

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

    // xᵢ = Dᵢ⁻¹(bᵢ − Σ Lᵢⱼ xⱼ), which leaves the residual −Lᵀx.
    [MethodImpl(Kernel.Hot)]
    public void SmoothDown(ReadOnlySpan<double> rhs, Span<double> x)
    {
        int[] start = lower.Start;
        int rows = lower.Rows;
        ref double input = ref Unchecked.Start(rhs[..(rows * T.Size)]);
        ref double output = ref Unchecked.Start(x[..(rows * T.Size)]);
        ref float values = ref Unchecked.Start(_x);
        ref float rest = ref Unchecked.Start(_rest);
        ref int columns = ref Unchecked.Start(lower.Columns);
        ref float blocks = ref Unchecked.Start(_blocks);
        double size = precision.Size;
        double factor = 1 / size;
        int[] order = lower.Order;
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            nint length = start[place + 1] - start[place];
            RowOrder.Prefetch(ref input, place, T.Size);
            RowOrder.Prefetch(ref output, place, T.Size);
            RowOrder.Prefetch(ref values, place, T.Stride);
            RowOrder.Prefetch(ref rest, place, T.Stride);
            Lanes known = Gather(ref blocks, ref columns, length, ref values, Unchecked.Lookahead);
            Lanes b = Precision.Narrow<T>(ref Unsafe.Add(ref input, row * T.Size), factor);
            Lanes solved = Block.Product<T>(ref Unsafe.Add(ref blocks, length * T.Area), b - known);
            T.Store(solved, ref Unsafe.Add(ref values, row * T.Stride));
            T.Store(Lanes.Zero, ref Unsafe.Add(ref rest, row * T.Stride));
            Precision.Widen<T>(solved, size, ref Unsafe.Add(ref output, row * T.Size));
            Scatter(ref blocks, ref columns, length, solved, ref rest);
            columns = ref Unsafe.Add(ref columns, length);
            blocks = ref Unsafe.Add(ref blocks, (length + 1) * T.Area);
        }
    }

    [MethodImpl(Kernel.Hot)]
    public void Residual(ReadOnlySpan<double> x, Span<double> residual)
    {
        precision.Widen<T>(_rest, residual);
        ReadOnlySpan<double> beyond = BeyondTheRank(x);
        for (int k = 0; k < beyond.Length; k++)
        {
            residual[ghosts.Rows[k / T.Size] * T.Size + k % T.Size] -= beyond[k];
        }
    }

    // xᵢ = Dᵢ⁻¹(bᵢ − Σ Lᵢⱼ xⱼ − Σ Lⱼᵢᵀ xⱼ), where the rows after i have already taken their part off b.
    [MethodImpl(Kernel.Hot)]
    public void SmoothUp(ReadOnlySpan<double> rhs, Span<double> x)
    {
        precision.Narrow<T>(x, _x);
        precision.Narrow<T>(rhs, _rest);
        ReadOnlySpan<double> beyond = BeyondTheRank(x);
        for (int k = 0; k < beyond.Length; k++)
        {
            _rest[ghosts.Rows[k / T.Size] * T.Stride + k % T.Size] -= (float)(beyond[k] / precision.Size);
        }
        SweepBackward(x);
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
        for (nint k = 0; k < length; k++)
        {
            if (T.Size > 1)
            {
                Cache.Prefetch(ref Unsafe.Add(ref blocks, k * T.Area), lookahead);
            }
            Lanes other = T.Load(ref Unsafe.Add(ref x, (nint)Unsafe.Add(ref columns, k) * T.Stride));
            sums = T.AddProduct(sums, ref Unsafe.Add(ref blocks, k * T.Area), other);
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
            ref float other = ref Unsafe.Add(ref rest, (nint)Unsafe.Add(ref columns, k) * T.Stride);
            T.Store(
                T.AddTransposedProduct(T.Load(ref other), ref Unsafe.Add(ref blocks, k * T.Area), negated),
                ref other
            );
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void SweepBackward(Span<double> x)
    {
        int[] start = lower.Start;
        ref double output = ref Unchecked.Start(x[..(lower.Rows * T.Size)]);
        ref float values = ref Unchecked.Start(_x);
        ref float rest = ref Unchecked.Start(_rest);
        ref int allColumns = ref Unchecked.Start(lower.Columns);
        ref float allBlocks = ref Unchecked.Start(_blocks);
        double size = precision.Size;
        int[] order = lower.Order;
        for (int place = order.Length - 1; place >= 0; place--)
        {
            nint row = order[place];
            nint first = start[place];
            nint length = start[place + 1] - first;
            RowOrder.Prefetch(ref output, place, T.Size, isBackward: true);
            RowOrder.Prefetch(ref values, place, T.Stride, isBackward: true);
            RowOrder.Prefetch(ref rest, place, T.Stride, isBackward: true);
            ref int columns = ref Unsafe.Add(ref allColumns, first);
            ref float blocks = ref Unsafe.Add(ref allBlocks, (first + place) * T.Area);
            Lanes known = Gather(ref blocks, ref columns, length, ref values, -Unchecked.Lookahead);
            Lanes b = T.Load(ref Unsafe.Add(ref rest, row * T.Stride));
            Lanes solved = Block.Product<T>(ref Unsafe.Add(ref blocks, length * T.Area), b - known);
            Scatter(ref blocks, ref columns, length, solved, ref rest);
            Precision.Widen<T>(solved, size, ref Unsafe.Add(ref output, row * T.Size));
        }
    }

    // The part of K x that a sweep does not see: the other ranks' columns, less what D has gained.
    [MethodImpl(Kernel.Hot)]
    private Span<double> BeyondTheRank(ReadOnlySpan<double> x)
    {
        Span<double> products = ghosts.Multiply<T>(x);
        for (int k = 0; k < products.Length; k++)
        {
            products[k] -= _gain[k] * x[ghosts.Rows[k / T.Size] * T.Size + k % T.Size];
        }
        return products;
    }
}
