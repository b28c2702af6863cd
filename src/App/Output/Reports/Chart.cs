using System.Text.RegularExpressions;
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
internal sealed partial class Chart(string title, string xLabel, string yLabel, bool logX = false, bool logY = false)
{
    private const int MostPoints = 400;
    private const int MostCurves = 16;
    private const int Width = 470;
    private const int Height = 300;
    private const int LetterWidth = 7;

    // A curve that varies by less than this share of its size is drawn flat, or its noise would show at full height.
    private const double Noise = 1e-5;

    // Places, times and a sweep's values have no noise, and may lie far from zero, as map coordinates do.
    private const double RoundOff = 1e-12;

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

    public bool HasPoints => _curves.Exists(curve => curve.Points.Exists(point => point.IsDefined()));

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

    /// <summary>Whether the x axis points up, as for a quantity against height.</summary>
    public bool IsUpright { get; init; }

    /// <summary>If the curves follow each other, as times do, their number. They then run from dark to light.</summary>
    public int Sequence { get; init; }

    /// <summary>How many curves came after the chart was full.</summary>
    public int LeftOut { get; private set; }

    /// <summary>A plain line has a gap where a value is NaN.</summary>
    public Chart Add(string? name, IEnumerable<double> x, IEnumerable<double> y, Stroke stroke = Stroke.Line)
    {
        if (_curves.Count == MostCurves)
        {
            LeftOut++;
            return this;
        }
        DataPoint[] points =
        [
            .. x.Zip(y, (a, b) => new DataPoint(a, b))
                .Where(point =>
                    Fits(point.X, logX) && (Fits(point.Y, logY) || (stroke == Stroke.Line && double.IsNaN(point.Y)))
                ),
        ];
        OxyColor colour = ColourOf(stroke == Stroke.Overlay ? _colours - 1 : _colours++);
        var curve = new LineSeries
        {
            Title = name,
            XAxisKey = "x",
            YAxisKey = "y",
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
        curve.Points.AddRange(points.Length <= MostPoints ? points : Thinned(points));
        _curves.Add(curve);
        return this;
    }

    public string ToSvg()
    {
        Extent x = ExtentOf(point => point.X);
        Extent y = ExtentOf(point => point.Y);
        int leftLabels = IsUpright ? LabelWidth(x, RoundOff) : LabelWidth(y, Noise);
        var model = new PlotModel
        {
            DefaultFont = "sans-serif",
            PlotAreaBorderColor = OxyColors.Gray,
            PlotMargins = new OxyThickness(20 + leftLabels, 6, 24, 44),
        };
        model.Axes.Add(Axis(IsUpright ? AxisPosition.Left : AxisPosition.Bottom, xLabel, logX, x, RoundOff));
        model.Axes.Add(Axis(IsUpright ? AxisPosition.Bottom : AxisPosition.Left, yLabel, logY, y, Noise));
        // OxyPlot guesses the labels' widths, and would write the upright title over them.
        Axis upright = model.Axes[IsUpright ? 0 : 1];
        string uprightTitle =
            $"<text transform=\"translate(14 {(Height - 38) / 2}) rotate(-90)\" text-anchor=\"middle\" "
            + $"font-family=\"sans-serif\" font-size=\"12\">{Page.Escape(upright.Title)}</text>";
        upright.Title = null;
        model.Axes[0].Key = "x";
        model.Axes[1].Key = "y";
        _curves.ForEach(model.Series.Add);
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

    [GeneratedRegex("<polyline [^>]*>")]
    private static partial Regex Polyline();

    [GeneratedRegex(@"(?<=\.\d\d)\d+")]
    private static partial Regex SpareDigits();

    // Of a run of points the lowest and the highest stay, so that spikes survive. NaN counts as lowest, so gaps do too.
    private static IEnumerable<DataPoint> Extremes(DataPoint[] run)
    {
        int[] byValue = [.. Enumerable.Range(0, run.Length).OrderBy(k => run[k].Y)];
        return [run[Math.Min(byValue[0], byValue[^1])], run[Math.Max(byValue[0], byValue[^1])]];
    }

    // The runs are of equal width on the page. On a logarithmic axis, the first few steps can take up most of that.
    private IEnumerable<DataPoint> Thinned(DataPoint[] points)
    {
        double Place(DataPoint point) => logX ? Math.Log(point.X) : point.X;
        double start = points.Min(Place);
        double runWidth = (points.Max(Place) - start) / (MostPoints / 2);
        return points
            .GroupBy(point => Math.Floor((Place(point) - start) / runWidth))
            .SelectMany(run => Extremes([.. run]));
    }

    private OxyColor ColourOf(int curve)
    {
        if (Sequence < 2)
        {
            return OxyColor.Parse(s_colours[curve % s_colours.Length]);
        }
        // The scale's last colours are too pale for a line.
        byte[] rgb = [.. Colours.At((int)(0.85 * Colours.Count * curve / (Sequence - 1)))];
        return OxyColor.FromRgb(rgb[0], rgb[1], rgb[2]);
    }

    private static bool Fits(double value, bool log) => Math.Abs(value) < 1e200 && (!log || value > 1e-200);

    // XML has no place for control characters, and OxyPlot would typeset ^{ and _{.
    private static string Plain(string text) =>
        string.Concat(text.Take(60).Where(c => !char.IsControl(c) && !char.IsSurrogate(c) && c < '\uFFFE'))
            .Replace("^{", "^ {")
            .Replace("_{", "_ {");

    private static bool IsFlat(Extent extent, double noise) => extent.High - extent.Low <= noise * extent.Size;

    // The digits that the ticks of an axis have in common.
    private static int SharedDigits(Extent extent, double noise) =>
        IsFlat(extent, noise) ? 0 : Numbers.SharedDigits(extent.Low, extent.High);

    // Beside the shared digits, a label has a further one, a sign, a point and an exponent.
    private static int LabelWidth(Extent extent, double noise) =>
        Math.Max(64, LetterWidth * (SharedDigits(extent, noise) + 6));

    private IEnumerable<DataPoint> DefinedPoints() =>
        _curves.SelectMany(curve => curve.Points).Where(point => point.IsDefined());

    private Extent ExtentOf(Func<DataPoint, double> coordinate) => Extent.Of("", DefinedPoints().Select(coordinate));

    private Axis Axis(AxisPosition position, string label, bool log, Extent extent, double noise)
    {
        (double low, double high) = (extent.Low, extent.High);
        int digits = Math.Max(6, SharedDigits(extent, noise) + 3);
        Axis axis = log
            ? new RoundLogAxis(
                position == AxisPosition.Bottom
                    ? [.. DefinedPoints().Select(point => IsUpright ? point.Y : point.X).Distinct()]
                    : []
            )
            : new LinearAxis();
        axis.Position = position;
        axis.Title = Plain(label);
        axis.LabelFormatter = value => Numbers.Text(value, digits);
        axis.IntervalLength = position == AxisPosition.Bottom ? LabelWidth(extent, noise) : 36;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.Parse("#E9ECF0");
        axis.MinorTickSize = 0;
        axis.MinimumPadding = axis.MaximumPadding = 0.04;
        axis.AxisTitleDistance = 10;
        if (log && high < 2 * low)
        {
            (axis.Minimum, axis.Maximum) = (low / 2, high * 2);
        }
        else if (!log && FromZero && position == AxisPosition.Left)
        {
            (axis.Minimum, axis.Maximum) = (0, high > 0 ? 1.1 * high : 1);
        }
        else if (!log && IsFlat(extent, noise))
        {
            double margin = high == 0 ? 1 : 0.05 * Math.Abs(high);
            (axis.Minimum, axis.Maximum) = (low - margin, high + margin);
        }
        return axis;
    }
}
