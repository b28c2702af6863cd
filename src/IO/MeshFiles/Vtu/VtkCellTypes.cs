using static PoroHpc.MeshFiles.ElementShape;

namespace PoroHpc.MeshFiles;

/// <summary>VTK's numbers for the types of cells.</summary>
internal static class VtkCellTypes
{
    public const int Empty = 0;
    public const int PolyVertex = 2;
    public const int PolyLine = 4;

    // These two list their corners row by row, not in a cycle.
    public const int Pixel = 8;
    public const int Voxel = 11;

    public const int Polygon = 7;

    private const int FirstLagrange = 68;

    // Lagrange cells of any order, and then Bézier cells in the same sequence.
    private static readonly ElementShape[] s_anyOrder =
    [
        Line,
        Triangle,
        Quadrilateral,
        Tetrahedron,
        Hexahedron,
        Prism,
        Pyramid,
    ];

    /// <summary>Whether it is a prism over a pentagon or a hexagon, a convex set of points, or a general polyhedron.</summary>
    public static bool IsPolyhedron(int type) => type is 15 or 16 or 41 or 42;

    /// <summary>Whether the middles of all its edges follow its corners. Lagrange hexahedra list those differently from version to version.</summary>
    public static bool IsQuadratic(int type, int nodes) =>
        type is (>= 21 and <= 29) or 32 or 33 or 34 or 37
        || (type - FirstLagrange, nodes) is (0, 3) or (1, 6) or (2, 9) or (3, 10);

    /// <summary>Null if the type is unknown, or cannot have so many nodes.</summary>
    public static ElementShape? ShapeOf(int type, int nodes) =>
        (type, nodes) switch
        {
            (1, 1) or (PolyVertex, >= 1) => Point,
            (3, 2) or (21, 3) or (35, 4) or (PolyLine, >= 2) => Line,
            (5 or Polygon, 3) or (22, 6) or (34, 7) => Triangle,
            (9 or Polygon or Pixel, 4) or (23, 8) or (28, 9) or (30, 6) => Quadrilateral,
            (10, 4) or (24, 10) => Tetrahedron,
            (12 or Voxel, 8) or (25, 20) or (29, 27) or (33, 24) => Hexahedron,
            (13, 6) or (26, 15) or (31, 12) or (32, 18) => Prism,
            (14, 5) or (27, 13) or (37, 19) => Pyramid,
            ( >= FirstLagrange and <= 81, _)
                when s_anyOrder[(type - FirstLagrange) % 7] is var shape && nodes >= shape.Corners => shape,
            _ => null,
        };
}
