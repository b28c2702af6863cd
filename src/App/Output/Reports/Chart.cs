using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace PoroHpc.Output.Reports;

internal enum Stroke
{
    Line,
    Marked,
    Dashed,

    /// <summary>Open circles in the colour of the curve before, for values to compare it with.</summary>
    Overlay,
}

/// <summary>Curves over two axes, drawn by OxyPlot.</summary>
internal sealed class Chart(string title, string xLabel, string yLabel, bool logX = false, bool logY = false)
{
    private const int MostPoints = 600,
        MostCurves = 16;

    // Okabe and Ito's palette, which colour-blind readers can tell apart.
    private static readonly string[] s_colours =
    [
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#000000",
        "#999999",
    ];

    private readonly List<LineSeries> _curves = [];
    private int _colours;

    public string Title => title;

    public bool HasPoints => _curves.Exists(curve => curve.Points.Count > 0);

    /// <summary>The named curves. The page lays them out, since only a browser knows how wide text is.</summary>
    public IEnumerable<(string Name, string Colour, bool Dashed)> Legend =>
        _curves
            .Where(curve => curve.Title is not null)
            .Select(curve =>
                (
                    curve.Title,
                    $"#{curve.Color.R:x2}{curve.Color.G:x2}{curve.Color.B:x2}",
                    curve.LineStyle == LineStyle.Dash
                )
            );

    /// <summary>Whether the y axis starts at zero.</summary>
    public bool FromZero { get; init; }

    public Chart Add(string? name, IEnumerable<double> x, IEnumerable<double> y, Stroke stroke = Stroke.Line)
    {
        DataPoint[] points =
        [
            .. x.Zip(y, (a, b) => new DataPoint(a, b)).Where(point => Fits(point.X, logX) && Fits(point.Y, logY)),
        ];
        var colour = OxyColor.Parse(
            s_colours[(stroke == Stroke.Overlay ? _colours - 1 : _colours++) % s_colours.Length]
        );
        var curve = new LineSeries
        {
            Title = name,
            Color = colour,
            StrokeThickness = 1.6,
            LineStyle =
                stroke == Stroke.Overlay ? LineStyle.None
                : stroke == Stroke.Dashed || _colours > s_colours.Length ? LineStyle.Dash
                : LineStyle.Solid,
            MarkerType =
                stroke is Stroke.Marked or Stroke.Overlay || points.Length == 1 ? MarkerType.Circle : MarkerType.None,
            MarkerSize = stroke == Stroke.Overlay && points.Length < 30 ? 5 : 2.5,
            MarkerFill = stroke == Stroke.Overlay ? OxyColors.Transparent : colour,
            MarkerStroke = colour,
        };
        // Of each run of points the lowest and the highest stay, so that spikes survive.
        curve.Points.AddRange(
            points.Length <= MostPoints
                ? points
                : points
                    .Chunk(2 * points.Length / MostPoints)
                    .SelectMany(run =>
                        new[] { run.MinBy(point => point.Y), run.MaxBy(point => point.Y) }.OrderBy(point => point.X)
                    )
        );
        _curves.AddRange(_curves.Count < MostCurves ? [curve] : []);
        return this;
    }

    public string ToSvg()
    {
        var model = new PlotModel
        {
            DefaultFont = "sans-serif",
            PlotAreaBorderColor = OxyColors.Gray,
            PlotMargins = new OxyThickness(92, 4, 24, 46),
        };
        model.Axes.Add(Axis(AxisPosition.Bottom, xLabel, logX, point => point.X));
        model.Axes.Add(Axis(AxisPosition.Left, yLabel, logY, point => point.Y));
        _curves.ForEach(model.Series.Add);
        string svg = SvgExporter.ExportToString(model, 550, 310, isDocument: false);
        // Clip paths get the same ids in every chart, and one page holds several.
        return svg[svg.IndexOf("<svg", StringComparison.Ordinal)..]
            .Replace("<svg ", "<svg viewBox=\"0 0 550 310\" ")
            .Replace("clipPath id=\"", $"clipPath id=\"c{GetHashCode()}")
            .Replace("clip-path=\"url(#", $"clip-path=\"url(#c{GetHashCode()}");
    }

    private static bool Fits(double value, bool log) => Math.Abs(value) < 1e200 && (!log || value > 1e-200);

    // XML has no place for control characters, and OxyPlot would typeset ^{ and _{.
    private static string Plain(string text) =>
        string.Concat(text.Take(60).Where(c => !char.IsControl(c) && !char.IsSurrogate(c) && c < '\uFFFE'))
            .Replace("^{", "^ {")
            .Replace("_{", "_ {");

    private Axis Axis(AxisPosition position, string label, bool log, Func<DataPoint, double> coordinate)
    {
        double[] values = [.. _curves.SelectMany(curve => curve.Points).Select(coordinate)];
        (double low, double high) = (values.Min(), values.Max());
        Axis axis = log
            ? new RoundLogAxis(position == AxisPosition.Bottom ? [.. values.Distinct()] : [])
            : new LinearAxis();
        (axis.Position, axis.Title, axis.LabelFormatter) = (position, Plain(label), value => Words.Number(value, 4));
        (axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.MinorTickSize) = (
            LineStyle.Solid,
            OxyColor.Parse("#E9ECF0"),
            0
        );
        (axis.MinimumPadding, axis.MaximumPadding, axis.AxisTitleDistance) = (
            0.04,
            0.04,
            position == AxisPosition.Left ? 24 : 6
        );
        if (log && high < 2 * low)
        {
            (axis.Minimum, axis.Maximum) = (low / 2, high * 2);
        }
        else if (!log && FromZero && position == AxisPosition.Left)
        {
            (axis.Minimum, axis.Maximum) = (0, high > 0 ? 1.1 * high : 1);
        }
        else if (!log && high - low <= 1e-3 * Math.Abs(high))
        {
            // A flat curve would otherwise show its round-off at full height.
            double margin = high == 0 ? 1 : 0.05 * Math.Abs(high);
            (axis.Minimum, axis.Maximum) = (low - margin, high + margin);
        }
        return axis;
    }
}
