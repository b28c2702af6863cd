namespace PoroHpc.MeshFiles;

internal readonly record struct GmshType(ElementShape Shape, int Nodes, int Order);

/// <summary>Gmsh's numbers for the types of elements.</summary>
internal static class GmshTypes
{
    private static readonly Dictionary<int, GmshType> s_types = AllTypes();

    public static bool TryGet(int type, out GmshType kind) =>
        s_types.TryGetValue(type, out kind);

    private static Dictionary<int, GmshType> AllTypes()
    {
        Dictionary<int, GmshType> types = new() { [15] = new(ElementShape.Point, 1, 1) };
        // Gmsh's numbers for a shape from order 1 up. Incomplete elements, listed from order 2, have nodes on edges only.
        void Add(ElementShape shape, int edges, Func<int, int> nodesOfOrder, int[] complete, int[] incomplete)
        {
            for (int k = 0; k < complete.Length; k++)
            {
                types[complete[k]] = new(shape, nodesOfOrder(k + 1), k + 1);
            }
            for (int k = 0; k < incomplete.Length; k++)
            {
                types[incomplete[k]] = new(shape, shape.Corners + edges * (k + 1), k + 2);
            }
        }
        Add(ElementShape.Line, 1, p => p + 1, [1, 8, 26, 27, 28, 62, 63, 64, 65, 66], []);
        Add(
            ElementShape.Triangle,
            3,
            p => (p + 1) * (p + 2) / 2,
            [2, 9, 21, 23, 25, 42, 43, 44, 45, 46],
            [9, 20, 22, 24, 52, 53, 54, 55, 56]
        );
        Add(
            ElementShape.Quadrilateral,
            4,
            p => (p + 1) * (p + 1),
            [3, 10, 36, 37, 38, 47, 48, 49, 50, 51],
            [16, 39, 40, 41, 57, 58, 59, 60, 61]
        );
        Add(
            ElementShape.Tetrahedron,
            6,
            p => (p + 1) * (p + 2) * (p + 3) / 6,
            [4, 11, 29, 30, 31, 71, 72, 73, 74, 75],
            [11, 137, 32, 33, 79, 80, 81, 82, 83]
        );
        Add(
            ElementShape.Pyramid,
            8,
            p => (p + 1) * (p + 2) * (2 * p + 3) / 6,
            [7, 14, 118, 119, 120, 121, 122, 123, 124],
            [19, 125, 126, 127, 128, 129, 130, 131]
        );
        Add(
            ElementShape.Prism,
            9,
            p => (p + 1) * (p + 1) * (p + 2) / 2,
            [6, 13, 90, 91, 106, 107, 108, 109, 110],
            [18, 111, 112, 113, 114, 115, 116, 117]
        );
        Add(
            ElementShape.Hexahedron,
            12,
            p => (p + 1) * (p + 1) * (p + 1),
            [5, 12, 92, 93, 94, 95, 96, 97, 98],
            [17, 99, 100, 101, 102, 103, 104, 105]
        );
        return types;
    }
}
