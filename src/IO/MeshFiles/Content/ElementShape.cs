namespace PoroHpc.MeshFiles;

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

    /// <summary>Each edge once, by its corners.</summary>
    public (int From, int To)[] Edges { get; } =
    [
        .. Faces
            .SelectMany(face => face.Zip([.. face[1..], face[0]], (a, b) => (Math.Min(a, b), Math.Max(a, b))))
            .Distinct(),
    ];

    public static ElementShape Of(int dimension, int corners) =>
        dimension < 3
            ? OfFace(corners)
            : corners switch
            {
                4 => Tetrahedron,
                5 => Pyramid,
                6 => Prism,
                _ => Hexahedron,
            };

    /// <summary>The shape of a point, an edge or a face with so many corners.</summary>
    public static ElementShape OfFace(int corners) =>
        corners switch
        {
            1 => Point,
            2 => Line,
            3 => Triangle,
            _ => Quadrilateral,
        };

    /// <summary>Each word is a face or an edge, and each of its digits a corner.</summary>
    public static int[][] Cycles(string faces) =>
        Array.ConvertAll(faces.Split(' '), face => face.Select(corner => corner - '0').ToArray());
}
