namespace PoroHpc.MeshFiles;

internal sealed record SideSet(ExodusSet Set, List<Piece> Pieces, string? Doubt);

/// <summary>Reads side sets, which list an element and the number of one of its sides.</summary>
internal static class SideSets
{
    /// <param name="axes">The number of coordinates that the file has for a node.</param>
    public static List<SideSet> Read(NetCdfFile file, ExodusElements elements, int axes)
    {
        List<(ExodusSet Set, Side[] Sides)> sets = ExodusSet
            .AllOf(file, "sideset", "ss", "elem_ss")
            .ConvertAll(listed => (listed.Set, SidesOf(file, listed.Set, listed.Members, elements)));
        ILookup<string, Side> byType = sets.SelectMany(set => set.Sides).ToLookup(side => side.Block.Type);
        HashSet<string> shells =
        [
            .. byType.Where(alike => IsShell([.. alike], axes, elements.Dimension)).Select(alike => alike.Key),
        ];
        HashSet<string> doubtful =
        [
            .. byType
                .Where(alike => axes == 3 && !shells.Contains(alike.Key) && alike.All(IsThirdOfTriangle))
                .Select(alike => alike.Key),
        ];
        return sets.ConvertAll(set => new SideSet(
            set.Set,
            [.. set.Sides.Select(side => PieceOf(file, set.Set, side, shells.Contains(side.Block.Type)))],
            set.Sides.Any(side => doubtful.Contains(side.Block.Type))
                ? "has only side 3 of its triangles, which is taken for their third edge. If they are shells, the first was meant"
                : null
        ));
    }

    private static bool IsThirdOfTriangle(Side side) => side.Block.Shape == ElementShape.Triangle && side.Number == 3;

    private static Side[] SidesOf(NetCdfFile file, ExodusSet set, NetCdfVariable members, ExodusElements elements)
    {
        double[] listed = file.Numbers(members);
        double[] numbers = file.Numbers(file.Require($"side_ss{set.Index}"));
        if (numbers.Length != listed.Length)
        {
            throw file.Error($"{set.Title} lists {listed.Length} elements and {numbers.Length} sides");
        }
        var sides = new Side[listed.Length];
        for (int k = 0; k < sides.Length; k++)
        {
            int element = set.IndexOf(file, "element", listed[k], elements.Count);
            ElementBlock block = elements.BlockOf(element);
            sides[k] = new Side(block, element - block.First, numbers[k]);
        }
        return sides;
    }

    // A shell's sides 1 and 2 are its two faces, and its edges follow. Other flat elements count their edges from 1.
    // Triangles in a file with three coordinates are shells by the standard, but writers of 2D meshes ignore that, so the
    // numbers in use for that type decide.
    private static bool IsShell(Side[] sides, int axes, int dimension)
    {
        ElementBlock block = sides[0].Block;
        bool usesOnlyEdgeNumbers = Array.TrueForAll(sides, side => side.Number >= 3);
        return block.Shape.Dimension == 2
            && (
                Array.Exists(sides, side => side.Number > block.Shape.Corners)
                || (block.Type.Contains("SHELL") && (axes == 3 || usesOnlyEdgeNumbers))
                || (block.Shape == ElementShape.Triangle && axes == 3 && dimension == 3)
            );
    }

    private static Piece PieceOf(NetCdfFile file, ExodusSet set, Side side, bool isShell)
    {
        ElementShape shape = side.Block.Shape;
        int[] corners = side.Block[side.Element].ToArray();
        int wholeSides = isShell || shape.Dimension < 2 ? 2 : 0;
        int index = set.IndexOf(
            file,
            $"a {side.Block.Type}'s side",
            side.Number,
            wholeSides + (shape.Dimension < 2 ? 0 : shape.Faces.Length)
        );
        if (index < wholeSides)
        {
            return new Piece(shape, corners);
        }
        int[] face = shape.Faces[index - wholeSides];
        return new Piece(ElementShape.OfFace(face.Length), Array.ConvertAll(face, corner => corners[corner]));
    }

    /// <param name="Element">Its index in the block.</param>
    private readonly record struct Side(ElementBlock Block, int Element, double Number);
}
