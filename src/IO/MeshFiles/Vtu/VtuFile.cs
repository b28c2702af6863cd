using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>Reads a VTU file as a mesh. A cell array numbers the regions, and the boundaries if the file has cells for them.</summary>
internal static class VtuFile
{
    // VTK's flag for a cell that is no part of the data.
    private const int HiddenCell = 32;

    /// <summary>The cell arrays that number the regions unless the case names another.</summary>
    public static readonly string[] UsualRegions =
    [
        "MaterialIDs",
        "region",
        "attribute",
        "gmsh:physical",
        "CellEntityIds",
    ];

    /// <param name="regions">That array's name, or null for the first of the usual ones.</param>
    /// <param name="key">Where the case can give it.</param>
    public static MeshContent Read(string path, byte[] bytes, string? regions, string key)
    {
        var grid = new VtuGrid(path, bytes);
        var content = new MeshContent(path, grid.Coordinates);
        content.Arrays.AddRange(grid.Arrays);
        Ghosts.RequireWhole(path, grid);
        int[]? joined = JoinPieces(path, grid);
        MeshArray? numbering = FindRegions(content, regions, key);
        double[]? numbers = numbering?.Read();
        Dictionary<(int Dimension, double Number), int> sets = [];
        int SetOf(int cell, int dimension)
        {
            int set = 0;
            if (numbers is not null && !sets.TryGetValue((dimension, numbers[cell]), out set))
            {
                sets[(dimension, numbers[cell])] = set = content.AddSet([
                    GroupOf(path, numbering!, cell, dimension, numbers[cell]),
                ]);
            }
            return set;
        }
        double[]? flags = content
            .Arrays.Find(array => array is { Name: "vtkGhostType", IsOnCells: true, Components: 1 })
            ?.Read();
        grid.VisitCells(
            (cell, shape, corners) =>
            {
                if (flags is not null && ((int)flags[cell] & HiddenCell) != 0)
                {
                    return;
                }
                for (int a = 0; joined is not null && a < corners.Length; a++)
                {
                    corners[a] = joined[corners[a]];
                }
                content.Add(shape, corners, cell, SetOf(cell, shape.Dimension));
            }
        );
        content.Curves = grid.Curves;
        content.RequireCells("If it holds a boundary, name it in mesh.groups, and the whole mesh in mesh.file");
        content.GroupNote =
            "A VTU file's groups are the numbers in the cell array that mesh.regions names, and the files in mesh.groups; "
            + "\"on\": \"all\" with \"where\" needs neither";
        return content;
    }

    private static MeshArray? FindRegions(MeshContent content, string? name, string key)
    {
        List<MeshArray> arrays = content.Arrays.FindAll(array => array is { IsOnCells: true, Components: 1 });
        MeshArray? Named(string wanted) => arrays.Find(array => array.Name == wanted);
        return name is null
            ? UsualRegions.Select(Named).FirstOrDefault(array => array is not null)
            : Named(name)
                ?? throw new InputFailure(
                    $"{key} is {Words.Quote(name)}, but {content.Path} has no such cell array with one component; "
                        + (
                            arrays.Count == 0
                                ? "it has none at all"
                                : Words.Suggest(name, arrays.Select(array => array.Name))
                        )
                );
    }

    // A group's number 0 stands for none, so that region goes by its name.
    private static Group GroupOf(string path, MeshArray array, int cell, int dimension, double number) =>
        double.IsInteger(number) && Math.Abs(number) <= int.MaxValue
            ? new Group(dimension, (int)number, number == 0 ? "0" : null)
            : throw new InputFailure(
                $"{path}: the array {Words.Quote(array.Name)} numbers the regions, and is {Words.Number(number)} in cell {cell}; "
                    + "it must be a whole number. Name another in mesh.regions"
            );

    // Each piece has its own copy of the points on its border. Returns the first copy of each, or null for one piece.
    private static int[]? JoinPieces(string path, VtuGrid grid)
    {
        if (grid.PointCounts.Length < 2)
        {
            return null;
        }
        int[] pieceOf = [.. grid.PointCounts.SelectMany((count, piece) => Enumerable.Repeat(piece, count))];
        int[] joined = new int[pieceOf.Length];
        Dictionary<Vector3, Copies> copiesAt = [];
        for (int point = 0; point < joined.Length; point++)
        {
            var place = Vector3.At(grid.Coordinates, point);
            Copies earlier = copiesAt.GetValueOrDefault(place, new Copies(First: point, Last: -1, IsCrack: false));
            bool isCrack = earlier.IsCrack || (earlier.Last >= 0 && pieceOf[earlier.Last] == pieceOf[point]);
            if (isCrack && pieceOf[earlier.First] != pieceOf[point])
            {
                throw new InputFailure(
                    $"{path}: a piece has two points at {Words.Point(grid.Coordinates.AsSpan(3 * point, 3))}, so it is not clear "
                        + "which of them the other pieces join; save the mesh as one piece"
                );
            }
            copiesAt[place] = new Copies(earlier.First, point, isCrack);
            joined[point] = isCrack ? point : earlier.First;
        }
        return joined;
    }

    /// <param name="IsCrack">Whether one piece has several of the points.</param>
    private readonly record struct Copies(int First, int Last, bool IsCrack);
}
