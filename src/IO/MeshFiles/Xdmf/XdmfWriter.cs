using System.Xml;
using System.Xml.Linq;
using PoroHpc.Meshes;
using PoroHpc.Storage;
using PureHDF;

namespace PoroHpc.MeshFiles;

/// <summary>
/// Writes a mesh that this process holds whole as XDMF, in DOLFINx's layout: a grid for the mesh and its arrays, and one for the tags
/// of each dimension. An element that is in several groups is listed for each. A curved mesh gets elements of second order.
/// </summary>
internal sealed class XdmfWriter
{
    private static readonly XNamespace s_include = "https://www.w3.org/2001/XInclude";

    private readonly Mesh _mesh;
    private readonly string _heavyName;
    private readonly H5File _heavy = [];

    private XdmfWriter(Mesh mesh, string heavyName) => (_mesh, _heavyName) = (mesh, heavyName);

    private bool IsCurved => _mesh.Bulges is not null;

    /// <summary>The HDF5 file that goes with an XDMF file.</summary>
    public static string HeavyPathOf(string path) => Path.ChangeExtension(path, ".h5");

    public static void Write(BuiltMesh built, string path)
    {
        string heavyPath = HeavyPathOf(path);
        var writer = new XdmfWriter(built.Mesh, Path.GetFileName(heavyPath));
        XElement document = writer.Describe(built);
        try
        {
            using (var stream = new FileStream(heavyPath, FileMode.CreateNew))
            {
                writer._heavy.Write(stream);
                stream.Flush(flushToDisk: true);
            }
            Files.Replace(path, $"<?xml version=\"1.0\"?>\n{document}\n");
        }
        catch (IOException)
        {
            File.Delete(heavyPath);
            throw;
        }
    }

    // XML cannot hold control characters.
    private static XAttribute Named(string name) => new("Name", string.Concat(name.Select(letter => XmlConvert.IsXmlChar(letter) || char.IsSurrogate(letter) ? letter : '?')));

    private XElement Describe(BuiltMesh built)
    {
        int d = _mesh.Dimension;
        int allCorners = (1 << _mesh.CornerCount) - 1;
        IEnumerable<Patch> cells = Enumerable.Range(0, _mesh.CellCount).Select(cell => new Patch(cell, allCorners, Group.All));
        XElement topology = TopologyOf(cells, d);
        var mesh = new XElement(
            "Grid",
            Named("mesh"),
            topology,
            new XElement("Geometry", new XAttribute("GeometryType", "XYZ"[..d]), Item(OnNodes(_mesh.Vertices.Coordinates, d, _mesh.Bulges), d)),
            built.Content.Arrays.Select(array => AttributeOf(array.Name, array.IsOnCells, Item(ValuesOf(built, array), array.Components)))
        );
        IEnumerable<Patch> inRegions = cells.SelectMany(cell => _mesh.Labels[_mesh.CellLabels[cell.Cell]].Groups.Select(group => cell with { Group = group }));
        bool isOneEach = Array.TrueForAll(_mesh.Labels, label => label.Groups.Length == 1);
        XElement?[] tags =
        [
            TagsOf(inRegions, d, isOneEach ? new XElement(topology) : null),
            .. Enumerable.Range(0, d).Reverse().Select(dimension => TagsOf(_mesh.Patches.Where(patch => patch.Group != Group.All && int.PopCount(patch.Corners) == dimension + 1), dimension)),
        ];
        return new XElement("Xdmf", new XAttribute("Version", "3.0"), new XAttribute(XNamespace.Xmlns + "xi", s_include), new XElement("Domain", mesh, tags));
    }

    /// <param name="topology">That of these elements, if it has been written already.</param>
    private XElement? TagsOf(IEnumerable<Patch> elements, int dimension, XElement? topology = null)
    {
        int[] groups = [.. elements.Select(element => element.Group).Distinct().Order()];
        Dictionary<int, int> numbers = Number(groups);
        string name = dimension == _mesh.Dimension ? "cell_tags" : dimension == _mesh.Dimension - 1 ? "facet_tags" : dimension == 1 ? "edge_tags" : "point_tags";
        return groups.Length == 0
            ? null
            : new XElement(
                "Grid",
                Named(name),
                new XElement(s_include + "include", new XAttribute("xpointer", "xpointer(/Xdmf/Domain/Grid/Geometry)")),
                topology ?? TopologyOf(elements, dimension),
                AttributeOf(name, isOnCells: true, Item([.. elements.Select(element => numbers[element.Group])], 1)),
                groups.Where(group => _mesh.Groups[group].Name is not null).Select(group => new XElement("Information", Named(_mesh.Groups[group].Title), new XAttribute("Value", numbers[group])))
            );
    }

    // A group keeps its number. One that has none, or shares it, gets one that no group has.
    private Dictionary<int, int> Number(int[] groups)
    {
        Queue<int> free = new(Enumerable.Range(1, 2 * _mesh.Groups.Length).Except(_mesh.Groups.Select(group => group.Number)));
        Dictionary<int, int> numbers = [];
        HashSet<int> taken = [];
        foreach (int index in groups)
        {
            Group group = _mesh.Groups[index];
            bool hasOne = group.Number != 0 || group.Name == "0";
            numbers[index] = hasOne && taken.Add(group.Number) ? group.Number : free.Dequeue();
        }
        return numbers;
    }

    private XElement TopologyOf(IEnumerable<Patch> elements, int dimension)
    {
        XdmfType type = Array.Find(XdmfType.All, type => type.Shape.Dimension == dimension && type.Nodes == dimension + 1 + (IsCurved ? Simplex.EdgeCount(dimension) : 0))!;
        List<long> nodes = [];
        foreach (Patch element in elements)
        {
            int[] corners = _mesh.VerticesOf(element);
            nodes.AddRange(corners.Select(vertex => (long)vertex));
            for (int e = 0; e < type.Nodes - corners.Length; e++)
            {
                nodes.Add(_mesh.OwnedVertices + _mesh.Edges.OfEntry[_mesh.Edges.Neighbours.Find(corners[Simplex.EdgeCorners[2 * e]], corners[Simplex.EdgeCorners[2 * e + 1]])]);
            }
        }
        return new XElement(
            "Topology",
            new XAttribute("TopologyType", type.Name == "Polyline" ? "PolyLine" : type.Name == "Polyvertex" ? "PolyVertex" : type.Name),
            new XAttribute("NumberOfElements", nodes.Count / type.Nodes),
            new XAttribute("NodesPerElement", type.Nodes),
            Item([.. nodes], type.Nodes)
        );
    }

    private static XElement AttributeOf(string name, bool isOnCells, XElement item) => new("Attribute", Named(name), new XAttribute("Center", isOnCells ? "Cell" : "Node"), item);

    private double[] ValuesOf(BuiltMesh built, MeshArray array)
    {
        double[] listed = array.Read();
        MeshField[] components = [.. Enumerable.Range(0, array.Components).Select(k => built.FieldOf(new ArrayComponent(array with { Read = () => listed }, k)))];
        double[] values = new double[checked(array.Components * (array.IsOnCells ? _mesh.CellCount : _mesh.OwnedVertices))];
        for (int k = 0; k < values.Length; k++)
        {
            MeshField field = components[k % array.Components];
            values[k] = (array.IsOnCells ? field.OnCells : field.OnVertices)[k / array.Components];
        }
        return array.IsOnCells ? values : OnNodes(values, array.Components, offsets: null);
    }

    /// <summary>Values at the vertices, and in a curved mesh after those at the middles of the edges.</summary>
    /// <param name="offsets">What is added to the mean of its ends, for each edge of each cell.</param>
    private double[] OnNodes(double[] values, int width, double[]? offsets)
    {
        if (!IsCurved)
        {
            return values;
        }
        int edges = Simplex.EdgeCount(_mesh.Dimension);
        double[] all = [.. values, .. new double[checked(_mesh.Edges.Count * width)]];
        for (int k = 0; k < _mesh.CellCount * edges; k++)
        {
            int End(int end) => _mesh.Corners(k / edges)[Simplex.EdgeCorners[k % edges * 2 + end]];
            for (int i = 0; i < width; i++)
            {
                all[values.Length + _mesh.Edges.OfCell[k] * width + i] = (values[End(0) * width + i] + values[End(1) * width + i]) / 2 + (offsets?[k * width + i] ?? 0);
            }
        }
        return all;
    }

    private XElement Item<T>(T[] values, int width)
        where T : unmanaged
    {
        string name = $"data{_heavy.Count}";
        _heavy[name] = new H5Dataset(values, fileDims: [(ulong)(values.Length / width), (ulong)width]);
        return new XElement(
            "DataItem",
            new XAttribute("Dimensions", $"{values.Length / width} {width}"),
            new XAttribute("NumberType", typeof(T) == typeof(double) ? "Float" : "Int"),
            new XAttribute("Precision", System.Runtime.CompilerServices.Unsafe.SizeOf<T>()),
            new XAttribute("Format", "HDF"),
            $"{_heavyName}:/{name}"
        );
    }
}
