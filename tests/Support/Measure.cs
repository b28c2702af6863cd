namespace PoroHpc.Tests.Support;

/// <summary>The measure of <c>accuracy</c> as docs/accuracy.md states it, without any of the product's code.</summary>
internal static class Measure
{
    public static string[] Watched(Outcome run) => [.. run.Summary["columnErrors"]!.AsObject().Select(column => column.Key)];

    /// <summary>The largest error among some columns, as a fraction of the true changes, and the column that has it.</summary>
    /// <param name="truth">For each column, its value in each row of the run's history.</param>
    /// <param name="times">The output times, or none.</param>
    /// <param name="leastChange">What a column's change counts as at least, such as its noise.</param>
    public static (double Error, string Column) Worst(Outcome run, Dictionary<string, double[]> truth, double[] times, Func<string, double>? leastChange = null)
    {
        static string Field(string column) => column[(column.IndexOf('.') + 1)..].TrimEnd('X', 'Y', 'Z');
        static double Change(double[] values) =>
            values.Where(double.IsFinite).Select(value => Math.Abs(value - values.First(double.IsFinite))).DefaultIfEmpty().Max();
        bool[] counts = Array.ConvertAll(run.Column("time"), time => times.Length == 0 || times.Any(listed => Math.Abs(listed - time) <= 1e-9 * time));
        double Error(string column)
        {
            double ofField = truth.Where(other => Field(other.Key) == Field(column)).Max(other => Change(other.Value));
            double scale = Math.Max(Math.Max(Change(truth[column]), ofField / 10), leastChange?.Invoke(column) ?? 0);
            double distance = run.Column(column).Select((value, row) => counts[row] ? Math.Abs(value - truth[column][row]) : 0).Where(double.IsFinite).DefaultIfEmpty().Max();
            return distance == 0 ? 0 : distance / scale;
        }
        return truth.Keys.Select(column => (Error(column), column)).Max();
    }
}
