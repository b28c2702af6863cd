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

    /// <summary>A multiple of the distance from another pass, in this one's rows. It is 0 where either has no value.</summary>
    public Trace DistanceFrom(Trace other, double factor)
    {
        int[] rows = Array.ConvertAll(Times, other.RowAt);
        double Distance(int column, int row) => rows[row] < 0 ? 0 : double.MaxNumber(0, Math.Abs(Values[column][row] - other.Values[column][rows[row]]));
        return this with { Values = [.. Values.Select((values, c) => values.Select((_, row) => factor * Distance(c, row)).ToArray())] };
    }

    /// <summary>A column's value at a time, or 0 if no row is there.</summary>
    public double At(int column, double time) => RowAt(time) is int row and >= 0 ? Values[column][row] : 0;
}
