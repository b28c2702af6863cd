using PoroHpc.Formulas;

namespace PoroHpc.Adaptivity;

/// <summary>The histories of the watched columns in one pass. It is the same on all ranks.</summary>
/// <param name="Times">Of the rows, ascending from 0.</param>
/// <param name="Values">For each column, its value in each row. It is NaN where the cells are absent.</param>
/// <param name="FieldSizes">For each column, how far its field has been from the reference state anywhere in the body; 0 for a stress, a force or a flow.</param>
internal sealed record Trace(double[] Times, double[][] Values, double[] FieldSizes)
{
    /// <summary>The row at a time, or a negative number.</summary>
    public int RowAt(double time) => TimeAxis.IndexOf(Times, time);

    /// <summary>A multiple of the difference from another run, in this one's rows. It is 0 where either has no value.</summary>
    public Trace DifferenceFrom(Trace other, double factor)
    {
        int[] rows = Array.ConvertAll(Times, other.RowAt);
        double Difference(int c, int row) => rows[row] >= 0 && Values[c][row] - other.Values[c][rows[row]] is double change && !double.IsNaN(change) ? change : 0;
        return this with { Values = [.. Values.Select((values, c) => values.Select((_, row) => factor * Difference(c, row)).ToArray())] };
    }

    public Trace Scaled(double factor) => this with { Values = Array.ConvertAll(Values, values => Array.ConvertAll(values, value => factor * value)) };

    /// <summary>Each value with its own sign, and the larger of its size and another trace's at that time.</summary>
    public Trace AtLeast(Trace least)
    {
        double[][] floors = least.Interpolated(Times).Values;
        return this with { Values = [.. Values.Select((values, c) => values.Zip(floors[c], (value, floor) => Math.CopySign(Math.MaxMagnitude(value, floor), value)).ToArray())] };
    }

    /// <summary>The same histories at other times within their span, linear between the rows.</summary>
    public Trace Interpolated(double[] times)
    {
        double At(double[] values, double time)
        {
            int after = Math.Min(Times.Length - 1, RowAt(time) is int row and >= 0 ? row : ~Array.BinarySearch(Times, time));
            return TimeAxis.IsBefore(time, Times[after]) ? double.Lerp(values[after - 1], values[after], (time - Times[after - 1]) / (Times[after] - Times[after - 1])) : values[after];
        }
        return this with { Times = times, Values = Array.ConvertAll(Values, values => Array.ConvertAll(times, time => At(values, time))) };
    }

    /// <summary>A column's absolute value at a time, or 0 if no row is there.</summary>
    public double SizeAt(int column, double time) => RowAt(time) is int row and >= 0 ? Math.Abs(Values[column][row]) : 0;
}
