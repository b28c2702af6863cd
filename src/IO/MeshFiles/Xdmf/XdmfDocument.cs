using System.Xml;
using System.Xml.Linq;
using System.Xml.XPath;

namespace PoroHpc.MeshFiles;

/// <summary>Values on the nodes or the elements of a grid.</summary>
internal sealed record XdmfAttribute(string Name, bool IsOnCells, XdmfArray Data);

/// <summary>A whole number for each of some elements, which puts them in groups.</summary>
/// <param name="Name">Tags of one name share their numbers.</param>
/// <param name="Values">Null for elements that have none.</param>
/// <param name="Titles">The names of some of the numbers.</param>
internal sealed record XdmfTags(string Name, XdmfTopology Topology, XdmfArray? Values, Dictionary<int, string> Titles)
{
    /// <summary>Whether the case has named them, so that they keep their plain numbers beside other tags.</summary>
    public bool AreChosen { get; init; }
}

/// <summary>
/// The XML of an XDMF file. Its first grid is the mesh. A later one with a list of elements of its own holds tags, as DOLFINx writes
/// them. One without holds further arrays of the mesh, such as the steps of a result. It reads no other file.
/// </summary>
internal sealed class XdmfDocument
{
    // The first is what FEniCS's tutorials have meshio write.
    private static readonly string[] s_usualTags = ["name_to_read", .. VtuFile.UsualRegions];

    private readonly List<XdmfTags> _gridsOfTags = [];

    public XdmfDocument(string path, byte[] bytes)
    {
        Path = path;
        XElement[] grids = [.. Load(bytes).Descendants("Grid")];
        XElement mesh = Array.Find(grids, grid => grid.Element("Topology") is not null) ?? throw new InputFailure($"{path} has no Grid with a Topology");
        Topology = TopologyOf(mesh);
        Geometry = GeometryOf(mesh);
        foreach (XElement grid in grids)
        {
            XdmfTopology? own = grid == mesh || grid.Element("Topology") is null ? null : TopologyOf(grid);
            if (own is not null && GeometryOf(grid) is { } points && points.Data.Text != Geometry?.Data.Text)
            {
                throw new InputFailure($"{path} holds several meshes, with points of their own; save one to a file");
            }
            XdmfAttribute[] attributes = [.. AttributesOf(grid)];
            if (own is null || grid.Element("Time") is not null)
            {
                Attributes.RemoveAll(earlier => Array.Exists(attributes, later => (later.Name, later.IsOnCells) == (earlier.Name, earlier.IsOnCells)));
                Attributes.AddRange(attributes);
                continue;
            }
            own = own.Data.Text == Topology.Data.Text ? Topology : own;
            _gridsOfTags.AddRange(attributes.Where(MayTag).Select(tags => new XdmfTags(tags.Name, own, tags.Data, TitlesOf(grid))));
        }
    }

    public string Path { get; }

    public XdmfTopology Topology { get; }

    /// <summary>The points, and how many coordinates each has. A file of tags may have none.</summary>
    public (XdmfArray Data, int Width)? Geometry { get; }

    /// <summary>The mesh's arrays. Of several with one name, the last.</summary>
    public List<XdmfAttribute> Attributes { get; } = [];

    /// <summary>The mesh's elements, without any tags.</summary>
    public XdmfTags Untagged => new("", Topology, Values: null, []);

    /// <summary>The HDF5 files that it names.</summary>
    public IEnumerable<string> HeavyFiles =>
        ((XdmfArray?[])[Topology.Data, Geometry?.Data, .. Attributes.Select(array => array.Data), .. _gridsOfTags.SelectMany(tags => (XdmfArray?[])[tags.Topology.Data, tags.Values])])
            .Select(array => array?.HeavyFile)
            .OfType<string>()
            .Distinct();

    public static bool Begins(ReadOnlySpan<byte> bytes) =>
        bytes.TrimStart(" \t\r\n"u8) is [(byte)'<', ..] && bytes[..Math.Min(bytes.Length, 1 << 16)].IndexOf("<Xdmf"u8) >= 0;

    /// <summary>Those of its grids of tags. Without any, an array of the mesh serves: one of the usual names, or the only one of whole numbers.</summary>
    /// <param name="regions">The array or the tags that the case has chosen.</param>
    /// <param name="key">Where the case gives that.</param>
    public XdmfTags[] Tags(string? regions, string key)
    {
        List<XdmfAttribute> arrays = Attributes.FindAll(MayTag);
        XdmfAttribute? Named(string name) => arrays.Find(array => array.Name == name);
        XdmfAttribute? chosen =
            regions is not null ? Named(regions)
            : _gridsOfTags.Count > 0 ? null
            : s_usualTags.Select(Named).FirstOrDefault(array => array is not null) ?? (arrays.FindAll(array => array.Data.IsWhole) is [var only] ? only : null);
        if (regions is not null && chosen is null && !_gridsOfTags.Exists(tags => tags.Name == regions))
        {
            string[] names = [.. arrays.Select(array => array.Name), .. _gridsOfTags.Select(tags => tags.Name)];
            throw new InputFailure(
                $"{key} is {Words.Quote(regions)}, but {Path} has no such cell array with one component; "
                    + (names.Length == 0 ? "it has none at all" : Words.Suggest(regions, names))
            );
        }
        return [.. _gridsOfTags.Concat(chosen is null ? [] : [TagsOf(chosen)]).Select(tags => tags with { AreChosen = tags.Name == regions })];
    }

    /// <summary>Those of a file in <c>mesh.groups</c>, under its entry's name. Of several arrays, that name may choose one.</summary>
    public IEnumerable<XdmfTags> Tags(GroupFile entry)
    {
        List<XdmfAttribute> arrays = Attributes.FindAll(MayTag);
        XdmfTags[] found = arrays.Find(array => array.Name == entry.Name) is { } named ? [TagsOf(named)] : Tags(regions: null, entry.Key);
        found = (found, arrays) switch
        {
            ([_, ..], _) => found,
            (_, []) => [Untagged],
            (_, [XdmfAttribute only]) => [TagsOf(only)],
            _ => throw new InputFailure(
                $"{entry.Key}: {Path} has the cell arrays {string.Join(", ", arrays.Select(array => Words.OneLine(array.Name)))}; name the entry after the one that holds the tags"
            ),
        };
        return found.Select(tags => tags with { Name = entry.Name });
    }

    private static bool MayTag(XdmfAttribute array) => array.IsOnCells && array.Data.Rows == array.Data.Length;

    private static Dictionary<int, string> TitlesOf(XElement grid)
    {
        Dictionary<int, string> titles = [];
        foreach (XElement note in grid.Elements("Information"))
        {
            if (int.TryParse((string?)note.Attribute("Value"), out int number) && (string?)note.Attribute("Name") is { Length: > 0 } name)
            {
                titles[number] = name;
            }
        }
        return titles;
    }

    private XdmfTags TagsOf(XdmfAttribute array) => new(array.Name, Topology, array.Data, []);

    private XDocument Load(byte[] bytes)
    {
        try
        {
            using var reader = XmlReader.Create(new StringReader(Storage.InputFile.Decode(bytes).TrimStart()), new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore });
            return XDocument.Load(reader);
        }
        catch (XmlException error)
        {
            throw new InputFailure($"{Path} is damaged: {Words.OneLine(error.Message)}");
        }
    }

    private XdmfTopology TopologyOf(XElement grid)
    {
        XElement topology = grid.Element("Topology")!;
        return new XdmfTopology(topology, ArrayIn(topology, $"the topology of the grid {Words.Quote((string?)grid.Attribute("Name") ?? "")}"));
    }

    private (XdmfArray Data, int Width)? GeometryOf(XElement grid)
    {
        if (grid.Element("Geometry") is not { } geometry)
        {
            return null;
        }
        XdmfArray data = ArrayIn(geometry, "the geometry");
        string type = ((string?)geometry.Attribute("GeometryType") ?? (string?)geometry.Attribute("Type") ?? "XYZ").ToUpperInvariant();
        return type is "XY" or "XYZ" && data.Length % type.Length == 0 && (data.Rows == data.Length || data.Rows * type.Length == data.Length)
            ? (data, type.Length)
            : throw data.Error("must be of the type XY or XYZ, with as many coordinates for each point");
    }

    private IEnumerable<XdmfAttribute> AttributesOf(XElement grid) =>
        from attribute in grid.Elements("Attribute")
        let name = (string?)attribute.Attribute("Name") ?? ""
        let centre = (string?)attribute.Attribute("Center") ?? "Node"
        where centre is "Node" or "Cell"
        select new XdmfAttribute(name, centre == "Cell", ArrayIn(attribute, $"the array {Words.Quote(name)}"));

    private XdmfArray ArrayIn(XElement parent, string what)
    {
        XElement? item = parent.Element("DataItem");
        if ((string?)item?.Attribute("Reference") is { } reference)
        {
            try
            {
                item = item.XPathSelectElement(reference == "XML" ? item.Value.Trim() : reference);
            }
            catch (Exception error) when (error is XPathException or InvalidOperationException)
            {
                item = null;
            }
        }
        return new XdmfArray(Path, item ?? throw new InputFailure($"{Path}: {what} has no DataItem"), what);
    }
}
