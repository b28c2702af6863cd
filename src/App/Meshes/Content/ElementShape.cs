namespace PoroHpc.Meshes.Content;

/// <summary>The shape of an element. Gmsh, VTK and Exodus number its corners alike, and list them before any other nodes.</summary>
/// <param name="Faces">What bounds it, each as a cycle of corners. They are in the order of Exodus's side numbers.</param>
internal sealed record ElementShape(int Dimension, int Corners, int[][] Faces)
{
    public const int MostCorners = 8;

    public static readonly ElementShape Point = new(0, 1, []);
    public static readonly ElementShape Line = new(1, 2, Cycles("0 1"));
    public static readonly ElementShape Triangle = new(2, 3, Cycles("01 12 20"));
    public static readonly ElementShape Quadrilateral = new(2, 4, Cycles("01 12 23 30"));
    public static readonly ElementShape Tetrahedron = new(3, 4, Cycles("013 123 032 021"));
    public static readonly ElementShape Pyramid = new(3, 5, Cycles("014 124 234 043 0321"));
    public static readonly ElementShape Prism = new(3, 6, Cycles("0143 1254 0352 021 345"));
    public static readonly ElementShape Hexahedron = new(3, 8, Cycles("0154 1265 2376 0473 0321 4567"));

    /// <summary>The shape of a point, an edge or a face with so many corners.</summary>
    public static ElementShape OfFace(int corners) =>
        corners switch
        {
            1 => Point,
            2 => Line,
            3 => Triangle,
            _ => Quadrilateral,
        };

    /// <summary>
    /// Appends the element as simplices. Every convex quadrilateral is cut from its lowest node, and a solid is the cone from
    /// its lowest node over the faces without that node, so that neighbours cut a shared face alike.
    /// </summary>
    public void Split(ReadOnlySpan<int> corners, double[] coordinates, List<int> simplices)
    {
        if (Corners == Dimension + 1)
        {
            simplices.AddRange(corners);
            return;
        }
        if (Dimension == 2)
        {
            int from = Lowest(corners);
            Fan(corners, IsInside(corners, from, coordinates) ? from : (from + 1) % 4, [], simplices);
            return;
        }
        int apex = corners[Lowest(corners)];
        Span<int> nodes = stackalloc int[4];
        foreach (int[] face in Faces)
        {
            for (int a = 0; a < face.Length; a++)
            {
                nodes[a] = corners[face[a]];
            }
            if (!nodes[..face.Length].Contains(apex))
            {
                Fan(nodes[..face.Length], Lowest(nodes[..face.Length]), [apex], simplices);
            }
        }
    }

    // Whether the diagonal from a corner has the other two corners on its two sides, as it may not in a concave cell.
    private static bool IsInside(ReadOnlySpan<int> quad, int from, double[] coordinates)
    {
        (Triple<Solid> a, Triple<Solid> diagonal, Triple<Solid> b) = Triple<Solid>.Differences(
            coordinates,
            [quad[from], quad[(from + 1) % 4], quad[(from + 2) % 4], quad[(from + 3) % 4]]
        );
        return diagonal.Cross(a) * diagonal.Cross(b) < -1e-9 * (diagonal * diagonal) * Math.Sqrt(a * a * (b * b));
    }

    private static void Fan(ReadOnlySpan<int> polygon, int from, ReadOnlySpan<int> apex, List<int> simplices)
    {
        int n = polygon.Length;
        for (int a = 1; a + 1 < n; a++)
        {
            int first = polygon[from];
            int second = polygon[(from + a) % n];
            int third = polygon[(from + a + 1) % n];
            // A collapsed element repeats a node, as a hexahedron does that stands for a prism.
            if (first != second && second != third && third != first)
            {
                simplices.AddRange(apex);
                simplices.AddRange([first, second, third]);
            }
        }
    }

    // Each word is a face, and each of its digits a corner.
    private static int[][] Cycles(string faces) =>
        Array.ConvertAll(faces.Split(' '), face => face.Select(corner => corner - '0').ToArray());

    private static int Lowest(ReadOnlySpan<int> nodes)
    {
        int lowest = 0;
        for (int a = 1; a < nodes.Length; a++)
        {
            lowest = nodes[a] < nodes[lowest] ? a : lowest;
        }
        return lowest;
    }
}
