namespace PoroHpc.Cases;

/// <summary>Settles the time of a table, as the case names it or as <see cref="TimeRule"/> finds it; or says what is in doubt.</summary>
/// <param name="filled">The columns with anything in them.</param>
/// <param name="used">The same, apart from those that only complete the time of another.</param>
/// <param name="key">The one that names the column of the times.</param>
internal sealed class TimeChoice(Sheet sheet, Column[] filled, Column[] used, string key)
{
    public Stamp Settle(Column? named, Column? value) =>
        named is not null ? Stamp.Around(named, filled)
        : TimeRule.Find(sheet, used, value) is { } found ? Stamp.From(found, filled)
        : throw Ask(value);

    /// <summary>Refuses a time that another column may complete, be it with finer parts or with the dates.</summary>
    /// <param name="isNamed">Whether the case has picked the time. A doubt about a column far from it is then only a warning.</param>
    public void RequireWhole(Stamp time, Column value, bool isNamed)
    {
        Stamp? dates = used.Except([.. time.Columns, value])
            .Select(column => Stamp.From(column, filled))
            .FirstOrDefault(other => Completes(other, time.Main));
        if ((Objection(time, value) ?? (dates is null ? null : Objection(dates, value))) is not { } objection)
        {
            return;
        }
        bool isFar = dates is null && PartOf(time, value) is { } part && !time.IsBeside(part);
        sheet.Doubts.Add(
            isNamed && isFar ? $"{sheet.Name}: {objection}"
            : isFar ? throw new InputFailure($"{sheet.Name}: {objection}, or set {key} to {time.Main.Index + 1}")
            : throw new InputFailure($"{sheet.Name}: {objection}")
        );
    }

    private Column? PartOf(Stamp time, Column? value) =>
        new TimeParts(sheet, time).FindAmong(
            used.Except(time.Columns).Where(column => column != value).OrderByDescending(time.IsBeside)
        );

    // The case may have picked the hours of a table that has dates too.
    private bool Completes(Stamp dates, Column hours)
    {
        if (hours.HasDates || !TimeRule.IsDeclared(dates.Main))
        {
            return false;
        }
        var parts = new TimeParts(sheet, dates);
        bool isOnlyAPart = Cell.LooksLikeClock(hours.First)
            ? dates.Main.Varies && !hours.IsNamed(TimeNames.IsElapsed)
            : dates.Main.HasDates && !parts.KeepsPace(hours, roughly: true);
        return isOnlyAPart && parts.FindAmong([hours]) is not null;
    }

    private InputFailure Ask(Column? value)
    {
        Column[] choices = Array.FindAll(
            used,
            column => column != value && column.Holds(cell => cell.Any(char.IsDigit))
        );
        // No choice would work for a time that is split.
        string? objection = choices
            .Where(TimeRule.IsDeclared)
            .Select(column => Objection(Stamp.From(column, filled), value))
            .FirstOrDefault(text => text is not null);
        string advice =
            objection is not null ? $": {objection}"
            : choices.Length == 0 ? "; none has numbers or dates"
            : $"; it must be one of {string.Join(", ", choices.Take(40))}";
        return new InputFailure(
            $"{key} is missing, and it is not clear which column of {sheet.Name} holds the times{advice}"
        );
    }

    // Numbers that stand for another time than they say. Spreadsheets count days from 1900, and these are 1970 to 2100.
    private static string? Disguise(Column time) =>
        TimeParts.IsPackedClock(time)
            ? $"column {time} seems to hold times of day. Write them as 06:00:00; or if they are plain numbers, drop the leading zeros"
        : time.IsNamed(TimeNames.IsDate) && time.Cells.All(cell => Cell.Number(cell) is > 25569 and < 73051)
            ? $"column {time} seems to hold a spreadsheet's numbers for dates. Write them as 2024-12-31 08:30; or if they are plain numbers, name the column t"
        : null;

    // Null if the time is whole as it stands.
    private string? Objection(Stamp time, Column? value)
    {
        var parts = new TimeParts(sheet, time);
        if (PartOf(time, value) is not { } part)
        {
            return Disguise(time.Main);
        }
        bool isClock = time.Clock is null && Stamp.Around(part, filled).Main == time.Main;
        bool mayBeWhole =
            part.Readings[0] == 0
            && part.Ascends
            && !TimeParts.IsPackedClock(part)
            && parts.KeepsPace(part, roughly: true);
        string mend = isClock
            ? $"set {key} to {part.Index + 1}"
            : "join them into one column, as a number or as in 2024-12-31 08:30:15.5+01:00";
        string pick = mayBeWhole && !isClock ? $" If it is the whole time, set {key} to {part.Index + 1}." : "";
        return $"column {part} may hold a part of the time in column {time}. If so, {mend}.{pick} Otherwise remove it";
    }
}
