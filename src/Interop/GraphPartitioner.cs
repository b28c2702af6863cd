using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>PETSc's MatPartitioning.</summary>
public static unsafe class GraphPartitioner
{
    /// <summary>
    /// The part of each vertex of a graph that the calling rank holds alone. <c>-mat_partitioning_type</c> overrides <paramref name="type"/>.
    /// </summary>
    public static int[] Split(ReadOnlySpan<int> start, ReadOnlySpan<int> neighbours, string? type, int parts) =>
        Split(comm: 0, first: 0, start.Length - 1, start, Array.ConvertAll(neighbours.ToArray(), vertex => (long)vertex), type, parts);

    /// <summary>The rank of each of this rank's vertices. Those are a run of the global numbers that the neighbours have. Collective.</summary>
    internal static int[] SplitTogether(Communicator world, ReadOnlySpan<int> start, ReadOnlySpan<long> neighbours, string type)
    {
        long[] offsets = world.Offsets(start.Length - 1);
        return Split(world.Handle, offsets[world.Rank], offsets[^1], start, neighbours, type, world.Size);
    }

    private static int[] Split(nint comm, long first, long total, ReadOnlySpan<int> start, ReadOnlySpan<long> neighbours, string? type, int parts)
    {
        int[] part = new int[start.Length - 1];
        fixed (int* i = start, result = part)
        fixed (long* j = neighbours)
        {
            Check(poro_partition(comm, first, total, part.Length, i, j, type, parts, result));
        }
        return part;
    }
}
