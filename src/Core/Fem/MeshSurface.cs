using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>The point of the outer boundary that is nearest to a given one. Only the cell differs from rank to rank.</summary>
/// <param name="Cell">The local cell that holds the point, on one rank; -1 on the others.</param>
/// <param name="Distance">From the given point.</param>
/// <param name="Reach">How far outside the mesh a point may be here, and still count as on the boundary.</param>
internal sealed record SurfacePoint(int Cell, double[] Position, double Distance, double Reach)
{
    public bool IsWithinReach => Distance <= Reach;

    /// <summary>Continues a message that names the given point.</summary>
    public string DescribeMiss() =>
        $"which is outside the mesh, at a distance of {Words.Number(Distance, 4)} from its nearest point, "
        + Words.Point(Position);
}

/// <summary>
/// The outer boundary of a mesh. Facets cut the corners of a curved boundary, so a point on the true curve can lie
/// outside every cell; the nearest point of the facets then stands in for it.
/// </summary>
internal sealed class MeshSurface
{
    private readonly Mesh _mesh;
    private readonly Geometry _geometry;
    private readonly Facet[] _facets;

    public MeshSurface(Mesh mesh, Geometry geometry)
    {
        _mesh = mesh;
        _geometry = geometry;
        _facets = [.. mesh.Patches.Where(patch => patch.Group == Group.All).Select(FacetOf)];
    }

    /// <summary>The nearest point of the whole boundary, the same on any rank count. Collective.</summary>
    public SurfacePoint Nearest(Communicator world, ReadOnlySpan<double> point)
    {
        int d = _mesh.Dimension;
        Candidate? mine = NearestLocal(Vector3.Of(point));
        double distance = world.Reduce(mine?.Distance ?? double.PositiveInfinity, Reduction.Min);
        mine = mine?.Distance == distance ? mine : null;
        long key = world.Reduce(mine?.Facet.Key ?? long.MaxValue, Reduction.Min);
        mine = mine?.Facet.Key == key ? mine : null;
        int holder = (int)world.Reduce(mine is null ? world.Size : (long)world.Rank, Reduction.Min);

        double[] answer = mine is null ? [] : [Reach(mine.Facet), mine.Point.X, mine.Point.Y, mine.Point.Z];
        answer = world.Broadcast(answer, holder);
        int cell = holder == world.Rank ? mine!.Facet.Patch.Cell : -1;
        return new SurfacePoint(cell, answer[1..(1 + d)], distance, answer[0]);
    }

    private Facet FacetOf(Patch patch)
    {
        int[] vertices = _mesh.VerticesOf(patch);
        Vector3[] corners = Array.ConvertAll(vertices, _mesh.Point);
        ulong key = 0;
        double diameter = 0;
        for (int a = 0; a < corners.Length; a++)
        {
            key = Kernel.Mix(key + (ulong)_mesh.Vertices.Natural[vertices[a]]);
            diameter = Math.Max(diameter, (corners[a] - corners[(a + 1) % corners.Length]).Length);
        }
        return new Facet(patch, corners, diameter, (long)key);
    }

    private Candidate? NearestLocal(Vector3 point)
    {
        Candidate? best = null;
        foreach (Facet facet in _facets)
        {
            // No point of a facet is further from its first corner than the diameter.
            if ((point - facet.Corners[0]).Length - 2 * facet.Diameter > best?.Distance)
            {
                continue;
            }
            Vector3 nearest = facet.Corners switch
            {
                [var a, var b, var c] => NearestOnTriangle(point, a, b, c),
                _ => NearestOnSegment(point, facet.Corners[0], facet.Corners[1]),
            };
            double distance = (point - nearest).Length;
            if (best is null || distance < best.Distance || (distance == best.Distance && facet.Key < best.Facet.Key))
            {
                best = new Candidate(facet, nearest, distance);
            }
        }
        return best;
    }

    // A flat cell counts as no wider than four times its height, or a thin layer would reach far into the air.
    private double Reach(Facet facet)
    {
        double height = _mesh.Dimension * _geometry.Sizes[facet.Patch.Cell] / _geometry.Area(facet.Patch);
        return _mesh.BoundaryReach * Math.Min(facet.Diameter, 4 * height);
    }

    private static Vector3 NearestOnSegment(Vector3 point, Vector3 a, Vector3 b)
    {
        Vector3 edge = b - a;
        return a + Math.Clamp((point - a) * edge / (edge * edge), 0, 1) * edge;
    }

    // The foot of the perpendicular if that is inside the triangle, and otherwise the nearest point of an edge.
    private static Vector3 NearestOnTriangle(Vector3 point, Vector3 a, Vector3 b, Vector3 c)
    {
        Vector3 normal = (b - a).Cross(c - a);
        bool IsLeftOf(Vector3 from, Vector3 to) => (to - from).Cross(point - from) * normal >= 0;
        if (IsLeftOf(a, b) && IsLeftOf(b, c) && IsLeftOf(c, a))
        {
            return point - (point - a) * normal / (normal * normal) * normal;
        }
        Vector3 Nearer(Vector3 p, Vector3 q) => (point - p).Length <= (point - q).Length ? p : q;
        return Nearer(
            NearestOnSegment(point, a, b),
            Nearer(NearestOnSegment(point, b, c), NearestOnSegment(point, c, a))
        );
    }

    /// <param name="Key">A hash of the vertices' natural numbers. It decides between facets that are equally near.</param>
    private sealed record Facet(Patch Patch, Vector3[] Corners, double Diameter, long Key);

    private sealed record Candidate(Facet Facet, Vector3 Point, double Distance);
}
