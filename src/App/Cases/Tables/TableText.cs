using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace PoroHpc.Cases.Tables;

/// <summary>A row of a table that is not empty.</summary>
/// <param name="Line">In its file, from 1; or its index in a list.</param>
/// <param name="HadComment">Whether a comment was cut from its end.</param>
internal sealed record Row(int Line, string[] Cells, bool HadComment = false)
{
    /// <summary>Whether a quoted cell runs on over a line that begins with a number, as after a stray quote.</summary>
    public bool SwallowsRows { get; init; }

    public IEnumerable<string> Filled => Cells.Where(cell => cell.Length > 0);

    /// <summary>Empty past the row's end.</summary>
    public string this[int column] => column < Cells.Length ? Cells[column] : "";
}

/// <summary>Cuts the text of a table into rows and cells, whichever delimiter it has.</summary>
internal sealed partial class TableText
{
    // The delimiter is told from this many lines that begin with a number.
    private const int SampleLines = 200;

    private static readonly string[] s_delimiters = [";", "\t", ",", "|", " "];

    private readonly string[] _lines;
    private readonly string[] _bare;

    public TableText(string text)
    {
        _lines = text.Replace('\u2212', '-').Split('\n');
        _bare = Array.ConvertAll(_lines, WithoutComment);
        string[] sample =
        [
            .. _bare.Where(line => line.Any(char.IsAsciiDigit)).Take(SampleLines / 2),
            .. _bare.TakeLast(SampleLines / 2),
        ];
        Delimiter = Best(s_delimiters, sample, row => row.Filled.Count() >= 2 && row.Filled.All(Cell.IsValue))
            ?? Best(s_delimiters, sample, row => row.Filled.Count(Cell.IsValue) >= 2)
            ?? Best(s_delimiters[..^1], sample, row => row.Filled.Count(Cell.BeginsWithNumber) >= 2);
        Rows = Delimiter is null
            ? []
            : [.. Split(_bare, Delimiter).Select(row => row with { HadComment = HasComment(row.Line) })];
    }

    /// <summary>Null if no row has two values.</summary>
    public string? Delimiter { get; }

    public List<Row> Rows { get; }

    /// <summary>Whether the text begins with a cell such as #N/A.</summary>
    public static bool IsSpreadsheetError(ReadOnlySpan<char> text) => SpreadsheetError().IsMatch(text);

    /// <summary>The cells of a comment right above a line, where many programs write their header.</summary>
    public Row? CommentAbove(int line)
    {
        string above = _lines.Take(line - 1).LastOrDefault(text => text.Any(char.IsLetterOrDigit), "").TrimStart();
        return above.StartsWith('#') ? Split([above.TrimStart('#').TrimStart(' ')], Delimiter!).FirstOrDefault() : null;
    }

    private bool HasComment(int line) => _bare[line - 1].Length < _lines[line - 1].Length;

    // The delimiter that makes the most rows of data. Of equals, the first wins.
    private static string? Best(string[] delimiters, string[] lines, Func<Row, bool> isData)
    {
        int[] counts = Array.ConvertAll(delimiters, delimiter => Split(lines, delimiter).Count(isData));
        return counts.Max() > 0 ? delimiters[Array.IndexOf(counts, counts.Max())] : null;
    }

    // In a header, as in "well #2", the sign starts no comment. Nor does it in a spreadsheet's #N/A.
    private static string WithoutComment(string line)
    {
        bool isQuoted = false;
        for (int at = 0; at < line.Length; at++)
        {
            isQuoted ^= line[at] == '"';
            if (line[at] == '#' && !isQuoted && !IsSpreadsheetError(line.AsSpan(at)))
            {
                string before = line[..at].TrimStart(" \t\",;|".ToCharArray());
                return before.Length == 0 || Cell.BeginsWithNumber(before) ? line[..at] : line;
            }
        }
        return line;
    }

    private static IEnumerable<Row> Split(string[] lines, string delimiter)
    {
        string text = string.Join('\n', lines);
        var format = new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = delimiter,
            BadDataFound = null,
            WhiteSpaceChars = [],
        };
        using var parser = new CsvParser(new StringReader(delimiter == " " ? text.Replace('\t', ' ') : text), format);
        while (parser.Read())
        {
            string[] cells = Array.ConvertAll(parser.Record!, cell =>
                cell.Trim().Trim('"', '\u001A', '\uFEFF', '\u200B')
            );
            if (Array.Exists(cells, cell => cell.Length > 0))
            {
                yield return new Row(Math.Min(parser.RawRow, lines.Length), delimiter == " " ? JoinWords(cells) : cells)
                {
                    SwallowsRows = parser.Record!.Any(cell =>
                        cell.Contains('\n')
                        && cell.Split('\n').Skip(1).Any(line => Cell.BeginsWithNumber(line.TrimStart()))
                    ),
                };
            }
        }
    }

    // Between spaces there are no empty cells, and a unit in brackets belongs to the name before it.
    private static string[] JoinWords(string[] words)
    {
        List<string> cells = [];
        foreach (string word in words.Where(word => word.Length > 0))
        {
            if (word[0] is '(' or '[' && cells is [.., [not ('(' or '['), ..]])
            {
                cells[^1] += " " + word;
            }
            else
            {
                cells.Add(word);
            }
        }
        return [.. cells];
    }

    [GeneratedRegex(@"^#([A-Z/0]+[!?]|N/A|NV)\s*($|[,;|\t ])")]
    private static partial Regex SpreadsheetError();
}
