using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>The edges that must be split along with another, so that the children keep a good shape.</summary>
internal static class Followers
{
    // Cells with angles near 180° lock (Babuška and Aziz): splitting all their edges then changes nothing, which looks like convergence.
    private static readonly double s_cosineOfWidest = Math.Cos(double.DegreesToRadians(140));

    /// <summary>
    /// Raises each edge's value to that of any edge which it follows, directly or through others. So the edges above any threshold
    /// include all their followers. Collective.
    /// </summary>
    /// <param name="values">At the local nodes of <paramref name="edges"/>. Those of 0 lead nothing, and vertices must have that.</param>
    public static double[] Raise(Communicator world, Mesh mesh, Midpoints edges, double[] values)
    {
        var cells = Graph.CellsOfNodes(edges.CellNodes, mesh.CornerCount + Simplex.EdgeCount(mesh.Dimension), values.Length);
        double[] raised = new double[values.Length];
        for (double[] news = values; ; news = edges.Nodes.Numbering.WithGhosts<double>(world, raised, 1))
        {
            int[] leaders = [.. Enumerable.Range(0, values.Length).Where(node => news[node] > raised[node])];
            if (!world.Any(leaders.Length > 0))
            {
                return raised;
            }
            // The highest go first, so that no edge is raised twice.
            Array.Sort(Array.ConvertAll(leaders, node => -news[node]), leaders);
            Spread(mesh, edges, cells, leaders, news, raised);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static void Spread(Mesh mesh, Midpoints edges, Graph cells, int[] leaders, double[] values, double[] raised)
    {
        Stack<int> open = [];
        foreach (int leader in leaders)
        {
            for (open.Push(leader); open.TryPop(out int node);)
            {
                if (raised[node] >= values[leader])
                {
                    continue;
                }
                raised[node] = values[leader];
                foreach (int cell in cells[node])
                {
                    ReadOnlySpan<int> ofCell = edges.NodesOf(cell)[mesh.CornerCount..];
                    for (uint bits = InCell(mesh, cell, ofCell.IndexOf(node)); bits != 0; bits &= bits - 1)
                    {
                        open.Push(ofCell[(int)uint.TrailingZeroCount(bits)]);
                    }
                }
            }
        }
    }

    // As bits. An edge follows if the new vertex would see it under too wide an angle. All do if the cell would fold at a curved edge.
    [MethodImpl(Kernel.Hot)]
    private static uint InCell(Mesh mesh, int cell, int edge)
    {
        Vector3 End(int ofEdge, int which) => mesh.Point(mesh.Corners(cell)[Simplex.EdgeCorners[2 * ofEdge + which]]);
        Vector3 middle = 0.5 * (End(edge, 0) + End(edge, 1));
        bool folds = mesh.Bulges is not null && Curvature.IsStrong(mesh, cell, edge);
        uint bits = 0;
        for (int other = 0; other < Simplex.EdgeCount(mesh.Dimension); other++)
        {
            (Vector3 one, Vector3 two) = (End(other, 0) - middle, End(other, 1) - middle);
            bits |= folds || one * two < s_cosineOfWidest * (one.Length * two.Length) ? 1u << other : 0;
        }
        return bits;
    }
}
