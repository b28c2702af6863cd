using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>Finds the local cell that holds a point, through a uniform grid of bins.</summary>
internal sealed class CellFinder
{
    /// <summary>How far outside a cell, in barycentric coordinates, a point still counts as inside.</summary>
    public const double Tolerance = 1e-7;

    private readonly Geometry _geometry;
    private readonly double[] _low;
    private readonly double[] _high;
    private readonly int _bins;
    private readonly Graph? _entriesOfBin;
    private readonly List<int> _cellOfEntry = [];

    /// <param name="queries">How many points will be looked for. A few are cheaper to find by looking at every cell.</param>
    public CellFinder(Mesh mesh, Geometry geometry, int queries)
    {
        _geometry = geometry;
        if (queries < 20)
        {
            _low = [];
            _high = [];
            return;
        }
        int d = mesh.Dimension;
        (_low, _high) = mesh.LocalBounds();
        _bins = (int)Math.Pow(mesh.CellCount / 16.0, 1.0 / d) + 1;
        List<int> binOfEntry = [];
        Span<int> from = stackalloc int[3];
        Span<int> to = stackalloc int[3];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            for (int i = 0; i < d; i++)
            {
                from[i] = _bins;
                to[i] = 0;
                foreach (int vertex in mesh.Corners(cell))
                {
                    double x = mesh.Position(vertex)[i];
                    from[i] = Math.Min(from[i], Bin(x, i, -1e-5));
                    to[i] = Math.Max(to[i], Bin(x, i, 1e-5));
                }
            }
            for (int z = from[2]; z <= to[2]; z++)
            {
                for (int y = from[1]; y <= to[1]; y++)
                {
                    for (int x = from[0]; x <= to[0]; x++)
                    {
                        binOfEntry.Add((z * _bins + y) * _bins + x);
                        _cellOfEntry.Add(cell);
                    }
                }
            }
        }
        _entriesOfBin = Graph.CellsOfNodes([.. binOfEntry], 1, (int)Math.Round(Math.Pow(_bins, d)));
    }

    /// <summary>The nearby cell that the point is deepest in, or -1, with the depth and the barycentric coordinates.</summary>
    public (int Cell, double Depth) Find(ReadOnlySpan<double> point, Span<double> barycentric)
    {
        int bin = 0;
        for (int i = _low.Length - 1; i >= 0; i--)
        {
            bin = bin * _bins + Bin(point[i], i, 0);
        }
        (int Cell, double Depth) best = (-1, double.NegativeInfinity);
        int count = _entriesOfBin is null ? _geometry.Volumes.Length : _entriesOfBin[bin].Length;
        for (int k = 0; k < count && best.Depth < 0; k++)
        {
            int cell = _entriesOfBin is null ? k : _cellOfEntry[_entriesOfBin[bin][k]];
            double depth = _geometry.Barycentric(cell, point, barycentric);
            best = depth > best.Depth ? (cell, depth) : best;
        }
        if (best.Cell >= 0)
        {
            _geometry.Barycentric(best.Cell, point, barycentric);
        }
        return best;
    }

    private int Bin(double x, int axis, double margin) =>
        Math.Clamp((int)((x - _low[axis]) / (_high[axis] - _low[axis]) * _bins + margin), 0, _bins - 1);
}
