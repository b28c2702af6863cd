using System.Globalization;
using System.Text.RegularExpressions;

namespace PoroHpc.Cases;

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

    /// <summary>Whether it is empty, or has one of the words that loggers and spreadsheets write for no value.</summary>
    public static bool IsGap(ReadOnlySpan<char> cell) => cell.IsEmpty || (cell[^1] > '9' && NoValue().IsMatch(cell));

    /// <summary>An ISO 8601 date, perhaps with a time of day and a zone; or null. Without a zone, no summer time applies.</summary>
    public static (DateTimeOffset Moment, bool HasZone)? Date(string cell) =>
        IsoDate().Match(cell) is { Success: true } match
        && DateTimeOffset.TryParse(
            match.Groups["local"].Value + match.Groups["offset"].Value,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var moment
        )
            ? (moment, match.Groups["zone"].Success)
            : null;

    /// <summary>The seconds in a time such as 36:00:00, or NaN. 1:30 is none, since it may be hours or minutes.</summary>
    public static double Duration(string cell) =>
        HoursMinutesSeconds().IsMatch(cell)
            ? cell.Split(':').Select(Number).Aggregate((sum, part) => 60 * sum + part)
            : double.NaN;

    /// <summary>A number, or the seconds of a date or a duration; or NaN.</summary>
    public static double Reading(string cell) =>
        Date(cell) is { } date ? (date.Moment - DateTimeOffset.UnixEpoch).TotalSeconds
        : cell.Contains(':') ? Duration(cell.Count(letter => letter == ':') == 1 ? cell + ":00" : cell)
        : Number(cell);

    /// <summary>Whether it may be a date that is not ISO's, such as 1/15/24 or 2024-1-15. Those are formulas too.</summary>
    public static bool LooksLikeDate(string cell) => AnyDate().IsMatch(cell) && Date(cell) is null;

    /// <summary>Whether it is such a date with a day and a full year, which no one would write as a formula.</summary>
    public static bool IsSurelyDate(string cell) => FullDate().IsMatch(cell) && Date(cell) is null;

    /// <summary>Whether it holds a date in any of the ways that programs write one.</summary>
    public static bool LooksLikeAnyDate(string cell) => DateInAnyForm().IsMatch(cell);

    /// <summary>Whether it is a time of day in any form, such as 12:30, 6 pm or 6h30.</summary>
    public static bool LooksLikeClock(string cell) => ClockInAnyForm().IsMatch(cell);

    /// <summary>Whether it is the label of a row that sums the others up.</summary>
    public static bool IsSummary(ReadOnlySpan<char> cell) => cell is [> '9', ..] && Summary().IsMatch(cell);

    /// <summary>Whether it is AM or PM.</summary>
    public static bool IsHalfDay(string cell) => HalfDay().IsMatch(cell);

    /// <summary>Whether it is a number, a date or a time of day, as the cells of data rows are.</summary>
    public static bool IsValue(string cell) => IsNumber(cell) || Date(cell) is not null || Clock().IsMatch(cell);

    /// <summary>Whether it begins with a number, as "5 kPa" and 1/2/2024 do.</summary>
    public static bool BeginsWithNumber(string cell) => cell.AsSpan().TrimStart("+-.") is [>= '0' and <= '9', ..];

    [GeneratedRegex(
        @"^(?<local>[0-9]{4}-[0-9]{2}-[0-9]{2}([T ][0-9]{1,2}:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?( ?[AaPp][Mm])?)?)"
            + @"((?<=:.*) ?(?<zone>Z|UTC|GMT|(UTC|GMT)?(?<offset>[+-][0-9]{2}(:?[0-9]{2})?)( UTC)?))?$"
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

    [GeneratedRegex(
        @"^([\d:]+ )?(\d{1,4}(?<mark>[-/.])(\d\d?|\p{L}{3})\k<mark>\d{1,4}(?![\d.])"
            + @"|(\d\d?\.? \p{L}{3,}\.?|\p{L}{3,}\.? \d\d?,?) \d{4})"
    )]
    private static partial Regex DateInAnyForm();

    [GeneratedRegex(@"^[0-9]+:[0-9]{2}(:[0-9]{2}(\.[0-9]+)?)?( ?[AaPp][Mm])?(Z|[+-][0-9]{2}(:?[0-9]{2})?)?$")]
    private static partial Regex Clock();

    // Spreadsheets put their day zero before a time of day.
    [GeneratedRegex(
        @"^(T|\p{L}{2} ?|(1899-12-3\d|1900-01-01)[T ])?\d+:\d\d?([:.,]\d+)*\D{0,6}([+-][\d:]+)?$"
            + @"|^\d\d?([.\d]* ?([ap]\.? ?m\.?|uhr)|h(\d\d)?)$|^\d{4} ?(z|h|hrs)$|^[012]?\d\.[0-5]\d\.[0-5]\d$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex ClockInAnyForm();

    [GeneratedRegex(@"^[0-9]+:[0-5][0-9]:[0-5][0-9]([.,][0-9]+)?$")]
    private static partial Regex HoursMinutesSeconds();

    [GeneratedRegex(@"^([AaPp]\.? ?[Mm]\.?|(vor|nach)m\.|午[前後]|[上下]午)$")]
    private static partial Regex HalfDay();

    [GeneratedRegex(@"^(?i:(grand |sub)?totals?|sum|summe|mean|average):?$")]
    private static partial Regex Summary();

    [GeneratedRegex(@"^(?i:nan|#?n/a|na|<na>|null|#nv)$")]
    private static partial Regex NoValue();
}
