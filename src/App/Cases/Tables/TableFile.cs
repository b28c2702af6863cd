namespace PoroHpc.Cases.Tables;

/// <summary>A table's rows of data, under any rows that name its columns.</summary>
/// <param name="Delimiter">Empty for a table that is written out in the case.</param>
/// <param name="Place">Names a row in messages.</param>
internal sealed record Sheet(string Name, List<Row> Headers, List<Row> Data, string Delimiter, Func<Row, string> Place)
{
    public InputFailure Refuse(Row row, string problem) =>
        new(
            $"{Place(row)} is {Words.Quote(string.Join(Delimiter.Length > 0 ? Delimiter : ", ", row.Cells))}; {problem}"
        );
}

/// <summary>Tells the title and the header of a file from its data. No row that holds numbers is taken for a title.</summary>
internal static class TableFile
{
    public const long MaxBytes = 16 << 20;

    /// <param name="meaning">What the numbers of a row are, for a message.</param>
    public static Sheet Parse(string text, string path, string meaning = "a time and a value")
    {
        var table = new TableText(text);
        List<Row> rows = table.Rows;
        if (rows.Find(row => row.SwallowsRows) is { } open)
        {
            throw new InputFailure(
                $"{path}: a quote is still open where a row begins, at or before line {open.Line}; close it or remove it"
            );
        }
        int first = rows.FindIndex(IsData);
        first = first >= 0 ? first : rows.FindIndex(row => !IsHeader(row) && row.Filled.Count(Cell.IsValue) >= 2);
        if (table.Delimiter is null || first < 0)
        {
            throw new InputFailure(
                $"{path} has no row of two numbers, {meaning}, separated by a comma, a semicolon, a tab or spaces"
            );
        }
        // Above a header, a lone number belongs to the title, as in "sensor,12". Below it, that is a faulty row of data.
        int header = rows.FindLastIndex(first, IsHeader);
        first = rows.FindIndex(header + 1, row => IsData(row) || HoldsNumber(row));
        List<Row> headers = rows[..first].FindAll(IsHeader);
        if (headers.Count == 0 && table.CommentAbove(rows[first].Line) is { } comment && IsHeader(comment))
        {
            headers.Add(comment);
        }
        List<Row> data = rows[first..];
        // Rows that only share a line's width with the header do not name its columns.
        int width = data.Max(Width);
        headers.RemoveAll(row => table.Delimiter == " " ? Width(row) != width : Width(row) < 2);
        return new Sheet(path, headers, data, table.Delimiter, row => $"{path}: line {row.Line}");
    }

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public static int Width(Row row) => Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1;

    // Columns may be named by numbers, as in "time,1,2".
    private static bool IsHeader(Row row) =>
        row.Filled.Count() >= 2
        && (
            !row.Filled.Any(Cell.BeginsWithNumber) || (TimeNames.IsPlain(row.Filled.First()) && row.Filled.Count() > 2)
        );

    // A sentence between spaces may hold two numbers too, but it is mostly words.
    private static bool IsData(Row row) =>
        !IsHeader(row)
        && row.Filled.Count() >= 2
        && (
            row.Filled.Count(Cell.IsValue) >= Math.Max(2, row.Filled.Count() / 2.0)
            || Cell.IsValue(row.Filled.First())
            || row.Filled.All(Cell.BeginsWithNumber)
        );

    // A row such as "0;0" among rows with commas is one cell without words. A date on a line of its own is a title.
    private static bool HoldsNumber(Row row) =>
        !(row.Cells is [string only] && Cell.Date(only) is not null)
        && row.Filled.Any(cell =>
            Cell.IsValue(cell) || (Cell.BeginsWithNumber(cell) && cell.Count(char.IsLetter) <= 3)
        );
}
