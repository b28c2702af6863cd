using PoroHpc.Meshes.Content;
using PoroHpc.Meshes.NetCdf;

namespace PoroHpc.Meshes.Exodus;

/// <summary>
/// Turns node sets into boundaries. A set gets the outer faces that have all their corners in it. Nodes that those leave
/// out bring in inner faces, then edges, and at last count as points.
/// </summary>
internal sealed class NodeSets
{
    private readonly ExodusElements _elements;
    private readonly Graph _cellsOfNodes;

    private NodeSets(ExodusElements elements)
    {
        _elements = elements;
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
        NodeSets? sets = null;
        ILookup<long, SideSet> byNumber = sideSets.ToLookup(sides => sides.Set.Id);
        ILookup<string?, SideSet> byName = sideSets
            .Where(sides => sides.Set.Name is not null)
            .ToLookup(sides => sides.Set.Name);
        foreach ((ExodusSet set, NetCdfVariable members) in ExodusSet.AllOf(file, "nodeset", "ns", "node_ns"))
        {
            sets ??= new NodeSets(elements);
            HashSet<int> corners =
            [
                .. file.Numbers(members)
                    .Select(number => set.IndexOf(file, "node", number, elements.NodeCount))
                    .Where(node => sets._cellsOfNodes[node].Length > 0),
            ];
            // Many programs write each boundary twice, and the side set knows its faces for sure.
            SideSet? twin = byNumber[set.Id]
                .Concat(byName[set.Name])
                .FirstOrDefault(sides => corners.SetEquals(sides.Pieces.SelectMany(piece => piece.Nodes)));
            groups.Add(set, twin?.Pieces ?? sets.PiecesOf(corners), twin?.Set);
        }
    }

    private static IEnumerable<Piece> FacesOf(Piece piece) =>
        from face in piece.Shape.Faces
        let nodes = face.Select(corner => piece.Nodes[corner]).Distinct().ToArray()
        where nodes.Length >= piece.Shape.Dimension
        select new Piece(ElementShape.OfFace(nodes.Length), nodes);

    // The same for a face from either side.
    private static (int, int, int, int) KeyOf(Piece piece)
    {
        int[] nodes = [.. piece.Nodes.Order(), -1, -1, -1];
        return (nodes[0], nodes[1], nodes[2], nodes[3]);
    }

    private List<Piece> PiecesOf(HashSet<int> nodes)
    {
        bool IsWithin(Piece piece) => Array.TrueForAll(piece.Nodes, nodes.Contains);
        Piece[] cells = [.. nodes.SelectMany(node => _cellsOfNodes[node].ToArray()).Distinct().Select(Cell)];
        ILookup<(int, int, int, int), Piece> faces = cells.SelectMany(FacesOf).Where(IsWithin).ToLookup(KeyOf);
        List<Piece> pieces = [];
        HashSet<int> left = [.. nodes];
        void Take(IEnumerable<Piece> candidates)
        {
            Piece[] needed =
                left.Count == 0 ? [] : [.. candidates.Where(piece => Array.Exists(piece.Nodes, left.Contains))];
            pieces.AddRange(needed);
            left.ExceptWith(needed.SelectMany(piece => piece.Nodes));
        }
        Take(faces.Where(copies => copies.Count() == 1).Select(copies => copies.First()));
        Take(faces.Where(copies => copies.Count() > 1).Select(copies => copies.First()));
        Take(cells.SelectMany(FacesOf).SelectMany(FacesOf).Where(IsWithin).DistinctBy(KeyOf));
        Take(nodes.Select(node => new Piece(ElementShape.Point, [node])));
        return pieces;
    }

    private Piece Cell(int element)
    {
        ElementBlock block = _elements.BlockOf(element);
        return new Piece(block.Shape, block[element - block.First].ToArray());
    }
}
