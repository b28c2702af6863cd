using PoroHpc.Meshes;

namespace PoroHpc.Reports;

/// <summary>A point of a picture whose values this rank supplies.</summary>
internal sealed record Sample(int Point, int Cell, Site Site);

/// <summary>
/// The triangles of one view, thinned to a bounded number by vertex clustering (Rossignac and Borrel): all corners in a
/// cluster merge into one of them, and triangles that collapse are dropped. Only what remains is sent to the root. A cluster
/// gives a point for each zone in it, so that a jump between materials stays sharp.
/// </summary>
internal sealed class ThinnedMesh
{
    /// <summary>Collective.</summary>
    public ThinnedMesh(Communicator world, Mesh mesh, Zones zones, LocalTriangles local, double[] extents, int most)
    {
        Vector3[] positions = [.. local.Sites.Select(site => site.PositionIn(mesh))];
        var clusters = new PointClusters(world, positions, extents, most);
        IsThinned = clusters.IsThinned;
        int[] boxOf = Array.ConvertAll(positions, clusters.ClusterOf);
        // Merging points from different sides of a body would dent its edges.
        int ClusterOf(int site) =>
            boxOf[site] * Zones.Sides + (local.IsFlat ? 0 : zones.SideAt[local.Sites[site].From]);
        Dictionary<Key, Candidate> best = [];
        List<Face> faces = [];
        for (int triangle = 0; triangle < local.Cells.Count; triangle++)
        {
            int cell = local.Cells[triangle];
            long zone = zones.Of(cell);
            ulong lot = LotOf(mesh, cell);
            int[] corners = new int[3];
            for (int a = 0; a < 3; a++)
            {
                int site = local.Corners[3 * triangle + a];
                corners[a] = ClusterOf(site);
                var candidate = new Candidate(
                    new Key(corners[a], zone),
                    Math.Min(zones.FacesAt[local.Sites[site].From], zones.FacesAt[local.Sites[site].To]),
                    (positions[site] - clusters.Centre(boxOf[site])).Length,
                    lot,
                    positions[site],
                    cell,
                    site
                );
                if (!best.TryGetValue(candidate.Key, out Candidate rival) || candidate.Beats(rival))
                {
                    best[candidate.Key] = candidate;
                }
            }
            Array.Sort(corners);
            if (corners[0] != corners[1] && corners[1] != corners[2])
            {
                faces.Add(new Face(corners[0], corners[1], corners[2], zone));
            }
        }

        Candidate[] offered = [.. best.Values];
        var toRoot = new Route(world, new int[offered.Length]);
        Face[] kept = WithoutSurplus([.. faces]);
        Face[] allFaces = WithoutSurplus(new Route(world, new int[kept.Length]).Send<Face>(kept));
        int[] pointOfOffer = toRoot.Answer<int>(Choose(toRoot.Send<Candidate>(offered), allFaces));
        for (int k = 0; k < offered.Length; k++)
        {
            if (pointOfOffer[k] >= 0)
            {
                Samples.Add(new Sample(pointOfOffer[k], offered[k].Cell, local.Sites[offered[k].Site]));
            }
        }
        PointCount = world.Broadcast<int>([Points.Count])[0];
    }

    public bool IsThinned { get; }

    public int PointCount { get; }

    public List<Sample> Samples { get; } = [];

    /// <summary>On the root.</summary>
    public List<Vector3> Points { get; } = [];

    /// <summary>On the root: for each point, whether faces of the body meet there.</summary>
    public List<bool> IsOnEdge { get; } = [];

    /// <summary>On the root: three points for each triangle.</summary>
    public List<int> Triangles { get; } = [];

    // A number that decides between cells in the same way on any rank count.
    private static ulong LotOf(Mesh mesh, int cell)
    {
        ulong lot = 0;
        foreach (int vertex in mesh.Corners(cell))
        {
            lot = Kernel.Mix(lot + (ulong)mesh.Vertices.Natural[vertex]);
        }
        return lot;
    }

    // Sorts the faces, and keeps one copy of each, or two if it came an even number of times. Where thinning folds the
    // triangles over, an edge then still belongs to an odd number of them only if it is on the outline.
    private static Face[] WithoutSurplus(Face[] faces)
    {
        Array.Sort(faces);
        List<Face> kept = [];
        foreach (Face face in faces)
        {
            if (kept.Count >= 2 && kept[^2] == face)
            {
                kept.RemoveAt(kept.Count - 1);
            }
            else
            {
                kept.Add(face);
            }
        }
        return [.. kept];
    }

    // Makes the points and the triangles. Returns for each candidate the point that it supplies, or -1.
    private int[] Choose(Candidate[] candidates, Face[] faces)
    {
        Dictionary<Key, int> bestOfKey = [];
        Dictionary<int, int> bestOfCluster = [];
        for (int k = 0; k < candidates.Length; k++)
        {
            Candidate candidate = candidates[k];
            if (!bestOfKey.TryGetValue(candidate.Key, out int rival) || candidate.Beats(candidates[rival]))
            {
                bestOfKey[candidate.Key] = k;
            }
            if (!bestOfCluster.TryGetValue(candidate.Key.Cluster, out rival) || candidate.Beats(candidates[rival]))
            {
                bestOfCluster[candidate.Key.Cluster] = k;
            }
        }
        int[] points = new int[candidates.Length];
        Array.Fill(points, -1);
        foreach (Face face in faces)
        {
            foreach (int cluster in (ReadOnlySpan<int>)[face.A, face.B, face.C])
            {
                int supplier = bestOfKey[new Key(cluster, face.Zone)];
                if (points[supplier] < 0)
                {
                    points[supplier] = Points.Count;
                    Candidate leader = candidates[bestOfCluster[cluster]];
                    Points.Add(leader.Position);
                    IsOnEdge.Add(leader.Faces > 1);
                }
                Triangles.Add(points[supplier]);
            }
        }
        return points;
    }

    private readonly record struct Key(int Cluster, long Zone);

    // A triangle by its corners' clusters, ascending.
    private readonly record struct Face(int A, int B, int C, long Zone) : IComparable<Face>
    {
        public int CompareTo(Face other) =>
            A != other.A ? A.CompareTo(other.A)
            : B != other.B ? B.CompareTo(other.B)
            : C != other.C ? C.CompareTo(other.C)
            : Zone.CompareTo(other.Zone);
    }

    // A site that could stand for its cluster. One on a corner or an edge is best, and then one near the cluster's centre.
    private readonly record struct Candidate(
        Key Key,
        int Faces,
        double Distance,
        ulong Lot,
        Vector3 Position,
        int Cell,
        int Site
    )
    {
        public bool Beats(Candidate other) =>
            Faces != other.Faces ? Faces > other.Faces
            : Distance != other.Distance ? Distance < other.Distance
            : Lot < other.Lot;
    }
}
