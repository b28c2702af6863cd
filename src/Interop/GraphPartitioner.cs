using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>PETSc's MatPartitioning, on a graph that the calling rank holds alone.</summary>
public static unsafe class GraphPartitioner
{
    /// <summary>The part of each vertex. <c>-mat_partitioning_type</c> overrides <paramref name="type"/>.</summary>
    public static int[] Split(ReadOnlySpan<int> start, ReadOnlySpan<int> neighbours, string? type, int parts)
    {
        int[] part = new int[start.Length - 1];
        fixed (
            int* i = start,
                j = neighbours,
                result = part
        )
        {
            Check(poro_partition(part.Length, i, j, type, parts, result));
        }
        return part;
    }
}
