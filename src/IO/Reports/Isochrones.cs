using PoroHpc.Results;
using PoroHpc.Storage;

namespace PoroHpc.Reports;

/// <summary>The report's section on the profiles: each quantity along each line, with a curve for each of a few times.</summary>
internal static class Isochrones
{
    private const int MostTimes = 8;

    // Past the first of these numbers of characters the section takes no more stresses, and past the second no more lines.
    private const int MostSizeWithStresses = 400_000;
    private const int MostSize = 900_000;

    private const int TimeColumn = 0;
    private const int DistanceColumn = 1;
    private const int XColumn = 2;

    public static void AddTo(Page page, string folder, ProfileLine[] lines, Ranges inBody)
    {
        int start = page.Size;
        foreach ((int index, ProfileLine line) in lines.Index())
        {
            if (page.Size - start > MostSize)
            {
                page.Note($"To keep this page small, it leaves out the last {lines.Length - index} of the lines.");
                return;
            }
            AddLine(
                page,
                Path.Combine(folder, ProfileFile.NameOf(line)),
                line,
                inBody,
                page.Size - start < MostSizeWithStresses
            );
        }
    }

    /// <summary>At most so many of a list's items, evenly spread, the first and the last among them.</summary>
    public static T[] Spread<T>(IReadOnlyList<T> items, int most) =>
        items.Count <= most
            ? [.. items]
            : [.. Enumerable.Range(0, most).Select(k => items[(int)Math.Round(k * (items.Count - 1.0) / (most - 1))])];

    private static void AddLine(Page page, string path, ProfileLine line, Ranges inBody, bool withStresses)
    {
        // The file can be large, so it is read twice, and only the chosen times are kept.
        static string TimeOf(string row) => row[..row.IndexOf(',')];
        string[] allTimes = [.. File.ReadLines(path).Skip(1).Select(TimeOf).Distinct()];
        string[] times = Spread(allTimes, MostTimes);
        double[][] rows = [.. File.ReadLines(path).Where(row => times.Contains(TimeOf(row))).Select(Csv.Numbers)];
        if (rows.Length == 0)
        {
            return;
        }
        string[] columns = File.ReadLines(path).First().Split(',');
        string[] names = columns[ProfileFile.Leading.Length..];
        int ColumnOf(string name) => Array.IndexOf(columns, name);
        if (rows.All(row => row[ProfileFile.Leading.Length..].All(double.IsNaN)))
        {
            page.Heading($"Profile: {line.Name}")
                .Note("The cells along this line are absent at the times of this page.");
            return;
        }
        Ranges ranges = inBody.OfPart(names.Select(name => Extent.Of(name, rows.Select(row => row[ColumnOf(name)]))));
        IEnumerable<Chart> Charts(bool stresses) =>
            from name in names
            where !ranges.IsConstant(name)
            where Quantity.IsStress(name) == stresses
            select Draw(line, name, ColumnOf(name), rows, Extent.Around(name, ranges.OnScaleOf(name)));

        string some = times.Length < allTimes.Length ? $", at {times.Length} of its {allTimes.Length} times" : "";
        page.Heading($"Profile: {line.Name}")
            .Paragraph(
                $"{ProfileFile.NameOf(line)}, from {Numbers.Point(line.From)} to {Numbers.Point(line.To)}{some}."
            )
            .Charts(Charts(stresses: false));
        if (withStresses)
        {
            page.FoldedCharts("Stresses along this line", Charts(stresses: true));
        }
        else
        {
            page.Note("To keep this page small, this line's stresses are only in its file.");
        }
        if (ranges.DescribeConstants() is { Length: > 0 } constants)
        {
            page.Paragraph($"Constant in these profiles: {constants}.");
        }
    }

    // A line along the last axis is drawn upright, as a borehole log is.
    private static Chart Draw(ProfileLine line, string name, int column, double[][] rows, Extent span)
    {
        int[] moving = [.. Enumerable.Range(0, line.From.Length).Where(axis => line.From[axis] != line.To[axis])];
        int place = moving.Length == 1 ? XColumn + moving[0] : DistanceColumn;
        var chart = new Chart(Ranges.Title(name), ProfileFile.Leading[place], Ranges.Title(name))
        {
            IsUpright = moving.Length == 1 && moving[0] == line.From.Length - 1,
            Span = span,
            Sequence = rows.DistinctBy(row => row[TimeColumn]).Count(),
        };
        int digits = Numbers.DigitsToTellApart(rows.Select(row => row[TimeColumn]), 4);
        foreach (IGrouping<double, double[]> profile in rows.GroupBy(row => row[TimeColumn]))
        {
            chart.Add(
                $"t = {Numbers.Text(profile.Key, digits)}",
                profile.Select(row => row[place]),
                profile.Select(row => row[column])
            );
        }
        return chart;
    }
}
