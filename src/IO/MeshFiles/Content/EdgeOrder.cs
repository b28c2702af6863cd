namespace PoroHpc.MeshFiles;

/// <summary>The order in which each format lists the middle nodes of a second-order element's edges, after its corners.</summary>
internal static class EdgeOrder
{
    public static readonly Dictionary<ElementShape, int[][]> Gmsh = Of(
        tetrahedron: "01 12 20 30 32 31",
        pyramid: "01 03 04 12 14 23 24 34",
        prism: "01 02 03 12 14 25 34 35 45",
        hexahedron: "01 03 04 12 15 23 26 37 45 47 56 67"
    );

    public static readonly Dictionary<ElementShape, int[][]> Vtk = Of(
        tetrahedron: "01 12 20 03 13 23",
        pyramid: "01 12 23 30 04 14 24 34",
        prism: "01 12 20 34 45 53 03 14 25",
        hexahedron: "01 12 23 30 45 56 67 74 04 15 26 37"
    );

    public static readonly Dictionary<ElementShape, int[][]> Exodus = Of(
        tetrahedron: "01 12 20 03 13 23",
        pyramid: "01 12 23 30 04 14 24 34",
        prism: "01 12 20 03 14 25 34 45 53",
        hexahedron: "01 12 23 30 04 15 26 37 45 56 67 74"
    );

    private static Dictionary<ElementShape, int[][]> Of(string tetrahedron, string pyramid, string prism, string hexahedron) =>
        new()
        {
            [ElementShape.Point] = [],
            [ElementShape.Line] = [[0, 1]],
            [ElementShape.Triangle] = ElementShape.Triangle.Faces,
            [ElementShape.Quadrilateral] = ElementShape.Quadrilateral.Faces,
            [ElementShape.Tetrahedron] = ElementShape.Cycles(tetrahedron),
            [ElementShape.Pyramid] = ElementShape.Cycles(pyramid),
            [ElementShape.Prism] = ElementShape.Cycles(prism),
            [ElementShape.Hexahedron] = ElementShape.Cycles(hexahedron),
        };
}
