namespace PoroHpc.Cases.Tables;

/// <summary>The columns of a table that hold its times and its values. Where that is in doubt, the case must say.</summary>
internal sealed class Columns
{
    private readonly Sheet _sheet;

    // Those with anything in them, apart from the times of day that follow dates.
    private readonly int[] _used;
    private readonly ColumnList _list;
    private readonly bool _hasClock;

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
        _list = new ColumnList(sheet, _used);
        if (_used.Length < 2)
        {
            throw sheet.Refuse(sheet.Data[0], "it must have a time and a value");
        }
        int? givenValue = _list.Find(value);
        int? givenTime = _list.Find(time);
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
                $"{value.Key} is missing, and {sheet.Name} has {_used.Length} columns; it must pick the values from {_list.Describe()}{hint}"
            );
        }
        Time = givenTime ?? FindTime(Array.FindAll(_used, column => column != givenValue), time.Key);
        Value = givenValue ?? _used.First(column => column != Time);
        _hasClock = IsClockColumn(Time + 1);
        if (Time == Value)
        {
            throw new InputFailure(
                $"{value.Key} is {Words.Quote(value.Text!)}, which is the column of the times; use another of {_list.Describe()}"
            );
        }
    }

    public int Time { get; }

    public int Value { get; }

    /// <summary>A row's time as text, with the time of day if that is in the next column.</summary>
    public string TimeOf(Row row) => _hasClock ? $"{row[Time]} {row[Time + 1]}" : row[Time];

    private bool IsClockColumn(int column) =>
        column > 0
        && Cell.Date(_sheet.Data[0][column - 1]) is not null
        && _sheet.Data.Exists(row => Cell.IsClock(row[column]));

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

    private int FindTime(int[] candidates, string key)
    {
        int[] Named(Func<string, bool> test) => Array.FindAll(candidates, column => _list.NamesOf(column).Any(test));
        int[] plain =
        [
            .. candidates
                .Where(column => Cell.Date(_sheet.Data[0][column]) is not null)
                .Union(Named(TimeNames.IsPlain)),
        ];
        bool firstCounts =
            _used.Length > 2 && _sheet.Headers.Count > 0 && _list.NamesOf(_used[0]).All(TimeNames.IsCounter);
        // Without a plain name it is the first column, unless another might be meant. Times ascend, which may settle that.
        int[] possible =
        [
            .. candidates.Where(column => column == _used[0] && !firstCounts).Union(Named(TimeNames.IsPossible)),
        ];
        int[] found =
            candidates.Length == 1 ? candidates
            : _used.Length == 2 && plain.Contains(_used[0]) ? [_used[0]]
            : plain.Length > 0 ? plain
            : possible.Length > 1 ? Array.FindAll(possible, Ascends)
            : possible;
        return found is [int only]
            ? only
            : throw new InputFailure(
                $"{key} is missing, and it is not clear which column of {_sheet.Name} holds the times; it must be one of {_list.Describe()}"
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
}
