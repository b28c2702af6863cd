using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Solvers.Kernels;

/// <summary>The way between a multigrid level and the one below. Both methods are collective.</summary>
internal interface ITransfer
{
    /// <summary>coarse = Pᵀ fine</summary>
    void Restrict(ReadOnlySpan<double> fine, Span<double> coarse);

    /// <summary>fine += P coarse</summary>
    void AddInterpolated(ReadOnlySpan<double> coarse, Span<double> fine);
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
    private readonly MatPattern _pattern;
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
        _pattern = interpolation.Pattern;
        _isScalar = interpolation.IsScalar;
        _fixedCoarse = interpolation.FixedCoarse;
        _precision = precision;
        _halo = world.Size > 1 ? own(new Halo(_pattern.OwnedColumns, TCoarse.Size, _pattern.GhostColumns)) : null;
        _coarse = new float[(_pattern.OwnedColumns + _pattern.GhostColumns.Length) * TCoarse.Stride];
        int count = _pattern.RowStart[^1];
        _weights = Session.LargeArray<float>(_isScalar ? count : checked(count * TCoarse.Area + 1));
        double[] values = interpolation.Values;
        for (int k = 0; k < count && _isScalar; k++)
        {
            _weights[k] = (float)values[k];
        }
        for (int k = 0; k < count && !_isScalar; k++)
        {
            for (int column = 0; column < TCoarse.Size; column++)
            {
                for (int row = 0; row < TFine.Size; row++)
                {
                    _weights[k * TCoarse.Area + TCoarse.Position(row, column)] = (float)
                        values[(k * TCoarse.Size + column) * TFine.Size + row];
                }
            }
        }
    }

    private Span<float> Ghosts => _coarse.AsSpan(_pattern.OwnedColumns * TCoarse.Stride);

    public void Restrict(ReadOnlySpan<double> fine, Span<double> coarse)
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

    public void AddInterpolated(ReadOnlySpan<double> coarse, Span<double> fine)
    {
        _precision.Narrow<TCoarse>(coarse, _coarse);
        if (_halo is not null)
        {
            _halo.Gather(coarse);
            _precision.Narrow<TCoarse>(_halo.Ghosts, Ghosts);
        }
        Gather(fine);
    }

    [MethodImpl(Kernel.Hot)]
    private void Scatter(ReadOnlySpan<double> fine)
    {
        int[] start = _pattern.RowStart;
        ref double input = ref Unchecked.Start(fine[..(_pattern.Rows * TFine.Size)]);
        ref int columns = ref Unchecked.Start(_pattern.Columns);
        ref float weights = ref Unchecked.Start(_weights);
        ref float coarse = ref Unchecked.Start(_coarse);
        double factor = 1 / _precision.Size;
        bool isScalar = _isScalar;
        for (int row = 0; row < start.Length - 1; row++)
        {
            Lanes value = Precision.Narrow<TFine>(ref Unsafe.Add(ref input, row * TFine.Size), factor);
            if (TFine.Size < TCoarse.Size)
            {
                value *= Vector128.Create(1f, 1, 0, 0);
            }
            for (nint k = start[row], end = start[row + 1]; k < end; k++)
            {
                Cache.Prefetch(ref Unsafe.Add(ref weights, isScalar ? k : k * TCoarse.Area), Unchecked.Lookahead);
                ref float parent = ref Unsafe.Add(ref coarse, (nint)Unsafe.Add(ref columns, k) * TCoarse.Stride);
                Lanes share = isScalar
                    ? Unsafe.Add(ref weights, k) * value
                    : TCoarse.MultiplyTransposed(ref Unsafe.Add(ref weights, k * TCoarse.Area), value);
                TCoarse.Store(TCoarse.Load(ref parent) + share, ref parent);
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Gather(Span<double> fine)
    {
        int[] start = _pattern.RowStart;
        ref double output = ref Unchecked.Start(fine[..(_pattern.Rows * TFine.Size)]);
        ref int columns = ref Unchecked.Start(_pattern.Columns);
        ref float weights = ref Unchecked.Start(_weights);
        ref float coarse = ref Unchecked.Start(_coarse);
        double size = _precision.Size;
        bool isScalar = _isScalar;
        for (int row = 0; row < start.Length - 1; row++)
        {
            Lanes sum = Lanes.Zero;
            for (nint k = start[row], end = start[row + 1]; k < end; k++)
            {
                Cache.Prefetch(ref Unsafe.Add(ref weights, isScalar ? k : k * TCoarse.Area), Unchecked.Lookahead);
                Lanes parent = TCoarse.Load(
                    ref Unsafe.Add(ref coarse, (nint)Unsafe.Add(ref columns, k) * TCoarse.Stride)
                );
                sum += isScalar
                    ? Unsafe.Add(ref weights, k) * parent
                    : TCoarse.Multiply(ref Unsafe.Add(ref weights, k * TCoarse.Area), parent);
            }
            Precision.AddWidened<TFine>(
                isScalar ? sum : TCoarse.Fold(sum),
                size,
                ref Unsafe.Add(ref output, row * TFine.Size)
            );
        }
    }
}
