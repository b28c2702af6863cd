using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PoroHpc.Physics.Networks;
using PoroHpc.Solvers.Kernels;
using PoroHpc.Solvers.Multigrid;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PoroHpc.Solvers.Networks;

/// <summary>A <see cref="NetworkLevel{T}"/> for any number of networks.</summary>
internal interface INetworkLevel : IShellLevel
{
    void Fill(CoupledEntries matrix);
}

/// <summary>
/// A multigrid level for several networks. Its Gauss-Seidel sweeps solve for all pressures of a node at once, so they hold
/// at any transfer, and all networks share one interpolation. A strong transfer leaves the merged pressure only a small
/// part of a block's digits, so this works in double precision. Ranks sweep side by side, as in the kernels for one field.
/// Every method is collective.
/// </summary>
internal sealed class NetworkLevel<T> : INetworkLevel
    where T : struct, IGroups
{
    private readonly Padding _padding;
    private readonly MatPattern _pattern;
    private readonly BlockMatrix _interpolation;
    private readonly Halo _halo;
    private readonly Halo _coarseHalo;
    private readonly int[] _diagonals;
    private readonly BlockInverses _inverses;

    // All padded: each network's entries on the pattern, what the diagonal has gained, and fields with room for ghosts.
    private readonly double[] _entries;
    private readonly double[] _gains;
    private readonly double[] _rhs;
    private readonly double[] _x;
    private readonly double[] _coarse;

    /// <param name="pattern">That of one network.</param>
    public NetworkLevel(Func<Halo, Halo> own, Padding padding, MatPattern pattern, BlockMatrix fromBelow)
    {
        int stride = padding.Stride;
        MatPattern below = fromBelow.Pattern;
        _padding = padding;
        _pattern = pattern;
        _interpolation = fromBelow;
        _halo = own(new Halo(pattern.OwnedColumns, stride, pattern.GhostColumns));
        _coarseHalo = own(new Halo(below.OwnedColumns, stride, below.GhostColumns));
        _diagonals = [.. Enumerable.Range(0, pattern.Rows).Select(row => CoupledEntries.DiagonalOf(pattern, row))];
        _inverses = new BlockInverses(padding, pattern.Rows);
        _entries = new double[checked(pattern.RowStart[^1] * stride)];
        _gains = new double[pattern.Rows * stride];
        _rhs = new double[_gains.Length];
        _x = new double[_gains.Length + pattern.GhostColumns.Length * stride];
        _coarse = new double[(below.OwnedColumns + below.GhostColumns.Length) * stride];
    }

    public int Rows => _pattern.Rows * _padding.Count;

    [MethodImpl(Kernel.Hot)]
    public void Fill(CoupledEntries matrix)
    {
        int stride = _padding.Stride;
        Array.Clear(_gains);
        for (int row = 0; row < _pattern.Rows; row++)
        {
            for (int k = _pattern.RowStart[row]; k < _pattern.RowStart[row + 1]; k++)
            {
                double shareToGain = _pattern.Columns[k] >= _pattern.OwnedColumns ? 0.5 : 0;
                for (int i = 0; i < _padding.Count; i++)
                {
                    _entries[k * stride + i] = k == _diagonals[row] ? 0 : matrix.Own[i][k];
                    _gains[row * stride + i] += shareToGain * Math.Abs(matrix.Own[i][k]);
                }
            }
        }
        _inverses.Fill(matrix, _gains);
    }

    [MethodImpl(Kernel.Hot)]
    public void SmoothDown(ReadOnlySpan<double> rhs, Span<double> scratch)
    {
        _padding.Pad(rhs, _rhs);
        ReadOnlySpan<Lanes> b = Padding.AsVectors(_rhs);
        Span<Lanes> x = Padding.AsVectors(_x);
        int[] rowStart = _pattern.RowStart;
        for (int row = 0; row < _diagonals.Length; row++)
        {
            (int from, int to) = (rowStart[row], _diagonals[row]);
            Lanes low = b[row * T.Count] - Sum(from, to, 0);
            Lanes high = T.Count == 2 ? b[row * T.Count + 1] - Sum(from, to, 1) : default;
            SolveRow(row, low, high, x);
        }
    }

    // The sweep down has left as its residual the entries that it did not see, and what the diagonal has gained.
    [MethodImpl(Kernel.Hot)]
    public void Restrict(Span<double> coarse)
    {
        Gather(_halo, _x);
        Array.Clear(_coarse);
        Span<Lanes> x = Padding.AsVectors(_x);
        Span<Lanes> sums = Padding.AsVectors(_coarse);
        (MatPattern parents, double[] weights) = _interpolation;
        for (int row = 0; row < _pattern.Rows; row++)
        {
            for (int g = 0; g < T.Count; g++)
            {
                Lanes residual = Gained(row, g, x) - Sum(_diagonals[row] + 1, _pattern.RowStart[row + 1], g);
                for (int k = parents.RowStart[row]; k < parents.RowStart[row + 1]; k++)
                {
                    sums[parents.Columns[k] * T.Count + g] += weights[k] * residual;
                }
            }
        }
        _coarse.AsSpan(^_coarseHalo.Ghosts.Length..).CopyTo(_coarseHalo.Ghosts);
        _coarseHalo.AddToOwners(_coarse);
        coarse.Clear();
        _padding.AddTo(coarse, _coarse);
    }

    [MethodImpl(Kernel.Hot)]
    public void AddInterpolated(ReadOnlySpan<double> coarse)
    {
        _padding.Pad(coarse, _coarse);
        Gather(_coarseHalo, _coarse);
        Span<Lanes> x = Padding.AsVectors(_x);
        ReadOnlySpan<Lanes> below = Padding.AsVectors(_coarse);
        (MatPattern parents, double[] weights) = _interpolation;
        for (int row = 0; row < _pattern.Rows; row++)
        {
            for (int g = 0; g < T.Count; g++)
            {
                Lanes sum = x[row * T.Count + g];
                for (int k = parents.RowStart[row]; k < parents.RowStart[row + 1]; k++)
                {
                    sum += weights[k] * below[parents.Columns[k] * T.Count + g];
                }
                x[row * T.Count + g] = sum;
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    public void SmoothUp(ReadOnlySpan<double> rhs, Span<double> solution)
    {
        Gather(_halo, _x);
        Span<Lanes> x = Padding.AsVectors(_x);
        for (int row = _diagonals.Length - 1; row >= 0; row--)
        {
            SolveRow(row, RestOfRow(row, 0, x), T.Count == 2 ? RestOfRow(row, 1, x) : default, x);
        }
        solution.Clear();
        _padding.AddTo(solution, _x);
    }

    private static void Gather(Halo halo, double[] field)
    {
        halo.Gather(field);
        halo.Ghosts.CopyTo(field.AsSpan(^halo.Ghosts.Length..));
    }

    [MethodImpl(Kernel.Inline)]
    private void SolveRow(int row, Lanes low, Lanes high, Span<Lanes> x)
    {
        x[row * T.Count] = _inverses.Solve<T>(row, 0, low, high);
        if (T.Count == 2)
        {
            x[row * T.Count + 1] = _inverses.Solve<T>(row, 1, low, high);
        }
    }

    // The right-hand side less all other nodes' terms. The diagonal's entries are stored as zeros.
    [MethodImpl(Kernel.Inline)]
    private Lanes RestOfRow(int row, int group, ReadOnlySpan<Lanes> x) =>
        Padding.AsVectors(_rhs)[row * T.Count + group]
        + Gained(row, group, x)
        - Sum(_pattern.RowStart[row], _pattern.RowStart[row + 1], group);

    [MethodImpl(Kernel.Inline)]
    private Lanes Gained(int row, int group, ReadOnlySpan<Lanes> x) =>
        Padding.AsVectors(_gains)[row * T.Count + group] * x[row * T.Count + group];

    // Σ entry · x over a run of a row's entries, for one group of networks. Two sums halve the wait for each other's results.
    [MethodImpl(Kernel.Inline)]
    private Lanes Sum(nint from, nint to, int group)
    {
        ref int columns = ref Unchecked.Start(_pattern.Columns);
        ref Lanes entries = ref Unsafe.Add(ref Unsafe.As<double, Lanes>(ref Unchecked.Start(_entries)), group);
        ref Lanes x = ref Unsafe.Add(ref Unsafe.As<double, Lanes>(ref Unchecked.Start(_x)), group);
        (Lanes sum, Lanes other) = (default, default);
        for (nint k = from; k < to; k++)
        {
            Lanes value = Unsafe.Add(ref x, (nint)Unsafe.Add(ref columns, k) * T.Count);
            (sum, other) = (other, Vector256.MultiplyAddEstimate(Unsafe.Add(ref entries, k * T.Count), value, sum));
        }
        return sum + other;
    }
}
