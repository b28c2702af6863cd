using PoroHpc.Elements;

namespace PoroHpc.Physics;

/// <summary>A smooth face through a node, made of the facets around the node that have nearly one normal.</summary>
internal sealed class RollerFace
{
    /// <summary>Each facet, with the entry that prescribes its normal displacement, and its area at the node.</summary>
    public List<(int Boundary, Place Place, double Area)> Facets { get; } = [];

    /// <summary>The last of those entries, which wins.</summary>
    public int Boundary => Facets.Max(facet => facet.Boundary);

    /// <summary>The mean by area. With it, a node that slides sweeps no volume, and a uniform pressure pushes none along.</summary>
    public Vector3 Normal(Geometry geometry)
    {
        Vector3 sum = default;
        foreach ((_, Place place, double area) in Facets)
        {
            sum += area * geometry.UnitNormal(place.Patch);
        }
        return 1 / sum.Length * sum;
    }
}

/// <summary>Tells the curved faces of a faceted boundary from its corners, node by node. Nothing here communicates.</summary>
internal static class RollerFaces
{
    // Facets are one face if their normals differ by less than this: within one named boundary, and from one to another.
    private static readonly double s_curved = Math.Cos(double.DegreesToRadians(40));
    private static readonly double s_continued = Math.Cos(double.DegreesToRadians(14));

    /// <summary>The faces at each owned node. Those that only continue a face which is held along an axis are left out.</summary>
    public static Dictionary<int, List<RollerFace>> Find(Problem problem)
    {
        Dictionary<int, List<RollerFace>> faces = [];
        Boundary[] entries = problem.Model.Boundaries;
        HashSet<Place> seen = new(ReferenceEqualityComparer.Instance);
        for (int b = entries.Length - 1; b >= 0; b--)
        {
            foreach (Place place in entries[b].NormalDisplacement is null ? [] : FacetsOf(problem, b).Where(seen.Add))
            {
                foreach (int node in OwnedNodes(problem, place))
                {
                    faces.TryAdd(node, []);
                    Join(problem, faces[node], node, b, place);
                }
            }
        }
        for (int b = 0; b < entries.Length && faces.Count > 0; b++)
        {
            for (int axis = 0; axis < problem.Mesh.Dimension; axis++)
            {
                foreach (Place place in entries[b].Displacement[axis] is null ? [] : FacetsOf(problem, b))
                {
                    DropContinuations(problem, faces, place, axis);
                }
            }
        }
        return faces;
    }

    private static void Join(Problem problem, List<RollerFace> faces, int node, int boundary, Place place)
    {
        Geometry geometry = problem.Geometry;
        Vector3 normal = geometry.UnitNormal(place.Patch);
        bool Continues((int Boundary, Place Place, double) other) =>
            Vector3.Dot(normal, geometry.UnitNormal(other.Place.Patch))
            > (other.Boundary == boundary && other.Place.Kind == place.Kind ? s_curved : s_continued);
        var joined = new RollerFace();
        joined.Facets.Add((boundary, place, AreaAtNode(problem, place, node)));
        foreach (RollerFace face in faces.FindAll(face => face.Facets.Exists(Continues)))
        {
            joined.Facets.AddRange(face.Facets);
            faces.Remove(face);
        }
        faces.Add(joined);
    }

    // The two conditions would otherwise make a corner of a smooth face, and pin it there.
    private static void DropContinuations(
        Problem problem,
        Dictionary<int, List<RollerFace>> faces,
        Place held,
        int axis
    )
    {
        double side = problem.Geometry.UnitNormal(held.Patch)[axis];
        foreach (int node in Math.Abs(side) > s_continued ? OwnedNodes(problem, held) : [])
        {
            faces
                .GetValueOrDefault(node)
                ?.RemoveAll(face => Math.Sign(side) * face.Normal(problem.Geometry)[axis] > s_continued);
        }
    }

    // In proportion to ∫ N over the facet. Only in axisymmetry with linear elements is that not a fixed share at the node.
    private static double AreaAtNode(Problem problem, Place place, int node)
    {
        Geometry geometry = problem.Geometry;
        double area = geometry.Area(place.Patch);
        return geometry.IsAxisymmetric && problem.Discretization.DisplacementOrder == 1
            ? 2 * geometry.SurfaceArea(place.Patch) + 2 * Math.PI * problem.Mesh.Position(node)[0] * area
            : area;
    }

    private static IEnumerable<Place> FacetsOf(Problem problem, int boundary) =>
        problem.Surfaces.PlacesOf[boundary].Where(problem.Surfaces.IsFacet);

    private static IEnumerable<int> OwnedNodes(Problem problem, Place place) =>
        problem.Displacement.NodesOf(place.Patch).Where(node => node < problem.Displacement.Numbering.OwnedCount);
}
