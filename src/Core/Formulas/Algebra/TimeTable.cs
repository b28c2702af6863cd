namespace PoroHpc.Formulas;

/// <summary>
/// A piecewise linear function of time, constant past its ends. Times do not descend. Two equal times make a jump,
/// and at that very time the earlier value holds, so that a step which ends there does not feel the jump.
/// </summary>
internal sealed class TimeTable(double[] times, double[] values)
{
    public ReadOnlySpan<double> Times => times;

    public ReadOnlySpan<double> Values => values;

    public TableBounds Bounds => field ??= new TableBounds(this);

    public double ValueAt(double time)
    {
        int end = SegmentEnd(time);
        return end == 0 ? values[0]
            : end == times.Length ? values[^1]
            : values[end] + SlopeOfSegment(end) * (time - times[end]);
    }

    public double SlopeAt(double time) => SlopeOfSegment(SegmentEnd(time));

    /// <summary>The slope between a row and the one before it.</summary>
    public double SlopeOfSegment(int end) =>
        end == 0 || end == times.Length ? 0 : (values[end] - values[end - 1]) / (times[end] - times[end - 1]);

    /// <summary>The first row at or after the time; the number of rows if there is none.</summary>
    public int SegmentEnd(double time)
    {
        int low = 0;
        int high = times.Length;
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = times[middle] < time ? (middle + 1, high) : (low, middle);
        }
        return low;
    }
}
