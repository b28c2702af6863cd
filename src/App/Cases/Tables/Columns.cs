namespace PoroHpc.Cases.Tables;

/// <summary>A column as the case names it: by a header's name, or by a number counted from 1.</summary>
/// <param name="Text">Null if the case does not name it.</param>
internal sealed record ColumnName(string Key, string? Text);

/// <summary>The columns of a table that hold its times and its values. Where that is in doubt, the case must say.</summary>
internal sealed class Columns
{
    private readonly Sheet _sheet;

    // Those with anything in them, apart from the times of day that follow dates.
    private readonly int[] _used;

    public Columns(Sheet sheet, ColumnName value, ColumnName time)
    {
        _sheet = sheet;
        int[] filled =
        [
            .. Enumerable
                .Range(0, sheet.Data.Max(TableFile.Width))
                .Where(c => sheet.Data.Exists(row => row[c].Length > 0)),
        ];
        _used = Array.FindAll(filled, column => !IsClockColumn(column));
        if (_used.Length < 2)
        {
            throw sheet.Refuse(sheet.Data[0], "it must have a time and a value");
        }
        int? givenValue = Find(value);
        int? givenTime = Find(time);
        if (_used.Length > 2)
        {
            RequireAlignedRows(isPicked: givenValue is not null);
        }
        if (_used.Length > 2 && givenValue is null)
        {
            string hint = sheet is { Delimiter: ",", Headers: [] }
                ? ". With decimal commas, separate the columns by semicolons"
                : "";
            throw new InputFailure(
                $"{value.Key} is missing, and {sheet.Name} has {_used.Length} columns; it must pick the values from {List()}{hint}"
            );
        }
        Time = givenTime ?? FindTime(Array.FindAll(_used, column => column != givenValue), time.Key);
        Value = givenValue ?? _used.First(column => column != Time);
        if (Time == Value)
        {
            throw new InputFailure(
                $"{value.Key} is {Words.Quote(value.Text!)}, which is the column of the times; use another of {List()}"
            );
        }
    }

    public int Time { get; }

    public int Value { get; }

    /// <summary>A row's time as text, with the time of day if that is in the next column.</summary>
    public string TimeOf(Row row) =>
        Cell.IsClock(row[Time + 1]) && Cell.Date(row[Time]) is not null ? $"{row[Time]} {row[Time + 1]}" : row[Time];

    private bool IsClockColumn(int column) =>
        column > 0
        && _sheet.Data.Find(row => row[column].Length > 0) is { } row
        && Cell.IsClock(row[column])
        && Cell.Date(row[column - 1]) is not null;

    // A thousands separator adds a cell to a row, and between spaces a gap takes one away. Either shifts the columns.
    private void RequireAlignedRows(bool isPicked)
    {
        int named = _sheet.Headers.Select(header => header.Cells.Length).DefaultIfEmpty().Max();
        int first = _sheet.Data[0].Cells.Length;
        bool IsShifted(Row row) =>
            named > 0 && _sheet.Delimiter != " " ? TableFile.Width(row) > named
            : _sheet.Delimiter == "\t" && isPicked ? false
            : row.Cells.Length != first;
        if (_sheet.Data.Find(IsShifted) is { } shifted)
        {
            throw _sheet.Refuse(
                shifted,
                $"it has {shifted.Cells.Length} cells where {(named > 0 ? "the header" : "the first row")} has {(named > 0 ? named : first)}"
                    + (
                        _sheet.Delimiter == ","
                            ? ". Drop thousands separators; with decimal commas, separate the columns by semicolons"
                            : ""
                    )
            );
        }
    }

    private int? Find(ColumnName name)
    {
        if (name.Text?.Trim() is not { } text)
        {
            return null;
        }
        int[] Named(Func<string, bool> matches) => Array.FindAll(_used, column => NamesOf(column).Any(matches));
        int[] found = Named(header => header == text);
        if (int.TryParse(text, out int number))
        {
            found = [.. found.Union(_used.Where(column => column == number - 1))];
        }
        found =
            found.Length > 0
                ? found
                : Named(header =>
                    header.Split('(', '[')[0].TrimEnd().Equals(text, StringComparison.OrdinalIgnoreCase)
                    || header.Equals(text, StringComparison.OrdinalIgnoreCase)
                );
        return found is [int only]
            ? only
            : throw new InputFailure(
                $"{name.Key} is {Words.Quote(text)}, and {_sheet.Name} has {(found.Length == 0 ? "no such column with data" : "several such columns")}; use one of {List()}"
            );
    }

    private int FindTime(int[] candidates, string key)
    {
        int[] dated = Array.FindAll(candidates, column => Cell.Date(_sheet.Data[0][column]) is not null);
        int[] named = Array.FindAll(candidates, column => NamesOf(column).Any(Cell.NamesTime));
        int[] likely = [.. dated.Union(named)];
        if (likely.Length == 0 && candidates.Length > 1)
        {
            // The first column is the time, unless a capital T elsewhere leaves a doubt, or the values are said to be there.
            likely =
            [
                .. candidates.Where(column =>
                    column == _used[0] || NamesOf(column).Any(name => name.Split(' ', '(', '[', '_')[0] == "T")
                ),
            ];
        }
        // Times ascend, which often settles it.
        int[] possible =
            candidates.Length == 1 ? candidates
            : likely.Length > 1 ? Array.FindAll(likely, Ascends)
            : likely;
        return possible is [int only]
            ? only
            : throw new InputFailure(
                $"{key} is missing, and it is not clear which column of {_sheet.Name} holds the times; it must be one of {List()}"
            );
    }

    private bool Ascends(int column)
    {
        double[] times =
        [
            .. _sheet
                .Data.Select(row => Cell.Date(row[column])?.Moment.UtcTicks ?? Cell.Number(row[column]))
                .Where(double.IsFinite),
        ];
        return times.Length > 0 && times.Zip(times.Skip(1)).All(pair => pair.First <= pair.Second);
    }

    private IEnumerable<string> NamesOf(int column) =>
        _sheet.Headers.Select(header => header[column]).Where(name => name.Length > 0);

    private string List() =>
        string.Join(
            ", ",
            _used
                .Take(40)
                .Select(column =>
                    NamesOf(column).FirstOrDefault() is { } name
                        ? $"{column + 1} ({Words.OneLine(name)})"
                        : $"{column + 1}"
                )
        );
}
