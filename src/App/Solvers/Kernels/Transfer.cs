using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Solvers.Kernels;

/// <summary>The way between a multigrid level and the one below. Both methods are collective.</summary>
internal interface ITransfer
{
    /// <summary>coarse = Pᵀ fine, and fine = 0.</summary>
    void Restrict(Span<float> fine, Span<double> coarse);

    /// <summary>fine += P coarse</summary>
    void AddInterpolated(ReadOnlySpan<double> coarse, Span<float> fine);
}

/// <summary>An interpolation P from a coarser level.</summary>
/// <param name="Pattern">A row for each fine node. Its block sizes are those of the two levels.</param>
/// <param name="Values">The blocks, column by column; or, if <paramref name="IsScalar"/>, one weight for all components.</param>
/// <param name="FixedCoarse">The owned coarse unknowns that P leaves out.</param>
internal sealed record Interpolation(MatPattern Pattern, double[] Values, bool IsScalar, int[] FixedCoarse);

/// <summary>
/// P and its transpose in single precision. Fine nodes may have fewer unknowns than coarse ones, as in 2D, where an
/// aggregate has three rigid motions. Their blocks are then padded with zero rows.
/// </summary>
internal sealed class Transfer<TFine, TCoarse> : ITransfer
    where TFine : struct, IBlock
    where TCoarse : struct, IBlock
{
    // The rows in the order of the visit, where each of them begins, and their columns.
    private readonly int[] _order;
    private readonly int[] _start;
    private readonly int[] _columns;
    private readonly int _ownedColumns;
    private readonly bool _isScalar;
    private readonly int[] _fixedCoarse;
    private readonly float[] _weights;
    private readonly Precision _precision;
    private readonly Halo? _halo;

    // The coarse vector: the owned nodes, then the ghosts.
    private readonly float[] _coarse;

    /// <summary>Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public Transfer(Communicator world, Func<Halo, Halo> own, Interpolation interpolation, Precision precision)
    {
        MatPattern pattern = interpolation.Pattern;
        _ownedColumns = pattern.OwnedColumns;
        _isScalar = interpolation.IsScalar;
        _fixedCoarse = interpolation.FixedCoarse;
        _precision = precision;
        _halo = world.Size > 1 ? own(new Halo(_ownedColumns, TCoarse.Size, pattern.GhostColumns)) : null;
        _coarse = new float[(_ownedColumns + pattern.GhostColumns.Length) * TCoarse.Stride];
        int[] lengths = new int[pattern.Rows];
        for (int row = 0; row < lengths.Length; row++)
        {
            lengths[row] = pattern.RowStart[row + 1] - pattern.RowStart[row];
        }
        _order = RowOrder.SortedInWindows(lengths);
        _start = new int[pattern.Rows + 1];
        _columns = Session.LargeArray<int>(pattern.RowStart[^1]);
        _weights = Session.LargeArray<float>(_isScalar ? _columns.Length : checked(_columns.Length * TCoarse.Area + 1));
        int count = 0;
        for (int place = 0; place < _order.Length; place++)
        {
            for (int entry = pattern.RowStart[_order[place]]; entry < pattern.RowStart[_order[place] + 1]; entry++)
            {
                _columns[count] = pattern.Columns[entry];
                CopyWeights(interpolation.Values, entry, count++);
            }
            _start[place + 1] = count;
        }
    }

    private Span<float> Ghosts => _coarse.AsSpan(_ownedColumns * TCoarse.Stride);

    public void Restrict(Span<float> fine, Span<double> coarse)
    {
        Array.Clear(_coarse);
        Scatter(fine);
        _precision.Widen<TCoarse>(_coarse, coarse);
        if (_halo is not null)
        {
            _precision.Widen<TCoarse>(Ghosts, _halo.Ghosts);
            _halo.AddToOwners(coarse);
        }
        foreach (int unknown in _fixedCoarse)
        {
            coarse[unknown] = 0;
        }
    }

    public void AddInterpolated(ReadOnlySpan<double> coarse, Span<float> fine)
    {
        _precision.Narrow<TCoarse>(coarse, _coarse);
        if (_halo is not null)
        {
            _halo.Gather(coarse);
            _precision.Narrow<TCoarse>(_halo.Ghosts, Ghosts);
        }
        Gather(fine);
    }

    [MethodImpl(Kernel.Inline)]
    private void CopyWeights(double[] values, int from, int to)
    {
        if (_isScalar)
        {
            _weights[to] = (float)values[from];
            return;
        }
        for (int column = 0; column < TCoarse.Size; column++)
        {
            for (int row = 0; row < TFine.Size; row++)
            {
                double value = values[(from * TCoarse.Size + column) * TFine.Size + row];
                _weights[to * TCoarse.Area + Block.Position<TCoarse>(row, column)] = (float)value;
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Scatter(Span<float> fine)
    {
        int[] order = _order;
        int[] start = _start;
        ref float input = ref Unchecked.Start(fine[..(order.Length * TFine.Stride)]);
        ref int columns = ref Unchecked.Start(_columns);
        ref float weights = ref Unchecked.Start(_weights);
        ref float coarse = ref Unchecked.Start(_coarse);
        bool isScalar = TCoarse.Size == 1 || _isScalar;
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            RowOrder.Prefetch(ref input, place, TFine.Stride);
            ref float node = ref Unsafe.Add(ref input, row * TFine.Stride);
            Lanes value = TFine.Load(ref node);
            TFine.Store(Lanes.Zero, ref node);
            if (TFine.Size < TCoarse.Size)
            {
                value *= Vector128.Create(1f, 1, 0, 0);
            }
            ByDiagonal<Lanes> spread = TCoarse.Spread(value);
            for (nint k = start[place], end = start[place + 1]; k < end; k++)
            {
                ref float parent = ref Unsafe.Add(ref coarse, (nint)Unsafe.Add(ref columns, k) * TCoarse.Stride);
                Lanes sum = TCoarse.Load(ref parent);
                if (isScalar)
                {
                    sum += Unsafe.Add(ref weights, k) * value;
                }
                else
                {
                    Cache.PrefetchAhead(in Unsafe.Add(ref weights, k * TCoarse.Area));
                    sum = TCoarse.AddTransposedProduct(sum, ref Unsafe.Add(ref weights, k * TCoarse.Area), spread);
                }
                TCoarse.Store(sum, ref parent);
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Gather(Span<float> fine)
    {
        int[] order = _order;
        int[] start = _start;
        ref float output = ref Unchecked.Start(fine[..(order.Length * TFine.Stride)]);
        ref int columns = ref Unchecked.Start(_columns);
        ref float weights = ref Unchecked.Start(_weights);
        ref float coarse = ref Unchecked.Start(_coarse);
        bool isScalar = TCoarse.Size == 1 || _isScalar;
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            RowOrder.Prefetch(ref output, place, TFine.Stride);
            ByDiagonal<Lanes> sums = default;
            for (nint k = start[place], end = start[place + 1]; k < end; k++)
            {
                Lanes parent = TCoarse.Load(
                    ref Unsafe.Add(ref coarse, (nint)Unsafe.Add(ref columns, k) * TCoarse.Stride)
                );
                if (isScalar)
                {
                    sums = new(sums.First + Unsafe.Add(ref weights, k) * parent);
                }
                else
                {
                    Cache.PrefetchAhead(in Unsafe.Add(ref weights, k * TCoarse.Area));
                    sums = TCoarse.AddProduct(sums, ref Unsafe.Add(ref weights, k * TCoarse.Area), parent);
                }
            }
            ref float node = ref Unsafe.Add(ref output, row * TFine.Stride);
            TFine.Store(TFine.Load(ref node) + (isScalar ? sums.First : TCoarse.Fold(sums)), ref node);
        }
    }
}
