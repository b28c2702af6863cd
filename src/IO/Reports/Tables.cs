using System.Text;

namespace PoroHpc.Reports;

/// <summary>Tables as HTML.</summary>
internal static class Tables
{
    // In pixels, for a wide font.
    private const double LetterWidth = 9;
    private const int Gap = 14;

    /// <summary>Names down the first column, and text beside them.</summary>
    public static string OfEntries(IReadOnlyList<IReadOnlyList<string>> rows)
    {
        static string Cell(string text, int column) => column == 0 ? Title(text) : $"<td>{Page.Escape(text)}</td>";
        return $"<table class=\"entries\">{Rows(rows, Cell)}</table>";
    }

    /// <summary>
    /// Numbers under a row of titles. Where a small window is too narrow for them, report.css makes each row a block in which every
    /// number has its title, so that none is cut off. It finds the width that the table needs in the style of its frame.
    /// </summary>
    public static string OfNumbers(IReadOnlyList<IReadOnlyList<string>> rows)
    {
        IReadOnlyList<string> titles = rows[0];
        int Letters(string title, int column) =>
            rows.Skip(1)
                .Select(row => row[column].Length)
                .Concat(title.Split(' ', '.').Select(word => word.Length))
                .Max();
        double width = titles.Select(Letters).Sum(letters => LetterWidth * letters + Gap);
        string Cell(string text, int column) =>
            $"<td data-title=\"{Page.Escape(titles[column])}\">{Page.Escape(text)}</td>";
        return $"<div class=\"frame\" style=\"--needs: {width}px\"><table class=\"numbers\">"
            + $"{Rows([titles], (text, _) => Title(text))}{Rows(rows.Skip(1), Cell)}</table></div>";
    }

    private static string Title(string text) => $"<th>{Page.Breakable(text)}</th>";

    private static string Rows(IEnumerable<IReadOnlyList<string>> rows, Func<string, int, string> cell)
    {
        var html = new StringBuilder();
        foreach (IReadOnlyList<string> row in rows)
        {
            html.Append("<tr>").AppendJoin("", row.Select(cell)).Append("</tr>\n");
        }
        return html.ToString();
    }
}
