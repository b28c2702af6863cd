using System.Numerics;
using System.Runtime.CompilerServices;
using Lanes = System.Numerics.Vector<double>;

namespace PoroHpc.Linear;

/// <summary>Stores the <see cref="Bands"/> of a symmetric matrix.</summary>
/// <param name="ghosts">Its entries in other ranks' columns.</param>
internal sealed class BandedMatrix(Bands bands, GhostColumns ghosts) : ISymmetricMatrix
{
    private readonly int _rows = bands.Full.Rows;

    // Band after band, each with an entry for every row.
    private readonly double[] _values = Session.LargeArray<double>(checked(bands.Offsets.Length * bands.Full.Rows));

    [MethodImpl(Kernel.Hot)]
    public void Fill(ReadOnlySpan<double> values, double scale)
    {
        int[] start = bands.Full.RowStart;
        int[] columns = bands.Full.Columns;
        byte[] bandOf = bands.BandOf;
        double[] stored = _values;
        int rows = _rows;
        for (int row = 0; row < rows; row++)
        {
            Cache.PrefetchAhead(in values[start[row]]);
            for (int k = start[row], offset = 1; offset > 0; k++)
            {
                offset = row - columns[k];
                stored[bandOf[offset] * rows + row] = scale * values[k];
            }
        }
        ghosts.Fill(values, scale);
    }

    public void CopyTo(Span<double> values)
    {
        MatPattern full = bands.Full;
        for (int row = 0; row < _rows; row++)
        {
            for (int k = full.RowStart[row]; k < full.RowStart[row + 1] && full.Columns[k] < _rows; k++)
            {
                int column = full.Columns[k];
                values[k] = Band(bands.BandOf[Math.Abs(row - column)])[Math.Max(row, column)];
            }
        }
        ghosts.CopyTo(values);
    }

    public void GetDiagonal(Span<double> diagonal) => Band(0).CopyTo(diagonal);

    [MethodImpl(Kernel.Hot)]
    public void Multiply(ReadOnlySpan<double> x, Span<double> y)
    {
        int[] offsets = bands.Offsets;
        int reach = bands.Reach;
        int rows = _rows;
        ref double input = ref Unchecked.Start(x[..rows]);
        int first = reach;
        for (; first + Lanes.Count + reach <= rows; first += Lanes.Count)
        {
            ref double own = ref Unsafe.Add(ref input, first);
            ref double entries = ref _values[first];
            Bands.Prefetch(in Unsafe.Add(ref own, reach), direction: 1);
            Bands.Prefetch(in y[first], direction: 1);
            Bands.Prefetch(in entries, direction: 1);
            Lanes lower = Vector.LoadUnsafe(ref entries) * Vector.LoadUnsafe(ref own);
            Lanes upper = default;
            foreach (nint offset in offsets.AsSpan(1))
            {
                entries = ref Unsafe.Add(ref entries, rows);
                ref double mirrored = ref Unsafe.Add(ref entries, offset);
                Bands.Prefetch(in mirrored, direction: 1);
                Lanes before = Vector.LoadUnsafe(ref Unsafe.Subtract(ref own, offset));
                Lanes after = Vector.LoadUnsafe(ref Unsafe.Add(ref own, offset));
                lower = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref entries), before, lower);
                upper = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref mirrored), after, upper);
            }
            (lower + upper).CopyTo(y[first..]);
        }
        MultiplyNearAnEnd(x, y, 0, reach);
        MultiplyNearAnEnd(x, y, first, rows);
        ghosts.AddProduct<Block1>(x, y);
    }

    // Band by band, since some reach past the vector there.
    private void MultiplyNearAnEnd(ReadOnlySpan<double> x, Span<double> y, int first, int end)
    {
        y[first..end].Clear();
        for (int band = 0; band < bands.Offsets.Length; band++)
        {
            int offset = bands.Offsets[band];
            ReadOnlySpan<double> entries = Band(band);
            int from = Math.Max(first, offset);
            if (from < end)
            {
                Rows.AddProduct(y[from..end], entries[from..], x[(from - offset)..]);
            }
            int to = Math.Min(end, _rows - offset);
            if (band > 0 && first < to)
            {
                Rows.AddProduct(y[first..to], entries[(first + offset)..], x[(first + offset)..]);
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private ReadOnlySpan<double> Band(int band) => _values.AsSpan(band * _rows, _rows);
}
