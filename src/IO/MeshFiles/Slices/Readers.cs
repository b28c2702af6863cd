using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>The ranks that read a file together, each an equal slice of every list. Every method is collective.</summary>
/// <param name="world">Null for one reader, who needs no MPI.</param>
internal sealed class Readers(Communicator? world)
{
    public static readonly Readers One = new(null);

    public int Rank => world?.Rank ?? 0;

    public int Count => world?.Size ?? 1;

    /// <summary>Where each reader's slice of a list begins, and its length. Not collective.</summary>
    public long[] Offsets(long length) => [.. Enumerable.Range(0, Count + 1).Select(rank => Start(length, rank))];

    /// <summary>This reader's slice of a list. Not collective.</summary>
    public (long First, long Count) Slice(long length) => (Start(length, Rank), Start(length, Rank + 1) - Start(length, Rank));

    /// <summary>Runs work that does not communicate, and may fail on some.</summary>
    public T Together<T>(Func<T> work) => world is null ? work() : world.Together(work);

    /// <summary>Has the first reader do some work for all.</summary>
    public T[] FromFirst<T>(Func<T[]> work)
        where T : unmanaged => world?.Broadcast(Together(() => Rank == 0 ? work() : [])) ?? work();

    public bool Any(bool flag) => world?.Any(flag) ?? flag;

    /// <summary>Any rows of a list, of which each reader has read its slice.</summary>
    /// <param name="rows">They lie within the length.</param>
    public double[] Fetch(double[] slice, long length, int width, long[] rows)
    {
        long[] offsets = Offsets(length);
        Route? route = world is null ? null : new(world, Array.ConvertAll(rows, row => Numbering.RunOf(offsets, row)));
        double[] values = Submesh.Select(slice, width, Array.ConvertAll(route?.Send<long>(rows) ?? rows, row => (int)(row - offsets[Rank])));
        return route?.Answer<double>(values, width) ?? values;
    }

    private long Start(long length, int rank) => (long)((Int128)length * rank / Count);
}
