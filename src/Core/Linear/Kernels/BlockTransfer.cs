using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Linear;

/// <summary>
/// A transfer whose entries are blocks. Fine nodes may have fewer unknowns than coarse ones, as in 2D, where an
/// aggregate has three rigid motions. Their blocks are then padded with zero rows.
/// </summary>
internal sealed class BlockTransfer<TFine, TCoarse> : LevelTransfer<TCoarse>
    where TFine : struct, IBlock
    where TCoarse : struct, IBlock
{
    // The rows in the order of the visit, where each of them begins, and their columns.
    private readonly int[] _order;
    private readonly int[] _start;
    private readonly int[] _columns;
    private readonly float[] _weights;

    /// <summary>Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public BlockTransfer(Communicator world, Func<Halo, Halo> own, Interpolation interpolation)
        : base(world, own, interpolation)
    {
        MatPattern pattern = interpolation.Pattern;
        int[] lengths = new int[pattern.Rows];
        for (int row = 0; row < lengths.Length; row++)
        {
            lengths[row] = pattern.RowStart[row + 1] - pattern.RowStart[row];
        }
        _order = RowOrder.SortedInWindows(lengths);
        _start = new int[pattern.Rows + 1];
        _columns = Session.LargeArray<int>(pattern.RowStart[^1]);
        _weights = Session.LargeArray<float>(checked(_columns.Length * TCoarse.Area + 1));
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

    [MethodImpl(Kernel.Hot)]
    protected override void Scatter(Span<float> fine, Span<float> coarse)
    {
        int[] order = _order;
        int[] start = _start;
        ref float input = ref Unchecked.Start(fine[..(order.Length * TFine.Stride)]);
        ref int columns = ref Unchecked.Start(_columns);
        ref float weights = ref Unchecked.Start(_weights);
        ref float parents = ref Unchecked.Start(coarse);
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            Cache.PrefetchAhead(in Unsafe.Add(ref columns, start[place]));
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
                ref float parent = ref Unsafe.Add(ref parents, (nint)Unsafe.Add(ref columns, k) * TCoarse.Stride);
                ref float block = ref Unsafe.Add(ref weights, k * TCoarse.Area);
                Cache.PrefetchAhead(in block);
                TCoarse.Store(TCoarse.AddTransposedProduct(TCoarse.Load(ref parent), ref block, spread), ref parent);
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    protected override void Gather(ReadOnlySpan<float> coarse, Span<float> fine)
    {
        int[] order = _order;
        int[] start = _start;
        ref float output = ref Unchecked.Start(fine[..(order.Length * TFine.Stride)]);
        ref int columns = ref Unchecked.Start(_columns);
        ref float weights = ref Unchecked.Start(_weights);
        ref float parents = ref Unchecked.Start(coarse);
        for (int place = 0; place < order.Length; place++)
        {
            nint row = order[place];
            Cache.PrefetchAhead(in Unsafe.Add(ref columns, start[place]));
            RowOrder.Prefetch(ref output, place, TFine.Stride);
            ByDiagonal<Lanes> sums = default;
            for (nint k = start[place], end = start[place + 1]; k < end; k++)
            {
                ref float parent = ref Unsafe.Add(ref parents, (nint)Unsafe.Add(ref columns, k) * TCoarse.Stride);
                ref float block = ref Unsafe.Add(ref weights, k * TCoarse.Area);
                Cache.PrefetchAhead(in block);
                sums = TCoarse.AddProduct(sums, ref block, TCoarse.Load(ref parent));
            }
            ref float node = ref Unsafe.Add(ref output, row * TFine.Stride);
            TFine.Store(TFine.Load(ref node) + TCoarse.Fold(sums), ref node);
        }
    }

    [MethodImpl(Kernel.Inline)]
    private void CopyWeights(double[] values, int from, int to)
    {
        for (int column = 0; column < TCoarse.Size; column++)
        {
            for (int row = 0; row < TFine.Size; row++)
            {
                double value = values[(from * TCoarse.Size + column) * TFine.Size + row];
                _weights[to * TCoarse.Area + Block.Position<TCoarse>(row, column)] = (float)value;
            }
        }
    }
}
