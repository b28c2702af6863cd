using PoroHpc.Cases.Tables;

namespace PoroHpc.Tests.Support;

internal static class Sheets
{
    /// <summary>The times and values of a load table, as a case with these keys gets them.</summary>
    public static (double, double)[] Read(
        string text,
        string? column = null,
        string? timeColumn = null,
        string? start = null
    )
    {
        var choice = new TableChoice(
            new ColumnName("column", column),
            new ColumnName("timeColumn", timeColumn),
            "start",
            start
        );
        (double[] times, double[] values) = TableValues.Read(TableFile.Parse(text, "load.csv"), choice);
        return [.. times.Zip(values)];
    }
}
