using System.Text.RegularExpressions;
using PoroHpc.Cases.Tables;

namespace PoroHpc.Cases.Data;

/// <summary>The columns of a table of points that hold its coordinates and its values. What is in doubt is refused.</summary>
internal sealed partial class PointColumns
{
    private readonly Sheet _sheet;
    private readonly int[] _used;
    private readonly ColumnList _list;

    /// <param name="sheet">The header and the first rows.</param>
    /// <param name="dimension">The mesh's.</param>
    public PointColumns(Sheet sheet, ColumnName value, int dimension, Action<string> warn)
    {
        _sheet = sheet;
        List<Row> rows = [.. sheet.Headers, .. sheet.Data];
        int width = (sheet.Headers.Count > 0 ? sheet.Headers : sheet.Data).Max(TableFile.Width);
        _used = [.. Enumerable.Range(0, width).Where(column => rows.Exists(row => row[column].Length > 0))];
        _list = new ColumnList(sheet, _used);
        int? picked = _list.Find(value);
        OfAxis = sheet.Headers.Count > 0 ? ByName(picked) : ByPlace(picked, dimension);
        int[] others = [.. _used.Except(OfAxis).Where(column => column != picked)];
        Value = picked
            ?? (
                others is [int only]
                    ? only
                    : throw new InputFailure(
                        $"{value.Key} is missing; it must pick the values of {sheet.Name} from {_list.Describe()}"
                    )
            );
        if (dimension == 3 && OfAxis[2] < 0 && picked is not null && others.Length > 0)
        {
            warn(
                $"{sheet.Name} has no column z, so its values are the same at every z; its columns are {_list.Describe()}"
            );
        }
    }

    /// <summary>For x, y and z, its column, or -1.</summary>
    public int[] OfAxis { get; }

    public int Value { get; }

    /// <summary>The axes that have a column, as bits from x up.</summary>
    public int Axes => OfAxis.Select((column, axis) => column < 0 ? 0 : 1 << axis).Sum();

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
        bool isProfile = _used.Length == 2 && named.Sum(columns => columns.Length) == 1;
        return isProfile || named is [[_], [_], [] or [_]]
            ? Array.ConvertAll(named, columns => columns.FirstOrDefault(-1))
            : throw new InputFailure(
                $"{_sheet.Name} has the columns {_list.Describe()}. One must be named x, one y, and at most one z; "
                    + "or else it has two columns, one of those and the values"
            );
    }

    // Without a header the coordinates come first.
    private int[] ByPlace(int? picked, int dimension)
    {
        int count = picked is { } column
            ? Math.Min(dimension, Array.IndexOf(_used, column))
            : Math.Min(3, _used.Length - 1);
        return count >= 2
            ? [_used[0], _used[1], count == 3 ? _used[2] : -1]
            : throw new InputFailure(
                $"{_sheet.Name} needs a header that names its coordinates x, y or z, unless x and y come before the values"
            );
    }
}
