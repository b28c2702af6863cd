using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.MeshFiles;

/// <summary>
/// Finds the edges of cells that have no length, as where a layer pinches out. The ends of such an edge are one node, for
/// all elements. Nodes that coincide without an edge between them stay apart, and make a crack.
/// </summary>
internal static class Pinches
{
    // Relative to the cell's longest edge. It allows for rounding, and is far below any real thickness.
    private const double RelativeTolerance = 1e-9;

    /// <summary>For each node, the first of those that it is one with. Null if no cell is pinched.</summary>
    [MethodImpl(Kernel.Hot)]
    public static int[]? JoinNodes(MeshContent file)
    {
        int dimension = file.Dimension;
        ElementList cells = file.ByDimension[dimension];
        DisjointSets? sets = null;
        Span<double> squaredLengths = stackalloc double[12];
        for (int cell = 0; cell < cells.Count; cell++)
        {
            ReadOnlySpan<int> corners = cells[cell];
            (int From, int To)[] edges = ElementShape.Of(dimension, corners.Length).Edges;
            double longest = 0;
            for (int e = 0; e < edges.Length; e++)
            {
                Vector3 along =
                    Vector3.At(file.Coordinates, corners[edges[e].To])
                    - Vector3.At(file.Coordinates, corners[edges[e].From]);
                squaredLengths[e] = along * along;
                longest = double.MaxNative(longest, squaredLengths[e]);
            }
            for (int e = 0; e < edges.Length; e++)
            {
                if (squaredLengths[e] <= RelativeTolerance * RelativeTolerance * longest)
                {
                    (sets ??= new DisjointSets(file.NodeCount)).Join(corners[edges[e].From], corners[edges[e].To]);
                }
            }
        }
        return sets is null ? null : [.. Enumerable.Range(0, file.NodeCount).Select(sets.Root)];
    }
}
