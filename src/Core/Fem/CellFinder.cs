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

    private readonly Mesh _mesh;
    private readonly Geometry _geometry;
    private readonly BoxTree? _runs;
    private readonly List<int> _found = [];

    [MethodImpl(Kernel.Hot)]
    public CellFinder(Mesh mesh, Geometry geometry)
    {
        (_mesh, _geometry) = (mesh, geometry);
        var boxes = new Envelope[(mesh.CellCount + Run - 1) / Run];
        for (int run = 0; run < boxes.Length; run++)
        {
            int count = Math.Min(Run, mesh.CellCount - run * Run);
            boxes[run] = Around(mesh.Cells.AsSpan(run * Run * mesh.CornerCount, count * mesh.CornerCount));
        }
        _runs = boxes.Length > 0 ? new BoxTree(boxes) : null;
    }

    /// <summary>The cells whose boxes meet that of a line, or nearly do, ascending. The line may be a point.</summary>
    public List<int> Near(ReadOnlySpan<double> from, ReadOnlySpan<double> to)
    {
        Envelope line = Envelope.At(Vector3.Of(from)).Union(Envelope.At(Vector3.Of(to)));
        _runs?.Find(line, _found);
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
        foreach (int cell in Near(point, point))
        {
            double depth = _geometry.Barycentric(cell, point, barycentric);
            best = best.Depth < 0 && depth > best.Depth ? (cell, depth) : best;
        }
        if (best.Cell >= 0)
        {
            _geometry.Barycentric(best.Cell, point, barycentric);
        }
        return best;
    }

    private Envelope Around(ReadOnlySpan<int> vertices) => Envelope.Around(_mesh, vertices).Widened(_mesh.CornerCount * Margin);
}
