namespace PoroHpc.Cases;

/// <summary>The columns of a table that hold its times and its values. Where that is in doubt, the case must say.</summary>
internal sealed class Columns
{
    private readonly Sheet _sheet;

    // Those with anything in them, apart from those that only complete the time of another.
    private readonly Column[] _used;

    public Columns(Sheet sheet, ColumnName value, ColumnName time)
    {
        _sheet = sheet;
        Column[] filled =
        [
            .. Enumerable
                .Range(0, sheet.Data.Max(TableFile.Width))
                .Where(c => sheet.Data.Exists(row => row[c].Length > 0))
                .Select(c => new Column(sheet, c)),
        ];
        _used = [.. filled.Except(filled.SelectMany(column => Stamp.From(column, filled).Columns.Skip(1)))];
        if (_used.Length < 2)
        {
            throw sheet.Refuse(sheet.Data[0], "it must have a time and a value");
        }
        Column? givenValue = Find(value, _used);
        Column? givenTime = Find(time, filled);
        if (_used.Length > 2)
        {
            RequireAlignedRows();
        }
        if (_used.Length > 2 && givenValue is null)
        {
            string hint = sheet is { Delimiter: ",", Headers: [] }
                ? ". With decimal commas, separate the columns by semicolons"
                : "";
            throw new InputFailure(
                $"{value.Key} is missing, and {sheet.Name} has {_used.Length} columns; it must pick the values from {List(_used).Describe()}{hint}"
            );
        }
        var choice = new TimeChoice(sheet, filled, _used, time.Key);
        Time = choice.Settle(givenTime, givenValue);
        Value = givenValue ?? _used.First(column => column != Time.Main);
        if (Time.Main == Value)
        {
            throw new InputFailure(
                $"{value.Key} is {Words.Quote(value.Text!)}, which is the column of the times; use another of {List(_used).Describe()}"
            );
        }
        choice.RequireWhole(Time, Value, isNamed: time.Text is not null);
    }

    public Stamp Time { get; }

    public Column Value { get; }

    private ColumnList List(IEnumerable<Column> columns) => new(_sheet, [.. columns.Select(column => column.Index)]);

    private Column? Find(ColumnName name, Column[] among) =>
        List(among).Find(name) is int index ? among.First(column => column.Index == index) : null;

    // A thousands separator adds a cell to a row, and between spaces a gap takes one away. Either shifts the columns.
    private void RequireAlignedRows()
    {
        Row? header = _sheet.Headers.MaxBy(row => row.Cells.Length);
        int expected = (header ?? _sheet.Data[0]).Cells.Length;
        int shortest = Math.Max(expected, _sheet.Data.Min(row => row.Cells.Length));
        // Under a header, a row may leave out its last gaps, unless tabs line the columns up.
        bool mayBeShort =
            header is not null
            && _sheet.Delimiter != " "
            && !(_sheet.Delimiter == "\t" && header.Cells.AsSpan(1..TableFile.Width(header)).Contains(""));
        bool IsShifted(Row row) =>
            TableFile.Width(row) > expected
            || row.Cells.Length > shortest
            || (row.Cells.Length < expected && !mayBeShort);
        if (_sheet.Data.Find(IsShifted) is { } shifted)
        {
            throw _sheet.Refuse(
                shifted,
                $"it has {shifted.Cells.Length} cells where {(header is null ? "the first row" : "the header")} has {expected}"
                    + (
                        _sheet.Delimiter == ","
                            ? ". Drop thousands separators; with decimal commas, separate the columns by semicolons"
                            : ""
                    )
            );
        }
    }
}
