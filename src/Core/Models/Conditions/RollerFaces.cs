using PoroHpc.Fem;
using PoroHpc.Meshes;

namespace PoroHpc.Models;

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

/// <summary>Tells the curved faces of a faceted boundary from its corners, node by node.</summary>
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
            foreach (Place place in entries[b].Find<Roller>() is null ? [] : FacetsOf(problem, b).Where(seen.Add))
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
                foreach (Place place in !IsGiven(entries[b], axis) ? [] : FacetsOf(problem, b))
                {
                    DropContinuations(problem, faces, place, axis);
                }
            }
        }
        return faces;
    }

    /// <summary>
    /// For each owned node, the angle by which the normals of its rollers and springs may miss that of the curved face
    /// that the facets stand for. It is 0 on a flat face. Collective.
    /// </summary>
    public static double[] NormalErrors(Communicator world, Problem problem)
    {
        // A facet's own normal is off by half the angle to its neighbour, or a little more on a graded mesh.
        const double ErrorOverBend = 0.6;
        Boundary[] entries = problem.Model.Boundaries;
        int[] alongNormals =
        [
            .. Enumerable
                .Range(0, entries.Length)
                .Where(b => entries[b].Find<Roller>() is not null || entries[b].Find<Spring>() is { Stiffness: [_] }),
        ];
        if (alongNormals.Length == 0)
        {
            return [];
        }
        Mesh mesh = problem.Mesh;
        Place[] facets = [.. alongNormals.SelectMany(b => FacetsOf(problem, b))];
        double[] bends = new double[mesh.OwnedVertices];
        ILookup<int, Vector3> normalsAt = facets
            .SelectMany(facet =>
                mesh.VerticesOf(facet.Patch)
                    .Select(vertex => (vertex, Normal: problem.Geometry.UnitNormal(facet.Patch)))
            )
            .ToLookup(corner => corner.vertex, corner => corner.Normal);
        foreach (IGrouping<int, Vector3> normals in normalsAt.Where(normals => normals.Key < bends.Length))
        {
            double bend = normals.Max(a => normals.Where(b => a * b > s_curved).Max(b => (a - b).Length));
            bends[normals.Key] = bend > 1e-6 ? bend : 0;
        }
        bends = mesh.Vertices.Numbering.WithGhosts<double>(world, bends, 1);
        double[] errors = new double[problem.Displacement.Numbering.OwnedCount];
        foreach (Place facet in facets)
        {
            double error = ErrorOverBend * mesh.VerticesOf(facet.Patch).Max(vertex => bends[vertex]);
            foreach (int node in OwnedNodes(problem, facet))
            {
                errors[node] = Math.Max(errors[node], error);
            }
        }
        return errors;
    }

    private static bool IsGiven(Boundary entry, int axis) =>
        entry.Prescribed(FieldKind.Displacement, axis) is { } value && value != Constraints.HeldByPlate;

    private static void Join(Problem problem, List<RollerFace> faces, int node, int boundary, Place place)
    {
        Geometry geometry = problem.Geometry;
        Vector3 normal = geometry.UnitNormal(place.Patch);
        bool Continues((int Boundary, Place Place, double) other) =>
            normal * geometry.UnitNormal(other.Place.Patch)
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
                ?.RemoveAll(face =>
                    !face.Facets.Exists(own => own.Place == held)
                    && Math.Sign(side) * face.Normal(problem.Geometry)[axis] > s_continued
                );
        }
    }

    // In proportion to ∫ N over the facet. Only in axisymmetry with linear elements is that not a fixed fraction at the node.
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
