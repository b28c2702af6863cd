using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>Finds the local cells whose bounding boxes meet that of a line, or nearly do. The line may be a point.</summary>
internal sealed class CellsNearLines
{
    // Cells with neighbouring numbers lie near each other, so a run of them has a small box.
    private const int Run = 16;

    private readonly Mesh _mesh;
    private readonly BoxTree? _runs;
    private readonly List<int> _found = [];

    [MethodImpl(Kernel.Hot)]
    public CellsNearLines(Mesh mesh)
    {
        _mesh = mesh;
        var boxes = new Envelope[(mesh.CellCount + Run - 1) / Run];
        for (int run = 0; run < boxes.Length; run++)
        {
            int count = Math.Min(Run, mesh.CellCount - run * Run);
            boxes[run] = Around(mesh.Cells.AsSpan(run * Run * mesh.CornerCount, count * mesh.CornerCount));
        }
        _runs = boxes.Length > 0 ? new BoxTree(boxes) : null;
    }

    /// <summary>The cells, ascending.</summary>
    public List<int> Find(double[] from, double[] to)
    {
        Envelope line = Envelope.At(Mesh.PointOf(from)).Union(Envelope.At(Mesh.PointOf(to)));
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

    private Envelope Around(ReadOnlySpan<int> vertices) =>
        Envelope.Around(_mesh, vertices).Widened(_mesh.CornerCount * CellFinder.Tolerance);
}
