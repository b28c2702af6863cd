namespace PoroHpc.Meshes;

/// <summary>
/// How nodes are spread over the ranks. Each rank owns a run of global numbers. Locally the owned nodes come first,
/// and the ghosts follow in ascending global order.
/// </summary>
/// <param name="Offsets">The first global number of each rank, and the total.</param>
internal sealed record Numbering(long[] Offsets, int Rank, long[] Ghosts)
{
    public long Start { get; } = Offsets[Rank];

    public int OwnedCount { get; } = checked((int)(Offsets[Rank + 1] - Offsets[Rank]));

    public int Count => OwnedCount + Ghosts.Length;

    public long GlobalCount => Offsets[^1];

    /// <summary>The numbering whose ghosts are those of the given nodes that other ranks own. Negative ones are skipped.</summary>
    public static Numbering Covering(long[] offsets, int rank, ReadOnlySpan<long> nodes)
    {
        HashSet<long> ghosts = [];
        foreach (long node in nodes)
        {
            if (node >= 0 && (node < offsets[rank] || node >= offsets[rank + 1]))
            {
                ghosts.Add(node);
            }
        }
        long[] sorted = [.. ghosts];
        Array.Sort(sorted);
        return new Numbering(offsets, rank, sorted);
    }

    /// <summary>The run that a number falls in, given where the runs begin. Runs may be empty.</summary>
    public static int RunOf(ReadOnlySpan<long> offsets, long number)
    {
        int low = 0;
        int high = offsets.Length - 1;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            (low, high) = offsets[middle] <= number ? (middle, high) : (low, middle);
        }
        return low;
    }

    public long Global(int local) => local < OwnedCount ? Start + local : Ghosts[local - OwnedCount];

    public int Local(long global) =>
        (ulong)(global - Start) < (ulong)OwnedCount
            ? (int)(global - Start)
            : OwnedCount + Array.BinarySearch(Ghosts, global);

    /// <summary>Whether a node is owned here, or a ghost.</summary>
    public bool Holds(long global) => (ulong)(global - Start) < (ulong)OwnedCount || Array.BinarySearch(Ghosts, global) >= 0;

    public int Owner(long global) => RunOf(Offsets, global);

    /// <summary>Takes <paramref name="width"/> values for each owned node and appends the ghosts'. Collective; for set-up.</summary>
    public T[] WithGhosts<T>(Communicator world, ReadOnlySpan<T> owned, int width)
        where T : unmanaged
    {
        Route route = RouteToOwners(world);
        long[] asked = route.Send<long>(Ghosts);
        var answers = new T[asked.Length * width];
        for (int i = 0; i < asked.Length; i++)
        {
            owned.Slice(Local(asked[i]) * width, width).CopyTo(answers.AsSpan(i * width));
        }
        var all = new T[Count * width];
        owned[..(OwnedCount * width)].CopyTo(all);
        route.Answer<T>(answers, width).CopyTo(all, OwnedCount * width);
        return all;
    }

    /// <summary>Adds the ghosts' values to their owners', and zeroes them. Collective; for set-up.</summary>
    public void AddToOwners(Communicator world, Span<double> local, int width)
    {
        Route route = RouteToOwners(world);
        long[] nodes = route.Send<long>(Ghosts);
        double[] values = route.Send<double>(local[(OwnedCount * width)..], width);
        for (int k = 0; k < values.Length; k++)
        {
            local[Local(nodes[k / width]) * width + k % width] += values[k];
        }
        local[(OwnedCount * width)..].Clear();
    }

    private Route RouteToOwners(Communicator world) => new(world, Array.ConvertAll(Ghosts, Owner));
}
