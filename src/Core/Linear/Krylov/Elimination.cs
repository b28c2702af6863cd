using System.Runtime.CompilerServices;
using PoroHpc.Fem;

namespace PoroHpc.Linear;

/// <summary>
/// Takes the rows and columns of fixed unknowns out of a square matrix, which keeps it symmetric. What was taken out
/// is kept, to move the given values to the right-hand side and to compute reactions.
/// </summary>
internal sealed class Elimination : IFixedUnknowns
{
    // The whole fixed rows, and the fixed columns of the free rows.
    private readonly RemovedEntries _fixedRows = new();
    private readonly RemovedEntries _fixedColumns = new();

    // For each owned fixed unknown, which of the fixed rows' entries is on the diagonal.
    private readonly List<int> _diagonals = [];
    private readonly double[] _saved;
    private readonly Sliding? _sliding;

    /// <param name="restraints">Directions other than axes along which local nodes are held. They count as fixed in all methods.</param>
    [MethodImpl(Kernel.Hot)]
    public Elimination(MatPattern pattern, bool[] isFixed, Restraint[]? restraints = null)
    {
        _sliding = restraints is { Length: > 0 } ? new Sliding(pattern, restraints) : null;
        int size = pattern.RowBlock;
        bool[] isTouched = new bool[isFixed.Length / size];
        List<int> local = [];
        for (int unknown = 0; unknown < isFixed.Length; unknown++)
        {
            if (isFixed[unknown])
            {
                isTouched[unknown / size] = true;
                local.Add(unknown);
            }
        }
        Local = [.. local];
        Owned = Array.FindAll(Local, unknown => unknown < pattern.Rows * size);
        _saved = new double[Local.Length];
        for (int node = 0; node < pattern.Rows && Local.Length > 0; node++)
        {
            bool hasFixedEntries = false;
            foreach (int other in pattern.Columns.AsSpan(pattern.RowStart[node]..pattern.RowStart[node + 1]))
            {
                hasFixedEntries |= isTouched[other];
            }
            for (int component = 0; component < size && hasFixedEntries; component++)
            {
                ListRow(pattern, isFixed, node, component);
            }
        }
        _fixedRows.Close();
        _fixedColumns.Close();
    }

    /// <summary>The fixed unknowns that this rank owns.</summary>
    public int[] Owned { get; }

    /// <summary>Those and the fixed ghosts.</summary>
    public int[] Local { get; }

    /// <summary>The local unknowns that a given value can be written to: those, and all of the nodes that slide.</summary>
    public int[] Touched => _sliding is null ? Local : [.. Local.Union(_sliding.Unknowns)];

    /// <summary>Zeroes the fixed rows and columns, their diagonal too.</summary>
    public void Remove(Span<double> values)
    {
        _sliding?.Keep(values);
        _fixedRows.TakeFrom(values);
        _fixedColumns.TakeFrom(values);
        _sliding?.Remove(values);
    }

    /// <summary>Gives the fixed rows a diagonal again: their own, or <paramref name="fallback"/> where they had none.</summary>
    public void RestoreDiagonal(Span<double> values, double fallback)
    {
        foreach (int entry in _diagonals)
        {
            double own = _fixedRows.Values[entry];
            values[_fixedRows.Places[entry]] = own > 0 ? own : fallback;
        }
    }

    public void Lift(ReadOnlySpan<double> x, Span<double> rhs)
    {
        foreach (int unknown in Local)
        {
            if (x[unknown] != 0)
            {
                _fixedColumns.MultiplyAdd(-1, x, rhs);
                break;
            }
        }
        _sliding?.Lift(x, rhs);
        Zero(rhs);
    }

    /// <summary>Writes K x - rhs on the fixed rows. Needs current ghosts.</summary>
    public void Reactions(ReadOnlySpan<double> x, ReadOnlySpan<double> rhs, Span<double> reactions)
    {
        _sliding?.Reactions(x, rhs, reactions);
        foreach (int unknown in Owned)
        {
            reactions[unknown] = -rhs[unknown];
        }
        _fixedRows.MultiplyAdd(1, x, reactions);
    }

    /// <summary>The sum of |Kᵢᵢ xᵢ| over the owned fixed rows.</summary>
    public double DiagonalTerms(ReadOnlySpan<double> x)
    {
        double sum = 0;
        for (int n = 0; n < Owned.Length; n++)
        {
            sum += Math.Abs(_fixedRows.Values[_diagonals[n]] * x[Owned[n]]);
        }
        return sum;
    }

    public void Zero(Span<double> vector)
    {
        ZeroUnknowns(vector);
        _sliding?.Zero(vector);
    }

    /// <summary>See <see cref="Sliding.Equalize"/>.</summary>
    public void Equalize(Span<double> scales) => _sliding?.Equalize(scales);

    /// <summary>Zeroes the fixed unknowns, and leaves other directions alone.</summary>
    public void ZeroUnknowns(Span<double> vector)
    {
        foreach (int unknown in Owned)
        {
            vector[unknown] = 0;
        }
    }

    public void KeepOnly(Span<double> withGhosts)
    {
        _sliding?.Save(withGhosts);
        for (int n = 0; n < Local.Length; n++)
        {
            _saved[n] = withGhosts[Local[n]];
        }
        withGhosts.Clear();
        _sliding?.Restore(withGhosts);
        for (int n = 0; n < Local.Length; n++)
        {
            withGhosts[Local[n]] = _saved[n];
        }
    }

    /// <summary>Copies the fixed entries, ghosts included.</summary>
    public void Copy(ReadOnlySpan<double> from, Span<double> to)
    {
        _sliding?.Copy(from, to);
        foreach (int unknown in Local)
        {
            to[unknown] = from[unknown];
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void ListRow(MatPattern pattern, bool[] isFixed, int node, int component)
    {
        int size = pattern.RowBlock;
        int row = node * size + component;
        RemovedEntries list = isFixed[row] ? _fixedRows : _fixedColumns;
        for (int block = pattern.RowStart[node]; block < pattern.RowStart[node + 1]; block++)
        {
            for (int j = 0; j < size; j++)
            {
                int column = pattern.Columns[block] * size + j;
                if (column == row && isFixed[row])
                {
                    _diagonals.Add(list.Places.Count);
                }
                if (isFixed[row] || isFixed[column])
                {
                    list.Add(column, (block * size + j) * size + component);
                }
            }
        }
        list.EndRow(row);
    }
}
