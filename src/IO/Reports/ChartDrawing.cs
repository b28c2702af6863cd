using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace PoroHpc.Reports;

/// <summary>A chart as SVG, drawn by OxyPlot.</summary>
internal sealed partial class ChartDrawing
{
    private const int Width = 470;
    private const int Height = 300;
    private const int LetterWidth = 7;

    // A curve that varies by less than this fraction of its size is drawn flat, or its noise would show at full height.
    private const double Noise = 1e-5;

    // Places, times and a sweep's values have no noise, and may lie far from zero, as map coordinates do.
    private const double RoundOff = 1e-12;

    private readonly Chart _chart;
    private readonly LineSeries[] _series;

    public ChartDrawing(Chart chart)
    {
        _chart = chart;
        Curves = chart.ThinnedCurves();
        _series = Array.ConvertAll(Curves, SeriesOf);
        var x = Extent.Of("", DefinedPoints.Select(point => point.X));
        var y = Extent.Of("", DefinedPoints.SelectMany(point => (double[])[point.Y - point.Spread, point.Y + point.Spread]));
        y = Extent.Around("", [y, chart.Span ?? y]);
        XAxis = Axis("x", chart.IsUpright ? AxisPosition.Left : AxisPosition.Bottom, chart.IsLogX, x, RoundOff);
        YAxis = Axis("y", chart.IsUpright ? AxisPosition.Bottom : AxisPosition.Left, chart.IsLogY, y, Noise);
        int leftLabels = chart.IsUpright ? LabelWidth(x, RoundOff) : LabelWidth(y, Noise);
        var model = new PlotModel
        {
            DefaultFont = "sans-serif",
            PlotAreaBorderColor = OxyColors.Gray,
            PlotMargins = new OxyThickness(20 + leftLabels, 6, 24, 44),
            Axes = { XAxis, YAxis },
        };
        Array.ForEach([.. Curves.Where(curve => curve.Defined.Any(point => point.Spread > 0)).Select(BandOf)], model.Series.Add);
        Array.ForEach(_series, model.Series.Add);
        // The axes know their pixels only once they have been drawn.
        Svg = Export(model);
        if (DashWhatHides())
        {
            Svg = Export(model);
        }
    }

    /// <summary>As they are drawn.</summary>
    public Curve[] Curves { get; }

    public Axis XAxis { get; }

    public Axis YAxis { get; }

    public string Svg { get; }

    private IEnumerable<CurvePoint> DefinedPoints => Curves.SelectMany(curve => curve.Defined);

    public bool IsDashed(int curve) => _series[curve].LineStyle == LineStyle.Dash;

    private static LineSeries SeriesOf(Curve curve)
    {
        var colour = OxyColor.Parse(curve.Colour);
        bool isOverlay = curve.Stroke == Stroke.Overlay;
        var series = new LineSeries
        {
            XAxisKey = "x",
            YAxisKey = "y",
            Color = colour,
            StrokeThickness = 1.6,
            LineStyle =
                isOverlay ? LineStyle.None
                : curve.Stroke == Stroke.Dashed ? LineStyle.Dash
                : LineStyle.Solid,
            MarkerType =
                isOverlay || curve.Stroke == Stroke.Marked || curve.Points.Length == 1
                    ? MarkerType.Circle
                    : MarkerType.None,
            MarkerSize = isOverlay && curve.Points.Length < 30 ? 5 : 2.5,
            MarkerFill = isOverlay ? OxyColors.Transparent : colour,
            MarkerStroke = colour,
        };
        series.Points.AddRange(curve.Points.Select(point => new DataPoint(point.X, point.Y)));
        return series;
    }

    private static AreaSeries BandOf(Curve curve)
    {
        var band = new AreaSeries { XAxisKey = "x", YAxisKey = "y", Fill = OxyColor.FromAColor(64, OxyColor.Parse(curve.Colour)), LineStyle = LineStyle.None };
        band.Points.AddRange(curve.Defined.Select(point => new DataPoint(point.X, point.Y - point.Spread)));
        band.Points2.AddRange(curve.Defined.Select(point => new DataPoint(point.X, point.Y + point.Spread)));
        return band;
    }

    [GeneratedRegex("<poly(line|gon) [^>]*>")]
    private static partial Regex Polyline();

    [GeneratedRegex(@"(?<=\.\d\d)\d+")]
    private static partial Regex SpareDigits();

    // XML has no place for control characters, and OxyPlot would typeset ^{ and _{.
    private static string Plain(string text) =>
        string.Concat(text.Take(60).Where(c => !char.IsControl(c) && !char.IsSurrogate(c) && c < '\uFFFE'))
            .Replace("^{", "^ {")
            .Replace("_{", "_ {");

    private static bool IsFlat(Extent extent, double noise) => extent.Width <= noise * extent.Size;

    // The digits that the ticks of an axis have in common.
    private static int SharedDigits(Extent extent, double noise) =>
        IsFlat(extent, noise) ? 0 : Numbers.SharedDigits(extent.Low, extent.High);

    // Beside the shared digits, a label has a further one, a sign, a point and an exponent.
    private static int LabelWidth(Extent extent, double noise) =>
        Math.Max(64, LetterWidth * (SharedDigits(extent, noise) + 6));

    // Returns whether any line hid another.
    private bool DashWhatHides()
    {
        LineSeries[] lines = Array.FindAll(_series, series => series.LineStyle != LineStyle.None);
        double[]?[] dashes = Overlaps.Dashes(
            Array.ConvertAll(lines, line => line.Points.Select(point => line.Transform(point)).ToArray())
        );
        foreach ((LineSeries line, double[]? dash) in lines.Zip(dashes).Where(each => each.Second is not null))
        {
            line.LineStyle = LineStyle.Dash;
            line.Dashes = dash;
        }
        return Array.Exists(dashes, dash => dash is not null);
    }

    private string Export(PlotModel model)
    {
        // OxyPlot guesses the labels' widths, and would write the upright title over them.
        string uprightTitle =
            $"<text transform=\"translate(14 {(Height - 38) / 2}) rotate(-90)\" text-anchor=\"middle\" "
            + "font-family=\"sans-serif\" font-size=\"12\">"
            + $"{Page.Escape(Plain(_chart.IsUpright ? _chart.XLabel : _chart.YLabel))}</text>";
        string svg = SvgExporter.ExportToString(model, Width, Height, isDocument: false);
        // A hundredth of a pixel is precise enough.
        svg = Polyline().Replace(svg, line => SpareDigits().Replace(line.Value, ""));
        // Clip paths get the same ids in every chart, and one page holds several.
        return svg[svg.IndexOf("<svg", StringComparison.Ordinal)..]
            .Replace("<svg ", $"<svg viewBox=\"0 0 {Width} {Height}\" ")
            .Replace("</svg>", uprightTitle + "</svg>")
            .Replace("clipPath id=\"", $"clipPath id=\"c{GetHashCode()}")
            .Replace("clip-path=\"url(#", $"clip-path=\"url(#c{GetHashCode()}");
    }

    private Axis Axis(string key, AxisPosition position, bool log, Extent extent, double noise)
    {
        (double low, double high) = (extent.Low, extent.High);
        int digits = Math.Max(6, SharedDigits(extent, noise) + 3);
        bool isBelow = position == AxisPosition.Bottom;
        Axis axis = log
            ? new RoundLogAxis(
                isBelow ? [.. DefinedPoints.Select(point => _chart.IsUpright ? point.Y : point.X).Distinct()] : []
            )
            : new LinearAxis();
        axis.Key = key;
        axis.Position = position;
        axis.Title = isBelow ? Plain(_chart.IsUpright ? _chart.YLabel : _chart.XLabel) : null;
        axis.LabelFormatter = value => Numbers.Text(value, digits);
        axis.IntervalLength = isBelow ? LabelWidth(extent, noise) : 36;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.Parse("#E9ECF0");
        axis.MinorTickSize = 0;
        axis.MinimumPadding = axis.MaximumPadding = 0.04;
        axis.AxisTitleDistance = 10;
        if (log && high < 2 * low)
        {
            (axis.Minimum, axis.Maximum) = (low / 2, high * 2);
        }
        else if (!log && _chart.FromZero && !isBelow)
        {
            (axis.Minimum, axis.Maximum) = (0, high > 0 ? 1.1 * high : 1);
        }
        else if (!log)
        {
            double margin =
                !IsFlat(extent, noise) ? axis.MinimumPadding * extent.Width
                : high == 0 ? 1
                : 0.05 * Math.Abs(high);
            (axis.Minimum, axis.Maximum) = (low - margin, high + margin);
        }
        return axis;
    }
}
