using PoroHpc.Meshes;
using PoroHpc.Storage;

namespace PoroHpc.MeshFiles;

/// <summary>
/// Reads a slice of an XDMF mesh: of its elements and of each list of tags, with the nodes that those use. One reader gets all.
/// Every method is collective.
/// </summary>
internal sealed class XdmfFile
{
    // More than any model has. An array that numbers the cells one by one would pass it.
    private const int MostGroups = 100_000;

    private readonly Readers _readers;
    private readonly XdmfDocument _document;
    private readonly (XdmfArray Data, int Width) _geometry;

    private XdmfFile(Readers readers, XdmfDocument document)
    {
        (_readers, _document) = (readers, document);
        _geometry = document.Geometry ?? throw new InputFailure($"{document.Path} has no Geometry. If it holds tags, name it in mesh.groups");
    }

    private long PointCount => _geometry.Data.Length / _geometry.Width;

    /// <summary>The document in a file, or null if that is of another format.</summary>
    public static XdmfDocument? Open(Readers readers, string path)
    {
        byte[] bytes = readers.FromFirst(() => InputFile.Narrow(InputFile.ReadBytes(path, Allowance.MaxBytes)) is var all && XdmfDocument.Begins(all) ? all : []);
        return bytes.Length > 0 ? new XdmfDocument(path, bytes) : null;
    }

    /// <param name="groups">The entries of <c>mesh.groups</c> that are XDMF files.</param>
    public static MeshContent Read(Readers readers, MeshFile file, XdmfDocument document, IEnumerable<(GroupFile Entry, XdmfDocument Document)> groups) =>
        new XdmfFile(readers, document).Read(file, groups);

    private MeshContent Read(MeshFile file, IEnumerable<(GroupFile Entry, XdmfDocument Document)> groups)
    {
        double[] points = ReadPoints(_geometry);
        // The first part is the mesh itself, with the first tags that are on its own list of elements, if any. The others only lend groups.
        List<XdmfTags> own = [.. _document.Tags(file.Regions, $"{file.Key}.regions")];
        XdmfTags ofMesh = own.Find(tags => tags.Topology == _document.Topology) ?? _document.Untagged;
        own.Remove(ofMesh);
        List<Part> parts = [.. own.Prepend(ofMesh).Select(tags => ReadPart(tags, entry: null))];
        foreach ((GroupFile entry, XdmfDocument document) in groups)
        {
            RequireSamePoints(entry, document, points);
            parts.AddRange(document.Tags(entry).Select(tags => ReadPart(tags, entry.Name)));
        }
        XdmfElements cells = parts[0].Elements;
        int dimension = parts[0].Dimensions.DefaultIfEmpty(-1).Max();
        if (parts.Find(part => part.Dimensions.Any(own => own > dimension)) is { } higher)
        {
            throw higher.Tags.Topology.Data.Error($"has elements of a higher dimension than the cells of {_document.Path}");
        }

        Dictionary<long, int> places = _readers.Together(() => NumberNodes(parts));
        long[] nodes = [.. places.Keys.Order()];
        double[] coordinates = _readers.Fetch(points, PointCount, 3, nodes);
        MeshContent content = _readers.Together(() =>
        {
            var content = new MeshContent(_document.Path, coordinates) { NodeTag = node => nodes[node], EntryOfElement = tag => (int)(tag - cells.First), LeastDimension = dimension };
            for (int index = 0; index < parts.Count; index++)
            {
                AddElements(content, parts, index, places);
            }
            return content;
        });
        content.RequireCells("If it holds tags of facets, name it in mesh.groups, and the whole mesh in mesh.file");
        content.Arrays.AddRange(_document.Attributes.Select(array => ArrayOf(array, cells, nodes)));
        content.GroupNote = "An XDMF file's groups are its tags, the cell array that mesh.regions names, and the files in mesh.groups";
        return content;
    }

    // This reader's slice, with three coordinates for each.
    private double[] ReadPoints((XdmfArray Data, int Width) geometry)
    {
        (long first, long count) = _readers.Slice(geometry.Data.Length / geometry.Width);
        double[] listed = _readers.Together(() => geometry.Data.Read(first * geometry.Width, count * geometry.Width));
        return geometry.Width == 3 ? listed : [.. listed.Chunk(2).SelectMany(point => point.Append(0))];
    }

    private Part ReadPart(XdmfTags tags, string? entry)
    {
        XdmfElements elements = tags.Topology.Read(_readers);
        int[] dimensions = [.. Enumerable.Range(0, 4).Where(dimension => _readers.Any(Array.Exists(elements.Types, type => type.Shape.Dimension == dimension)))];
        return new Part(tags, elements, tags.Values is null ? null : ReadOnCells(tags.Values, elements, components: 1), dimensions, entry);
    }

    private double[] ReadOnCells(XdmfArray array, XdmfElements elements, int components) =>
        array.Length == elements.Total * components
            ? _readers.Together(() => array.Read(elements.First * components, (long)elements.Types.Length * components))
            : throw array.Error($"has {array.Rows} rows, for {elements.Total} elements");

    private MeshArray ArrayOf(XdmfAttribute array, XdmfElements cells, long[] nodes)
    {
        int components = (int)Math.Min(int.MaxValue, array.Data.Length / Math.Max(1, array.Data.Rows));
        double[] OnNodes()
        {
            (long first, long count) = array.Data.Rows == PointCount ? _readers.Slice(PointCount) : throw array.Data.Error($"has {array.Data.Rows} rows, for {PointCount} points");
            return _readers.Fetch(_readers.Together(() => array.Data.Read(first * components, count * components)), PointCount, components, nodes);
        }
        return new MeshArray(array.Name, array.IsOnCells, components, array.IsOnCells ? () => ReadOnCells(array.Data, cells, components) : OnNodes);
    }

    // Its elements go by the numbers of the mesh's points.
    private void RequireSamePoints(GroupFile entry, XdmfDocument document, double[] points)
    {
        // What single precision keeps.
        const double Rounding = 1e-6;
        bool Differ(double[] own) =>
            Enumerable.Range(0, own.Length / 3).Any(k => !((Vector3.At(own, k) - Vector3.At(points, k)).Length <= Rounding * Vector3.At(points, k).Length));
        if (document.Geometry is { } geometry && (geometry.Data.Length / geometry.Width != PointCount || _readers.Any(Differ(ReadPoints(geometry)))))
        {
            throw new InputFailure($"{entry.Key}: {entry.Path} must have the points of {_document.Path}, in the same order. Write both with one program, and prune no points");
        }
    }

    // For each node that this reader's elements use, its place among those.
    private Dictionary<long, int> NumberNodes(List<Part> parts)
    {
        Dictionary<long, int> places = [];
        foreach (Part part in parts)
        {
            foreach (double node in part.Elements.Nodes)
            {
                bool exists = double.IsInteger(node) && node >= 0 && node < PointCount;
                places[exists ? (long)node : throw part.Tags.Topology.Data.Error($"has the node {Words.Number(node, 16)}, but the mesh has {PointCount} points, counted from 0")] = 0;
            }
        }
        foreach ((int place, long node) in places.Keys.Order().ToArray().Index())
        {
            places[node] = place;
        }
        return places;
    }

    private static void AddElements(MeshContent content, List<Part> all, int index, Dictionary<long, int> places)
    {
        Part part = all[index];
        long listedBefore = all.Take(index).Sum(earlier => earlier.Elements.Total) + part.Elements.First;
        Dictionary<(int Dimension, double Value), int> sets = [];
        Span<int> room = stackalloc int[XdmfType.All.Max(type => type.Nodes)];
        for (int k = 0, next = 0; k < part.Elements.Types.Length; k++)
        {
            ElementShape shape = part.Elements.Types[k].Shape;
            Span<int> nodes = room[..part.Elements.Types[k].Nodes];
            foreach (ref int node in nodes)
            {
                node = places[(long)part.Elements.Nodes[next++]];
            }
            double value = part.Values?[k] ?? 0;
            if (!sets.TryGetValue((shape.Dimension, value), out int set))
            {
                Group[] groups = sets.Count < MostGroups ? [.. GroupsOf(part, shape.Dimension, value, all)] : throw part.Tags.Values!.Error($"has over {MostGroups} tags");
                sets[(shape.Dimension, value)] = set = content.AddSet(groups);
                Array.ForEach(groups, group => content.FirstListed.TryAdd(group, listedBefore + k));
            }
            content.Add(shape, nodes, index == 0 ? part.Elements.First + k : MeshContent.Borrowed, set);
            content.Curves.Add(shape, nodes, nodes.Length > shape.Corners ? EdgeOrder.Vtk[shape] : null);
        }
    }

    // A tag goes by its number alone, unless tags of another name are on elements of its dimension too.
    private static IEnumerable<Group> GroupsOf(Part part, int dimension, double value, List<Part> all)
    {
        if (part.Entry is not null)
        {
            yield return new Group(dimension, 0, part.Entry);
        }
        if (part.Tags.Values is not { } values)
        {
            yield break;
        }
        int number = double.IsInteger(value) && Math.Abs(value) <= int.MaxValue
            ? (int)value
            : throw values.Error($"holds tags, and has the value {Words.Number(value)}; a tag must be a whole number");
        bool isShared = !part.Tags.AreChosen && all.Exists(other => other.Values is not null && other.Tags.Name != part.Tags.Name && other.Dimensions.Contains(dimension));
        string? title = part.Tags.Titles.GetValueOrDefault(number);
        // A group's number 0 stands for none, so that one goes by its name.
        yield return isShared ? new Group(dimension, 0, title ?? $"{part.Tags.Name}_{number}") : new Group(dimension, number, title ?? (number == 0 ? "0" : null));
    }

    /// <summary>This reader's slice of a list of elements, with their tags.</summary>
    /// <param name="Dimensions">Those of all readers' elements.</param>
    /// <param name="Entry">Its name in <c>mesh.groups</c>, which stands for all its elements.</param>
    private sealed record Part(XdmfTags Tags, XdmfElements Elements, double[]? Values, int[] Dimensions, string? Entry);
}
