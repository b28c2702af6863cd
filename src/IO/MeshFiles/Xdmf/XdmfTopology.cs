using System.Xml.Linq;

namespace PoroHpc.MeshFiles;

/// <summary>A type of element. Its nodes are in VTK's order.</summary>
/// <param name="Code">What opens such an element in a mixed list.</param>
internal sealed record XdmfType(string Name, int Code, ElementShape Shape, int Nodes)
{
    public static readonly XdmfType[] All =
    [
        new("Polyvertex", 1, ElementShape.Point, 1),
        new("Polyline", 2, ElementShape.Line, 2),
        new("Edge_3", 34, ElementShape.Line, 3),
        new("Triangle", 4, ElementShape.Triangle, 3),
        new("Triangle_6", 36, ElementShape.Triangle, 6),
        new("Quadrilateral", 5, ElementShape.Quadrilateral, 4),
        new("Quadrilateral_8", 37, ElementShape.Quadrilateral, 8),
        new("Quadrilateral_9", 35, ElementShape.Quadrilateral, 9),
        new("Tetrahedron", 6, ElementShape.Tetrahedron, 4),
        new("Tetrahedron_10", 38, ElementShape.Tetrahedron, 10),
        new("Pyramid", 7, ElementShape.Pyramid, 5),
        new("Pyramid_13", 39, ElementShape.Pyramid, 13),
        new("Wedge", 8, ElementShape.Prism, 6),
        new("Wedge_15", 40, ElementShape.Prism, 15),
        new("Wedge_18", 41, ElementShape.Prism, 18),
        new("Hexahedron", 9, ElementShape.Hexahedron, 8),
        new("Hexahedron_20", 48, ElementShape.Hexahedron, 20),
        new("Hexahedron_24", 49, ElementShape.Hexahedron, 24),
        new("Hexahedron_27", 50, ElementShape.Hexahedron, 27),
    ];

    /// <summary>The numbers before its nodes in a mixed list: the code, and for a point or a line the count of nodes.</summary>
    public int Header => Code <= 2 ? 2 : 1;

    /// <summary>Names may be cut short, as in Tet_10.</summary>
    public static XdmfType? Named(string name) =>
        name.Split('_') is [{ Length: >= 3 } stem, .. var order]
            ? Array.Find(All, type => type.Name.StartsWith(stem, StringComparison.OrdinalIgnoreCase) && type.Name.Split('_').AsSpan(1).SequenceEqual(order))
            : null;
}

/// <summary>Some elements that follow each other in a list.</summary>
/// <param name="First">The place of the first in the whole list.</param>
/// <param name="Total">The length of that.</param>
/// <param name="Nodes">Those of one after the other, as the file numbers them.</param>
internal sealed record XdmfElements(long First, long Total, XdmfType[] Types, double[] Nodes);

/// <summary>A list of elements: all of one type, or mixed, with a code before each.</summary>
internal sealed class XdmfTopology
{
    // A mixed list is searched in stretches of so many numbers.
    private const int Stretch = 1 << 22;

    // Null if they are mixed.
    private readonly XdmfType? _type;

    public XdmfTopology(XElement topology, XdmfArray data)
    {
        Data = data;
        string name = (string?)topology.Attribute("TopologyType") ?? (string?)topology.Attribute("Type") ?? "";
        if (name.Equals("Mixed", StringComparison.OrdinalIgnoreCase))
        {
            return;
        }
        _type = XdmfType.Named(name) ?? throw data.Error($"is of the type {Words.Quote(name)}; {OtherFormats.UseStandardCells}");
        if (data.Length % _type.Nodes != 0 || (data.Rows != data.Length && data.Rows * _type.Nodes != data.Length))
        {
            throw data.Error($"must have {_type.Nodes} nodes for each {_type.Name}");
        }
    }

    public XdmfArray Data { get; }

    /// <summary>Null if they are mixed.</summary>
    public int? Dimension => _type?.Shape.Dimension;

    /// <summary>This reader's slice. Collective.</summary>
    public XdmfElements Read(Readers readers)
    {
        if (_type is { } type)
        {
            long total = Data.Length / type.Nodes;
            (long first, long count) = readers.Slice(total);
            double[] nodes = readers.Together(() => Data.Read(first * type.Nodes, count * type.Nodes));
            return new XdmfElements(first, total, [.. Enumerable.Repeat(type, (int)count)], nodes);
        }
        Start[] starts = readers.FromFirst(() => FindStarts(readers.Offsets(Data.Length)));
        return readers.Together(() =>
        {
            (Start from, Start to) = (starts[readers.Rank], starts[readers.Rank + 1]);
            double[] numbers = Data.Read(from.Number, to.Number - from.Number);
            (List<XdmfType> types, List<double> nodes) = ([], []);
            for (int at = 0; at < numbers.Length; at += types[^1].Header + types[^1].Nodes)
            {
                types.Add(TypeOf(numbers.AsSpan(at)));
                nodes.AddRange(numbers.AsSpan(at + types[^1].Header, types[^1].Nodes));
            }
            return new XdmfElements(from.Element, starts[^1].Element, [.. types], [.. nodes]);
        });
    }

    // The first element that begins at or after each of these numbers. Only a walk through the whole list shows that.
    private Start[] FindStarts(long[] numbers)
    {
        List<Start> starts = [];
        (long first, double[] stretch) = (0, []);
        for (Start at = default; starts.Count < numbers.Length;)
        {
            if (at.Number >= numbers[starts.Count])
            {
                starts.Add(at.Number <= Data.Length ? at : throw Data.Error("ends within an element"));
                continue;
            }
            if (at.Number + 1 >= first + stretch.Length)
            {
                (first, stretch) = (at.Number, Data.Read(at.Number, Math.Min(Stretch, Data.Length - at.Number)));
            }
            XdmfType type = TypeOf(stretch.AsSpan((int)(at.Number - first)));
            at = new Start(at.Number + type.Header + type.Nodes, at.Element + 1);
        }
        return [.. starts];
    }

    private XdmfType TypeOf(ReadOnlySpan<double> numbers)
    {
        foreach (XdmfType type in XdmfType.All)
        {
            if (type.Code == numbers[0] && (type.Header == 1 || (numbers.Length > 1 && numbers[1] == type.Nodes)))
            {
                return type;
            }
        }
        throw Data.Error($"is mixed, and has an element of the type {Words.Number(numbers[0])} that cannot be read; {OtherFormats.UseStandardCells}");
    }

    private readonly record struct Start(long Number, long Element);
}
