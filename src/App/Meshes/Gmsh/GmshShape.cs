namespace PoroHpc.Meshes.Gmsh;

/// <summary>A kind of Gmsh element. Elements of every order list their corners first.</summary>
/// <param name="Faces">The faces of a solid that must be split, each as a cycle of corners.</param>
internal sealed record GmshShape(int Dimension, int Corners, int[][] Faces)
{
    private static readonly GmshShape s_pyramid = new(
        3,
        5,
        [
            [0, 1, 2, 3],
            [0, 1, 4],
            [1, 2, 4],
            [2, 3, 4],
            [3, 0, 4],
        ]
    );
    private static readonly GmshShape s_prism = new(
        3,
        6,
        [
            [0, 1, 2],
            [3, 4, 5],
            [0, 1, 4, 3],
            [1, 2, 5, 4],
            [2, 0, 3, 5],
        ]
    );
    private static readonly GmshShape s_hexahedron = new(
        3,
        8,
        [
            [0, 1, 2, 3],
            [4, 5, 6, 7],
            [0, 1, 5, 4],
            [1, 2, 6, 5],
            [2, 3, 7, 6],
            [3, 0, 4, 7],
        ]
    );

    private static readonly Dictionary<int, (GmshShape Shape, int Nodes)> s_types = AllTypes();

    public static bool TryGet(int type, out (GmshShape Shape, int Nodes) kind) => s_types.TryGetValue(type, out kind);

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
            simplices.AddRange(apex);
            simplices.AddRange([polygon[from], polygon[(from + a) % n], polygon[(from + a + 1) % n]]);
        }
    }

    private static int Lowest(ReadOnlySpan<int> nodes)
    {
        int lowest = 0;
        for (int a = 1; a < nodes.Length; a++)
        {
            lowest = nodes[a] < nodes[lowest] ? a : lowest;
        }
        return lowest;
    }

    private static Dictionary<int, (GmshShape, int)> AllTypes()
    {
        Dictionary<int, (GmshShape, int)> types = new() { [15] = (new GmshShape(0, 1, []), 1) };
        // Gmsh's numbers for a shape from order 1 up. Incomplete elements, listed from order 2, have nodes on edges only.
        void Add(GmshShape shape, int edges, Func<int, int> nodesOfOrder, int[] complete, int[] incomplete)
        {
            for (int k = 0; k < complete.Length; k++)
            {
                types[complete[k]] = (shape, nodesOfOrder(k + 1));
            }
            for (int k = 0; k < incomplete.Length; k++)
            {
                types[incomplete[k]] = (shape, shape.Corners + edges * (k + 1));
            }
        }
        Add(new(1, 2, []), 1, p => p + 1, [1, 8, 26, 27, 28, 62, 63, 64, 65, 66], []);
        Add(
            new(2, 3, []),
            3,
            p => (p + 1) * (p + 2) / 2,
            [2, 9, 21, 23, 25, 42, 43, 44, 45, 46],
            [9, 20, 22, 24, 52, 53, 54, 55, 56]
        );
        Add(
            new(2, 4, []),
            4,
            p => (p + 1) * (p + 1),
            [3, 10, 36, 37, 38, 47, 48, 49, 50, 51],
            [16, 39, 40, 41, 57, 58, 59, 60, 61]
        );
        Add(
            new(3, 4, []),
            6,
            p => (p + 1) * (p + 2) * (p + 3) / 6,
            [4, 11, 29, 30, 31, 71, 72, 73, 74, 75],
            [11, 137, 32, 33, 79, 80, 81, 82, 83]
        );
        Add(
            s_pyramid,
            8,
            p => (p + 1) * (p + 2) * (2 * p + 3) / 6,
            [7, 14, 118, 119, 120, 121, 122, 123, 124],
            [19, 125, 126, 127, 128, 129, 130, 131]
        );
        Add(
            s_prism,
            9,
            p => (p + 1) * (p + 1) * (p + 2) / 2,
            [6, 13, 90, 91, 106, 107, 108, 109, 110],
            [18, 111, 112, 113, 114, 115, 116, 117]
        );
        Add(
            s_hexahedron,
            12,
            p => (p + 1) * (p + 1) * (p + 1),
            [5, 12, 92, 93, 94, 95, 96, 97, 98],
            [17, 99, 100, 101, 102, 103, 104, 105]
        );
        return types;
    }
}
