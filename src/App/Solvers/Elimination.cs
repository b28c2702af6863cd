using System.Runtime.CompilerServices;

namespace PoroHpc.Solvers;

/// <summary>
/// Takes the rows and columns of fixed unknowns out of a square matrix, which keeps it symmetric. What was taken out
/// is kept, to move the given values to the right-hand side and to compute reactions.
/// </summary>
internal sealed class Elimination
{
    private readonly bool[] _isFixed;
    private readonly int[] _rows,
        _columns,
        _entries;
    private readonly double[] _blocks,
        _saved;
    private readonly int _size;

    [MethodImpl(Kernel.Hot)]
    public Elimination(MatPattern pattern, bool[] isFixed)
    {
        (_isFixed, _size) = (isFixed, pattern.RowBlock);
        bool[] touched = new bool[isFixed.Length / _size];
        List<int> rows = [],
            entries = [],
            owned = [],
            local = [];
        for (int unknown = 0; unknown < isFixed.Length; unknown++)
        {
            if (isFixed[unknown])
            {
                touched[unknown / _size] = true;
                (unknown < pattern.Rows * _size ? owned : local).Add(unknown);
            }
        }
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int k = pattern.RowStart[row]; k < pattern.RowStart[row + 1]; k++)
            {
                if (touched[row] || touched[pattern.Columns[k]])
                {
                    rows.Add(row);
                    entries.Add(k);
                }
            }
        }
        (_rows, _entries, Owned, Local) = ([.. rows], [.. entries], [.. owned], [.. owned, .. local]);
        _columns = Array.ConvertAll(_entries, entry => pattern.Columns[entry]);
        (_blocks, _saved) = (new double[_entries.Length * _size * _size], new double[Local.Length]);
    }

    /// <summary>The fixed unknowns that this rank owns.</summary>
    public int[] Owned { get; }

    /// <summary>Those and the fixed ghosts.</summary>
    public int[] Local { get; }

    /// <summary>Zeroes the fixed rows and columns, their diagonal too.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Remove(Span<double> values)
    {
        int size = _size;
        for (int n = 0; n < _entries.Length; n++)
        {
            Span<double> block = values.Slice(_entries[n] * size * size, size * size);
            block.CopyTo(_blocks.AsSpan(n * size * size));
            for (int j = 0, column = _columns[n] * size; j < size; j++)
            {
                for (int i = 0; i < size; i++)
                {
                    block[j * size + i] =
                        _isFixed[_rows[n] * size + i] || _isFixed[column + j] ? 0 : block[j * size + i];
                }
            }
        }
    }

    /// <summary>Gives the fixed rows a diagonal again: their own, or <paramref name="fallback"/> where they had none.</summary>
    public void RestoreDiagonal(Span<double> values, double fallback)
    {
        for (int n = 0; n < _entries.Length; n++)
        {
            for (int i = 0; i < _size && _columns[n] == _rows[n]; i++)
            {
                if (_isFixed[_rows[n] * _size + i])
                {
                    double own = _blocks[(n * _size + i) * _size + i];
                    values[(_entries[n] * _size + i) * _size + i] = own > 0 ? own : fallback;
                }
            }
        }
    }

    /// <summary>Moves the given values in <paramref name="x"/> to the right-hand side, and zeroes its fixed rows.</summary>
    public void Lift(ReadOnlySpan<double> x, Span<double> rhs)
    {
        foreach (int unknown in Local)
        {
            if (x[unknown] != 0)
            {
                Multiply(fixedRows: false, -1, x, rhs);
                break;
            }
        }
        Zero(rhs);
    }

    /// <summary>Writes K x - rhs on the fixed rows. Needs current ghosts.</summary>
    public void Reactions(ReadOnlySpan<double> x, ReadOnlySpan<double> rhs, Span<double> reactions)
    {
        foreach (int unknown in Owned)
        {
            reactions[unknown] = -rhs[unknown];
        }
        Multiply(fixedRows: true, 1, x, reactions);
    }

    public void Zero(Span<double> vector)
    {
        foreach (int unknown in Owned)
        {
            vector[unknown] = 0;
        }
    }

    /// <summary>Keeps a vector's fixed entries, ghosts included, for <see cref="Restore"/>.</summary>
    public void Save(ReadOnlySpan<double> vector)
    {
        for (int n = 0; n < Local.Length; n++)
        {
            _saved[n] = vector[Local[n]];
        }
    }

    public void Restore(Span<double> vector)
    {
        for (int n = 0; n < Local.Length; n++)
        {
            vector[Local[n]] = _saved[n];
        }
    }

    /// <summary>Copies the fixed entries, ghosts included.</summary>
    public void Copy(ReadOnlySpan<double> from, Span<double> to)
    {
        foreach (int unknown in Local)
        {
            to[unknown] = from[unknown];
        }
    }

    // Either the fixed rows in full, or the free rows' fixed columns.
    [MethodImpl(Kernel.Hot)]
    private void Multiply(bool fixedRows, double sign, ReadOnlySpan<double> x, Span<double> y)
    {
        int size = _size;
        for (int n = 0; n < _entries.Length; n++)
        {
            int row = _rows[n] * size,
                column = _columns[n] * size;
            for (int j = 0; j < size; j++)
            {
                if (x[column + j] is var value and not 0 && (fixedRows || _isFixed[column + j]))
                {
                    for (int i = 0; i < size; i++)
                    {
                        y[row + i] +=
                            _isFixed[row + i] == fixedRows ? sign * value * _blocks[(n * size + j) * size + i] : 0;
                    }
                }
            }
        }
    }
}
