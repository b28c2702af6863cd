using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector512<float>;

namespace PoroHpc.Linear;

/// <summary>
/// Gauss-Seidel on <see cref="Bands"/>, a group of rows at a time. Within a group, each row is joined only to the one
/// visited just before it, which makes a <see cref="Recurrence"/>. Where vectors are narrower than a group, .NET uses several.
/// </summary>
internal sealed class BandedSweeps : GaussSeidel<Block1>
{
    // A vector of results is read this many rows after it was written, since a load of several recent stores would wait.
    private const int Slack = 128;

    private readonly Bands _bands;
    private readonly int _rows;

    // Band after band, with 1/D in place of D. Each has an entry for every row, and then a margin of zeros.
    private readonly float[] _entries;
    private readonly int _bandLength;

    public BandedSweeps(Bands bands, GhostColumns ghosts)
        : base(bands.Full.Rows, margin: bands.Reach + Bands.Group, ghosts)
    {
        _bands = bands;
        _rows = bands.Full.Rows;
        _bandLength = _rows + bands.Reach + Bands.Group;
        _entries = Session.LargeArray<float>(checked(bands.Offsets.Length * _bandLength));
    }

    [MethodImpl(Kernel.Hot)]
    protected override void FillOwned(ReadOnlySpan<double> values, double scale)
    {
        MatPattern full = _bands.Full;
        Span<double> inverse = stackalloc double[1];
        for (int row = 0; row < _rows; row++)
        {
            int k = full.RowStart[row];
            for (; full.Columns[k] < row; k++)
            {
                _entries[_bands.BandOf[row - full.Columns[k]] * _bandLength + row] = (float)(scale * values[k]);
            }
            InvertDiagonal(row, values[k..], scale, inverse);
            _entries[row] = (float)inverse[0];
        }
    }

    [MethodImpl(Kernel.Hot)]
    protected override void SweepForward(ReadOnlySpan<double> rhs)
    {
        ref float x = ref Unchecked.Start(Solution);
        ref float rest = ref Unchecked.Start(Rest);
        // A row's residual is known once all rows that are joined to it have been solved.
        int lag = WholeGroups(_bands.Reach + Slack);
        Vector128<float> last = default;
        for (int first = 0; first < _rows + lag; first += Lanes.Count)
        {
            if (first < _rows)
            {
                Bands.Prefetch(in rhs[first], direction: 1);
                Bands.Prefetch(in Unsafe.Add(ref x, first), direction: 1);
                Lanes b = Precision.NarrowVector(rhs[first.._rows]);
                b -= LowerProduct(first, ref x, firstBand: 2, direction: 1);
                last = Solve(first, b, ref x, last, direction: 1);
            }
            if (first >= lag)
            {
                Bands.Prefetch(in Unsafe.Add(ref rest, first - lag), direction: 1);
                (-UpperProduct(first - lag, ref x, firstBand: 1)).StoreUnsafe(ref rest, (nuint)(first - lag));
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    protected override void SweepBackward(ReadOnlySpan<double> rhs, Span<double> result)
    {
        ref float x = ref Unchecked.Start(Solution);
        ref float rest = ref Unchecked.Start(Rest);
        int reach = _bands.Reach;
        Vector128<float> last = default;
        for (int first = WholeGroups(_rows) - Lanes.Count; first >= -Slack; first -= Lanes.Count)
        {
            if (first >= 0)
            {
                Bands.Prefetch(in rhs[first], direction: -1);
                Bands.Prefetch(in result[first], direction: -1);
                Bands.Prefetch(in Unsafe.Add(ref x, first - reach), direction: -1);
                Bands.Prefetch(in Unsafe.Add(ref rest, first), direction: -1);
                Lanes b = Precision.NarrowVector(rhs[first.._rows]);
                b += Vector512.LoadUnsafe(ref rest, (nuint)first);
                b -= LowerProduct(first, ref x, firstBand: 1, direction: -1) + UpperProduct(first, ref x, firstBand: 2);
                last = Solve(first, b, ref x, last, direction: -1);
            }
            if (first + Slack < _rows)
            {
                Lanes solved = Vector512.LoadUnsafe(ref x, (nuint)(first + Slack));
                Precision.WidenVector(solved, result[(first + Slack).._rows]);
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static int WholeGroups(int count) => (count + Lanes.Count - 1) / Lanes.Count * Lanes.Count;

    // x = D⁻¹(b − link · neighbour) at a group of rows. The neighbour is the row that is visited just before.
    [MethodImpl(Kernel.Inline)]
    private Vector128<float> Solve(nint first, Lanes b, ref float x, Vector128<float> last, int direction)
    {
        ref float inverses = ref Unsafe.Add(ref Unchecked.Start(_entries), first);
        // The link to the next row is stored with that row.
        ref float links = ref Unsafe.Add(ref inverses, _bandLength + (direction > 0 ? 0 : 1));
        Bands.Prefetch(in inverses, direction);
        Bands.Prefetch(in links, direction);
        Lanes inverse = Vector512.LoadUnsafe(ref inverses);
        Lanes weights = -inverse * Vector512.LoadUnsafe(ref links);
        return Recurrence.Solve(inverse * b, weights, last, ref Unsafe.Add(ref x, first), direction);
    }

    // L x at a group of rows, from some band on.
    [MethodImpl(Kernel.Inline)]
    private Lanes LowerProduct(nint first, ref float x, int firstBand, int direction)
    {
        nint length = _bandLength;
        ref float entries = ref Unsafe.Add(ref Unchecked.Start(_entries), first);
        entries = ref Unsafe.Add(ref entries, (firstBand - 1) * length);
        Lanes sum = default;
        foreach (int offset in _bands.Offsets.AsSpan(firstBand))
        {
            entries = ref Unsafe.Add(ref entries, length);
            Bands.Prefetch(in entries, direction);
            Lanes others = Vector512.LoadUnsafe(ref Unsafe.Add(ref x, first - offset));
            sum = Vector512.MultiplyAddEstimate(Vector512.LoadUnsafe(ref entries), others, sum);
        }
        return sum;
    }

    // Lᵀx in the same way. Its entries are those that L x has lately read.
    [MethodImpl(Kernel.Inline)]
    private Lanes UpperProduct(nint first, ref float x, int firstBand)
    {
        nint length = _bandLength;
        ref float entries = ref Unsafe.Add(ref Unchecked.Start(_entries), (firstBand - 1) * length);
        Lanes sum = default;
        foreach (int offset in _bands.Offsets.AsSpan(firstBand))
        {
            entries = ref Unsafe.Add(ref entries, length);
            nuint other = (nuint)(first + offset);
            sum = Vector512.MultiplyAddEstimate(
                Vector512.LoadUnsafe(ref entries, other),
                Vector512.LoadUnsafe(ref x, other),
                sum
            );
        }
        return sum;
    }
}
