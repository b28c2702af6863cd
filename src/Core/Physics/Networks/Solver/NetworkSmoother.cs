using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PoroHpc.Linear;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PoroHpc.Physics;

/// <summary>
/// The sweeps of <see cref="GaussSeidel{T}"/> for several networks. They solve for all pressures of a node at once, so they
/// hold at any transfer. A strong transfer leaves the merged pressure only a small part of a block's digits, so they work in
/// double precision. All fields are padded. Every method is collective.
/// </summary>
internal sealed class NetworkSmoother<T>
    where T : struct, IGroups
{
    // D gains this fraction of the size of each entry in another rank's column.
    private const double Gain = 0.5;

    private const int EntriesAhead = 64;

    private readonly Padding _padding;
    private readonly MatPattern _pattern;
    private readonly Halo _halo;
    private readonly BlockInverses _inverses;

    // The triangle L: where each row begins, and each entry's column and values.
    private readonly int[] _start;
    private readonly int[] _columns;
    private readonly double[] _lower;

    // The entries in other ranks' columns, and their values.
    private readonly GhostEntry[] _ghostEntries;
    private readonly double[] _ghostValues;
    private double[]? _gains;

    /// <param name="pattern">That of one network.</param>
    public NetworkSmoother(Job job, Padding padding, MatPattern pattern)
    {
        _padding = padding;
        _pattern = pattern;
        _halo = job.Own(new Halo(job.World, pattern.OwnedColumns, padding.Stride, pattern.GhostColumns));
        _inverses = new BlockInverses(padding, pattern.Rows);
        _start = new int[pattern.Rows + 1];
        List<int> columns = [];
        List<GhostEntry> ghostEntries = [];
        for (int row = 0; row < pattern.Rows; row++)
        {
            columns.AddRange(pattern.Columns.AsSpan(pattern.RowStart[row]..pattern.DiagonalOf(row)));
            _start[row + 1] = columns.Count;
            for (int k = pattern.RowStart[row + 1] - 1; pattern.Columns[k] >= pattern.OwnedColumns; k--)
            {
                ghostEntries.Add(new GhostEntry(row, pattern.Columns[k] - pattern.OwnedColumns, k));
            }
        }
        _columns = [.. columns];
        _ghostEntries = [.. ghostEntries];
        _lower = Session.LargeArray<double>(checked(_columns.Length * padding.Stride));
        _ghostValues = new double[_ghostEntries.Length * padding.Stride];
        Solution = Session.LargeArray<double>(pattern.Rows * padding.Stride);
        Rest = Session.LargeArray<double>(Solution.Length);
    }

    /// <summary>The approximate solution x.</summary>
    public double[] Solution { get; }

    /// <summary>After the sweep down, the residual.</summary>
    public double[] Rest { get; }

    [MethodImpl(Kernel.Hot)]
    public void Fill(CoupledEntries matrix)
    {
        int stride = _padding.Stride;
        double[] gains = _gains ??= new double[Solution.Length];
        Array.Clear(gains);
        for (int network = 0; network < matrix.Count; network++)
        {
            double[] own = matrix.Own[network];
            for (int row = 0; row < _pattern.Rows; row++)
            {
                for (int k = _start[row], source = _pattern.RowStart[row]; k < _start[row + 1]; k++, source++)
                {
                    _lower[k * stride + network] = own[source];
                }
            }
            for (int k = 0; k < _ghostEntries.Length; k++)
            {
                double value = own[_ghostEntries[k].Source];
                _ghostValues[k * stride + network] = value;
                gains[_ghostEntries[k].Row * stride + network] += Gain * Math.Abs(value);
            }
        }
        _inverses.Fill(matrix, gains);
    }

    /// <summary>Finds a first x for K x = rhs, and its residual.</summary>
    [MethodImpl(Kernel.Hot)]
    public void SmoothDown(ReadOnlySpan<double> rhs)
    {
        ReadOnlySpan<Lanes> b = Padding.AsVectors(rhs);
        Span<Lanes> rest = Padding.AsVectors(Rest);
        for (int row = 0; row < _start.Length - 1; row++)
        {
            int last = (row + 1) * T.Count - 1;
            rest[row * T.Count] = default;
            rest[last] = default;
            Relax(row, b[row * T.Count], b[last], Cache.Lookahead);
        }
        SubtractBeyondTheRank();
    }

    /// <summary>Improves <see cref="Solution"/>.</summary>
    [MethodImpl(Kernel.Hot)]
    public void SmoothUp(ReadOnlySpan<double> rhs)
    {
        Array.Clear(Rest);
        SubtractBeyondTheRank();
        ReadOnlySpan<Lanes> b = Padding.AsVectors(rhs);
        ReadOnlySpan<Lanes> rest = Padding.AsVectors(Rest);
        for (int row = _start.Length - 2; row >= 0; row--)
        {
            int last = (row + 1) * T.Count - 1;
            Cache.Prefetch(ref Unsafe.AsRef(in b[last]), -Cache.Lookahead);
            Relax(row, b[row * T.Count] + rest[row * T.Count], b[last] + rest[last], -Cache.Lookahead);
        }
    }

    // xᵢ = Dᵢ⁻¹(known − Σ Lᵢⱼ xⱼ), and then restⱼ −= Lᵢⱼ xᵢ. High is the second group of networks, if there is one.
    [MethodImpl(Kernel.Inline)]
    private void Relax(int row, Lanes low, Lanes high, nint lookahead)
    {
        ref int columns = ref Unchecked.Start(_columns);
        ref Lanes lower = ref Unsafe.As<double, Lanes>(ref Unchecked.Start(_lower));
        ref Lanes x = ref Unsafe.As<double, Lanes>(ref Unchecked.Start(Solution));
        ref Lanes rest = ref Unsafe.As<double, Lanes>(ref Unchecked.Start(Rest));
        nint from = _start[row];
        nint to = _start[row + 1];
        for (nint k = from; k < to; k++)
        {
            ref Lanes entry = ref Unsafe.Add(ref lower, k * T.Count);
            ref Lanes other = ref Unsafe.Add(ref x, (nint)Unsafe.Add(ref columns, k) * T.Count);
            Cache.Prefetch(ref entry, lookahead);
            if (lookahead < 0)
            {
                // Going backward, a node is first met as a column.
                nint coming = (nint)Unsafe.Add(ref columns, Math.Max(k - EntriesAhead, 0)) * T.Count;
                Cache.Prefetch(ref Unsafe.Add(ref x, coming), 0);
                Cache.Prefetch(ref Unsafe.Add(ref rest, coming), 0);
            }
            low -= entry * other;
            if (T.Count == 2)
            {
                high -= Unsafe.Add(ref entry, 1) * Unsafe.Add(ref other, 1);
            }
        }
        _inverses.Prefetch<T>(row, lookahead);
        Cache.Prefetch(ref Unsafe.Add(ref columns, from), lookahead / 4);
        for (int group = 0; group < T.Count; group++)
        {
            Lanes solved = _inverses.Solve<T>(row, group, low, high);
            Unsafe.Add(ref x, (nint)row * T.Count + group) = solved;
            for (nint k = from; k < to; k++)
            {
                Unsafe.Add(ref rest, (nint)Unsafe.Add(ref columns, k) * T.Count + group) -=
                    Unsafe.Add(ref lower, k * T.Count + group) * solved;
            }
        }
    }

    // Takes off the rest the part of K x that a sweep does not see: the other ranks' columns, less what D has gained.
    [MethodImpl(Kernel.Hot)]
    private void SubtractBeyondTheRank()
    {
        _halo.Gather(Solution);
        ReadOnlySpan<Lanes> ghosts = Padding.AsVectors(_halo.Ghosts);
        ReadOnlySpan<Lanes> values = Padding.AsVectors(_ghostValues);
        ReadOnlySpan<Lanes> x = Padding.AsVectors(Solution);
        Span<Lanes> rest = Padding.AsVectors(Rest);
        for (int k = 0; k < _ghostEntries.Length; k++)
        {
            (int row, int ghost, _) = _ghostEntries[k];
            for (int group = 0; group < T.Count; group++)
            {
                Lanes value = values[k * T.Count + group];
                rest[row * T.Count + group] -=
                    value * ghosts[ghost * T.Count + group] - Gain * Vector256.Abs(value) * x[row * T.Count + group];
            }
        }
    }

    /// <param name="Ghost">Its column, counted among the ghosts.</param>
    /// <param name="Source">Its place in the pattern.</param>
    private readonly record struct GhostEntry(int Row, int Ghost, int Source);
}
