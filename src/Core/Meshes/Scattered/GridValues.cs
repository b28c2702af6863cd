using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>
/// Interpolates linearly along each axis between points that fill a grid, evenly spaced or not, and in any order. Outside
/// the grid, the value at its nearest edge holds.
/// </summary>
internal sealed class GridValues : IInterpolation
{
    // Coordinates that differ by less than this fraction of the grid's length are on one of its lines.
    private const double SameLine = 1e-7;

    // Its points lie exactly on the lines.
    private readonly PointTable _table;

    // For each axis, the coordinates of the lines, ascending.
    private readonly double[][] _lines;

    // For each crossing of the lines, its point. x counts fastest.
    private readonly int[] _points;

    /// <summary>Refuses points that fill no grid.</summary>
    public GridValues(PointTable table)
    {
        _table = table with { Coordinates = new double[table.Coordinates.Length] };
        _lines = [LinesOf(table, 0), LinesOf(table, 1), LinesOf(table, 2)];
        double crossings = (double)_lines[0].Length * _lines[1].Length * _lines[2].Length;
        _points = new int[crossings <= table.Count ? (int)crossings : throw NoGrid(crossings)];
        Array.Fill(_points, -1);
        Span<int> line = stackalloc int[3];
        for (int point = 0; point < table.Count; point++)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                line[axis] = LineBelow(axis, table.Coordinates[3 * point + axis]);
                _table.Coordinates[3 * point + axis] = _lines[axis][line[axis]];
            }
            ref int known = ref _points[Crossing(line[0], line[1], line[2])];
            known =
                known < 0 || table.Values[known] == table.Values[point] ? point : throw table.TwoValues(known, point);
        }
        if (_points.Contains(-1))
        {
            throw NoGrid(crossings);
        }
    }

    /// <summary>The grid with one more step at each side. A grid of cell centres covers its cells within that.</summary>
    public Envelope Reach
    {
        get
        {
            static double Before(double[] lines) =>
                lines is [double first, double next, ..] ? 2 * first - next : double.MinValue;
            static double After(double[] lines) =>
                lines is [.., double previous, double last] ? 2 * last - previous : double.MaxValue;
            return new(
                new(Before(_lines[0]), Before(_lines[1]), Before(_lines[2])),
                new(After(_lines[0]), After(_lines[1]), After(_lines[2]))
            );
        }
    }

    public void Fill(ReadOnlySpan<Vector3> positions, Span<double> values)
    {
        for (int k = 0; k < positions.Length; k++)
        {
            values[k] = At(positions[k]);
        }
    }

    [MethodImpl(Kernel.Hot)]
    public double At(Vector3 position)
    {
        Step x = StepAt(0, position.X);
        Step y = StepAt(1, position.Y);
        Step z = StepAt(2, position.Z);
        double AlongX(int j, int k) =>
            x.Mix(_table.Values[_points[Crossing(x.From, j, k)]], _table.Values[_points[Crossing(x.To, j, k)]]);
        double InPlane(int k) => y.Mix(AlongX(y.From, k), AlongX(y.To, k));
        return z.Mix(InPlane(z.From), InPlane(z.To));
    }

    public PointTable NeededIn(Envelope box)
    {
        double Below(int axis, double coordinate) => _lines[axis][StepAt(axis, coordinate).From];
        double Above(int axis, double coordinate) => _lines[axis][StepAt(axis, coordinate).To];
        return _table.Within(
            new Envelope(
                new(Below(0, box.Low.X), Below(1, box.Low.Y), Below(2, box.Low.Z)),
                new(Above(0, box.High.X), Above(1, box.High.Y), Above(2, box.High.Z))
            )
        );
    }

    // Each line is at the lowest of its points.
    private static double[] LinesOf(PointTable table, int axis)
    {
        HashSet<double> distinct = [];
        for (int point = 0; point < table.Count; point++)
        {
            distinct.Add(table.Coordinates[3 * point + axis]);
        }
        double[] sorted = [.. distinct];
        Array.Sort(sorted);
        double gap = SameLine * (sorted[^1] - sorted[0]);
        return [.. sorted.Where((coordinate, k) => k == 0 || coordinate - sorted[k - 1] > gap)];
    }

    private int Crossing(int i, int j, int k) => (k * _lines[1].Length + j) * _lines[0].Length + i;

    // The last line that is not above the coordinate, or else the first.
    private int LineBelow(int axis, double coordinate) =>
        _lines[axis].AsSpan().BinarySearch(coordinate) is var at && at >= 0 ? at : Math.Max(0, ~at - 1);

    private Step StepAt(int axis, double coordinate)
    {
        double[] lines = _lines[axis];
        int from = LineBelow(axis, coordinate);
        int to = Math.Min(from + 1, lines.Length - 1);
        return new Step(
            from,
            to,
            Fraction: to == from ? 0 : Math.Max(0, (coordinate - lines[from]) / (lines[to] - lines[from]))
        );
    }

    private InputFailure NoGrid(double crossings)
    {
        IEnumerable<int> counts = _lines.Where((_, axis) => _table.Has(axis)).Select(lines => lines.Length);
        return new InputFailure(
            $"{_table.Path}: linear interpolation needs a full grid along the axes. The {_table.Count} points lie on {string.Join(" by ", counts)} "
                + $"lines, and do not fill their {Words.Number(crossings, 12)} crossings; complete the grid, or use \"interpolation\": \"nearest\""
        );
    }

    /// <summary>A place between two lines.</summary>
    private readonly record struct Step(int From, int To, double Fraction)
    {
        public double Mix(double atFrom, double atTo) => atFrom + Fraction * (atTo - atFrom);
    }
}
