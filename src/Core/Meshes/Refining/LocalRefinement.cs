namespace PoroHpc.Meshes;

/// <summary>
/// Splits the edges that are too long in some metric, and then those of their children, until none is. A metric may be long in one
/// direction and short in another, so a flat layer can be split across alone. Every method is collective.
/// </summary>
internal static class LocalRefinement
{
    /// <summary>The result has a multigrid level for each round, and does not depend on the rank count.</summary>
    /// <param name="squaredLengths">For each owned node of the mesh's <see cref="Midpoints"/>. An edge is split if it has more than 1.</param>
    public static Mesh Refine(Communicator world, Mesh mesh, double[] squaredLengths)
    {
        var edges = new Midpoints(world, mesh);
        double[] lengths = edges.ToCellEdges(edges.Nodes.Numbering.WithGhosts<double>(world, squaredLengths, 1));
        while (world.Any(Array.Exists(lengths, length => length > 1)))
        {
            var refinement = new Refinement(world, mesh, Marks(world, mesh, edges, lengths));
            (mesh, edges) = (refinement.Fine, new Midpoints(world, refinement.Fine));
            double[] inherited = Array.ConvertAll(refinement.Inherit(lengths, 1), length => Math.Max(0, length));
            lengths = edges.ToCellEdges(edges.FromCellEdges(world, inherited, 1));
        }
        return mesh;
    }

    // A cell that would fold at a curved edge has all its edges split, and its neighbours hear of that.
    private static bool[] Marks(Communicator world, Mesh mesh, Midpoints edges, double[] lengths)
    {
        int perCell = Simplex.EdgeCount(mesh.Dimension);
        double[] marks = Array.ConvertAll(lengths, length => length > 1 ? 1.0 : 0);
        for (bool hasGrown = mesh.Bulges is not null; hasGrown;)
        {
            hasGrown = false;
            for (int k = 0; k < marks.Length; k++)
            {
                Span<double> ofCell = marks.AsSpan(k - k % perCell, perCell);
                if (marks[k] > 0 && ofCell.Contains(0) && Curvature.IsStrong(mesh, k / perCell, k % perCell))
                {
                    ofCell.Fill(1);
                    hasGrown = true;
                }
            }
            marks = edges.ToCellEdges(edges.FromCellEdges(world, marks, 1));
            hasGrown = world.Any(hasGrown);
        }
        return Array.ConvertAll(marks, mark => mark > 0);
    }
}
