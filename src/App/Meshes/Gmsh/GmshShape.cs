namespace PoroHpc.Meshes.Gmsh;

/// <summary>A kind of Gmsh element. Elements of every order list their corners first.</summary>
/// <param name="Faces">The faces of a solid that must be split, each as a cycle of corners.</param>
internal sealed record GmshShape(int Dimension, int Corners, int[][] Faces)
{
    // Pairs of Gmsh's element type and its node count.
    private static readonly Dictionary<int, (GmshShape Shape, int Nodes)> s_types = Register(
        (new(0, 1, []), [15, 1]),
        (new(1, 2, []), [1, 2, 8, 3, 26, 4, 27, 5, 28, 6, 62, 7, 63, 8, 64, 9, 65, 10, 66, 11]),
        (
            new(2, 3, []),
            [2, 3, 9, 6, 20, 9, 21, 10, 22, 12, 23, 15, 24, 15, 25, 21, 42, 28, 43, 36, 44, 45, 45, 55, 46, 66]
        ),
        (
            new(2, 4, []),
            [
                3,
                4,
                10,
                9,
                16,
                8,
                36,
                16,
                37,
                25,
                38,
                36,
                39,
                12,
                40,
                16,
                41,
                20,
                47,
                49,
                48,
                64,
                49,
                81,
                50,
                100,
                51,
                121,
            ]
        ),
        (
            new(3, 4, []),
            [4, 4, 11, 10, 29, 20, 30, 35, 31, 56, 32, 22, 33, 28, 71, 84, 72, 120, 73, 165, 74, 220, 75, 286, 137, 16]
        ),
        (
            new(
                3,
                5,
                [
                    [0, 1, 2, 3],
                    [0, 1, 4],
                    [1, 2, 4],
                    [2, 3, 4],
                    [3, 0, 4],
                ]
            ),
            [7, 5, 14, 14, 19, 13, 118, 30, 119, 55, 120, 91, 125, 21]
        ),
        (
            new(
                3,
                6,
                [
                    [0, 1, 2],
                    [3, 4, 5],
                    [0, 1, 4, 3],
                    [1, 2, 5, 4],
                    [2, 0, 3, 5],
                ]
            ),
            [6, 6, 13, 18, 18, 15, 90, 40, 91, 75, 106, 126, 111, 24]
        ),
        (
            new(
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
            ),
            [5, 8, 12, 27, 17, 20, 92, 64, 93, 125, 94, 216, 95, 343, 99, 32]
        )
    );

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

    private static Dictionary<int, (GmshShape, int)> Register(params (GmshShape Shape, int[] Types)[] shapes)
    {
        Dictionary<int, (GmshShape, int)> types = [];
        foreach ((GmshShape shape, int[] pairs) in shapes)
        {
            for (int k = 0; k < pairs.Length; k += 2)
            {
                types.Add(pairs[k], (shape, pairs[k + 1]));
            }
        }
        return types;
    }
}
