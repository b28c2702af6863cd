using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>Finds the local cells at a point or along a line, through a tree of boxes.</summary>
internal sealed class CellFinder
{
    /// <summary>How far outside a cell, in barycentric coordinates, a point still counts as inside.</summary>
    public const double Tolerance = 1e-7;

    /// <summary>The same for a cell to be looked at.</summary>
    public const double Margin = 1e-4;

    // Cells with neighbouring numbers lie near each other, so a run of them has a small box.
    private const int Run = 16;

    // So few points are cheaper to find by looking at every cell.
    private const int FewPoints = 20;

    private readonly Mesh _mesh;
    private readonly Geometry _geometry;
    private readonly List<int> _found = [];
    private BoxTree? _runs;
    private int _points;

    public CellFinder(Mesh mesh, Geometry geometry) => (_mesh, _geometry) = (mesh, geometry);

    /// <summary>The cells whose boxes meet that of a line, or nearly do, ascending. The line may be a point.</summary>
    public List<int> Near(ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        Envelope line = Envelope.At(Vector3.Of(from)).Union(Envelope.At(Vector3.Of(to)));
        (_runs ??= _mesh.CellCount > 0 ? BuildTree() : null)?.Find(line, _found);
        _found.Sort();
        List<int> near = [];
        foreach (int run in _found)
        {
            for (int cell = run * Run; cell < Math.Min(_mesh.CellCount, (run + 1) * Run); cell++)
            {
                if (Around(_mesh.Corners(cell)).Meets(line))
                {
                    near.Add(cell);
                }
            }
        }
        return near;
    }

    /// <summary>The first cell that holds a point, or else the nearest, or -1; with the least of the barycentric coordinates that it writes.</summary>
    public (int Cell, double Depth) Find(ReadOnlySpan<double> point, Span<double> barycentric)
    {
        (int Cell, double Depth) best = (-1, double.NegativeInfinity);
        List<int>? near = ++_points > FewPoints ? Near(point, point) : null;
        for (int k = 0; k < (near?.Count ?? _mesh.CellCount) && best.Depth < 0; k++)
        {
            int cell = near?[k] ?? k;
            double depth = _geometry.Barycentric(cell, point, barycentric);
            best = depth > best.Depth ? (cell, depth) : best;
        }
        if (best.Cell >= 0)
        {
            _geometry.Barycentric(best.Cell, point, barycentric);
        }
        return best;
    }

    [MethodImpl(Kernel.Hot)]
    private BoxTree BuildTree()
    {
        var boxes = new Envelope[(_mesh.CellCount + Run - 1) / Run];
        for (int run = 0; run < boxes.Length; run++)
        {
            int count = Math.Min(Run, _mesh.CellCount - run * Run);
            boxes[run] = Around(_mesh.Cells.AsSpan(run * Run * _mesh.CornerCount, count * _mesh.CornerCount));
        }
        return new BoxTree(boxes);
    }

    private Envelope Around(ReadOnlySpan<int> vertices) => Envelope.Around(_mesh, vertices).Widened(_mesh.CornerCount * Margin);
}
