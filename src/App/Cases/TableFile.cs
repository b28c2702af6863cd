using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace PoroHpc.Cases;

/// <summary>Two columns of numbers, as spreadsheets and people save them. What could be read in two ways is refused.</summary>
internal static partial class TableFile
{
    public const long MaxBytes = 16 << 20;

    private static readonly string[] s_delimiters = [";", "\t", ",", "|", " "];

    /// <returns>Each row with its line number.</returns>
    public static List<(int Line, double Time, double Value)> Parse(string text, string path)
    {
        string? delimiter =
            Array.Find(
                s_delimiters,
                candidate => Rows(text, candidate).Any(row => row.Cells.Length >= 2 && row.Cells.All(LooksNumeric))
            )
            ?? Array.Find(
                s_delimiters[..3],
                candidate => Rows(text, candidate).Any(row => row.Cells.Count(LooksNumeric) >= 2)
            );
        List<Row> rows = delimiter is not null
            ? [.. Rows(text, delimiter)]
            : throw new InputFailure(
                $"{path} has no row of two numbers, a time and a value, separated by a comma, a semicolon or a tab"
            );

        // A title and a header may come first. A row with a number in it, right above the data, is more likely a typing error.
        int first = rows.FindIndex(row => LooksNumeric(row.Cells[0]) && row.Cells.Length > 1);
        first -= first > 0 && rows[first - 1].Cells.Any(LooksNumeric) ? 1 : 0;
        int timeColumn =
            first > 0
            && rows[first - 1].Cells is [string left, string right]
            && TimeHeader().IsMatch(right)
            && !TimeHeader().IsMatch(left)
                ? 1
                : 0;
        rows.RemoveRange(0, Math.Max(0, first));
        if (rows.Find(row => row.Cells.Length != 2 || !row.Cells.All(LooksNumeric)) is { } bad)
        {
            throw new InputFailure(
                $"{path}: line {bad.Line} is {Words.Quote(string.Join(delimiter, bad.Cells))}; it must be just a time and a value, without units or thousands separators"
                    + (
                        delimiter == "," && bad.Cells.Length > 2
                            ? ". With decimal commas, separate the columns by semicolons"
                            : ""
                    )
            );
        }
        CheckMarks(rows, delimiter, path);
        return rows.ConvertAll(row => (row.Line, Number(row.Cells[timeColumn]), Number(row.Cells[1 - timeColumn])));
    }

    // 1,500 and 1.500 mean 1500 to some. Such a mark counts as decimal where that is the custom for this delimiter,
    // or where another number of the file proves it.
    private static void CheckMarks(List<Row> rows, string delimiter, string path)
    {
        List<(int Line, string Cell)> Marked(char mark) =>
            [.. rows.SelectMany(row => row.Cells.Where(cell => cell.Contains(mark)).Select(cell => (row.Line, cell)))];
        List<(int Line, string Cell)> commas = Marked(','),
            points = Marked('.');
        if (commas.Count > 0 && points.Count > 0)
        {
            throw new InputFailure(
                $"{path}: line {commas[0].Line} has {commas[0].Cell} and line {points[0].Line} has {points[0].Cell}, so the "
                    + "decimal mark is ambiguous; use one mark, and no thousands separators"
            );
        }
        List<(int Line, string Cell)> unusual = delimiter == ";" ? points : commas;
        if (
            unusual.Count > 0
            && unusual.TrueForAll(entry =>
                entry.Cell.TrimStart('+', '-').Split('.', ',') is [[not '0', ..] and { Length: <= 3 }, { Length: 3 }]
            )
        )
        {
            throw new InputFailure(
                $"{path}: line {unusual[0].Line} has {unusual[0].Cell}, which is ambiguous: the mark may be decimal or separate "
                    + "thousands. Drop thousands separators, or write another number of decimals"
            );
        }
    }

    private static IEnumerable<Row> Rows(string text, string delimiter)
    {
        using var parser = new CsvParser(
            new StringReader(text),
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = delimiter,
                BadDataFound = null,
                WhiteSpaceChars = [],
            }
        );
        while (parser.Read())
        {
            string[] cells =
            [
                .. parser
                    .Record!.Select(cell => cell.Replace('\u2212', '-').Trim().Trim('"', '\u001A', '\uFEFF', '\u200B'))
                    .Where(cell => cell.Length > 0),
            ];
            if (cells.Length > 0 && (!cells[0].StartsWith('#') || SpreadsheetError().IsMatch(cells[0])))
            {
                yield return new Row(parser.RawRow, cells);
            }
        }
    }

    private static bool LooksNumeric(string cell) => double.IsFinite(Number(cell));

    private static double Number(string cell) =>
        double.TryParse(cell.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : double.NaN;

    [GeneratedRegex(@"^(t|time)\s*([(\[/].*)?$", RegexOptions.IgnoreCase)]
    private static partial Regex TimeHeader();

    // Such as #DIV/0! or #N/A, which must not pass for a comment.
    [GeneratedRegex(@"^#([A-Z/0]+[!?]|N/A|NV)$")]
    private static partial Regex SpreadsheetError();

    private sealed record Row(int Line, string[] Cells);
}
