using PoroHpc.Fem;

namespace PoroHpc.Linear;

/// <summary>
/// Takes directions that are not axes out of a matrix, as <see cref="Elimination"/> does with single unknowns. At each such
/// node, N projects onto the held directions and T = I − N onto the rest. K becomes T K T + s N, for a stiffness s of the
/// usual size. The unknowns stay Cartesian, so multigrid needs to know nothing of this.
/// </summary>
internal sealed class Sliding
{
    private readonly MatPattern _pattern;
    private readonly int _size;

    // N for each local node that has one.
    private readonly Dictionary<int, Tensor> _held = [];
    private readonly Dictionary<int, Vector3> _saved = [];

    // The blocks K N in those nodes' columns, and N K in their rows.
    private readonly List<Entry> _columns = [];
    private readonly List<Entry> _rows = [];

    /// <param name="restraints">Those of one node are at right angles to each other, and to its fixed axes.</param>
    public Sliding(MatPattern pattern, Restraint[] restraints)
    {
        _pattern = pattern;
        _size = pattern.RowBlock;
        foreach ((int node, Vector3 direction, _) in restraints)
        {
            _held[node] = _held.GetValueOrDefault(node) + Tensor.Outer(direction, direction);
        }
    }

    /// <summary>All local unknowns of the nodes that slide.</summary>
    public IEnumerable<int> Unknowns => _held.Keys.SelectMany(node => Enumerable.Range(node * _size, _size));

    /// <summary>Keeps what <see cref="Lift"/> and <see cref="Reactions"/> need, from the whole matrix.</summary>
    public void Keep(ReadOnlySpan<double> values)
    {
        _columns.Clear();
        _rows.Clear();
        foreach ((int row, int column, int place) in Touched())
        {
            Tensor block = Read(values, place);
            if (_held.TryGetValue(column, out Tensor ofColumn))
            {
                _columns.Add(new Entry(row, column, block * ofColumn));
            }
            if (_held.TryGetValue(row, out Tensor ofRow))
            {
                _rows.Add(new Entry(row, column, ofRow * block));
            }
        }
    }

    /// <summary>Turns K into T K T + s N.</summary>
    public void Remove(Span<double> values)
    {
        var identity = Tensor.Isotropic(1);
        foreach ((int row, int column, int place) in Touched())
        {
            Tensor block = Read(values, place);
            Tensor ofRow = _held.GetValueOrDefault(row);
            Tensor projected = (identity - ofRow) * block * (identity - _held.GetValueOrDefault(column));
            Write(row == column ? projected + block.Trace / _size * ofRow : projected, values, place);
        }
    }

    /// <summary>rhs −= K N x</summary>
    public void Lift(ReadOnlySpan<double> x, Span<double> rhs) => MultiplyAdd(_columns, -1, x, rhs);

    /// <summary>Writes N (K x − rhs) at the owned nodes that slide, and zero on their other axes.</summary>
    public void Reactions(ReadOnlySpan<double> x, ReadOnlySpan<double> rhs, Span<double> reactions)
    {
        foreach ((int node, Tensor held) in _held)
        {
            if (node < _pattern.Rows)
            {
                Set(reactions, node, -1 * (held * Get(rhs, node)));
            }
        }
        MultiplyAdd(_rows, 1, x, reactions);
    }

    /// <summary>Applies T to an owned vector.</summary>
    public void Zero(Span<double> vector)
    {
        foreach ((int node, Tensor held) in _held)
        {
            if (node < _pattern.Rows)
            {
                Replace(vector, node, held, default);
            }
        }
    }

    /// <summary>Gives all unknowns of a node their mean, so that a scaling by them leaves directions as they are.</summary>
    public void Equalize(Span<double> scales)
    {
        foreach (int node in _held.Keys)
        {
            if (node < _pattern.Rows)
            {
                Vector3 own = Get(scales, node);
                scales.Slice(node * _size, _size).Fill((own.X + own.Y + own.Z) / _size);
            }
        }
    }

    public void Save(ReadOnlySpan<double> vector)
    {
        foreach (int node in _held.Keys)
        {
            _saved[node] = Get(vector, node);
        }
    }

    public void Restore(Span<double> vector)
    {
        foreach ((int node, Tensor held) in _held)
        {
            Replace(vector, node, held, _saved[node]);
        }
    }

    public void Copy(ReadOnlySpan<double> from, Span<double> to)
    {
        foreach ((int node, Tensor held) in _held)
        {
            Replace(to, node, held, Get(from, node));
        }
    }

    // The blocks in a row or a column of a node that slides.
    private IEnumerable<(int Row, int Column, int Place)> Touched()
    {
        bool[] slides = new bool[_pattern.OwnedColumns + _pattern.GhostColumns.Length];
        foreach (int node in _held.Keys)
        {
            slides[node] = true;
        }
        for (int row = 0; row < _pattern.Rows; row++)
        {
            for (int place = _pattern.RowStart[row]; place < _pattern.RowStart[row + 1]; place++)
            {
                if (slides[row] || slides[_pattern.Columns[place]])
                {
                    yield return (row, _pattern.Columns[place], place);
                }
            }
        }
    }

    private void MultiplyAdd(List<Entry> entries, double factor, ReadOnlySpan<double> x, Span<double> y)
    {
        foreach (Entry entry in entries)
        {
            Set(y, entry.Row, Get(y, entry.Row) + factor * (entry.Block * Get(x, entry.Column)));
        }
    }

    private void Replace(Span<double> vector, int node, in Tensor held, Vector3 given)
    {
        Vector3 present = Get(vector, node);
        Set(vector, node, present + held * (given - present));
    }

    private Vector3 Get(ReadOnlySpan<double> vector, int node) => Vector3.Of(vector.Slice(node * _size, _size));

    private void Set(Span<double> vector, int node, Vector3 value) => value.CopyTo(vector.Slice(node * _size, _size));

    // A block is stored column by column.
    private Tensor Read(ReadOnlySpan<double> values, int place)
    {
        int first = place * _size;
        return new Tensor(
            Get(values, first),
            Get(values, first + 1),
            _size == 3 ? Get(values, first + 2) : default
        ).Transposed;
    }

    private void Write(in Tensor block, Span<double> values, int place)
    {
        for (int column = 0; column < _size; column++)
        {
            Set(values, place * _size + column, block * Vector3.Unit(column));
        }
    }

    private sealed record Entry(int Row, int Column, Tensor Block);
}
