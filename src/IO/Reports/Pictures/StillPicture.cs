using System.Runtime.InteropServices;
using System.Text;

namespace PoroHpc.Reports;

/// <summary>The picture of a plane sheet for readers without JavaScript: SVG with axes, outlines and marks around a PNG.</summary>
internal sealed class StillPicture
{
    private const int MostWidth = 760;
    private const int MostHeight = 520;
    private const int LeftMargin = 84;
    private const int Margin = 44;

    // A more slender body is stretched to this ratio of sides.
    private const double MostSlender = 10;

    private readonly Scene _scene;
    private readonly Sheet _sheet;
    private readonly double[] _box;
    private readonly int _across;
    private readonly int _up;
    private readonly int _width;
    private readonly int _height;

    /// <param name="box">What to show: left, bottom, right and top.</param>
    public StillPicture(Scene scene, Sheet sheet, double[] box)
    {
        _scene = scene;
        _sheet = sheet;
        _box = box;
        (_across, _up) = Sheet.AxesOf(sheet.Normal);
        double shape = Math.Clamp((box[2] - box[0]) / (box[3] - box[1]), 1 / MostSlender, MostSlender);
        _width = (int)Math.Min(MostWidth, MostHeight * shape);
        _height = (int)(_width / shape);
    }

    private ReadOnlySpan<Vector3> Points => MemoryMarshal.Cast<byte, Vector3>(_scene.Points);

    /// <param name="fractionAt">Each point's place on the colour scale.</param>
    public string ToSvg(Func<int, double> fractionAt, Marks marks) =>
        Framed($"""<image width="{_width}" height="{_height}" href="data:image/png;base64,{Colouring(fractionAt)}"/>""", marks);

    /// <summary>The same with the triangles' edges in place of colours.</summary>
    public string ToWireframe(Marks marks)
    {
        int[] corners = [.. MemoryMarshal.Cast<byte, int>(_sheet.Triangles)];
        bool IsInView(int point) =>
            X(Points[point][_across]) is var x && Y(Points[point][_up]) is var y && Math.Abs(x / _width - 0.5) < 1 && Math.Abs(y / _height - 0.5) < 1;
        IEnumerable<(int, int)> edges = corners.Select((from, k) => (from, to: corners[k - k % 3 + (k + 1) % 3]))
            .Where(edge => IsInView(edge.from) || IsInView(edge.to))
            .Select(edge => (Math.Min(edge.from, edge.to), Math.Max(edge.from, edge.to)))
            .Distinct();
        return Framed($"""<path class="cells" d="{Path([.. edges.SelectMany(edge => (int[])[edge.Item1, edge.Item2])])}"/>""", marks);
    }

    private string Framed(string content, Marks marks)
    {
        int width = LeftMargin + _width + Margin;
        int height = _height + 2 * Margin;
        string outline = Path(MemoryMarshal.Cast<byte, int>(_sheet.Outline));
        return $"""
            <svg class="picture" width="{width}" height="{height}" viewBox="{-LeftMargin} {-Margin} {width} {height}">
            <svg width="{_width}" height="{_height}">
            {content}
            <path class="halo" d="{outline}"/><path d="{outline}"/>
            {string.Concat(marks.Wells.Select(Line))}</svg>
            {Axes()}{string.Concat(marks.Wells.Select(Mark))}{string.Concat(marks.Probes.Select(Mark))}</svg>
            """;
    }

    // The multiples of 1, 2 or 5 times a power of ten between two values, at most about so many.
    private static IEnumerable<double> Ticks(double low, double high, int most)
    {
        double least = (high - low) / most;
        double decade = Math.Pow(10, Math.Floor(Math.Log10(least)));
        double step = decade * ((int[])[1, 2, 5, 10]).First(multiple => multiple * decade >= least);
        double first = Math.Ceiling(low / step - 1e-6);
        return Enumerable.Range(0, (int)(high / step + 1e-6 - first + 1)).Select(k => (first + k) * step);
    }

    private double X(double across) => (across - _box[0]) / (_box[2] - _box[0]) * _width;

    private double Y(double up) => (_box[3] - up) / (_box[3] - _box[1]) * _height;

    private string Colouring(Func<int, double> fractionAt)
    {
        var raster = new Raster(_width, _height);
        RasterPoint Corner(int point) => new(X(Points[point][_across]), Y(Points[point][_up]), fractionAt(point));
        ReadOnlySpan<int> corners = MemoryMarshal.Cast<byte, int>(_sheet.Triangles);
        for (int k = 0; k < corners.Length; k += 3)
        {
            raster.Fill(Corner(corners[k]), Corner(corners[k + 1]), Corner(corners[k + 2]));
        }
        return Convert.ToBase64String(raster.ToPng());
    }

    // Lines, by two points for each.
    private string Path(ReadOnlySpan<int> ends)
    {
        var path = new StringBuilder();
        for (int k = 0; k < ends.Length; k++)
        {
            Vector3 point = Points[ends[k]];
            path.Append($"{(k % 2 == 0 ? 'M' : 'L')}{X(point[_across]):0.#} {Y(point[_up]):0.#}");
        }
        return path.ToString();
    }

    private string Axes()
    {
        var svg = new StringBuilder();
        foreach (double tick in Ticks(_box[0], _box[2], Math.Max(1, _width / 90)))
        {
            svg.Append($"<path d=\"M{X(tick):0.#} {_height}v6\"/>");
            svg.Append($"<text x=\"{X(tick):0.#}\" y=\"{_height + 20}\">{Numbers.Text(tick, 9)}</text>");
        }
        foreach (double tick in Ticks(_box[1], _box[3], Math.Max(1, _height / 50)))
        {
            svg.Append($"<path d=\"M0 {Y(tick):0.#}h-6\"/>");
            svg.Append($"<text class=\"end\" x=\"-9\" y=\"{Y(tick) + 4:0.#}\">{Numbers.Text(tick, 9)}</text>");
        }
        svg.Append($"<text x=\"{_width / 2}\" y=\"{_height + 38}\">{"xyz"[_across]}</text>");
        svg.Append($"<text x=\"-14\" y=\"-14\">{"xyz"[_up]}</text>");
        return svg.ToString();
    }

    private bool IsOnPlane(double[] point) =>
        Math.Abs(Vector3.Of(point)[_sheet.Normal] - _sheet.Level) <= 1e-6 * (_box[2] - _box[0]);

    private string Line(WellMark well) =>
        IsOnPlane(well.From) && IsOnPlane(well.To)
            ? $"<path class=\"well\" d=\"M{X(well.From[_across]):0.#} {Y(well.From[_up]):0.#}"
                + $"L{X(well.To[_across]):0.#} {Y(well.To[_up]):0.#}\"/>"
            : "";

    private string Mark(WellMark well) =>
        Mark(well.From[_up] > well.To[_up] ? well.From : well.To, well.Name, at =>
            $"<rect class=\"well\" x=\"{at.X - 4:0.#}\" y=\"{at.Y - 4:0.#}\" width=\"8\" height=\"8\"/>"
        );

    private string Mark(ProbeMark probe) =>
        Mark(probe.At, probe.Name, at => $"<circle cx=\"{at.X:0.#}\" cy=\"{at.Y:0.#}\" r=\"4\"/>");

    private string Mark(double[] point, string name, Func<(double X, double Y), string> symbol)
    {
        double x = X(point[_across]);
        double y = Y(point[_up]);
        string label = Page.Escape(Words.OneLine(name));
        return IsOnPlane(point) && x > -1 && x < _width + 1 && y > -1 && y < _height + 1
            ? symbol((x, y)) + $"<text class=\"probe start\" x=\"{x + 7:0.#}\" y=\"{y - 7:0.#}\">{label}</text>"
            : "";
    }
}
