using System.Numerics;
using System.Runtime.CompilerServices;
using Lanes = System.Numerics.Vector<float>;

namespace PoroHpc.Solvers.Kernels;

/// <summary>
/// Gauss-Seidel on <see cref="Bands"/>. A sweep takes as many rows as fill a vector. It first solves them all at once, as if
/// no row were joined to the one visited just before it. Then it goes through them one by one, and adds that link.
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

    public BandedSweeps(Bands bands, GhostColumns ghosts, Precision precision)
        : base(bands.Full.Rows, margin: bands.Reach + Bands.Group, ghosts, precision)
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
        ref float inverses = ref Unchecked.Start(_entries);
        ref float links = ref Unsafe.Add(ref inverses, _bandLength);
        double factor = 1 / Precision.Size;
        // A row's residual is known once all rows that are joined to it have been solved.
        int lag = WholeVectors(_bands.Reach + Slack);
        float last = 0;
        for (int first = 0; first < _rows + lag; first += Lanes.Count)
        {
            if (first < _rows)
            {
                Bands.Prefetch(in rhs[first], direction: 1);
                Bands.Prefetch(in Unsafe.Add(ref x, first), direction: 1);
                Lanes b = Precision.NarrowVector(rhs[first.._rows], factor);
                Solve(first, b - LowerProduct(first, ref x, firstBand: 2, direction: 1), ref x, direction: 1);
                for (nint row = first, end = row + Lanes.Count; row < end; row++)
                {
                    last = AddLink(row, ref x, ref inverses, ref links, last);
                }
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
        ref float inverses = ref Unchecked.Start(_entries);
        // The link to the next row is stored with that row.
        ref float links = ref Unsafe.Add(ref inverses, _bandLength + 1);
        double size = Precision.Size;
        double factor = 1 / size;
        int reach = _bands.Reach;
        float last = 0;
        for (int first = WholeVectors(_rows) - Lanes.Count; first >= -Slack; first -= Lanes.Count)
        {
            if (first >= 0)
            {
                Bands.Prefetch(in rhs[first], direction: -1);
                Bands.Prefetch(in result[first], direction: -1);
                Bands.Prefetch(in Unsafe.Add(ref x, first - reach), direction: -1);
                Bands.Prefetch(in Unsafe.Add(ref rest, first), direction: -1);
                Lanes b = Precision.NarrowVector(rhs[first.._rows], factor) + Vector.LoadUnsafe(ref rest, (nuint)first);
                b -= LowerProduct(first, ref x, firstBand: 1, direction: -1) + UpperProduct(first, ref x, firstBand: 2);
                Solve(first, b, ref x, direction: -1);
                for (nint row = first + Lanes.Count - 1; row >= first; row--)
                {
                    last = AddLink(row, ref x, ref inverses, ref links, last);
                }
            }
            if (first + Slack < _rows)
            {
                Lanes solved = Vector.LoadUnsafe(ref x, (nuint)(first + Slack));
                Precision.WidenVector(solved, size, result[(first + Slack).._rows]);
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static int WholeVectors(int count) => (count + Lanes.Count - 1) / Lanes.Count * Lanes.Count;

    // x −= D⁻¹ link · neighbour at one row, in an order that has only the last operation wait for the neighbour.
    [MethodImpl(Kernel.Inline)]
    private static float AddLink(nint row, ref float x, ref float inverses, ref float links, float neighbour)
    {
        float weight = Unsafe.Add(ref inverses, row) * Unsafe.Add(ref links, row);
        return Unsafe.Add(ref x, row) = float.MultiplyAddEstimate(-weight, neighbour, Unsafe.Add(ref x, row));
    }

    // x = D⁻¹b at a vector of rows.
    [MethodImpl(Kernel.Inline)]
    private void Solve(nint first, Lanes b, ref float x, int direction)
    {
        ref float inverses = ref Unsafe.Add(ref Unchecked.Start(_entries), first);
        Bands.Prefetch(in inverses, direction);
        Bands.Prefetch(in Unsafe.Add(ref inverses, _bandLength), direction);
        (Vector.LoadUnsafe(ref inverses) * b).StoreUnsafe(ref x, (nuint)first);
    }

    // L x at a vector of rows, from some band on.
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
            Lanes others = Vector.LoadUnsafe(ref Unsafe.Add(ref x, first - offset));
            sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref entries), others, sum);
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
            sum = Vector.MultiplyAddEstimate(
                Vector.LoadUnsafe(ref entries, other),
                Vector.LoadUnsafe(ref x, other),
                sum
            );
        }
        return sum;
    }
}
