namespace PoroHpc.Meshes;

/// <summary>
/// A mesh's vertices together with its edges' midpoints: the nodes of quadratic elements, and the vertices of the
/// refined mesh. A midpoint belongs to the owner of its edge's end with the lower natural number.
/// </summary>
internal sealed class Midpoints
{
    private readonly Mesh _mesh;

    // Each node is a pair of vertices: a vertex with itself, or an edge from its lower end. Owned nodes come first.
    private readonly int[] _from;
    private readonly int[] _to;

    // For each of those pairs, its local number among the nodes.
    private readonly int[] _local;

    /// <summary>Collective.</summary>
    /// <param name="isSplit">For each edge of each cell, whether it has a node. Null for all.</param>
    public Midpoints(Communicator world, Mesh mesh, bool[]? isSplit = null)
    {
        _mesh = mesh;
        bool[]? hasNode = isSplit is null ? null : new bool[mesh.Edges.Count];
        for (int k = 0; k < isSplit?.Length; k++)
        {
            hasNode![mesh.Edges.OfCell[k]] = isSplit[k];
        }
        _from = new int[mesh.Vertices.Numbering.Count + (hasNode?.AsSpan().Count(true) ?? mesh.Edges.Count)];
        _to = new int[_from.Length];
        int[] first = ListNodes(hasNode);
        int owned = first[mesh.OwnedVertices];
        long[] offsets = world.Offsets(owned);
        long[] global = new long[_from.Length];
        long[] natural = new long[_from.Length];
        long[] firstNatural = NaturalStarts(world, first);
        for (int node = 0; node < owned; node++)
        {
            global[node] = offsets[world.Rank] + node;
            natural[node] = firstNatural[_from[node]] + node - first[_from[node]];
        }
        AskOwners(world, first, global, natural);

        var numbering = Numbering.Covering(offsets, world.Rank, global.AsSpan(owned));
        int d = mesh.Dimension;
        int[] ofVertex = new int[mesh.Vertices.Numbering.Count];
        int[] ofEdge = new int[mesh.Edges.Count];
        Array.Fill(ofEdge, -1);
        Nodes = new Nodes(numbering, new long[numbering.Count], new double[numbering.Count * d]);
        _local = Array.ConvertAll(global, numbering.Local);
        for (int node = 0; node < _from.Length; node++)
        {
            int local = _local[node];
            int a = _from[node];
            int b = _to[node];
            (a == b ? ref ofVertex[a] : ref ofEdge[mesh.Edges.OfEntry[mesh.Edges.Neighbours.Find(a, b)]]) = local;
            Nodes.Natural[local] = natural[node];
            for (int i = 0; i < d; i++)
            {
                Nodes.Coordinates[local * d + i] = (mesh.Position(a)[i] + mesh.Position(b)[i]) / 2;
            }
        }
        CellNodes = Connect(ofVertex, ofEdge);
        Coarsening = Interpolation(owned);
    }

    public Nodes Nodes { get; }

    /// <summary>For each cell, the nodes at its corners and then those on its edges, with -1 for an edge that has none.</summary>
    public int[] CellNodes { get; }

    public Coarsening Coarsening { get; }

    private int PerCell => _mesh.CornerCount + Simplex.EdgeCount(_mesh.Dimension);

    public ReadOnlySpan<int> NodesOf(int cell) => CellNodes.AsSpan(cell * PerCell, PerCell);

    /// <summary>Whether an owned node is no vertex.</summary>
    public bool IsOnEdge(int node) => _from[node] != _to[node];

    /// <summary>The node of an entry of <see cref="Edges.OfCell"/>.</summary>
    public int NodeOnCellEdge(int k) => CellNodes[k + (k / Simplex.EdgeCount(_mesh.Dimension) + 1) * _mesh.CornerCount];

    /// <summary>
    /// Values on the edges of each cell, at the local nodes; and 0 at the vertices. Where the cells around an edge differ, the one
    /// of the largest size holds, on all ranks. Collective.
    /// </summary>
    public double[] FromCellEdges(Communicator world, double[] onEdges, int width)
    {
        double[] onNodes = new double[Nodes.Numbering.Count * width];
        for (int k = 0; k < onEdges.Length; k++)
        {
            if (NodeOnCellEdge(k / width) is int node and >= 0)
            {
                onNodes[node * width + k % width] = Math.MaxMagnitude(onNodes[node * width + k % width], onEdges[k]);
            }
        }
        return Nodes.Numbering.WithGhosts<double>(world, onNodes, width);
    }

    /// <summary>One value at each local node, on the edges of each cell. All edges must have nodes.</summary>
    public double[] ToCellEdges(double[] onNodes) => [.. Enumerable.Range(0, _mesh.Edges.OfCell.Length).Select(k => onNodes[NodeOnCellEdge(k)])];

    /// <summary>A field that is linear in the cells, at the local nodes.</summary>
    public double[] Interpolate(double[] onVertices)
    {
        double[] onNodes = new double[Nodes.Numbering.Count];
        for (int node = 0; node < _from.Length; node++)
        {
            onNodes[_local[node]] = (onVertices[_from[node]] + onVertices[_to[node]]) / 2;
        }
        return onNodes;
    }

    // Lists each vertex followed by its edges, by ascending natural number of the far end. Returns where each begins.
    private int[] ListNodes(bool[]? hasNode)
    {
        long[] natural = _mesh.Vertices.Natural;
        Graph graph = _mesh.Edges.Neighbours;
        int[] first = new int[natural.Length + 1];
        int count = 0;
        for (int vertex = 0; vertex < natural.Length; vertex++)
        {
            (_from[count], _to[count++]) = (vertex, vertex);
            for (int k = graph.Start[vertex]; k < graph.Start[vertex + 1]; k++)
            {
                int other = graph.Items[k];
                if (natural[other] > natural[vertex] && hasNode?[_mesh.Edges.OfEntry[k]] != false)
                {
                    int at = count++;
                    for (_from[at] = vertex; natural[_to[at - 1]] > natural[other]; at--)
                    {
                        _to[at] = _to[at - 1];
                    }
                    _to[at] = other;
                }
            }
            first[vertex + 1] = count;
        }
        return first;
    }

    // A prefix sum of the owned vertices' node counts in natural order, each rank summing one slab of that order.
    private long[] NaturalStarts(Communicator world, int[] first)
    {
        long slab = (_mesh.Vertices.Numbering.GlobalCount + world.Size - 1) / world.Size;
        int[] destinations = new int[_mesh.OwnedVertices];
        long[] requests = new long[2 * destinations.Length];
        for (int vertex = 0; vertex < destinations.Length; vertex++)
        {
            destinations[vertex] = (int)(_mesh.Vertices.Natural[vertex] / slab);
            requests[2 * vertex] = _mesh.Vertices.Natural[vertex] % slab;
            requests[2 * vertex + 1] = first[vertex + 1] - first[vertex];
        }
        var route = new Route(world, destinations);
        long[] arrivals = route.Send<long>(requests, 2);
        long[] sums = new long[slab + 1];
        long[] answers = new long[route.ArrivalCount];
        for (int i = 0; i < answers.Length; i++)
        {
            sums[arrivals[2 * i] + 1] = arrivals[2 * i + 1];
        }
        for (int i = 0; i < slab; i++)
        {
            sums[i + 1] += sums[i];
        }
        long before = world.Offsets(sums[slab])[world.Rank];
        for (int i = 0; i < answers.Length; i++)
        {
            answers[i] = before + sums[arrivals[2 * i]];
        }
        return route.Answer<long>(answers);
    }

    private void AskOwners(Communicator world, int[] first, long[] global, long[] natural)
    {
        Numbering vertices = _mesh.Vertices.Numbering;
        int owned = first[vertices.OwnedCount];
        int[] owners = new int[_from.Length - owned];
        long[] pairs = new long[2 * owners.Length];
        for (int i = 0; i < owners.Length; i++)
        {
            pairs[2 * i] = vertices.Global(_from[owned + i]);
            pairs[2 * i + 1] = vertices.Global(_to[owned + i]);
            owners[i] = vertices.Owner(pairs[2 * i]);
        }
        var route = new Route(world, owners);
        long[] asked = route.Send<long>(pairs, 2);
        for (int i = 0; i < asked.Length; i += 2)
        {
            int node = Array.IndexOf(_to, vertices.Local(asked[i + 1]), first[vertices.Local(asked[i])]);
            asked[i] = global[node];
            asked[i + 1] = natural[node];
        }
        long[] answers = route.Answer<long>(asked, 2);
        for (int i = 0; i < owners.Length; i++)
        {
            global[owned + i] = answers[2 * i];
            natural[owned + i] = answers[2 * i + 1];
        }
    }

    private int[] Connect(int[] ofVertex, int[] ofEdge)
    {
        int edges = Simplex.EdgeCount(_mesh.Dimension);
        int count = 0;
        int[] cellNodes = new int[checked(_mesh.CellCount * PerCell)];
        for (int cell = 0; cell < _mesh.CellCount; cell++)
        {
            foreach (int vertex in _mesh.Corners(cell))
            {
                cellNodes[count++] = ofVertex[vertex];
            }
            foreach (int edge in _mesh.Edges.OfCell.AsSpan(cell * edges, edges))
            {
                cellNodes[count++] = ofEdge[edge];
            }
        }
        return cellNodes;
    }

    private Coarsening Interpolation(int owned)
    {
        Numbering vertices = _mesh.Vertices.Numbering;
        long[] parents = new long[2 * owned];
        double[] weights = new double[2 * owned];
        for (int node = 0; node < owned; node++)
        {
            bool onEdge = IsOnEdge(node);
            parents[2 * node] = vertices.Global(_from[node]);
            weights[2 * node] = onEdge ? 0.5 : 1;
            (parents[2 * node + 1], weights[2 * node + 1]) = onEdge ? (vertices.Global(_to[node]), 0.5) : (-1, 0);
        }
        return new Coarsening(
            vertices.Offsets,
            _mesh.Vertices.Coordinates[..(vertices.OwnedCount * _mesh.Dimension)],
            2,
            parents,
            weights
        );
    }
}
