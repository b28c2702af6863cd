using System.Net;
using System.Text;

namespace PoroHpc.Output.Reports;

/// <summary>A self-contained HTML page without scripts. Every string that it is given stays text.</summary>
internal sealed class Page(string title)
{
    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 1180px; margin: 0 auto; padding: 16px 24px 48px; }
        h1 { font-size: 26px; margin: 8px 0 4px; overflow-wrap: anywhere; }
        h2 { font-size: 19px; margin: 32px 0 8px; border-bottom: 1px solid #d8dde4; }
        p { max-width: 80ch; margin: 6px 0; }
        .warning { max-width: none; background: #fff4dd; border-left: 4px solid #d98c00; padding: 6px 10px; }
        .scroll { overflow-x: auto; }
        table { border-collapse: collapse; margin: 8px 0; font-size: 14px; font-variant-numeric: tabular-nums; }
        th, td { padding: 3px 12px 3px 0; text-align: left; border-bottom: 1px solid #e9ecf0; vertical-align: top; }
        .figures { display: flex; flex-wrap: wrap; gap: 16px 24px; align-items: flex-start; margin: 12px 0; }
        figure { margin: 0; max-width: 100%; }
        figcaption { font-weight: 600; font-size: 14px; margin-bottom: 4px; overflow-wrap: anywhere; }
        img, svg { max-width: 100%; height: auto; display: block; }
        .legend { display: flex; flex-wrap: wrap; gap: 0 14px; max-width: 440px; margin-left: 100px; font-size: 13px; overflow-wrap: anywhere; }
        .legend i { display: inline-block; width: 20px; margin-right: 5px; vertical-align: middle; }
        .picture { width: 372px; }
        .picture img { margin: 0 auto; max-height: 300px; }
        .bar { height: 12px; margin-top: 8px; }
        .ticks { display: flex; justify-content: space-between; font-size: 12px; }
        small { color: #5b6675; display: block; }
        summary { cursor: pointer; margin: 8px 0; }
        """;

    private readonly StringBuilder _body = new();

    public Page Heading(string text) => Add($"<h2>{Escape(text)}</h2>");

    public Page Paragraph(string text) => Add($"<p>{Escape(text)}</p>");

    public Page Warning(string text) => Add($"<p class=\"warning\">{Escape(text)}</p>");

    /// <summary>The first row is the header, if there is one. A long table is folded away.</summary>
    public Page Table(IReadOnlyList<IReadOnlyList<string>> rows, bool header = true)
    {
        string Row(IReadOnlyList<string> cells, int row) =>
            "<tr>"
            + string.Concat(
                cells.Select(
                    (cell, column) =>
                        (header ? row : column) == 0 ? $"<th>{Escape(cell)}</th>" : $"<td>{Escape(cell)}</td>"
                )
            )
            + "</tr>\n";
        string table = $"<div class=\"scroll\"><table>{string.Concat(rows.Select(Row))}</table></div>";
        return Add(rows.Count > 26 ? $"<details><summary>All {rows.Count - 1} rows</summary>{table}</details>" : table);
    }

    public Page Charts(params IEnumerable<Chart> charts) =>
        Figures(
            charts
                .Where(chart => chart.HasPoints)
                .Select(chart =>
                    $"<figure><figcaption>{Escape(chart.Title)}</figcaption>{chart.ToSvg()}<div class=\"legend\">"
                    + string.Concat(
                        chart.Legend.Select(curve =>
                            $"<span><i style=\"border-top: 2px {(curve.Dashed ? "dashed" : "solid")} {curve.Colour}\"></i>{Escape(curve.Name)}</span>"
                        )
                    )
                    + "</div></figure>"
                )
        );

    public Page Pictures(IEnumerable<Picture> pictures) =>
        Figures(
            pictures.Select(picture =>
                $"""
                    <figure class="picture"><figcaption>{Escape(picture.Title)}</figcaption>
                    <img alt="{Escape(picture.Title)}" src="data:image/png;base64,{Convert.ToBase64String(
                        picture.Png
                    )}">
                    <div class="bar" style="background: linear-gradient(to right, {string.Join(
                        ", ",
                        Colours.Stops
                    )})"></div>
                    <div class="ticks">{string.Concat(
                        picture.Ticks.Select(tick => $"<span>{Escape(tick)}</span>")
                    )}</div>
                    <small>{Escape(picture.Note)}</small></figure>
                    """
            )
        );

    public override string ToString() =>
        $"""
            <!DOCTYPE html>
            <html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <link rel="icon" href="data:,"><title>{Escape(title)}</title><style>{Style}</style></head>
            <body><h1>{Escape(title)}</h1>
            {_body}</body></html>

            """;

    private static string Escape(string text) => WebUtility.HtmlEncode(text);

    private Page Figures(IEnumerable<string> figures) => Add($"<div class=\"figures\">{string.Concat(figures)}</div>");

    private Page Add(string html)
    {
        _body.Append(html).Append('\n');
        return this;
    }
}
