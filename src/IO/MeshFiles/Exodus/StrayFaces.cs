namespace PoroHpc.MeshFiles;

/// <summary>
/// Finds the outer faces that have all their corners in a node set only by accident. The four walls of a box hold the whole
/// rim of its top, and with that the triangles in the top's corners. Such faces form a smooth patch without a node of its own.
/// </summary>
/// <param name="coordinates">Three for each node.</param>
internal sealed class StrayFaces(double[] coordinates)
{
    // Neighbours whose normals are within 30° are parts of one smooth surface.
    private const double LeastCosine = 0.866;

    /// <summary>Removes the patches that go on outside the set, or that another set has.</summary>
    /// <param name="faces">The outer faces with all their corners in the set.</param>
    /// <param name="around">Those with only some.</param>
    /// <param name="holderOf">Another set that has all these nodes, and not all of this one's.</param>
    /// <returns>What was done with a patch that may have been meant either way, or null.</returns>
    public string? Remove(List<Piece> faces, Piece[] around, Func<int[], ExodusSet?> holderOf)
    {
        Piece[][] patches = Patches(faces);
        Dictionary<int, int> patchesAt = patches.SelectMany(NodesOf).CountBy(node => node).ToDictionary();
        ILookup<int, Piece> outside = ByNode(around);
        HashSet<Piece> stray = [];
        string? doubt = null;
        foreach (Piece[] patch in patches)
        {
            int[] nodes = NodesOf(patch);
            if (Array.Exists(nodes, node => patchesAt[node] == 1))
            {
                continue;
            }
            bool goesOn = patch.Any(face => SmoothNeighbours(face, outside).Any());
            ExodusSet? holder = goesOn ? null : holderOf(nodes);
            if (goesOn || holder is not null)
            {
                stray.UnionWith(patch);
                Array.ForEach(nodes, node => patchesAt[node]--);
            }
            string place =
                $"the faces at {Words.Point(coordinates.AsSpan(3 * nodes[0], 3))}, which have no node of their own";
            doubt ??=
                goesOn ? null
                : holder is null ? $"includes {place}"
                : $"leaves to {holder.Title} {place}";
        }
        faces.RemoveAll(stray.Contains);
        return doubt;
    }

    private static int[] NodesOf(Piece[] patch) => [.. patch.SelectMany(face => face.Nodes).Distinct()];

    private static ILookup<int, Piece> ByNode(IEnumerable<Piece> faces) =>
        faces
            .SelectMany(face => face.Nodes.Select(node => (node, face)))
            .ToLookup(entry => entry.node, entry => entry.face);

    private Piece[][] Patches(List<Piece> faces)
    {
        ILookup<int, Piece> byNode = ByNode(faces);
        HashSet<Piece> seen = [];
        List<Piece[]> patches = [];
        foreach (Piece first in faces.Where(seen.Add))
        {
            List<Piece> patch = [first];
            for (int k = 0; k < patch.Count; k++)
            {
                patch.AddRange(SmoothNeighbours(patch[k], byNode).Where(seen.Add));
            }
            patches.Add([.. patch]);
        }
        return [.. patches];
    }

    private IEnumerable<Piece> SmoothNeighbours(Piece face, ILookup<int, Piece> byNode)
    {
        Vector3 direction = Direction(face);
        return face
            .Nodes.SelectMany(node => byNode[node])
            .Where(other =>
                other.Nodes.Count(face.Nodes.Contains) >= face.Shape.Dimension
                && Math.Abs(direction * Direction(other)) > LeastCosine
            );
    }

    // The unit normal of a face, or the unit tangent of an edge.
    private Vector3 Direction(Piece face)
    {
        Vector3 Corner(int a) => Vector3.At(coordinates, face.Nodes[a]);
        Vector3 along =
            face.Nodes.Length < 3
                ? Corner(1) - Corner(0)
                : (Corner(2) - Corner(0)).Cross(Corner(face.Nodes.Length - 1) - Corner(1));
        return 1 / along.Length * along;
    }
}
