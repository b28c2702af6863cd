namespace PoroHpc.Reports;

internal enum Stroke
{
    Line,
    Marked,
    Dashed,

    /// <summary>Open circles in the colour of the curve before, for values to compare it with.</summary>
    Overlay,
}

/// <summary>A point of a chart. Where Y is NaN, its curve has a gap.</summary>
/// <param name="Spread">How far the true value may lie above or below.</param>
internal readonly record struct CurvePoint(double X, double Y, double Spread = 0)
{
    public bool IsGap => double.IsNaN(Y);
}

/// <summary>One curve of a <see cref="Chart"/>.</summary>
/// <param name="Name">Null for one that the legend leaves out.</param>
/// <param name="Colour">As #rrggbb.</param>
internal sealed record Curve(string? Name, string Colour, Stroke Stroke, CurvePoint[] Points)
{
    public IEnumerable<CurvePoint> Defined => Points.Where(point => !point.IsGap);

    /// <summary>
    /// The curve through about so many of its points. Both ends stay, and of each run of points the lowest and the highest,
    /// so that spikes survive. A gap counts as lowest, so it does too.
    /// </summary>
    /// <param name="logX">The runs are of equal width on the page. On a logarithmic axis, a few steps can take up most of that.</param>
    public Curve Thinned(int most, bool logX)
    {
        if (Points.Length <= most)
        {
            return this;
        }
        double[] places = Array.ConvertAll(Points, point => logX ? Math.Log(point.X) : point.X);
        double start = places.Min();
        double runWidth = (places.Max() - start) / (most / 2);
        IEnumerable<int> kept = Enumerable
            .Range(0, Points.Length)
            .GroupBy(k => Math.Floor((places[k] - start) / runWidth))
            .Select(run => run.OrderBy(k => Points[k].Y).ToArray())
            .SelectMany(run => (int[])[run[0], run[^1]]);
        return this with { Points = [.. kept.Union([0, Points.Length - 1]).Order().Select(k => Points[k])] };
    }
}
