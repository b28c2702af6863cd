namespace PoroHpc.Cases;

/// <summary>The columns that together give a row's time: one, or a date with its time of day, perhaps with AM or PM.</summary>
internal sealed record Stamp(Column Main, Column? Clock = null, Column? HalfDay = null)
{
    public IEnumerable<Column> Columns => new[] { Main, Clock, HalfDay }.OfType<Column>();

    /// <summary>The time that a column begins, with what belongs to it among the table's columns.</summary>
    public static Stamp From(Column main, Column[] all)
    {
        // A clock of another name, and elsewhere, might be the time of a day's peak.
        Column[] clocks = IsDay(main)
            ? Array.FindAll(all, column => column != main && ShowsTimeOfDay(column))
            : [];
        Column[] named = Array.FindAll(clocks, clock => clock.IsNamed(TimeNames.IsTimeOfDay) || !clock.Names.Any());
        Column? next = Array.Find(clocks, clock => clock.Index == main.Index + 1);
        return WithHalfDay(new Stamp(main, named is [Column only] ? only : next), all);
    }

    /// <summary>The time that the case means by a column. A clock brings the date, unless it shows the time elapsed.</summary>
    public static Stamp Around(Column named, Column[] all)
    {
        Column? day = all.Where(IsDay).MinBy(column => Math.Abs(column.Index + 0.5 - named.Index));
        bool isTimeOfDay =
            day is not null
            && day != named
            && ShowsTimeOfDay(named)
            && !(named.Readings[0] == 0 && From(day, all).Clock is { } other && other != named);
        return isTimeOfDay ? WithHalfDay(new Stamp(day!, named), all) : From(named, all);
    }

    public bool IsBeside(Column other) => Columns.Any(column => Math.Abs(column.Index - other.Index) == 1);

    public string TextOf(Row row) =>
        row[Main.Index]
        + (Clock is null ? "" : $" {row[Clock.Index]}")
        + (HalfDay is null ? "" : $" {row[HalfDay.Index].Replace(".", "").Replace(" ", "")}");

    public override string ToString() => string.Join(" with ", Columns);

    private static bool IsDay(Column column) => Cell.LooksLikeAnyDate(column.First) && !column.First.Contains(':');

    private static bool ShowsTimeOfDay(Column column) =>
        column.Holds(Cell.LooksLikeClock) && !column.IsNamed(TimeNames.IsElapsed);

    // A lone PM that is far from the clock may be the name of a site.
    private static Stamp WithHalfDay(Stamp stamp, Column[] all)
    {
        Column clock = stamp.Clock ?? stamp.Main;
        if (!clock.First.Contains(':') || !char.IsAsciiDigit(clock.First[^1]))
        {
            return stamp;
        }
        bool hasTwelveHours = !clock.Holds(cell => Cell.Number(cell.Split(':')[0].Split(' ', 'T')[^1]) is 0 or > 12);
        bool IsHalfDay(Column column) =>
            column.IsNamed(TimeNames.IsHalfDay)
            || (
                Math.Abs(column.Index - clock.Index) == 1
                    ? column.Holds(Cell.IsHalfDay)
                        || (column.Varies && column.Cells.All(cell => cell is "A" or "P") && hasTwelveHours)
                    : column.Cells.All(Cell.IsHalfDay) && column.Varies
            );
        return stamp with { HalfDay = all.Except(stamp.Columns).FirstOrDefault(IsHalfDay) };
    }
}
