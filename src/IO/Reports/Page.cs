using System.Net;
using System.Text;
using System.Text.RegularExpressions;

namespace PoroHpc.Reports;

/// <summary>
/// A self-contained HTML page, whose policy lets it fetch nothing and run only its own script. Every string that it is given
/// stays text, except in <see cref="Html"/>.
/// </summary>
internal sealed partial class Page(string title)
{
    private const int MostRowsInView = 25;

    private readonly StringBuilder _body = new();
    private readonly List<string> _scripts = [];

    /// <summary>The number of characters so far.</summary>
    public int Size => _body.Length;

    public static string Escape(string text) => WebUtility.HtmlEncode(text);

    /// <summary>A file of the folder Assets.</summary>
    public static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }

    /// <summary>Escaped text. On a narrow screen, a name such as materials.0.permeability may wrap at its dots.</summary>
    public static string Breakable(string text) => KeyDot().Replace(Escape(text), ".<wbr>");

    public Page Heading(string text) => Html($"<h2>{Escape(text)}</h2>");

    public Page Paragraph(string text) => Html($"<p>{Escape(text)}</p>");

    public Page Note(string text) => Html($"<p class=\"note\">{Escape(text)}</p>");

    public Page Warning(string text) => Html($"<p class=\"warning\">{Escape(text)}</p>");

    /// <summary>The first row is the header, if there is one. A long table is folded away.</summary>
    public Page Table(IReadOnlyList<IReadOnlyList<string>> rows, bool header = true)
    {
        string html = header ? Tables.OfNumbers(rows) : Tables.OfEntries(rows);
        return Html(rows.Count - 1 > MostRowsInView ? Folded($"All {rows.Count - 1} rows", html) : html);
    }

    /// <summary>A table with a header, which the reader opens with a click.</summary>
    public Page FoldedTable(string label, IReadOnlyList<IReadOnlyList<string>> rows) =>
        Html(Folded(label, Tables.OfNumbers(rows)));

    public Page Charts(params IEnumerable<Chart> charts) => Html(Figures(charts));

    /// <summary>Charts that the reader opens with a click.</summary>
    public Page FoldedCharts(string label, IEnumerable<Chart> charts) =>
        Figures(charts) is { Length: > 0 } figures ? Html(Folded(label, figures)) : this;

    public Page Html(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }

    /// <summary>Adds files of the folder Assets to the page's one script, which runs when all else is there.</summary>
    public Page Scripts(params string[] names)
    {
        _scripts.AddRange(names);
        return this;
    }

    public override string ToString()
    {
        string policy = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";
        string script = "";
        if (_scripts.Count > 0)
        {
            // A hash would do as well, but computing one needs the system's OpenSSL, which a cluster's nodes may lack.
            string nonce = Guid.NewGuid().ToString("N");
            policy += $"; script-src 'nonce-{nonce}'";
            string code = string.Join('\n', _scripts.Prepend("basics.js").Distinct().Select(Asset));
            script = $"<script nonce=\"{nonce}\">\n{code}</script>\n";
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

    [GeneratedRegex(@"\.(?=\p{L})")]
    private static partial Regex KeyDot();

    private static string Folded(string label, string html) =>
        $"<details><summary>{Escape(label)}</summary>{html}</details>";

    private string Figures(IEnumerable<Chart> charts)
    {
        Scripts("chart.js");
        string figures = string.Concat(charts.Where(chart => chart.HasPoints).Select(ChartFigure.Of));
        return figures == "" ? "" : $"<div class=\"figures\">{figures}</div>";
    }
}
