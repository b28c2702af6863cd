namespace PoroHpc.Meshes;

/// <summary>
/// Splits the edges that are too long in some metric, and then those of their children, until none is. A metric may be long in one
/// direction and short in another, so cells become flat where the solution is, as far as their angles allow. Every method is collective.
/// </summary>
internal static class LocalRefinement
{
    // Cells with angles near 180° lock (Babuška and Aziz): splitting all their edges then changes nothing, which looks like convergence.
    private static readonly double s_cosineOfWidest = Math.Cos(double.DegreesToRadians(140));

    /// <summary>The result has a multigrid level for each round, and does not depend on the rank count.</summary>
    /// <param name="squaredLengths">For each owned node of the mesh's <see cref="Midpoints"/>. An edge is split if it has more than 1.</param>
    public static Mesh Refine(Communicator world, Mesh mesh, double[] squaredLengths)
    {
        var edges = new Midpoints(world, mesh);
        double[] lengths = edges.ToCellEdges(edges.Nodes.Numbering.WithGhosts<double>(world, squaredLengths, 1));
        while (world.Any(Array.Exists(lengths, length => length > 1)))
        {
            var refinement = new Refinement(world, mesh, Marks(world, mesh, edges, lengths));
            (mesh, lengths) = (refinement.Fine, Array.ConvertAll(refinement.Inherit(lengths, 1), length => Math.Max(0, length)));
            if (world.Any(Array.Exists(lengths, length => length > 1)))
            {
                edges = new Midpoints(world, mesh);
                lengths = edges.ToCellEdges(edges.FromCellEdges(world, lengths, 1));
            }
        }
        return mesh;
    }

    // The edges that are too long, and those that must follow them, here and in the neighbours.
    private static bool[] Marks(Communicator world, Mesh mesh, Midpoints edges, double[] lengths)
    {
        int perCell = Simplex.EdgeCount(mesh.Dimension);
        double[] marks = Array.ConvertAll(lengths, length => length > 1 ? 1.0 : 0);
        bool[] isFollowed = new bool[marks.Length];
        for (bool hasGrown = true; world.Any(hasGrown);)
        {
            for (int k = 0; k < marks.Length; k++)
            {
                if (marks[k] > 0 && !isFollowed[k])
                {
                    isFollowed[k] = true;
                    MarkFollowers(mesh, k / perCell, k % perCell, marks.AsSpan(k - k % perCell, perCell));
                }
            }
            marks = edges.ToCellEdges(edges.FromCellEdges(world, marks, 1));
            hasGrown = marks.Where((mark, k) => mark > 0 && !isFollowed[k]).Any();
        }
        return Array.ConvertAll(marks, mark => mark > 0);
    }

    // An edge follows if the new vertex would see it under too wide an angle. All do if the cell would fold at a curved edge.
    private static void MarkFollowers(Mesh mesh, int cell, int edge, Span<double> marks)
    {
        Vector3 End(int ofEdge, int which) => mesh.Point(mesh.Corners(cell)[Simplex.EdgeCorners[2 * ofEdge + which]]);
        Vector3 middle = 0.5 * (End(edge, 0) + End(edge, 1));
        bool folds = mesh.Bulges is not null && marks.Contains(0) && Curvature.IsStrong(mesh, cell, edge);
        for (int other = 0; other < marks.Length; other++)
        {
            (Vector3 one, Vector3 two) = (End(other, 0) - middle, End(other, 1) - middle);
            marks[other] = folds || one * two < s_cosineOfWidest * (one.Length * two.Length) ? 1 : marks[other];
        }
    }
}
