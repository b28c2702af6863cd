using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>A vertex's number along the curve, and among the ranks. Both are −1 for a node that is no cell's corner.</summary>
internal readonly record struct VertexNumbers(long Natural, long Global);

/// <summary>
/// Makes vertices of the nodes in the ranks' slices, many of which several ranks have. A sample sort along <see cref="Morton"/>'s
/// curve brings the copies together and numbers them, and <see cref="Bisection"/> gives each an owner. Every method is collective.
/// </summary>
internal sealed class SliceVertices
{
    // With so many, the sort gives no rank more than about 1.4 times the mean.
    private const int SamplesPerRank = 64;

    private readonly Route _toSorters;
    private readonly Handover _toOwners;

    // For each vertex that this rank has sorted, one of the copies that have arrived.
    private readonly int[] _copies;

    /// <param name="cellCorners">The slice's nodes, at each corner of each cell.</param>
    public SliceVertices(Communicator world, MeshContent slice, List<int> cellCorners)
    {
        int[] cells = new int[slice.NodeCount];
        cellCorners.ForEach(node => cells[node]++);
        Vector3 At(int node) => Vector3.At(slice.Coordinates, node);
        int[] used = [.. Enumerable.Range(0, cells.Length).Where(node => cells[node] > 0)];
        var curve = new Morton(Envelope.OverRanks(world, used.Select(At)), slice.Dimension);
        world.Together(() => Array.ForEach(used, node => curve.RequireInPlane(slice, node, At(node))));

        Copy[] mine = [.. cells.Select((count, node) => new Copy(curve.KeyOf(At(node)), slice.NodeTag(node), count))];
        long[] splitters = Splitters(world, mine);
        _toSorters = new Route(world, Array.ConvertAll(mine, copy => Numbering.RunOf(splitters, copy.Key)));
        (_copies, int[] vertexOfCopy, long[] weights) = Merge(_toSorters.Send<Copy>(mine));

        long first = world.Offsets(_copies.Length)[world.Rank];
        long[] natural = [.. _copies.Select((_, vertex) => first + vertex)];
        double[] positions = OfSorted(slice.Coordinates, 3);
        WeightedPoint[] points = [.. weights.Select((weight, vertex) => new WeightedPoint(Vector3.At(positions, vertex), weight))];
        _toOwners = new Handover(world, Bisection.Owners(world, points), natural);
        (Natural, Coordinates) = (_toOwners.Carry(natural, 1), _toOwners.Carry(positions, 3));
        OfNode = _toSorters.Answer<VertexNumbers>(
            Array.ConvertAll(vertexOfCopy, vertex => vertex < 0 ? new VertexNumbers(-1, -1) : new(natural[vertex], _toOwners.Numbers[vertex]))
        );
    }

    /// <summary>For each node of the slice.</summary>
    public VertexNumbers[] OfNode { get; }

    /// <summary>The first vertex of each rank, and the total.</summary>
    public long[] Offsets => _toOwners.Offsets;

    /// <summary>Of the owned vertices.</summary>
    public long[] Natural { get; }

    /// <summary>Three for each owned vertex.</summary>
    public double[] Coordinates { get; }

    /// <summary>Takes a value for each node of the slice, and returns that of each owned vertex.</summary>
    public double[] Carry(double[] values) => _toOwners.Carry(OfSorted(values, 1), 1);

    // The first key of each rank, and one past the last.
    private static long[] Splitters(Communicator world, Copy[] copies)
    {
        long stride = 1 + world.Reduce((long)copies.Length, Reduction.Sum) / (SamplesPerRank * world.Size);
        long[] samples = [.. copies.Where((_, k) => k % stride == 0).Select(copy => copy.Key)];
        samples = new Route(world, new int[samples.Length]).Send<long>(samples);
        Array.Sort(samples);
        return world.Broadcast<long>(world.IsRoot ? [0, .. Enumerable.Range(1, world.Size - 1).Select(rank => samples[(long)rank * samples.Length / world.Size]), long.MaxValue] : []);
    }

    // The vertices in their order, each by one of its copies; the vertex of each copy, or −1; and the cells around each vertex.
    private static (int[] Copies, int[] VertexOfCopy, long[] Weights) Merge(Copy[] copies)
    {
        UInt128[] keys = Array.ConvertAll(copies, copy => new UInt128((ulong)copy.Key, (ulong)copy.Node));
        int[] order = [.. Enumerable.Range(0, copies.Length)];
        Array.Sort(keys, order);
        int[] vertexOfCopy = new int[copies.Length];
        (List<int> kept, List<long> weights) = ([], []);
        for (int first = 0, next = 0; first < order.Length; first = next)
        {
            long cells = 0;
            for (; next < order.Length && keys[next] == keys[first]; next++)
            {
                cells += copies[order[next]].Cells;
            }
            foreach (int copy in order.AsSpan(first..next))
            {
                vertexOfCopy[copy] = cells > 0 ? kept.Count : -1;
            }
            if (cells > 0)
            {
                kept.Add(order[first]);
                weights.Add(cells);
            }
        }
        return ([.. kept], vertexOfCopy, [.. weights]);
    }

    private double[] OfSorted(double[] values, int width) => Submesh.Select(_toSorters.Send<double>(values, width), width, _copies);

    /// <param name="Node">Its number in the file.</param>
    /// <param name="Cells">How many of the slice's have it as a corner.</param>
    private readonly record struct Copy(long Key, long Node, int Cells);
}
