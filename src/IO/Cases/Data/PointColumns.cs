using System.Text.RegularExpressions;

namespace PoroHpc.Cases;

/// <summary>The columns of a table of points that hold its coordinates and its values. What is in doubt is refused.</summary>
internal sealed partial class PointColumns
{
    private readonly Sheet _sheet;
    private readonly int[] _used;
    private readonly ColumnList _list;

    /// <param name="sheet">The header and the first rows.</param>
    /// <param name="title">All text above the first row.</param>
    public PointColumns(Sheet sheet, string title, ColumnName value, Action<string> warn)
    {
        _sheet = sheet;
        List<Row> rows = [.. sheet.Headers, .. sheet.Data];
        int width = (sheet.Headers.Count > 0 ? sheet.Headers : sheet.Data).Max(TableFile.Width);
        _used = [.. Enumerable.Range(0, width).Where(column => rows.Exists(row => row[column].Length > 0))];
        _list = new ColumnList(sheet, _used);
        int? picked = _list.Find(value);
        OfAxis = sheet.Headers.Count > 0 ? ByName(picked) : ByPlace(picked, title);
        int[] others = [.. _used.Except(OfAxis).Where(column => column != picked)];
        Value = picked
            ?? (
                others is [int only]
                    ? only
                    : throw new InputFailure(
                        $"{value.Key} is missing; it must pick the values of {sheet.Name} from {_list.Describe()}"
                    )
            );
        if (
            OfAxis.Contains(-1)
            && others.Except([Value]).SelectMany(_list.NamesOf).FirstOrDefault(OtherCoordinate().IsMatch) is { } unused
        )
        {
            warn(
                $"{sheet.Name}: the column {Words.Quote(unused)} is not used. If it is a coordinate, name it x, y or z"
            );
        }
    }

    /// <summary>For x, y and z, its column, or -1.</summary>
    public int[] OfAxis { get; }

    public int Value { get; }

    /// <summary>The axes that have a column, as bits from x up.</summary>
    public int Axes => OfAxis.Select((column, axis) => column < 0 ? 0 : 1 << axis).Sum();

    /// <summary>Whether the name of a coordinate has a unit of length other than the metre.</summary>
    public bool HasUnusualUnit =>
        OfAxis.Where(column => column >= 0).SelectMany(_list.NamesOf).Any(UnusualUnit().IsMatch);

    // The axis that a name such as "X", "y (m)", "z_m" or ParaView's "Points:0" stands for, or -1.
    private static int AxisOf(string name) =>
        AxisName().Match(name) is { Success: true } match
            ? "xyz012".IndexOf(char.ToLowerInvariant(match.Groups["axis"].Value[0])) % 3
            : -1;

    [GeneratedRegex(
        @"^((?<axis>[xyz])(\s*[(\[].*|[ _/]+([ckm]?m|ft)|[ _-]?coord(inate)?)?|(points|coord(inate)?s?)[:_ ]?(?<axis>[012xyz]))$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex AxisName();

    [GeneratedRegex(@"^(north|east|lat|lon|depth|elev|height|level|alt|radius|r\b)", RegexOptions.IgnoreCase)]
    private static partial Regex OtherCoordinate();

    [GeneratedRegex(@"(?<![a-z])([ckmµu]m|ft|feet|in)(?![a-z])", RegexOptions.IgnoreCase)]
    private static partial Regex UnusualUnit();

    // The picked column is no coordinate, so that z can be the height of a surface over x and y.
    private int[] ByName(int? picked)
    {
        int[][] named =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(axis =>
                    Array.FindAll(_used, column =>
                        column != picked && _list.NamesOf(column).Any(name => AxisOf(name) == axis)
                    )
                ),
        ];
        return named.All(columns => columns.Length <= 1) && named.Any(columns => columns.Length == 1)
            ? Array.ConvertAll(named, columns => columns.FirstOrDefault(-1))
            : throw new InputFailure(
                $"{_sheet.Name} has the columns {_list.Describe()}. Name its coordinates x, y or z, each once"
            );
    }

    // Without a header the coordinates come first, and then the values. A comment that says otherwise is heeded.
    private int[] ByPlace(int? picked, string title)
    {
        int count = picked is { } column ? Array.IndexOf(_used, column) : Math.Min(3, _used.Length - 1);
        int[] mentioned =
        [
            .. title.TrimEnd().Split('\n')[^1].Split(" \t,;:#%".ToCharArray()).Select(AxisOf).Where(axis => axis >= 0),
        ];
        return count is 2 or 3 && mentioned is [] or [0, 1] or [0, 1, 2]
            ? [_used[0], _used[1], count == 3 ? _used[2] : -1]
            : throw new InputFailure(
                $"{_sheet.Name} needs a header with one name for each column, x, y or z for the coordinates, unless it holds x, y, perhaps z, and then the values"
            );
    }
}
