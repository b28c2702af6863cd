namespace PoroHpc.Meshes;

/// <summary>Gives nodes to new owners, who number them anew. Every method is collective.</summary>
internal sealed class Handover
{
    private readonly Route _route;

    // For each node in its new order, which of the arrivals it is.
    private readonly int[] _arrivals;

    /// <param name="owners">The new rank of each node that this rank has owned.</param>
    /// <param name="keys">The new owner puts its nodes in their order.</param>
    public Handover(Communicator world, int[] owners, ReadOnlySpan<long> keys)
    {
        _route = new Route(world, owners);
        _arrivals = [.. Enumerable.Range(0, _route.ArrivalCount)];
        Array.Sort(_route.Send(keys[..owners.Length]), _arrivals);
        Offsets = world.Offsets(_arrivals.Length);
        long[] numbers = new long[_arrivals.Length];
        for (int node = 0; node < numbers.Length; node++)
        {
            numbers[_arrivals[node]] = Offsets[world.Rank] + node;
        }
        Numbers = _route.Answer<long>(numbers);
    }

    /// <summary>The first new number of each rank, and the total.</summary>
    public long[] Offsets { get; }

    /// <summary>The new global number of each node that this rank has owned.</summary>
    public long[] Numbers { get; }

    /// <summary>Takes values of the nodes that this rank has owned, and returns those of the nodes that it now owns.</summary>
    public T[] Carry<T>(T[] values, int width)
        where T : unmanaged => Submesh.Select(_route.Send<T>(values.AsSpan(0, Numbers.Length * width), width), width, _arrivals);
}
