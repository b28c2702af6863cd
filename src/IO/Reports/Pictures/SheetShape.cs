namespace PoroHpc.Reports;

/// <summary>What a picture reads off its triangles: their outline, and the place where they are finest.</summary>
internal sealed class SheetShape(List<Vector3> points, List<int> triangles)
{
    // A close-up is offered if the finest third of the triangles spans less than this fraction of the body's longer side.
    private const double CloseUp = 0.15;

    private int Count => triangles.Count / 3;

    /// <summary>Pairs of points: the edges that an odd number of triangles have, and those at which the surface bends sharply.</summary>
    /// <param name="isOnEdge">For each point, whether the mesh itself bends there.</param>
    public List<int> Outline(List<bool> isOnEdge)
    {
        List<int> lines = [];
        Dictionary<long, int> unpaired = [];
        for (int corner = 0; corner < triangles.Count; corner++)
        {
            int triangle = corner / 3;
            int from = triangles[corner];
            int to = triangles[3 * triangle + (corner + 1) % 3];
            long edge = (long)Math.Min(from, to) * points.Count + Math.Max(from, to);
            if (!unpaired.Remove(edge, out int neighbour))
            {
                unpaired[edge] = triangle;
            }
            else if (
                isOnEdge[from]
                && isOnEdge[to]
                && MeetSharply(triangle, neighbour, (points[to] - points[from]).Length)
            )
            {
                lines.AddRange(from, to);
            }
        }
        foreach (long edge in unpaired.Keys)
        {
            lines.AddRange((int)(edge / points.Count), (int)(edge % points.Count));
        }
        return lines;
    }

    /// <summary>See <see cref="Sheet.Detail"/>.</summary>
    public double[]? Detail(int normal)
    {
        if (normal == Sheet.Surface || Count < 30)
        {
            return null;
        }
        int[] bySize = [.. Enumerable.Range(0, Count)];
        Array.Sort(Array.ConvertAll(bySize, triangle => Normal(triangle).Length), bySize);
        double[] whole = BoxAround(bySize, normal);
        double[] fine = BoxAround(bySize[..(Count / 3)], normal);
        static double LongerSide(double[] box) => Math.Max(box[2] - box[0], box[3] - box[1]);
        return LongerSide(fine) < CloseUp * LongerSide(whole) ? fine : null;
    }

    // Thinning can leave a triangle without area, whose corners all lie on one edge of the body.
    private bool MeetSharply(int triangle, int neighbour, double sharedSide)
    {
        Vector3 a = Normal(triangle);
        Vector3 b = Normal(neighbour);
        return Math.Min(a.Length, b.Length) < 1e-6 * sharedSide * sharedSide
            || Math.Abs(a * b) < Zones.SharpCosine * a.Length * b.Length;
    }

    private Vector3 Normal(int triangle)
    {
        Vector3 first = points[triangles[3 * triangle]];
        return (points[triangles[3 * triangle + 1]] - first).Cross(points[triangles[3 * triangle + 2]] - first);
    }

    private double[] BoxAround(int[] chosen, int normal)
    {
        (int across, int up) = Sheet.AxesOf(normal);
        double[] box = [double.MaxValue, double.MaxValue, double.MinValue, double.MinValue];
        for (int corner = 0; corner < 3 * chosen.Length; corner++)
        {
            Vector3 point = points[triangles[3 * chosen[corner / 3] + corner % 3]];
            box[0] = Math.Min(box[0], point[across]);
            box[1] = Math.Min(box[1], point[up]);
            box[2] = Math.Max(box[2], point[across]);
            box[3] = Math.Max(box[3], point[up]);
        }
        return box;
    }
}
