namespace PoroHpc.Reports;

/// <summary>Curves over two axes. <see cref="ChartDrawing"/> draws them, and <see cref="ChartFigure"/> puts them on a page.</summary>
internal sealed class Chart(string title, string xLabel, string yLabel, bool logX = false, bool logY = false)
{
    public const int MostCurves = 16;

    private const int MostPoints = 3200;
    private const int MostPointsOfCurve = 400;

    // Okabe and Ito's palette, which colour-blind readers can tell apart.
    private static readonly string[] s_colours =
    [
        "#0072b2",
        "#d55e00",
        "#009e73",
        "#cc79a7",
        "#e69f00",
        "#56b4e9",
        "#000000",
        "#999999",
    ];

    private readonly List<Curve> _curves = [];
    private int _colours;

    public string Title => title;

    public string XLabel => xLabel;

    public string YLabel => yLabel;

    public bool IsLogX => logX;

    public bool IsLogY => logY;

    public bool HasPoints => _curves.Exists(curve => curve.Defined.Any());

    /// <summary>Whether the y axis starts at zero.</summary>
    public bool FromZero { get; init; }

    /// <summary>Values that the y axis takes in besides the curves', so that several charts have one scale.</summary>
    public Extent? Span { get; init; }

    /// <summary>Whether the x axis points up, as for a quantity against height.</summary>
    public bool IsUpright { get; init; }

    /// <summary>If the curves follow each other, as times do, their number. They then run from dark to light.</summary>
    public int Sequence { get; init; }

    /// <summary>How many curves came after the chart was full.</summary>
    public int LeftOut { get; private set; }

    /// <summary>A plain line has a gap where a value is NaN.</summary>
    /// <param name="spread">The half width of a band around it, at each point.</param>
    public Chart Add(string? name, IEnumerable<double> x, IEnumerable<double> y, Stroke stroke = Stroke.Line, double[]? spread = null)
    {
        if (_curves.Count == MostCurves)
        {
            LeftOut++;
            return this;
        }
        CurvePoint[] points =
        [
            .. x.Zip(y).Select((point, k) => new CurvePoint(point.First, point.Second, spread?.ElementAtOrDefault(k) ?? 0))
                .Where(point => Fits(point.X, logX) && (Fits(point.Y, logY) || (stroke == Stroke.Line && point.IsGap))),
        ];
        string colour = ColourOf(stroke == Stroke.Overlay ? _colours - 1 : _colours++);
        bool repeatsColour = stroke == Stroke.Line && _colours > s_colours.Length;
        _curves.Add(new Curve(name, colour, repeatsColour ? Stroke.Dashed : stroke, points));
        return this;
    }

    /// <summary>The curves, through as many of their points as a page has room for.</summary>
    public Curve[] ThinnedCurves() =>
        [.. _curves.Select(curve => curve.Thinned(Math.Min(MostPointsOfCurve, MostPoints / _curves.Count), logX))];

    private static bool Fits(double value, bool log) => Math.Abs(value) < 1e200 && (!log || value > 1e-200);

    // The scale's last colours are too pale for a line.
    private string ColourOf(int curve) =>
        Sequence < 2
            ? s_colours[curve % s_colours.Length]
            : "#" + Convert.ToHexStringLower([.. Colours.At((int)(0.85 * Colours.Count * curve / (Sequence - 1)))]);
}
