using System.Net;
using System.Text;
using System.Text.RegularExpressions;

namespace PoroHpc.Output.Reports;

/// <summary>
/// A self-contained HTML page, whose policy lets it fetch nothing and run only its own script. Every string that it is given
/// stays text, except in <see cref="Html"/> and <see cref="Script"/>.
/// </summary>
internal sealed partial class Page(string title)
{
    private const int MostRowsInView = 25;

    private readonly StringBuilder _body = new();
    private string? _script;

    /// <summary>The number of characters so far.</summary>
    public int Size => _body.Length;

    public static string Escape(string text) => WebUtility.HtmlEncode(text);

    /// <summary>A file of the folder Assets.</summary>
    public static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    public Page Heading(string text) => Html($"<h2>{Escape(text)}</h2>");

    public Page Paragraph(string text) => Html($"<p>{Escape(text)}</p>");

    public Page Note(string text) => Html($"<p class=\"note\">{Escape(text)}</p>");

    public Page Warning(string text) => Html($"<p class=\"warning\">{Escape(text)}</p>");

    /// <summary>The first row is the header, if there is one. A long table is folded away.</summary>
    public Page Table(IReadOnlyList<IReadOnlyList<string>> rows, bool header = true)
    {
        var table = new StringBuilder($"<div class=\"scroll\"><table{(header ? " class=\"numbers\"" : "")}>");
        for (int row = 0; row < rows.Count; row++)
        {
            table.Append("<tr>");
            for (int column = 0; column < rows[row].Count; column++)
            {
                string tag = (header ? row : column) == 0 ? "th" : "td";
                table.Append(
                    $"<{tag}>{(tag == "th" ? Breakable(rows[row][column]) : Escape(rows[row][column]))}</{tag}>"
                );
            }
            table.Append("</tr>\n");
        }
        string html = table.Append("</table></div>").ToString();
        return Html(rows.Count - 1 > MostRowsInView ? Folded($"All {rows.Count - 1} rows", html) : html);
    }

    public Page Charts(params IEnumerable<Chart> charts) => Html(Figures(charts));

    /// <summary>Charts that the reader opens with a click.</summary>
    public Page FoldedCharts(string label, IEnumerable<Chart> charts) =>
        Figures(charts) is { Length: > 0 } figures ? Html(Folded(label, figures)) : this;

    public Page Html(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }

    /// <summary>Sets the one script, which runs when all else is there.</summary>
    public Page Script(string code)
    {
        _script = code;
        return this;
    }

    public override string ToString()
    {
        string policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
        string script = "";
        if (_script is not null)
        {
            // A hash would do as well, but computing one needs the system's OpenSSL, which a cluster's nodes may lack.
            string nonce = Guid.NewGuid().ToString("N");
            policy += $"; script-src 'nonce-{nonce}'";
            script = $"<script nonce=\"{nonce}\">\n{_script}</script>\n";
        }
        return $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{policy}">
            <link rel="icon" href="data:,"><title>{Escape(title)}</title><style>{Asset("report.css")}</style></head>
            <body><h1>{Breakable(title)}</h1>
            {_body}{script}</body></html>

            """;
    }

    // On a narrow screen, a name such as materials.0.permeability may wrap at its dots.
    private static string Breakable(string text) => KeyDot().Replace(Escape(text), ".<wbr>");

    [GeneratedRegex(@"\.(?=\p{L})")]
    private static partial Regex KeyDot();

    private static string Folded(string label, string html) =>
        $"<details><summary>{Escape(label)}</summary>{html}</details>";

    private static string Figures(IEnumerable<Chart> charts)
    {
        string figures = string.Concat(charts.Where(chart => chart.HasPoints).Select(Figure));
        return figures == "" ? "" : $"<div class=\"figures\">{figures}</div>";
    }

    private static string Figure(Chart chart)
    {
        var legend = new StringBuilder();
        foreach ((string name, string colour, bool dashed) in chart.Legend)
        {
            string line = $"border-top: 2px {(dashed ? "dashed" : "solid")} {colour}";
            legend.Append($"<span><i style=\"{line}\"></i>{Escape(name)}</span>");
        }
        legend.Append(chart.LeftOut > 0 ? $"<span>{chart.LeftOut} more are not drawn</span>" : "");
        return $"<figure class=\"chart\"><figcaption>{Escape(chart.Title)}</figcaption>{chart.ToSvg()}"
            + $"<div class=\"legend\">{legend}</div></figure>";
    }
}
