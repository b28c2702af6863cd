using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>
/// Builds a distributed mesh from slices of a file, so that no rank holds it whole.
/// <list type="number">
/// <item>Each rank splits its elements into simplices, and <see cref="SliceVertices"/> finds an owner for each node.</item>
/// <item>A cell goes to the owners of its corners. A facet, an edge or a point goes to the owner of its first.</item>
/// <item><see cref="MeshBuilder"/> builds and checks what has arrived. That holds all cells around each owned vertex, so what it finds
/// there is true of the whole mesh.</item>
/// </list>
/// Vertices and cells get the order that they have in a mesh which is read whole. Every method is collective.
/// </summary>
internal sealed class SliceJoiner
{
    private readonly Communicator _world;
    private readonly MeshContent _slice;
    private readonly Simplices _cells;
    private readonly SliceVertices _vertices;
    private readonly SliceGroups _groups;
    private readonly CellDelivery _delivery;
    private readonly Numbering _numbering;
    private readonly long[] _natural;

    // The slice's nodes at the corners of its cells, each cell's in their natural order.
    private readonly int[] _corners;

    // The local vertices in their natural order, which makes them the nodes of what has arrived; and the reverse of that.
    private readonly int[] _vertexOfNode;
    private readonly int[] _nodeOfVertex;

    private SliceJoiner(Communicator world, MeshContent slice, Simplices cells)
    {
        (_world, _slice, _cells) = (world, slice, cells);
        _vertices = new SliceVertices(world, slice, cells.Corners);
        _groups = new SliceGroups(world, slice);
        _corners = InNaturalOrder(cells, slice.Dimension + 1);
        _delivery = new CellDelivery(world, _vertices.Offsets, Array.ConvertAll(_corners, node => _vertices.OfNode[node].Global), slice.Dimension + 1);
        _numbering = Numbering.Covering(_vertices.Offsets, world.Rank, _delivery.Corners);
        _natural = _numbering.WithGhosts<long>(world, _vertices.Natural, 1);
        _vertexOfNode = [.. Enumerable.Range(0, _natural.Length)];
        Array.Sort((long[])[.. _natural], _vertexOfNode);
        _nodeOfVertex = new int[_natural.Length];
        for (int node = 0; node < _vertexOfNode.Length; node++)
        {
            _nodeOfVertex[_vertexOfNode[node]] = node;
        }
    }

    private int CornerCount => _slice.Dimension + 1;

    /// <summary>The mesh, or null if some cell is pinched or needs a centre. Those spread to their neighbours, so one rank must see all.</summary>
    /// <param name="slice">Its <see cref="MeshContent.NodeTag"/>s ascend, and are the same on all ranks that have a node.</param>
    /// <param name="arrays">They become the mesh's fields.</param>
    public static Mesh? TryJoin(Communicator world, MeshContent slice, double scale, bool isCurved, ArrayComponent[] arrays, Action<string> warn)
    {
        var splitter = new Splitter(slice);
        if (world.Any(!splitter.KeepsNodes))
        {
            return null;
        }
        List<string> warnings = [];
        slice.Curves.Warn(slice.Path, isCurved, warnings.Add);
        Mesh mesh = new SliceJoiner(world, slice, splitter.Split(slice.Dimension)).Join(splitter, scale, isCurved, arrays, warnings.Add);
        Array.ForEach(world.SortedUnion(warnings), warn);
        return mesh;
    }

    private Mesh Join(Splitter splitter, double scale, bool isCurved, ArrayComponent[] arrays, Action<string> warn)
    {
        int d = _slice.Dimension;
        MeshContent arrived = ReceiveCells();
        for (int dimension = 0; dimension < d; dimension++)
        {
            ReceiveMarks(arrived, splitter.Split(dimension), dimension, warn);
        }
        Memory.Recycle(arrived.ByDimension[d].Count);
        BuiltMesh built = _world.Together(() => MeshBuilder.BuildInOrder(arrived, scale, warn));
        Mesh local = built.Mesh;
        int[] arrivals = Array.ConvertAll(built.TagOfCell[..local.CellCount], arrival => (int)arrival);
        double[] OfCells(double[] values, int width) => Submesh.Select(_delivery.Carry(values, width), width, arrivals);

        int[] cells = Array.ConvertAll(local.Cells, node => _vertexOfNode[node]);
        var lookup = new CellLookup(cells, CornerCount, _numbering.Count);
        (int[] cellLabels, CellLabel[] labels) = Label(local, lookup);
        var vertices = new Nodes(_numbering, _natural, Submesh.Select(local.Vertices.Coordinates, d, _nodeOfVertex));
        MeshField FieldOf(ArrayComponent array) =>
            array.Read() is var valueAt && array.Array.IsOnCells
                ? new(Variation.ConstantInCells, OfCells([.. _cells.Tags.Select(tag => tag == MeshContent.Borrowed ? double.NaN : valueAt(_slice.EntryOfElement(tag)))], 1), [])
                : new(Variation.LinearInCells, [], _numbering.WithGhosts<double>(_world, _vertices.Carry([.. Enumerable.Range(0, _slice.NodeCount).Select(valueAt)]), 1));
        return new Mesh(d, vertices, cells, cellLabels, labels, Patches(local, lookup), _groups.Groups)
        {
            Fields = Array.ConvertAll(arrays, FieldOf),
            Bulges = isCurved && _world.Any(_slice.Curves.IsCurved)
                ? OfCells(_slice.Curves.Bulges(d, _corners, node => Vector3.At(_slice.Coordinates, node), scale), Simplex.EdgeCount(d) * d)
                : null,
        };
    }

    private int[] InNaturalOrder(Simplices simplices, int cornerCount)
    {
        int[] corners = [.. simplices.Corners];
        Comparison<int> byNumber = (a, b) => _vertices.OfNode[a].Natural.CompareTo(_vertices.OfNode[b].Natural);
        for (int first = 0; first < corners.Length; first += cornerCount)
        {
            corners.AsSpan(first, cornerCount).Sort(byNumber);
        }
        return corners;
    }

    // A cell's tag is its place among the arrivals.
    private MeshContent ReceiveCells()
    {
        long[] tags = _delivery.Carry<long>([.. _cells.Tags], 1);
        int[] sets = _delivery.Carry<int>([.. _cells.Sets.Select(set => _groups.OfSlice[set])], 1);
        int[] corners = Array.ConvertAll(_delivery.Corners, vertex => _nodeOfVertex[_numbering.Local(vertex)]);
        var arrived = new MeshContent(_slice.Path, Submesh.Select(_numbering.WithGhosts<double>(_world, _vertices.Coordinates, 3), 3, _vertexOfNode))
        {
            LeastDimension = _slice.Dimension,
            ElementNumber = arrival => tags[arrival],
        };
        arrived.Sets.AddRange(_groups.Sets[1..]);
        // Those that only lend a group to another come last.
        foreach (bool isBorrowed in (bool[])[false, true])
        {
            foreach (int cell in Enumerable.Range(0, tags.Length).Where(cell => (tags[cell] == MeshContent.Borrowed) == isBorrowed))
            {
                arrived.ByDimension[_slice.Dimension].Add(corners.AsSpan(cell * CornerCount, CornerCount), isBorrowed ? MeshContent.Borrowed : cell, sets[cell]);
            }
        }
        return arrived;
    }

    // The elements of a lower dimension, which only mark groups.
    private void ReceiveMarks(MeshContent arrived, Simplices marks, int dimension, Action<string> warn)
    {
        int width = dimension + 1;
        long[] corners = Array.ConvertAll(InNaturalOrder(marks, width), node => _vertices.OfNode[node].Global);
        var route = new Route(_world, [.. marks.Sets.Select((_, k) => corners[k * width] < 0 ? _world.Rank : _numbering.Owner(corners[k * width]))]);
        int[] sets = route.Send<int>([.. marks.Sets.Select(set => _groups.OfSlice[set])]);
        int[] nodes = Array.ConvertAll(route.Send<long>(corners, width), vertex => _numbering.Holds(vertex) ? _nodeOfVertex[_numbering.Local(vertex)] : -1);
        for (int k = 0; k < sets.Length; k++)
        {
            if (nodes.AsSpan(k * width, width).Contains(-1))
            {
                Array.ForEach(_groups.Sets[sets[k]], group => warn(MeshBuilder.DescribeStrays(_slice.Path, group)));
                continue;
            }
            arrived.ByDimension[dimension].Add(nodes.AsSpan(k * width, width), MeshContent.Borrowed, sets[k]);
        }
    }

    // A facet that seems to be an outer one is so only if this rank owns one of its vertices.
    private Patch[] Patches(Mesh local, CellLookup cells)
    {
        Patch[] told = [.. local.Patches.Where(patch => _vertexOfNode[local.VerticesOf(patch)[0]] < _numbering.OwnedCount)];
        long[] corners = [.. told.SelectMany(patch => Array.ConvertAll(cells.Corners(patch.Cell).ToArray(), _numbering.Global))];
        return CellDelivery.Patches(_world, Array.ConvertAll(told, patch => patch with { Group = _groups.IndexOf(local.Groups[patch.Group]) }), corners, _numbering, cells);
    }

    private (int[] CellLabels, CellLabel[] Labels) Label(Mesh local, CellLookup cells)
    {
        int[] bodies = Pieces.Join(_world, _numbering, cells, Array.ConvertAll(local.CellLabels, label => local.Labels[label].Body));
        int[] parts = Pieces.Join(_world, _numbering, cells, Array.ConvertAll(local.CellLabels, label => local.Labels[label].Part));
        // Ranks agree on the labels as texts of numbers: the body, the part, and the groups.
        string[] mine = new string[local.Labels.Length];
        foreach ((int cell, int label) in local.CellLabels.Index())
        {
            mine[label] ??= string.Join(' ', (int[])[bodies[cell], parts[cell], .. local.Labels[label].Groups.Select(group => _groups.IndexOf(local.Groups[group]))]);
        }
        string[] all = _world.SortedUnion(mine);
        int[] indices = Array.ConvertAll(mine, text => Array.BinarySearch(all, text, StringComparer.Ordinal));
        IEnumerable<CellLabel> labels = from text in all let numbers = Array.ConvertAll(text.Split(' '), int.Parse) select new CellLabel(numbers[2..], numbers[0], numbers[1]);
        return (Array.ConvertAll(local.CellLabels, label => indices[label]), [.. labels]);
    }
}
