using PoroHpc.Meshes;

namespace PoroHpc.Fem;

/// <summary>
/// The parts of a whole mesh's boundary that look like a curve made of straight facets: those that bend a little at vertex after
/// vertex. Refinement keeps those bends, and so converges to a body with corners. Nothing here communicates.
/// </summary>
internal sealed class FacetedWalls
{
    // Facets that meet at more than the first of these angles are bent, and at more than the second they make a true corner.
    private const double LeastBend = 0.5 * Math.PI / 180;
    private const double Corner = 40 * Math.PI / 180;

    private readonly List<Facet> _facets = [];

    public FacetedWalls(Mesh whole)
    {
        var geometry = new Geometry(whole);
        (int[] Vertices, Vector3 Normal)[] outer =
            [.. whole.Patches.Where(patch => patch.Group == Group.All).Select(patch => (whole.VerticesOf(patch), geometry.UnitNormal(patch)))];
        ILookup<int, int> around = outer.SelectMany((facet, k) => facet.Vertices.Select(vertex => (vertex, k))).ToLookup(at => at.vertex, at => at.k);
        double Angle(int a, int b) => Math.Acos(Math.Min(1, outer[a].Normal * outer[b].Normal));
        double BendAt(int facet, int vertex) => around[vertex].Select(other => Angle(facet, other)).Where(angle => angle < Corner).Max();
        // A facet is on a curve if it is bent at all its vertices, or goes on from one that is.
        double[] bends = [.. outer.Select((facet, k) => facet.Vertices.Min(vertex => BendAt(k, vertex)))];
        foreach ((int k, (int[] vertices, Vector3 normal)) in outer.Index())
        {
            double bend = vertices.SelectMany(vertex => around[vertex]).Where(other => Angle(k, other) < Corner).Max(other => bends[other]);
            if (bend > LeastBend)
            {
                Vector3[] corners = Array.ConvertAll(vertices, whole.Point);
                Vector3 centre = 1.0 / corners.Length * corners.Aggregate((a, b) => a + b);
                _facets.Add(new Facet(centre, normal, corners.Max(corner => (corner - centre).Length), bend));
            }
        }
    }

    /// <summary>The centre of the facet with the largest bend, and that angle; null if there are no such walls.</summary>
    public (Vector3 Place, double Bend)? Sharpest => _facets.MaxBy(facet => facet.Bend) is { } facet ? (facet.Centre, facet.Bend) : null;

    /// <summary>The bend of a wall that a point lies on, or on the curve of; 0 if there is none.</summary>
    public double BendAt(Vector3 point) =>
        _facets
            .Where(facet => (point - facet.Centre).Length <= 1.1 * facet.Radius && Math.Abs((point - facet.Centre) * facet.Normal) <= facet.Radius * facet.Bend / 2)
            .Select(facet => facet.Bend)
            .DefaultIfEmpty()
            .Max();

    private sealed record Facet(Vector3 Centre, Vector3 Normal, double Radius, double Bend);
}
