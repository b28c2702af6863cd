using System.Text.Json;
using System.Text.Json.Serialization;
using OxyPlot;
using OxyPlot.Axes;

namespace PoroHpc.Reports;

/// <summary>An axis for Assets/chart.js: its ends as values, and as coordinates in the SVG.</summary>
internal sealed record AxisData(string Label, double Low, double High, bool IsLog, double From, double To);

/// <summary>A curve for Assets/chart.js. Its numbers are the text to show, with spaces between them.</summary>
/// <param name="X">Null if they are those of the curve before.</param>
internal sealed record CurveData(string Name, string Colour, string? X, string Y);

internal sealed record ChartData(AxisData X, AxisData Y, bool IsUpright, CurveData[] Curves);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ChartData))]
internal sealed partial class ChartJson : JsonSerializerContext;

/// <summary>A chart as HTML: its title, drawing and legend, and the numbers that a reader can point at.</summary>
internal static class ChartFigure
{
    private const int Digits = 6;

    public static string Of(Chart chart)
    {
        var drawing = new ChartDrawing(chart);
        // The serializer escapes < and &, so users' text cannot end the element.
        string json = JsonSerializer.Serialize(DataOf(chart, drawing), ChartJson.Default.ChartData);
        return $"<figure class=\"chart\"><figcaption>{Page.Escape(chart.Title)}</figcaption>{drawing.Svg}"
            + $"<div class=\"legend\">{Legend(chart, drawing)}</div>"
            + $"<script type=\"application/json\" class=\"values\">{json}</script></figure>";
    }

    // The page lays the names out, since only a browser knows how wide text is.
    private static string Legend(Chart chart, ChartDrawing drawing) =>
        string.Concat(
            from k in Enumerable.Range(0, drawing.Curves.Length)
            let curve = drawing.Curves[k]
            where curve.Name is not null
            let line = $"border-top: 2px {(drawing.IsDashed(k) ? "dashed" : "solid")} {curve.Colour}"
            select $"<span><i style=\"{line}\"></i>{Page.Escape(curve.Name!)}</span>"
        ) + (chart.LeftOut > 0 ? $"<span>{chart.LeftOut} more are not drawn</span>" : "");

    private static ChartData DataOf(Chart chart, ChartDrawing drawing)
    {
        Curve[] curves = drawing.Curves;
        string[] xs = Array.ConvertAll(curves, curve => Texts([.. curve.Defined.Select(point => point.X)], isX: true));
        CurveData Data(Curve curve, int k) =>
            new(
                curve.Name ?? (curve.Stroke == Stroke.Overlay ? $"{curves[k - 1].Name} (circle)" : chart.YLabel),
                curve.Colour,
                k > 0 && xs[k] == xs[k - 1] ? null : xs[k],
                Texts([.. curve.Defined.Select(point => point.Y)], isX: false)
            );
        return new(
            DataOf(chart.XLabel, drawing.XAxis),
            DataOf(chart.YLabel, drawing.YAxis),
            chart.IsUpright,
            [.. curves.Select(Data)]
        );
    }

    // Close neighbours along x, such as the two ends of a very short step, get the digits that tell them apart.
    private static string Texts(double[] values, bool isX)
    {
        int digits = Numbers.DigitsFor(Extent.Of("", values), Digits);
        return string.Join(
            ' ',
            values.Select((value, k) => isX ? Numbers.TextInList(values, k, digits) : Numbers.Text(value, digits))
        );
    }

    private static AxisData DataOf(string label, Axis axis)
    {
        OxyRect area = axis.PlotModel.PlotArea;
        (double from, double to) = axis.IsHorizontal() ? (area.Left, area.Right) : (area.Bottom, area.Top);
        return new(label, axis.ActualMinimum, axis.ActualMaximum, axis.IsLogarithmic(), from, to);
    }
}
