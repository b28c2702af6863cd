namespace PoroHpc.Formulas;

/// <summary>The jumps of a table, or its corners. At the very time of a row, the earlier segment holds.</summary>
/// <param name="list">Gives the times, ascending and distinct. It is called only if they are needed.</param>
internal sealed class TableSwitch(Func<double[]> list, TimeAxis axis, Inactivity inactivity, bool canJump)
    : Switch(axis, inactivity, canJump)
{
    private double[] Times => field ??= list();

    /// <summary>The times at which the value jumps.</summary>
    public static double[] Jumps(TimeTable table)
    {
        List<double> jumps = [];
        for (int row = 1; row < table.Times.Length; row++)
        {
            if (table.Times[row] == table.Times[row - 1] && table.Values[row] != table.Values[row - 1])
            {
                AddOnce(jumps, table.Times[row]);
            }
        }
        return [.. jumps];
    }

    /// <summary>The times at which the slope changes by more than the rounding of the rows can explain.</summary>
    public static double[] Corners(TimeTable table)
    {
        List<double> corners = [];
        Bounds earlier = 0;
        for (int end = 1; end <= table.Times.Length; end++)
        {
            if (end < table.Times.Length && table.Times[end] == table.Times[end - 1])
            {
                continue;
            }
            Bounds later = end < table.Times.Length ? UncertainSlope(table, end) : 0;
            if (earlier.Intersect(later).IsEmpty)
            {
                AddOnce(corners, table.Times[end - 1]);
            }
            earlier = later;
        }
        return [.. corners];
    }

    protected override Finding ExamineActive(double start, double end) =>
        (CountBefore(end) - CountBefore(start)) switch
        {
            0 => Finding.None,
            1 => Finding.One,
            _ => Finding.Unknown,
        };

    protected override Crossing? Locate(double start, double end) =>
        new Crossing(Times[CountBefore(start)], Math.BitIncrement(Times[CountBefore(end) - 1]));

    private static Bounds UncertainSlope(TimeTable table, int end)
    {
        const double Rounding = 1e-15;
        var times = Bounds.Between(table.Times[end - 1], table.Times[end]);
        var values = Bounds.Between(table.Values[end - 1], table.Values[end]);
        Bounds slope = table.SlopeOfSegment(end);
        return slope.Widen(Rounding * (values.Magnitude + slope.Magnitude * times.Magnitude) / times.Width);
    }

    private static void AddOnce(List<double> times, double time)
    {
        if (times.Count == 0 || times[^1] != time)
        {
            times.Add(time);
        }
    }

    private int CountBefore(double time)
    {
        int index = Array.BinarySearch(Times, time);
        return index < 0 ? ~index : index;
    }
}
