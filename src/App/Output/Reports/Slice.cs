using PoroHpc.Meshes;
using PoroHpc.Physics;

namespace PoroHpc.Output.Reports;

/// <summary>
/// A plane through the mesh, or a 2D mesh itself, drawn on a fixed grid of pixels. Each rank draws its own cells and
/// only pixels are combined, so the cost of communication does not grow with the mesh.
/// </summary>
internal sealed class Slice
{
    private const int Pixels = 480;

    // Slender bodies are stretched to this ratio of sides, or they would be a line.
    private const double MostSlender = 8;

    private readonly Communicator _world;
    private readonly Mesh _mesh;
    private readonly int _normal,
        _across,
        _up,
        _height;
    private readonly double _level,
        _left,
        _top,
        _xScale,
        _yScale;

    /// <param name="normal">The axis across which a 3D mesh is cut, at <paramref name="level"/>.</param>
    /// <param name="margin">Room on every side, as a share of the size.</param>
    public Slice(
        Communicator world,
        Problem problem,
        (double[] Low, double[] High) bounds,
        int normal,
        double level,
        double margin
    )
    {
        (_world, _mesh, _normal, _level) = (world, problem.Mesh, normal, level);
        (_across, _up) = (normal == 0 ? 1 : 0, normal == 2 ? 1 : 2);
        (double[] low, double[] high) = bounds;
        double wide = high[_across] - low[_across],
            tall = high[_up] - low[_up],
            shape = Math.Clamp(wide / tall, 1 / MostSlender, MostSlender);
        (Width, _height) = ((int)(Pixels * Math.Min(1, shape)), (int)(Pixels / Math.Max(1, shape)));
        (_left, _top) = (low[_across] - margin * wide, high[_up] + margin * tall);
        (_xScale, _yScale) = (Width / (wide * (1 + 2 * margin)), _height / (tall * (1 + 2 * margin)));
        if (_mesh.Dimension == 3)
        {
            double unit = Math.Pow(10, Math.Floor(Math.Log10(high[normal] - low[normal])) - 2);
            Place = $" at {"xyz"[normal]} = {Words.Number(Math.Round(level / unit) * unit + 0.0, 9)}";
        }
        Note =
            $"{"xyz"[_across]} from {Words.Number(low[_across], 4)} to {Words.Number(high[_across], 4)} across, "
            + $"{"xyz"[_up]} from {Words.Number(low[_up], 4)} to {Words.Number(high[_up], 4)} up{(shape == wide / tall ? "" : ", not to scale")}.";
    }

    public int Width { get; }

    /// <summary>Such as " at z = 2"; empty in 2D.</summary>
    public string Place { get; } = "";

    public string Note { get; }

    /// <summary>Draws a field, and finds its range. Pixels outside the mesh stay at negative infinity. Collective.</summary>
    /// <param name="sample">Gives the value at a point of a cell, and writes how far to move the point.</param>
    public (double[] Pixels, double Low, double High) Draw(Func<int, double[], double[], double> sample)
    {
        double[] pixels = new double[Width * _height],
            shift = new double[3],
            point = new double[4];
        Array.Fill(pixels, double.NegativeInfinity);
        (double low, double high) = (double.PositiveInfinity, double.NegativeInfinity);
        Span<(double X, double Y, double Value)> corners = stackalloc (double, double, double)[4];
        for (int cell = 0; cell < _mesh.CellCount; cell++)
        {
            int count = 0;
            for (int k = 0; k < _mesh.CornerCount * _mesh.CornerCount && _mesh.Owns(cell); k++)
            {
                (int a, int b) = Math.DivRem(k, _mesh.CornerCount);
                ReadOnlySpan<double> from = _mesh.Position(_mesh.Corners(cell)[a]),
                    to = _mesh.Position(_mesh.Corners(cell)[b]);
                if (_mesh.Dimension == 2 ? a == b : from[_normal] <= _level && to[_normal] > _level)
                {
                    double share = a == b ? 0 : (_level - from[_normal]) / (to[_normal] - from[_normal]);
                    Array.Clear(point);
                    (point[b], point[a]) = (share, 1 - share);
                    double value = sample(cell, point, shift);
                    (low, high) = (Math.Min(low, value), Math.Max(high, value));
                    corners[count++] = (
                        (double.Lerp(from[_across], to[_across], share) + shift[_across] - _left) * _xScale,
                        (_top - double.Lerp(from[_up], to[_up], share) - shift[_up]) * _yScale,
                        value
                    );
                }
            }
            // Of four cut edges, listed by their lower and then their upper end, the first and the last are opposite.
            for (int first = 0; first + 3 <= count; first++)
            {
                Fill(corners.Slice(first, 3), pixels);
            }
        }
        _world.Reduce(pixels, Reduction.Max);
        return (pixels, _world.Reduce(low, Reduction.Min), _world.Reduce(high, Reduction.Max));
    }

    private void Fill(ReadOnlySpan<(double X, double Y, double Value)> triangle, double[] pixels)
    {
        var (a, b, c) = (triangle[0], triangle[1], triangle[2]);
        double area = (b.X - a.X) * (c.Y - a.Y) - (c.X - a.X) * (b.Y - a.Y);
        int right = (int)Math.Min(Width - 1, Math.Max(a.X, Math.Max(b.X, c.X))),
            bottom = (int)Math.Min(_height - 1, Math.Max(a.Y, Math.Max(b.Y, c.Y)));
        for (int y = (int)Math.Max(0, Math.Min(a.Y, Math.Min(b.Y, c.Y))); y <= bottom && Math.Abs(area) > 1e-12; y++)
        {
            for (int x = (int)Math.Max(0, Math.Min(a.X, Math.Min(b.X, c.X))); x <= right; x++)
            {
                double u = ((x + 0.5 - a.X) * (c.Y - a.Y) - (c.X - a.X) * (y + 0.5 - a.Y)) / area;
                double v = ((b.X - a.X) * (y + 0.5 - a.Y) - (x + 0.5 - a.X) * (b.Y - a.Y)) / area;
                if (u >= -1e-9 && v >= -1e-9 && u + v <= 1 + 1e-9)
                {
                    pixels[y * Width + x] = a.Value + u * (b.Value - a.Value) + v * (c.Value - a.Value);
                }
            }
        }
    }
}
