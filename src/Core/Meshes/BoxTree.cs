namespace PoroHpc.Meshes;

/// <summary>A box along the axes. In 2D it is flat, at z = 0.</summary>
internal readonly record struct Envelope(Vector3 Low, Vector3 High)
{
    public Vector3 Size => High - Low;

    public bool IsEmpty => Low.X > High.X;

    /// <summary>The box around points that are listed by their coordinates. It is empty if there are none.</summary>
    public static Envelope Around(double[] coordinates, int dimension)
    {
        (double[] low, double[] high) = Simplex.Bounds(coordinates, dimension);
        return new Envelope(Vector3.Of(low), Vector3.Of(high));
    }

    /// <summary>The box around some vertices of a mesh.</summary>
    public static Envelope Around(Mesh mesh, ReadOnlySpan<int> vertices)
    {
        var box = At(mesh.Point(vertices[0]));
        foreach (int vertex in vertices[1..])
        {
            box = box.Union(At(mesh.Point(vertex)));
        }
        return box;
    }

    /// <summary>The box around the points of all ranks. Collective.</summary>
    public static Envelope OverRanks(Communicator world, IEnumerable<Vector3> points)
    {
        Vector3 far = new(double.PositiveInfinity, double.PositiveInfinity, double.PositiveInfinity);
        (Vector3 low, Vector3 high) = points.Aggregate(new Envelope(far, -far), (box, point) => box.Union(At(point)));
        Span<double> largest = [-low.X, -low.Y, -low.Z, high.X, high.Y, high.Z];
        world.Reduce(largest, Reduction.Max);
        return new Envelope(-Vector3.Of(largest[..3]), Vector3.Of(largest[3..]));
    }

    public static Envelope At(Vector3 point) => new(point, point);

    public Envelope Union(Envelope other) =>
        new(
            new(Math.Min(Low.X, other.Low.X), Math.Min(Low.Y, other.Low.Y), Math.Min(Low.Z, other.Low.Z)),
            new(Math.Max(High.X, other.High.X), Math.Max(High.Y, other.High.Y), Math.Max(High.Z, other.High.Z))
        );

    /// <summary>The box with each side moved out by this fraction of its size.</summary>
    public Envelope Widened(double fraction) => new(Low - fraction * Size, High + fraction * Size);

    /// <summary>How far a point lies outside the box, along each axis.</summary>
    public Vector3 GapTo(Vector3 point) =>
        point
        - new Vector3(
            Math.Clamp(point.X, Low.X, High.X),
            Math.Clamp(point.Y, Low.Y, High.Y),
            Math.Clamp(point.Z, Low.Z, High.Z)
        );

    public bool Meets(in Envelope other) =>
        Low.X <= other.High.X
        && other.Low.X <= High.X
        && Low.Y <= other.High.Y
        && other.Low.Y <= High.Y
        && Low.Z <= other.High.Z
        && other.Low.Z <= High.Z;
}

/// <summary>A bounding volume hierarchy: finds those of many boxes that meet a given one, in logarithmic time.</summary>
internal sealed class BoxTree
{
    private const int LeafSize = 8;

    private readonly Envelope[] _boxes;

    // Indices of the boxes, in an order in which those of each node lie together.
    private readonly int[] _order;
    private readonly Node _root;

    /// <param name="boxes">At least one.</param>
    public BoxTree(Envelope[] boxes)
    {
        _boxes = boxes;
        _order = [.. Enumerable.Range(0, boxes.Length)];
        _root = Build(0, boxes.Length, new double[boxes.Length]);
    }

    /// <summary>Fills the list with the indices of the boxes that meet this one.</summary>
    public void Find(in Envelope box, List<int> found)
    {
        found.Clear();
        Search(_root, box, found);
    }

    // Halves the boxes across the longest side of the box around them.
    private Node Build(int start, int count, double[] keys)
    {
        Envelope around = _boxes[_order[start]];
        foreach (int index in _order.AsSpan(start, count))
        {
            around = around.Union(_boxes[index]);
        }
        if (count <= LeafSize)
        {
            return new Node(around, start, count, []);
        }
        Vector3 size = around.Size;
        Vector3 direction =
            size.X >= Math.Max(size.Y, size.Z) ? new(1, 0, 0)
            : size.Y >= size.Z ? new(0, 1, 0)
            : new(0, 0, 1);
        for (int k = start; k < start + count; k++)
        {
            keys[k] = direction * (_boxes[_order[k]].Low + _boxes[_order[k]].High);
        }
        Array.Sort(keys, _order, start, count);
        int half = count / 2;
        return new Node(around, start, count, [Build(start, half, keys), Build(start + half, count - half, keys)]);
    }

    private void Search(Node node, in Envelope box, List<int> found)
    {
        if (!box.Meets(node.Box))
        {
            return;
        }
        foreach (Node child in node.Children)
        {
            Search(child, box, found);
        }
        if (node.Children.Length == 0)
        {
            foreach (int index in _order.AsSpan(node.Start, node.Count))
            {
                if (box.Meets(_boxes[index]))
                {
                    found.Add(index);
                }
            }
        }
    }

    private sealed record Node(Envelope Box, int Start, int Count, Node[] Children);
}
