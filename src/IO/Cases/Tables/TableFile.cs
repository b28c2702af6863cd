namespace PoroHpc.Cases;

/// <summary>A table's rows of data, under any rows that name its columns.</summary>
/// <param name="Delimiter">Empty for a table that is written out in the case.</param>
/// <param name="Place">Names a row in messages.</param>
internal sealed record Sheet(string Name, List<Row> Headers, List<Row> Data, string Delimiter, Func<Row, string> Place)
{
    /// <summary>Warnings of what was read in the likelier of two ways.</summary>
    public List<string> Doubts { get; } = [];

    public InputFailure Refuse(Row row, string problem) =>
        new(
            $"{Place(row)} is {Words.Quote(string.Join(Delimiter.Length > 0 ? Delimiter : ", ", row.Cells))}; {problem}"
        );
}

/// <summary>Tells the title and the header of a file from its data. No row that holds numbers is taken for a title.</summary>
internal static class TableFile
{
    public const long MaxBytes = 16 << 20;

    public const string OpenQuote = "a quote is still open where the next row seems to begin; close it or remove it";

    /// <param name="meaning">What the numbers of a row are, for a message.</param>
    public static Sheet Parse(string text, string path, string meaning = "a time and a value")
    {
        var table = new TableText(text);
        List<Row> rows = table.Rows;
        // In the RDB format, a row of widths and types follows the header.
        if (
            table.Delimiter == "\t"
            && rows is [var names, var formats, ..]
            && IsHeader(names)
            && formats.Cells.All(IsFormat)
        )
        {
            rows.RemoveAt(1);
        }
        if (rows.Find(row => row.SwallowsRows) is { } open)
        {
            throw new InputFailure($"{path}: line {open.Line}: {OpenQuote}");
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
            headers.Add(comment with { HadComment = true });
        }
        List<Row> data = rows[first..];
        // Rows that only share a line's width with the header do not name its columns.
        int width = data.Max(Width);
        headers.RemoveAll(row => table.Delimiter == " " ? Width(row) != width : Width(row) < 2);
        if (
            headers.Count == 0
            && table.NamesAbove(data[0].Line) is var phrases
            && Width(phrases) == width
            && IsHeader(phrases)
            && phrases.Cells.Any(TimeNames.IsPossible)
        )
        {
            headers.Add(phrases);
        }
        var sheet = new Sheet(path, headers, data, table.Delimiter, row => $"{path}: line {row.Line}");
        if (headers.Count == 0 && MayNumberColumns(data))
        {
            InputFailure doubt = sheet.Refuse(
                data[0],
                "it may be a header that numbers the columns. If so, remove it or give them names; if it is data, write its 1 as 1e0"
            );
            sheet.Doubts.Add(FollowsOn(data) ? doubt.Message : throw doubt);
        }
        return sheet;
    }

    /// <summary>The number of cells up to the last that is not empty.</summary>
    public static int Width(Row row) => Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1;

    private static bool IsFormat(string cell) =>
        cell is [.. var width, 's' or 'd' or 'n'] && width.All(char.IsAsciiDigit);

    // "0,1" is what pandas writes above columns without names. It is data if the rest follows on from it and is written alike.
    private static bool MayNumberColumns(List<Row> data)
    {
        string[] labels = [.. data[0].Filled];
        bool IsCountFrom(int start) => labels.Index().All(label => label.Item == $"{start + label.Index}");
        bool HasFloats(int column) =>
            data.Skip(1).All(row => row[column].Contains('.'))
            && data.Exists(row => row[column].EndsWith(".0", StringComparison.Ordinal) || row[column].Length > 12);
        return data.Count > 1
            && labels.Length > 1
            && (IsCountFrom(0) || IsCountFrom(1))
            && (!FollowsOn(data) || (IsCountFrom(0) && Enumerable.Range(0, labels.Length).Any(HasFloats)));
    }

    private static bool FollowsOn(List<Row> data) => Cell.Number(data[1][0]) > Cell.Number(data[0][0]);

    // Columns may be named by numbers, as in "time,1,2", or by codes such as 12345_72019.
    private static bool IsHeader(Row row) =>
        row.Filled.Count() >= 2
        && (
            !row.Filled.Any(cell => Cell.BeginsWithNumber(cell) && !IsCode(cell))
            || (TimeNames.IsPlain(row.Filled.First()) && row.Filled.Count() > 2)
        );

    private static bool IsCode(string cell) =>
        cell.Contains('_') && cell.All(c => c == '_' || char.IsAsciiLetterOrDigit(c));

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
