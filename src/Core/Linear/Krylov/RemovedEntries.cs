using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PoroHpc.Linear;

/// <summary>Some entries of a matrix, row by row, and where they stand among its values.</summary>
internal sealed class RemovedEntries
{
    private readonly List<int> _rows = [];
    private readonly List<int> _rowEnds = [];
    private readonly List<int> _columns = [];

    /// <summary>Each entry's index in the matrix's values.</summary>
    public List<int> Places { get; } = [];

    /// <summary>The entries, as of the last <see cref="TakeFrom"/>.</summary>
    public double[] Values { get; private set; } = [];

    [MethodImpl(Kernel.Inline)]
    public void Add(int column, int place)
    {
        _columns.Add(column);
        Places.Add(place);
    }

    /// <summary>Says which row the entries since the last call belong to.</summary>
    public void EndRow(int row)
    {
        _rows.Add(row);
        _rowEnds.Add(_columns.Count);
    }

    /// <summary>Ends the listing.</summary>
    public void Close()
    {
        _columns.TrimExcess();
        Places.TrimExcess();
        Values = new double[Places.Count];
    }

    /// <summary>Copies the entries from the matrix's values, and zeroes them there.</summary>
    [MethodImpl(Kernel.Hot)]
    public void TakeFrom(Span<double> values)
    {
        ReadOnlySpan<int> places = CollectionsMarshal.AsSpan(Places);
        for (int k = 0; k < places.Length; k++)
        {
            Values[k] = values[places[k]];
            values[places[k]] = 0;
        }
    }

    /// <summary>y += factor · these entries · x</summary>
    [MethodImpl(Kernel.Hot)]
    public void MultiplyAdd(double factor, ReadOnlySpan<double> x, Span<double> y)
    {
        ReadOnlySpan<int> columns = CollectionsMarshal.AsSpan(_columns);
        double[] values = Values;
        int k = 0;
        for (int n = 0; n < _rows.Count; n++)
        {
            double sum = 0;
            for (int end = _rowEnds[n]; k < end; k++)
            {
                sum += values[k] * x[columns[k]];
            }
            y[_rows[n]] += factor * sum;
        }
    }
}
