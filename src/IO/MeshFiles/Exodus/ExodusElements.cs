using System.Runtime.CompilerServices;

namespace PoroHpc.MeshFiles;

/// <summary>Elements of one type.</summary>
/// <param name="Type">Exodus's name for it, in capitals.</param>
/// <param name="First">The index of its first element among all.</param>
internal sealed record ElementBlock(
    ExodusSet Set,
    string Type,
    ElementShape Shape,
    int First,
    int[] Corners
)
{
    public int Count => Corners.Length / Shape.Corners;

    /// <summary>The corners of one of its elements.</summary>
    public ReadOnlySpan<int> this[int k] => Corners.AsSpan(k * Shape.Corners, Shape.Corners);
}

/// <summary>The elements of an Exodus file, which are numbered through its blocks in order.</summary>
internal sealed class ExodusElements
{
    private readonly NetCdfFile _file;
    private readonly CurvedEdges _curves;
    private readonly List<int> _firsts = [];
    private int[]? _joined;

    /// <param name="curves">Gets the edges of higher-order elements.</param>
    public ExodusElements(NetCdfFile file, int nodeCount, CurvedEdges curves)
    {
        (_file, _curves) = (file, curves);
        NodeCount = nodeCount;
        // A block of polyhedra lists faces in place of nodes.
        foreach (
            (ExodusSet set, NetCdfVariable connectivity) in ExodusSet.AllOf(file, "block", "eb", "connect", "facconn")
        )
        {
            Blocks.Add(Read(set, connectivity));
            _firsts.Add(Count);
            Count += Blocks[^1].Count;
        }
        // Side sets count through all blocks, so none may be left out.
        if (file.Length("num_elem") is { } declared && declared > Count)
        {
            throw file.Error($"num_elem is {declared}, but its blocks list the nodes of only {Count} elements");
        }
        Dimension = Blocks.Select(block => block.Shape.Dimension).DefaultIfEmpty().Max();
    }

    public List<ElementBlock> Blocks { get; } = [];

    public int Count { get; }

    public int NodeCount { get; }

    /// <summary>That of the highest elements.</summary>
    public int Dimension { get; }

    public ElementBlock BlockOf(int element) =>
        Blocks[_firsts.BinarySearch(element) is var at && at >= 0 ? at : ~at - 1];

    /// <summary>Replaces each corner by the node that it is one with.</summary>
    public void Join(int[]? joined)
    {
        _joined = joined;
        foreach (ElementBlock block in joined is null ? [] : Blocks)
        {
            Array.ConvertAll(block.Corners, Joined).CopyTo(block.Corners, 0);
        }
    }

    public int Joined(int node) => _joined?[node] ?? node;

    // Exodus tells types by their first three letters. A shell's shape shows only in its number of nodes.
    private static ElementShape? ShapeOf(string type, long nodes) =>
        type[..Math.Min(3, type.Length)] switch
        {
            "HEX" => ElementShape.Hexahedron,
            "TET" => ElementShape.Tetrahedron,
            "WED" => ElementShape.Prism,
            "PYR" => ElementShape.Pyramid,
            "QUA" => ElementShape.Quadrilateral,
            "TRI" => ElementShape.Triangle,
            "SHE" when nodes == 2 => ElementShape.Line,
            "SHE" => nodes is 3 or 6 or 7 ? ElementShape.Triangle : ElementShape.Quadrilateral,
            "BAR" or "BEA" or "TRU" or "EDG" or "ROD" => ElementShape.Line,
            "SPH" or "CIR" => ElementShape.Point,
            _ => null,
        };

    // The other sizes have nodes on faces alone, or several on an edge.
    private static bool IsQuadratic(ElementShape shape, long nodes) =>
        (shape.Dimension, shape.Corners, nodes) is (1, 2, 3) or (2, 3, 6 or 7) or (2, 4, 8 or 9) or (3, 4, 10 or 11 or 14 or 15)
            or (3, 5, 13 or 14 or 18 or 19) or (3, 6, 15 or 16 or 18 or 20 or 21) or (3, 8, 20 or 21 or 27);

    [MethodImpl(Kernel.Hot)]
    private ElementBlock Read(ExodusSet set, NetCdfVariable connectivity)
    {
        string type = (connectivity.Attribute("elem_type") ?? "").ToUpperInvariant();
        long nodes = connectivity.Shape is [_, long width] ? width : 0;
        if (ShapeOf(type, nodes) is not { } shape || nodes < shape.Corners)
        {
            string kind = type switch
            {
                "NSIDED" => "polygons",
                "NFACED" => "polyhedra",
                _ => $"elements with {nodes} nodes",
            };
            throw _file.Error(
                $"{set.Title} has {kind}, of the type {Words.Quote(type)}, which cannot be read; {OtherFormats.UseStandardCells}"
            );
        }
        double[] listed = _file.Numbers(connectivity);
        int[] corners = new int[connectivity.RowCount * shape.Corners];
        for (int element = 0; element < connectivity.RowCount; element++)
        {
            for (int a = 0; a < shape.Corners; a++)
            {
                corners[element * shape.Corners + a] = set.IndexOf(
                    _file,
                    "node",
                    listed[element * nodes + a],
                    NodeCount
                );
            }
            if (nodes > shape.Corners)
            {
                int[] all = Array.ConvertAll(listed.AsSpan((int)(element * nodes), (int)nodes).ToArray(), node => (int)node - 1);
                _curves.Add(shape, all, IsQuadratic(shape, nodes) ? EdgeOrder.Exodus[shape] : null);
            }
        }
        return new ElementBlock(set, type, shape, Count, corners);
    }
}
