using System.Text.RegularExpressions;

namespace PoroHpc.Cases;

/// <summary>
/// Finds a column that holds a finer part of the time than is read, such as hours beside dates. How to add it would be a
/// guess, and to drop it would be wrong, so such a table is refused.
/// </summary>
internal sealed partial class TimeParts(Sheet sheet, Stamp time)
{
    private const double Minute = 60;
    private const double Hour = 3600;
    private const double Day = 86400;

    private string[] Texts => field ??= [.. sheet.Data.Select(time.TextOf)];

    // The seconds within which the times say nothing. Whole numbers of an unknown name may be days.
    private double Resolution =>
        Array.TrueForAll(Texts, WholeDay().IsMatch) ? Day
        : Array.Exists(Texts, Fraction().IsMatch) ? 0
        : Texts[0].Contains(':') ? (Array.Exists(Texts, WithSeconds().IsMatch) ? 1 : Minute)
        : time.Main.Names.Select(TimeNames.UnitOf).Min()
            ?? (time.Main.IsNamed(TimeNames.IsPlain) || time.Main.IsNamed(TimeNames.IsPossible) ? 1 : Day);

    /// <summary>Whether a column is written as 0600 or 06.00 are. Such a number is not the time that it stands for.</summary>
    public static bool IsPackedClock(Column column) =>
        column.Cells.All(PackedClock().IsMatch)
        && column.Cells.Any(cell => cell[0] == '0')
        && column.Varies
        && !column.CountsRows;

    public Column? FindAmong(IEnumerable<Column> others)
    {
        Column[] columns = [.. others];
        double resolution = columns.Length > 0 ? Resolution : 0;
        return columns.FirstOrDefault(column =>
            IsChangingZone(column)
            || (
                (IsFiner(column, resolution) || RunsLikeClock(column, resolution))
                && !column.Readings.All(reading => reading == 0)
                && !KeepsPace(column)
            )
        );
    }

    /// <summary>Whether a column is the whole time in some unit, to 1% of its range.</summary>
    /// <param name="roughly">Allows for what the times leave out, such as the hours of a date.</param>
    public bool KeepsPace(Column column, bool roughly = false)
    {
        (double Time, double Other)[] rows =
        [
            .. Texts.Select(Cell.Reading).Zip(column.Readings).Where(row => double.IsFinite(row.First + row.Second)),
        ];
        bool isNumber = Cell.IsNumber(Texts[0]);
        double[] units = isNumber ? TimeNames.Units : [1];
        double slack = roughly ? (isNumber ? 1 : Resolution) : 0;
        return rows is [var first, .., var last]
            && units
                .SelectMany(unit => TimeNames.Units.Select(other => other / unit))
                .Any(factor =>
                    rows.All(row =>
                        Math.Abs(factor * (row.Other - first.Other) - (row.Time - first.Time))
                        < Math.Max(slack, 0.01 * (last.Time - first.Time))
                    )
                );
    }

    private static bool IsWhole(Column column) => column.Cells.All(cell => double.IsInteger(Cell.Number(cell)));

    private bool IsNext(Column column) => column.Index == time.Columns.Max(part => part.Index) + 1;

    // By its name, or by the way that it is written.
    private bool IsFiner(Column column, double resolution)
    {
        string[] letters =
            resolution == Day ? ["h"]
            : resolution == Hour ? ["m", "mm", "min"]
            : resolution == Minute ? ["s", "ss"]
            : [];
        // Elsewhere, h may be a head and min a minimum.
        bool isNextPart =
            IsNext(column)
            && resolution > 0
            && !column.CountsRows
            && (
                (column.Varies && column.Cells.All(Digits().IsMatch) && column.Holds(cell => cell is ['0', _, ..]))
                || (
                    column.IsNamed(name => letters.Contains(name.ToLowerInvariant()))
                    && IsWhole(column)
                    && column.Readings.All(reading => reading >= 0 && reading <= (resolution == Day ? 24 : 59))
                )
            );
        return isNextPart
            || (!column.HasDates && column.IsNamed(name => TimeNames.PartOf(name) < resolution))
            || (resolution >= Day && time.Main.HasDates && !column.HasDates && column.IsNamed(TimeNames.MayBeTimeOfDay))
            || (resolution >= Hour && column.Cells.Any() && column.Cells.All(Cell.IsHalfDay))
            || (resolution >= Day && (column.Holds(Cell.LooksLikeClock) || IsPackedClock(column)));
    }

    // Whatever its name, it rises among the rows of one time, and begins anew with the next. A single jump in a table of
    // numbers proves nothing, and nor does any in one whose times are named as seconds.
    private bool RunsLikeClock(Column column, double resolution)
    {
        int[] repeats = [.. Enumerable.Range(1, Texts.Length - 1).Where(k => Texts[k] == Texts[k - 1])];
        if (repeats is [] || (Cell.IsNumber(Texts[0]) && resolution <= 1) || column.CountsRows)
        {
            return false;
        }
        double[] readings = column.Readings;
        int[] restarts = [.. repeats.Select(k => k + 1).Except(repeats).Where(k => k < readings.Length)];
        return repeats.Length >= (time.Main.HasDates && IsWhole(column) ? 1 : 2)
            && Array.TrueForAll(repeats, k => readings[k] > readings[k - 1] && readings[k - 1] >= 0)
            && Array.TrueForAll(restarts, k => readings[k] != readings[k - 1])
            && (restarts is [] || Array.Exists(restarts, k => readings[k] < readings[k - 1]));
    }

    // As when summer time begins. A zone that stays the same changes no time.
    private bool IsChangingZone(Column column) =>
        time.Main.HasDates
        && Cell.Date(Texts[0]) is { HasZone: false }
        && Texts[0].Contains(':')
        && (column.IsNamed(TimeNames.IsZone) || (IsNext(column) && column.Cells.All(Zone().IsMatch)))
        && column.Varies;

    [GeneratedRegex(@"^\d{4}-\d\d-\d\d([T ]00:00(:00(\.0+)?)?Z?)?$")]
    private static partial Regex WholeDay();

    [GeneratedRegex(@"[.,]0*[1-9]\d*([eE]-\d+|[^eE\d]|$)")]
    private static partial Regex Fraction();

    [GeneratedRegex(@"\d:\d\d:\d\d")]
    private static partial Regex WithSeconds();

    [GeneratedRegex(@"^([01]\d|2[0-4])([.,][0-5]\d|([0-5]\d){1,2})$")]
    private static partial Regex PackedClock();

    [GeneratedRegex(@"^\d+$")]
    private static partial Regex Digits();

    [GeneratedRegex(@"^([A-Z]{2,3}[TZ]|(UTC|GMT)([+-][\d:]+)?|[+-]\d\d:\d\d|[+-]0\d[03]0)$")]
    private static partial Regex Zone();
}
