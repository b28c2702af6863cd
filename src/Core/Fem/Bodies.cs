namespace PoroHpc.Fem;

/// <summary>The connected pieces of a mesh: the nodes of each, and the box around it.</summary>
internal sealed class Bodies
{
    /// <summary>The body of an unused node.</summary>
    public const int None = -1;

    private readonly Space _space;
    private readonly int _d;
    private readonly double[] _low;
    private readonly double[] _high;

    /// <summary>Collective.</summary>
    public Bodies(Communicator world, Space space)
    {
        _space = space;
        _d = space.Mesh.Dimension;
        Count = space.Mesh.BodyCount;
        OfNode = OfNodes(space);
        _low = new double[Count * _d];
        _high = new double[Count * _d];
        Array.Fill(_low, double.PositiveInfinity);
        Array.Fill(_high, double.NegativeInfinity);
        for (int k = 0; k < space.Numbering.OwnedCount * _d; k++)
        {
            if (OfNode[k / _d] != None)
            {
                int at = OfNode[k / _d] * _d + k % _d;
                _low[at] = Math.Min(_low[at], space.Nodes.Coordinates[k]);
                _high[at] = Math.Max(_high[at], space.Nodes.Coordinates[k]);
            }
        }
        world.Reduce(_low, Reduction.Min);
        world.Reduce(_high, Reduction.Max);
    }

    public int Count { get; }

    public int[] OfNode { get; }

    /// <summary>The body of each owned node of any space.</summary>
    public static int[] OfNodes(Space space)
    {
        int[] bodies = new int[space.Numbering.Count];
        Array.ForEach(space.UnusedNodes, node => bodies[node] = None);
        bool areSeveral = space.Mesh.BodyCount > 1;
        for (int k = 0; k < space.CellNodes.Length && areSeveral; k++)
        {
            bodies[space.CellNodes[k]] = space.Mesh.Labels[space.Mesh.CellLabels[k / space.Basis.Count]].Body;
        }
        return bodies;
    }

    /// <summary>Writes a node's position from the centre of its body, scaled to unit size.</summary>
    public void WriteOffset(int node, Span<double> offset)
    {
        int first = OfNode[node] * _d;
        double size = 0;
        for (int i = 0; i < _d; i++)
        {
            size = Math.Max(size, _high[first + i] - _low[first + i]);
        }
        for (int i = 0; i < _d; i++)
        {
            offset[i] = (_space.Nodes.Coordinates[node * _d + i] - (_low[first + i] + _high[first + i]) / 2) / size;
        }
    }

    public string Name(int body) =>
        Count == 1
            ? "the body"
            : $"the separate piece of the mesh between {Words.Point(_low.AsSpan(body * _d, _d))} and {Words.Point(_high.AsSpan(body * _d, _d))}";
}
