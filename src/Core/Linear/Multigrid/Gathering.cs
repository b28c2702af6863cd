using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary>
/// Moves a coarse level onto fewer ranks, since a rank with few nodes spends its time waiting for messages. Each rank
/// that remains takes over the runs of the ranks after it, so the nodes keep their global numbers.
/// </summary>
internal static class Gathering
{
    /// <summary>A sweep over this many nodes takes about as long as an exchange of ghosts.</summary>
    public const int FewestNodes = 500;

    /// <summary>The first node of each rank after gathering, and the total.</summary>
    /// <param name="offsets">The same before.</param>
    /// <param name="finer">That of the level above. No rank that has left that level takes part in this one.</param>
    public static long[] Offsets(long[] offsets, long[] finer, bool ontoOne)
    {
        long total = offsets[^1];
        long fewest = ontoOne ? total : FewestNodes;
        long[] gathered = [.. offsets];
        long start = 0;
        for (int rank = 1; rank < offsets.Length - 1; rank++)
        {
            bool remains =
                offsets[rank] - start >= fewest && total - offsets[rank] >= fewest && finer[rank + 1] > finer[rank];
            start = remains ? offsets[rank] : start;
            gathered[rank] = remains ? start : -1;
        }
        for (int rank = offsets.Length - 2; rank > 0; rank--)
        {
            gathered[rank] = gathered[rank] < 0 ? gathered[rank + 1] : gathered[rank];
        }
        return gathered;
    }

    /// <summary>Sends some values for each node from its owner in one layout to that in another. Collective.</summary>
    public static T[] Move<T>(Communicator world, T[] owned, int width, long[] from, long[] to)
        where T : unmanaged
    {
        if (from.AsSpan().SequenceEqual(to))
        {
            return owned;
        }
        int[] owners = new int[from[world.Rank + 1] - from[world.Rank]];
        for (int node = 0; node < owners.Length; node++)
        {
            owners[node] = Numbering.RunOf(to, from[world.Rank] + node);
        }
        return new Route(world, owners).Send<T>(owned.AsSpan(0, owners.Length * width), width);
    }
}
