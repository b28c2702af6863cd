namespace PoroHpc.Cases.Tables;

/// <summary>The keys of a definition that say how to read its table.</summary>
/// <param name="Start">The date that counts as t = 0, or null for that of the first row.</param>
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
    public static (double[] Times, double[] Values) Read(Sheet sheet, TableChoice choice)
    {
        sheet = WithoutAlignment(sheet, isPicked: choice.Value.Text is not null);
        var columns = new Columns(sheet, choice.Value, choice.Time);
        // A gap is no fault where the case has picked the column. A row that a comment has cut short may have had a value.
        bool IsGap(Row row) =>
            choice.Value.Text is not null
            && row[columns.Value].Length == 0
            && !(row.HadComment && columns.Value >= row.Cells.Length);
        Func<Row, double> timeOf = Clock(sheet, columns, choice);
        List<Row> rows = sheet.Data.FindAll(row => !IsGap(row));
        double[] times = new double[rows.Count];
        double[] values = new double[rows.Count];
        for (int k = 0; k < rows.Count; k++)
        {
            times[k] = choice.TimeScale * timeOf(rows[k]);
            values[k] = Cell.Number(rows[k][columns.Value]);
            if (!double.IsFinite(times[k]) || double.IsNaN(values[k]))
            {
                throw sheet.Refuse(
                    rows[k],
                    $"it must have a time in column {columns.Time + 1} and a value in column {columns.Value + 1}, without units or thousands separators"
                        + (
                            double.IsNaN(times[k]) && columns.TimeOf(rows[k]).Count(c => c is '/' or '.' or '-') > 1
                                ? ". Write dates as 2024-12-31, in all rows or in none"
                                : ""
                        )
                );
            }
            if (k > 0 && (times[k] < times[k - 1] || (k > 1 && times[k] == times[k - 2])))
            {
                throw new InputFailure(
                    $"{sheet.Place(rows[k])} has the time {columns.TimeOf(rows[k])} after {columns.TimeOf(rows[k - 1])}; times must ascend, and only two may be equal, for a jump"
                );
            }
        }
        CheckMarks(sheet, columns);
        return (times, values);
    }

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

    // The time of a row, or NaN: its number, or the seconds from the start to its date.
    private static Func<Row, double> Clock(Sheet sheet, Columns columns, TableChoice choice)
    {
        Row first = sheet.Data[0];
        if ((Cell.Date(columns.TimeOf(first)) ?? Cell.Date(first[columns.Time])) is not { } firstDate)
        {
            return choice.Start is null
                ? row => Cell.Number(columns.TimeOf(row))
                : throw new InputFailure(
                    $"{choice.StartKey} is {Words.Quote(choice.Start)}, but {sheet.Place(first)} has no date such as 2024-12-31; leave it out"
                );
        }
        (DateTimeOffset start, bool hasZone) = choice.Start is null
            ? firstDate
            : Cell.Date(choice.Start.Trim())
                ?? throw new InputFailure(
                    $"{choice.StartKey} is {Words.Quote(choice.Start)}; it must be a date such as 2024-12-31 or 2024-12-31T08:30"
                );
        return row =>
            Cell.Date(columns.TimeOf(row)) is not { } date ? double.NaN
            : date.HasZone == hasZone ? (date.Moment - start).TotalSeconds
            : throw sheet.Refuse(
                row,
                $"either all dates must have a time zone, {(choice.Start is null ? "" : $"{choice.StartKey} included, ")}or none"
            );
    }

    private static void CheckMarks(Sheet sheet, Columns columns)
    {
        var marks = new DecimalMarks(sheet);
        foreach (Row row in sheet.Data)
        {
            foreach (string cell in ((string[])[row[columns.Time], row[columns.Value]]).Where(Cell.IsNumber))
            {
                marks.Note(row.Line, cell);
            }
        }
        marks.Check();
    }
}
