using PoroHpc.Cases;
using PoroHpc.Common;

namespace PoroHpc.Tests.Support;

internal static class Sheets
{
    /// <summary>The times and values of a load table, as a case with these keys gets them. Unexpected warnings count as refusals.</summary>
    public static (double, double)[] Read(
        string text,
        string? column = null,
        string? timeColumn = null,
        string? start = null,
        List<string>? warnings = null
    )
    {
        var choice = new TableChoice(
            new ColumnName("column", column),
            new ColumnName("timeColumn", timeColumn),
            "start",
            start
        );
        Sheet sheet = TableFile.Parse(text, "load.csv");
        (double[] times, double[] values) = TableValues.Read(sheet, choice);
        foreach (string doubt in sheet.Doubts)
        {
            (warnings ?? throw new InputFailure(doubt)).Add(doubt);
        }
        return [.. times.Zip(values)];
    }
}
