using System.Globalization;
using System.Text.RegularExpressions;

namespace PoroHpc.Cases.Tables;

/// <summary>What the text of a table's cell means.</summary>
internal static partial class Cell
{
    // A round year is a likely number in a formula too.
    private const string Year = @"(19|20)(?!00)\d\d";

    /// <summary>The number in a cell, or NaN. A comma may be the decimal mark, and D the exponent's letter as in Fortran.</summary>
    public static double Number(string cell) =>
        double.TryParse(
            cell.Replace(',', '.').Replace('D', 'e').Replace('d', 'e'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out double value
        ) && double.IsFinite(value)
            ? value
            : double.NaN;

    public static bool IsNumber(string cell) => !double.IsNaN(Number(cell));

    /// <summary>An ISO 8601 date, perhaps with a time of day and a zone; or null. Without a zone, no summer time applies.</summary>
    public static (DateTimeOffset Moment, bool HasZone)? Date(string cell) =>
        IsoDate().Match(cell) is { Success: true } match
        && DateTimeOffset.TryParse(cell, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment)
            ? (moment, match.Groups["zone"].Success)
            : null;

    /// <summary>Whether it may be a date that is not ISO's, such as 1/15/24 or 2024-1-15. Those are formulas too.</summary>
    public static bool LooksLikeDate(string cell) => AnyDate().IsMatch(cell) && Date(cell) is null;

    /// <summary>Whether it is such a date with a day and a full year, which no one would write as a formula.</summary>
    public static bool IsSurelyDate(string cell) => FullDate().IsMatch(cell) && Date(cell) is null;

    /// <summary>Whether it is a time of day, such as 12:30, which belongs to the date in the cell before.</summary>
    public static bool IsClock(string cell) => Clock().IsMatch(cell);

    /// <summary>Whether it is a number, a date or a time of day, as the cells of data rows are.</summary>
    public static bool IsValue(string cell) => IsNumber(cell) || Date(cell) is not null || IsClock(cell);

    /// <summary>Whether it begins with a number, as "5 kPa" and 1/2/2024 do.</summary>
    public static bool BeginsWithNumber(string cell) => cell.AsSpan().TrimStart("+-.") is [>= '0' and <= '9', ..];

    [GeneratedRegex(
        @"^[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?( ?[AaPp][Mm])? ?(?<zone>Z|[+-][0-9]{2}(:?[0-9]{2})?)?)?$"
    )]
    private static partial Regex IsoDate();

    // No year is 60 or 1000: 10/24/60 is ten minutes in days, and 1000/10/10 a plain quotient.
    [GeneratedRegex(
        @"^\s*((?![013-9]000)\d{4}(?<mark>[-/])[01]?\d\k<mark>[0-3]?\d"
            + @"|[0-3]?\d(?<mark>[-/])[0-3]?\d\k<mark>((?!60)|1[5-9]|2\d)\d\d"
            + $@"|\d\d-[01]\d-[0-3]\d|[01]?\d[-/]{Year}|{Year}[-/][01]\d)\s*$"
    )]
    private static partial Regex AnyDate();

    [GeneratedRegex(
        $@"^\s*({Year}(?<mark>[-/])[01]?\d\k<mark>[0-3]?\d|[0-3]?\d(?<mark>[-/])[0-3]?\d\k<mark>{Year})\s*$"
    )]
    private static partial Regex FullDate();

    [GeneratedRegex(@"^[0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?( ?[AaPp][Mm])?(Z|[+-][0-9]{2}(:?[0-9]{2})?)?$")]
    private static partial Regex Clock();
}
