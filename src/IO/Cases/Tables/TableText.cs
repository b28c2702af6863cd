using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace PoroHpc.Cases;

/// <summary>A row of a table that is not empty.</summary>
/// <param name="Line">Where it begins in its file, from 1; or its index in a list.</param>
/// <param name="HadComment">Whether it is a comment, or one was cut from its end.</param>
internal sealed record Row(int Line, string[] Cells, bool HadComment = false)
{
    /// <summary>Whether a quoted cell runs on over what seems to be a row of data, as after a stray quote.</summary>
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
            ?? Best(s_delimiters, sample, row => row.Filled.Count(IsValueOrAnyDate) >= 2)
            ?? Best(s_delimiters[..^1], sample, row => row.Filled.Count(Cell.BeginsWithNumber) >= 2);
        if (Delimiter == " " && IsCutAtCommas())
        {
            Delimiter = ",";
        }
        Rows = Delimiter is null
            ? []
            : [.. Split(_bare, Delimiter).Select(row => row with { HadComment = HasComment(row.Line) })];
    }

    /// <summary>Null if no row has two values.</summary>
    public string? Delimiter { get; }

    public List<Row> Rows { get; }

    /// <summary>Whether the text begins with a cell such as #N/A.</summary>
    public static bool IsSpreadsheetError(ReadOnlySpan<char> text) => SpreadsheetError().IsMatch(text);

    /// <summary>Whether a quoted cell has taken in what seems to be a row of data, as after a stray quote.</summary>
    public static bool SwallowsRows(string cell, char delimiter) =>
        cell.Contains('\n')
        && cell.Split('\n') is var lines
        && (
            lines.Skip(1).Any(line => Cell.BeginsWithNumber(line.TrimStart()))
            || lines.Any(line => line.Split(delimiter).Count(Cell.IsValue) >= 2)
        );

    /// <summary>The cells of a comment right above a line, where many programs write their header.</summary>
    public Row? CommentAbove(int line) =>
        TextAbove(line) is ['#' or '%', ..] above
            ? Split([above.TrimStart('#', '%').TrimStart(' ')], Delimiter!).FirstOrDefault()
            : null;

    /// <summary>The text above a line as names of several words each, which end at a unit, a wide space or a comma.</summary>
    public Row NamesAbove(int line) => new(line - 1, EndOfName().Split(TextAbove(line).TrimStart('#', '%').Trim()));

    private string TextAbove(int line) =>
        _lines.Take(line - 1).LastOrDefault(text => text.Any(char.IsLetterOrDigit), "").TrimStart();

    // "2024-03-01 1800,5" is a date and 1800.5 between spaces, unless a header or a leading zero shows otherwise.
    private bool IsCutAtCommas()
    {
        int first = Array.FindIndex(_bare, line => Cell.BeginsWithNumber(line.TrimStart()));
        string[] rows = [.. _bare.Skip(first).Where(line => line.Any(char.IsAsciiDigit)).Take(SampleLines)];
        return Array.TrueForAll(rows, DateDigitsAndComma().IsMatch)
            && (TextAbove(first + 1).Contains(',') || Array.Exists(rows, row => row.AsSpan(11) is ['0', not ',', ..]));
    }

    private static bool IsValueOrAnyDate(string cell) => Cell.IsValue(cell) || Cell.LooksLikeAnyDate(cell);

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
        if (line.AsSpan().TrimStart().StartsWith('%'))
        {
            return "";
        }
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
                int breaks = parser.Record!.Sum(cell => cell.AsSpan().Count('\n'));
                int line = Math.Max(1, Math.Min(parser.RawRow, lines.Length) - breaks);
                yield return new Row(line, delimiter == " " ? JoinWords(cells) : cells)
                {
                    SwallowsRows = parser.Record!.Any(cell => SwallowsRows(cell, delimiter[0])),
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

    // "Applied load Time" may be a header or a title. Cut before "load", it makes the column of the times a question.
    [GeneratedRegex(
        @"\s*[,;\t]\s*|(?<=[)\]])\s+|\s{2,}(?![\s(\[])| (?=(?!(?i:vs|versus|over|against|of|in|with) )\p{L}+ [Tt]ime( [(\[].*)?$)"
    )]
    private static partial Regex EndOfName();

    [GeneratedRegex(@"^\d{4}-\d\d-\d\d \d+,")]
    private static partial Regex DateDigitsAndComma();
}
