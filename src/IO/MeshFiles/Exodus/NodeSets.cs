using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>
/// Turns node sets into boundaries. A set gets the outer faces that have all their corners in it, but for stray ones.
/// Nodes that those leave out bring in inner faces, then edges, and at last count as points.
/// </summary>
internal sealed class NodeSets
{
    private readonly ExodusElements _elements;
    private readonly Graph _cellsOfNodes;
    private readonly StrayFaces _stray;

    private NodeSets(ExodusElements elements, double[] coordinates)
    {
        _elements = elements;
        _stray = new StrayFaces(coordinates);
        List<ElementBlock> cells = elements.Blocks.FindAll(block => block.Shape.Dimension == elements.Dimension);
        int width = cells.Max(block => block.Shape.Corners);
        int[] corners = new int[checked(elements.Count * width)];
        Array.Fill(corners, -1);
        foreach (ElementBlock block in cells)
        {
            for (int k = 0; k < block.Count; k++)
            {
                block[k].CopyTo(corners.AsSpan((block.First + k) * width));
            }
        }
        _cellsOfNodes = Graph.CellsOfNodes(corners, width, elements.NodeCount);
    }

    public static void AddTo(ExodusGroups groups, NetCdfFile file, ExodusElements elements, List<SideSet> sideSets)
    {
        List<(ExodusSet Set, NetCdfVariable Members)> listed = ExodusSet.AllOf(file, "nodeset", "ns", "node_ns");
        if (listed.Count == 0)
        {
            return;
        }
        var sets = new NodeSets(elements, groups.Coordinates);
        List<Members> ofSides = sideSets.ConvertAll(sides => new Members(
            sides.Set,
            [.. sides.Pieces.SelectMany(piece => piece.Nodes)],
            sides.Pieces
        ));
        List<Members> ofNodes = listed.ConvertAll(entry => new Members(
            entry.Set,
            sets.CornersOf(file, entry.Set, entry.Members),
            Sides: null
        ));
        ILookup<long, Members> byNumber = ofSides.ToLookup(sides => sides.Set.Id);
        ILookup<string?, Members> byName = ofSides
            .Where(sides => sides.Set.Name is not null)
            .ToLookup(sides => sides.Set.Name);
        foreach ((ExodusSet set, HashSet<int> corners, _) in ofNodes)
        {
            // Many programs write each boundary twice, and the side set knows its faces for sure.
            if (
                byNumber[set.Id].Concat(byName[set.Name]).FirstOrDefault(sides => corners.SetEquals(sides.Nodes)) is
                { } twin
            )
            {
                groups.Add(set, twin.Sides!, twin.Set);
                continue;
            }
            ExodusSet? HolderOf(int[] nodes) =>
                ofSides
                    .Concat(ofNodes)
                    .FirstOrDefault(other => nodes.All(other.Nodes.Contains) && !corners.IsSubsetOf(other.Nodes))
                    ?.Set;
            (List<Piece> pieces, string? doubt) = sets.PiecesOf(corners, HolderOf);
            groups.Add(
                set,
                pieces,
                doubt: doubt is null ? null : $"{doubt}. See its size with check; a side set leaves no doubt"
            );
        }
    }

    private static IEnumerable<Piece> FacesOf(Piece piece) =>
        from face in piece.Shape.Faces
        let nodes = face.Select(corner => piece.Nodes[corner]).Distinct().ToArray()
        where nodes.Length >= piece.Shape.Dimension
        select new Piece(ElementShape.OfFace(nodes.Length), nodes);

    // A cell that is pinched flat has two faces at most.
    private static bool HasVolume(Piece cell) => FacesOf(cell).Skip(2).Any();

    // The same for a face from either side.
    private static (int, int, int, int) KeyOf(Piece piece)
    {
        int[] nodes = [.. piece.Nodes.Order(), -1, -1, -1];
        return (nodes[0], nodes[1], nodes[2], nodes[3]);
    }

    private HashSet<int> CornersOf(NetCdfFile file, ExodusSet set, NetCdfVariable members) =>
        [
            .. file.Numbers(members)
                .Select(number => _elements.Joined(set.IndexOf(file, "node", number, _elements.NodeCount)))
                .Where(node => _cellsOfNodes[node].Length > 0),
        ];

    private (List<Piece> Pieces, string? Doubt) PiecesOf(HashSet<int> nodes, Func<int[], ExodusSet?> holderOf)
    {
        bool IsWithin(Piece piece) => Array.TrueForAll(piece.Nodes, nodes.Contains);
        Piece[] cells =
        [
            .. nodes.SelectMany(node => _cellsOfNodes[node].ToArray()).Distinct().Select(Cell).Where(HasVolume),
        ];
        ILookup<(int, int, int, int), Piece> faces = cells
            .SelectMany(FacesOf)
            .Where(face => face.Nodes.Any(nodes.Contains))
            .ToLookup(KeyOf);
        Piece[] outer = [.. faces.Where(copies => copies.Count() == 1).Select(copies => copies.First())];
        List<Piece> within = [.. outer.Where(IsWithin)];
        string? doubt = _stray.Remove(within, Array.FindAll(outer, face => !IsWithin(face)), holderOf);
        List<Piece> pieces = [];
        HashSet<int> left = [.. nodes];
        void Take(IEnumerable<Piece> candidates)
        {
            Piece[] needed =
                left.Count == 0 ? [] : [.. candidates.Where(piece => Array.Exists(piece.Nodes, left.Contains))];
            pieces.AddRange(needed);
            left.ExceptWith(needed.SelectMany(piece => piece.Nodes));
        }
        Take(within);
        Take(faces.Where(copies => copies.Count() > 1).Select(copies => copies.First()).Where(IsWithin));
        Take(cells.SelectMany(FacesOf).SelectMany(FacesOf).Where(IsWithin).DistinctBy(KeyOf));
        Take(nodes.Select(node => new Piece(ElementShape.Point, [node])));
        return (pieces, doubt);
    }

    private Piece Cell(int element)
    {
        ElementBlock block = _elements.BlockOf(element);
        return new Piece(block.Shape, block[element - block.First].ToArray());
    }

    /// <param name="Sides">Null for a node set.</param>
    private sealed record Members(ExodusSet Set, HashSet<int> Nodes, List<Piece>? Sides);
}
