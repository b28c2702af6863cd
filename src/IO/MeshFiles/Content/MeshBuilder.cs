using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>
/// Turns the content of a file into a checked mesh that one rank holds whole. Unused nodes and repeated cells go. Vertices
/// are numbered along a space-filling curve and cells follow them, so the order of the file affects neither the speed
/// nor, unless cells have to be split, the results.
/// </summary>
internal sealed class MeshBuilder
{
    private readonly MeshContent _file;
    private readonly int _dimension;
    private readonly Splitter _splitter;
    private readonly Simplices _cells;
    private readonly List<Group> _groups = [];
    private readonly Dictionary<Group, int> _groupIndex = [];
    private readonly int[] _vertexOfNode;
    private readonly int[] _nodeOfVertex;
    private readonly double[] _coordinates;

    private MeshBuilder(MeshContent file, double scale, bool keepsOrder)
    {
        _file = file;
        _dimension = file.Dimension;
        _groups.Add(new Group(_dimension - 1, 0, "all"));
        _splitter = new Splitter(file);
        _cells = _splitter.Split(_dimension);
        if (_cells.Tags.Count == 0 && !keepsOrder)
        {
            throw new InputFailure($"{file.Path}: every cell is degenerate, since its corners coincide");
        }
        _vertexOfNode = new int[_splitter.Nodes.Count];
        Array.Fill(_vertexOfNode, -1);
        _cells.Corners.ForEach(node => _vertexOfNode[node] = 0);
        int[] nodes = [.. Enumerable.Range(0, _vertexOfNode.Length).Where(node => _vertexOfNode[node] == 0)];
        if (!keepsOrder)
        {
            SortAlongCurve(nodes);
        }
        _nodeOfVertex = nodes;
        _coordinates = new double[nodes.Length * _dimension];
        for (int vertex = 0; vertex < nodes.Length; vertex++)
        {
            _vertexOfNode[nodes[vertex]] = vertex;
            Vector3 point = scale * _splitter.Nodes[nodes[vertex]];
            ReadOnlySpan<double> position = [point.X, point.Y, point.Z];
            position[.._dimension].CopyTo(_coordinates.AsSpan(vertex * _dimension));
        }
    }

    private int VertexCount => _coordinates.Length / _dimension;

    /// <param name="isCurved">Whether the mesh is to know where the edges of second-order elements lie.</param>
    public static BuiltMesh Build(MeshContent file, double scale, Action<string> warn, bool isCurved = false)
    {
        file.Curves.Warn(file.Path, isCurved, warn);
        BuiltMesh built = new MeshBuilder(file, scale, keepsOrder: false).Build(warn);
        Mesh mesh = built.Mesh;
        mesh.Bulges = isCurved && file.Curves.IsCurved ? file.Curves.Bulges(mesh.Dimension, mesh.Cells, vertex => built.Nodes[built.NodeOfVertex[vertex]], scale) : null;
        return built;
    }

    /// <summary>Builds a part of a mesh, which may be empty, whose nodes are in the order of their vertices already.</summary>
    public static BuiltMesh BuildInOrder(MeshContent part, double scale, Action<string> warn) => new MeshBuilder(part, scale, keepsOrder: true).Build(warn);

    public static string DescribeStrays(string path, Group group) =>
        $"{path}: group {Words.Quote(group.Title)} has elements that are not part of any cell; they are ignored";

    private BuiltMesh Build(Action<string> warn)
    {
        int d = _dimension;
        (int[] cells, int[] sets, long[] tags) = SortedCells();
        var topology = new Topology(d, _coordinates, cells, cell => $"{_file.Path}: element {_file.ElementNumber(tags[cell])}");
        (List<Patch> patches, int[] parts) = topology.MatchFacets();
        (int[] cellLabels, CellLabel[] labels) = Label(sets, topology.Bodies(), parts);
        for (int dimension = d - 1; dimension >= 0; dimension--)
        {
            AddPatches(dimension, topology, patches, warn);
        }
        long[] natural = new long[VertexCount];
        for (int vertex = 0; vertex < natural.Length; vertex++)
        {
            natural[vertex] = vertex;
        }
        var vertices = new Nodes(new Numbering([0, VertexCount], 0, []), natural, _coordinates);
        var mesh = new Mesh(d, vertices, cells, cellLabels, labels, [.. patches], [.. _groups]);
        return new BuiltMesh(mesh, _file, _splitter.Nodes, _nodeOfVertex, tags);
    }

    private void SortAlongCurve(int[] nodes)
    {
        var box = Envelope.At(_splitter.Nodes[nodes[0]]);
        foreach (int node in nodes)
        {
            box = box.Union(Envelope.At(_splitter.Nodes[node]));
        }
        var curve = new Morton(box, _dimension);
        Array.ForEach(nodes, node => curve.RequireInPlane(_file, node, _splitter.Nodes[node]));
        Array.Sort(Array.ConvertAll(nodes, node => curve.KeyOf(_splitter.Nodes[node])), nodes);
    }

    // Sorts each cell's corners, and the cells by their corners. A repeated cell adds its groups to the first copy.
    [MethodImpl(Kernel.Hot)]
    private (int[] Cells, int[] Sets, long[] Tags) SortedCells()
    {
        Simplices listed = _cells;
        int n = _dimension + 1;
        int count = 0;
        int[] corners = Vertices(listed, n);
        int[] lowest = new int[listed.Tags.Count];
        for (int cell = 0; cell < lowest.Length; cell++)
        {
            lowest[cell] = corners[cell * n];
        }
        var buckets = Graph.CellsOfNodes(lowest, 1, VertexCount);
        int[] cells = new int[corners.Length];
        int[] sets = new int[lowest.Length];
        long[] tags = new long[lowest.Length];
        Dictionary<(int, int), int> unions = [];
        SortByCorners(buckets, corners, n);
        for (int k = 0; k < lowest.Length; k++)
        {
            int cell = buckets.Items[k];
            int set = listed.Sets[cell];
            if (k == 0 || !corners.AsSpan(cell * n, n).SequenceEqual(cells.AsSpan((count - 1) * n, n)))
            {
                if (listed.Tags[cell] == MeshContent.Borrowed)
                {
                    throw new InputFailure(
                        $"{_file.Path}: group {Words.Quote(_file.Sets[set][0].Title)} has cells that are not the mesh's"
                    );
                }
                corners.AsSpan(cell * n, n).CopyTo(cells.AsSpan(count * n));
                (sets[count], tags[count++]) = (set, listed.Tags[cell]);
                continue;
            }
            if (unions.TryAdd((sets[count - 1], set), _file.Sets.Count))
            {
                _file.Sets.Add([.. _file.Sets[sets[count - 1]].Union(_file.Sets[set])]);
            }
            sets[count - 1] = unions[(sets[count - 1], set)];
        }
        Array.Resize(ref cells, count * n);
        return (cells, sets[..count], tags);
    }

    // The cells of a bucket share their first corner. The others and the cell's own number fit in one key, in which a
    // triangle repeats its last corner.
    [MethodImpl(Kernel.Hot)]
    private static void SortByCorners(Graph buckets, int[] corners, int n)
    {
        UInt128[] keys = [];
        for (int vertex = 0; vertex < buckets.Rows; vertex++)
        {
            Span<int> cells = buckets.Items.AsSpan(buckets.Start[vertex], buckets[vertex].Length);
            keys = cells.Length > keys.Length ? new UInt128[2 * cells.Length] : keys;
            for (int k = 0; k < cells.Length; k++)
            {
                ReadOnlySpan<int> own = corners.AsSpan(cells[k] * n, n);
                keys[k] = new UInt128((ulong)own[1] << 32 | (uint)own[2], (ulong)own[^1] << 32 | (uint)cells[k]);
            }
            keys.AsSpan(0, cells.Length).Sort();
            for (int k = 0; k < cells.Length; k++)
            {
                cells[k] = (int)(uint)keys[k];
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private int[] Vertices(Simplices simplices, int n)
    {
        ReadOnlySpan<int> nodes = CollectionsMarshal.AsSpan(simplices.Corners);
        int[] vertices = new int[nodes.Length];
        for (int first = 0; first < nodes.Length; first += n)
        {
            for (int k = first; k < first + n; k++)
            {
                int vertex = _vertexOfNode[nodes[k]];
                int at = k;
                for (; at > first && vertices[at - 1] > vertex; at--)
                {
                    vertices[at] = vertices[at - 1];
                }
                vertices[at] = vertex;
            }
        }
        return vertices;
    }

    private (int[] CellLabels, CellLabel[] Labels) Label(int[] sets, int[] bodies, int[] parts)
    {
        List<CellLabel> labels = [];
        Dictionary<long, int> known = [];
        int[] cellLabels = new int[sets.Length];
        for (int cell = 0; cell < sets.Length; cell++)
        {
            long key = (long)parts[cell] * _file.Sets.Count + sets[cell];
            if (!known.TryGetValue(key, out cellLabels[cell]))
            {
                known[key] = cellLabels[cell] = labels.Count;
                labels.Add(new CellLabel(GroupsOf(sets[cell]), bodies[cell], parts[cell]));
            }
        }
        return (cellLabels, [.. labels]);
    }

    private void AddPatches(int dimension, Topology topology, List<Patch> patches, Action<string> warn)
    {
        Simplices listed = _splitter.Split(dimension);
        int[] vertices = Vertices(listed, dimension + 1);
        Dictionary<int, int[]> groupsOfSet = [];
        HashSet<Patch> seen = [];
        for (int k = 0; k < listed.Sets.Count; k++)
        {
            if (!groupsOfSet.TryGetValue(listed.Sets[k], out int[]? groups))
            {
                groupsOfSet[listed.Sets[k]] = groups = GroupsOf(listed.Sets[k]);
            }
            foreach (int group in groups)
            {
                if (topology.Find(vertices.AsSpan(k * (dimension + 1), dimension + 1), group) is not { } patch)
                {
                    warn(DescribeStrays(_file.Path, _groups[group]));
                }
                else if (seen.Add(patch))
                {
                    patches.Add(patch);
                }
            }
        }
    }

    private int[] GroupsOf(int set) => Array.ConvertAll([.. _file.Sets[set].OrderBy(group => group.Number)], group =>
        {
            if (_groupIndex.TryAdd(group, _groups.Count))
            {
                _groups.Add(group);
            }
            return _groupIndex[group];
        });
}
