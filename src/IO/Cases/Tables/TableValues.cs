namespace PoroHpc.Cases;

/// <summary>The keys of a definition that say how to read its table.</summary>
/// <param name="Start">The date or the time on a clock that counts as t = 0, or null for that of the first row.</param>
internal sealed record TableChoice(
    ColumnName Value,
    ColumnName Time,
    string StartKey,
    string? Start = null,
    double TimeScale = 1
);

/// <summary>Reads the times and the values of a table. What could be read in two ways is refused.</summary>
internal static class TableValues
{
    private const string BareNumber = ", without units or thousands separators";

    public static (double[] Times, double[] Values) Read(Sheet sheet, TableChoice choice)
    {
        sheet = WithoutAlignment(sheet, isPicked: choice.Value.Text is not null);
        var columns = new Columns(sheet, choice.Value, choice.Time);
        (Stamp time, int value) = (columns.Time, columns.Value.Index);
        // A gap is no fault where the case has picked the column. A row that a comment has cut short may have had a value.
        bool IsGap(Row row) => Cell.IsGap(row[value]) && !(row.HadComment && value >= row.Cells.Length);
        Func<Row, double> timeOf = Clock(sheet, time, choice);
        List<Row> rows = sheet.Data.FindAll(row => choice.Value.Text is null || !IsGap(row));
        if (rows.Count == 0)
        {
            throw new InputFailure($"{sheet.Name} has no value in column {columns.Value}");
        }
        double[] times = new double[rows.Count];
        double[] values = new double[rows.Count];
        for (int k = 0; k < rows.Count; k++)
        {
            times[k] = choice.TimeScale * timeOf(rows[k]);
            values[k] = Cell.Number(rows[k][value]);
            if (!double.IsFinite(times[k]))
            {
                string advice = HowToWrite(time.Main.HasDates ? time.Main.First : time.TextOf(rows[k]));
                throw sheet.Refuse(rows[k], $"it must have a time in column {time}{advice}");
            }
            if (double.IsNaN(values[k]))
            {
                string advice = IsGap(rows[k])
                    ? $". To skip rows with gaps, set {choice.Value.Key} to {value + 1}"
                    : BareNumber;
                throw sheet.Refuse(rows[k], $"it must have a value in column {columns.Value}{advice}");
            }
            if (!Column.Follows(times, k))
            {
                throw new InputFailure(
                    $"{sheet.Place(rows[k])} has the time {time.TextOf(rows[k])} after {time.TextOf(rows[k - 1])}, in column {time}; "
                        + "times must ascend, and only two may be equal, for a jump"
                );
            }
        }
        CheckMarks(sheet, time.Main.Index, value);
        if (sheet.Delimiter.Length > 0)
        {
            GapCodes.Refuse(values, sheet.Name, choice.Value.Key);
        }
        return (times, values);
    }

    private static string HowToWrite(string time) =>
        Cell.LooksLikeAnyDate(time) || time.Count(c => c is '/' or '.' or '-') > 1
            ? ". Write dates as 2024-12-31 or 2024-12-31 08:30:15, with any zone as +01:00, in all rows or in none"
        : time.Contains(':') || Cell.LooksLikeClock(time)
            ? ". Write hours, minutes and seconds, as in 13:30:00, in all rows or in none"
        : BareNumber;

    // Tabs may only line the columns up. They do if every row fills all that the header names; and without a header, if two
    // columns make rows of different lengths, which a spreadsheet's gaps do not.
    private static Sheet WithoutAlignment(Sheet sheet, bool isPicked)
    {
        static List<Row> Packed(List<Row> rows) => rows.ConvertAll(row => row with { Cells = [.. row.Filled] });
        int count = sheet.Headers.LastOrDefault()?.Filled.Count() ?? 2;
        bool isAligned =
            sheet.Delimiter == "\t"
            && sheet.Data.TrueForAll(row => row.Filled.Count() == count)
            && (
                sheet.Headers.Count > 0
                || (!isPicked && sheet.Data.Exists(row => row.Cells.Length != sheet.Data[0].Cells.Length))
            );
        return isAligned ? sheet with { Headers = Packed(sheet.Headers), Data = Packed(sheet.Data) } : sheet;
    }

    // The time of a row, or NaN: its number, or the seconds from the start to its date or clock.
    private static Func<Row, double> Clock(Sheet sheet, Stamp time, TableChoice choice)
    {
        Row first = sheet.Data[0];
        if ((Cell.Date(time.TextOf(first)) ?? Cell.Date(time.Main.First)) is { } date)
        {
            return Dates(sheet, time, choice, date);
        }
        if (Cell.Duration(time.TextOf(first)) is var duration and >= 0)
        {
            double start = StartOfClock(sheet, time, choice, duration);
            return row => Cell.Duration(time.TextOf(row)) - start;
        }
        return choice.Start is null || !Cell.IsNumber(time.TextOf(first))
            ? row => Cell.Number(time.TextOf(row))
            : throw new InputFailure(
                $"{choice.StartKey} is {Words.Quote(choice.Start)}, but {sheet.Place(first)} has no date such as 2024-12-31; leave it out"
            );
    }

    // A first row at 08:00:00 may be the start, or eight hours after it.
    private static double StartOfClock(Sheet sheet, Stamp time, TableChoice choice, double first) =>
        choice.Start is null && (first == 0 || time.Main.IsNamed(TimeNames.IsElapsed)) ? 0
        : Cell.Duration(choice.Start?.Trim() ?? "") is var start and >= 0 ? start
        : throw new InputFailure(
            $"{choice.StartKey} is {(choice.Start is null ? "missing" : Words.Quote(choice.Start))}, and column {time} of {sheet.Name} "
                + $"has a clock without dates; it must be the time that counts as t = 0, such as {time.Main.First} or 0:00:00"
        );

    private static Func<Row, double> Dates(
        Sheet sheet,
        Stamp time,
        TableChoice choice,
        (DateTimeOffset Moment, bool HasZone) firstDate
    )
    {
        (DateTimeOffset start, bool hasZone) = choice.Start is null
            ? firstDate
            : Cell.Date(choice.Start.Trim())
                ?? throw new InputFailure(
                    $"{choice.StartKey} is {Words.Quote(choice.Start)}; it must be a date such as 2024-12-31 or 2024-12-31T08:30"
                );
        return row =>
            Cell.Date(time.TextOf(row)) is not { } date ? double.NaN
            : date.HasZone == hasZone ? (date.Moment - start).TotalSeconds
            : throw sheet.Refuse(
                row,
                $"either all dates must have a time zone, as 2024-12-31T08:30Z has, {(choice.Start is null ? "" : $"{choice.StartKey} included, ")}or none"
            );
    }

    private static void CheckMarks(Sheet sheet, int time, int value)
    {
        var marks = new DecimalMarks(sheet);
        foreach (Row row in sheet.Data)
        {
            foreach (string cell in ((string[])[row[time], row[value]]).Where(Cell.IsNumber))
            {
                marks.Note(row.Line, cell);
            }
        }
        marks.Check();
    }
}
