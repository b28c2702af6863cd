namespace PoroHpc.Meshes;

/// <summary>
/// Splits the edges that are too long in some metric, with their <see cref="Followers"/>, and then those of their children. A metric
/// may be long in one direction and short in another, so cells become flat where the solution is, as far as their angles allow.
/// The result has a multigrid level for each round, and does not depend on the rank count. Every method is collective.
/// </summary>
internal static class LocalRefinement
{
    // The most halvings of one edge at a time.
    private const int MostRounds = 4;

    // A last round that would add less than this part of the vertices is not worth its multigrid level.
    private const double LeastRound = 0.002;

    /// <summary>The mesh with about so many times the vertices, whose longest edges are as short as that allows.</summary>
    /// <param name="squaredLengths">In any unit, for each owned node of the mesh's <see cref="Midpoints"/>.</param>
    public static Mesh Refine(Communicator world, Mesh mesh, double[] squaredLengths, double growth)
    {
        double mostVertices = growth * mesh.Vertices.Numbering.GlobalCount;
        var edges = new Midpoints(world, mesh);
        double[] lengths = edges.Nodes.Numbering.WithGhosts<double>(world, Untied(world, edges, squaredLengths), 1);
        for (int round = 0; round < MostRounds; round++)
        {
            double[] urgencies = Followers.Raise(world, mesh, edges, lengths);
            double longest = LongestToKeep(world, mesh, urgencies[..edges.Nodes.Numbering.OwnedCount], mostVertices, MostRounds - round);
            var refinement = new Refinement(world, mesh, Array.ConvertAll(edges.ToCellEdges(urgencies), urgency => urgency > longest));
            mesh = refinement.Fine;
            if (mesh.Vertices.Numbering.GlobalCount >= (1 - LeastRound) * mostVertices)
            {
                break;
            }
            double[] inherited = Array.ConvertAll(refinement.Inherit(edges.ToCellEdges(lengths), 1), length => Math.Max(0, length));
            edges = new Midpoints(world, mesh);
            lengths = edges.FromCellEdges(world, inherited, 1);
        }
        return mesh;
    }

    /// <summary>The same, keeping the mesh's grading: it splits the edges that are long beside the others of their cells.</summary>
    public static Mesh Evenly(Communicator world, Mesh mesh, double growth)
    {
        var edges = new Midpoints(world, mesh);
        int perCell = Simplex.EdgeCount(mesh.Dimension);
        double[] lengths = new double[edges.Nodes.Numbering.Count];
        double[] inCell = new double[perCell];
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            for (int e = 0; e < perCell; e++)
            {
                inCell[e] = Simplex.SquaredDistance(mesh.Vertices.Coordinates, mesh.Dimension, mesh.Corners(cell)[Simplex.EdgeCorners[2 * e]], mesh.Corners(cell)[Simplex.EdgeCorners[2 * e + 1]]);
            }
            double mean = inCell.Average();
            for (int e = 0; e < perCell; e++)
            {
                ref double length = ref lengths[edges.NodeOnCellEdge(cell * perCell + e)];
                length = Math.Max(length, inCell[e] / mean);
            }
        }
        return Refine(world, mesh, lengths[..edges.Nodes.Numbering.OwnedCount], growth);
    }

    // As fractions of the longest. The edges of a grid may be all alike, and would then be split all or none.
    private static double[] Untied(Communicator world, Midpoints edges, double[] lengths)
    {
        double longest = Math.Max(double.Epsilon, world.Reduce(lengths.DefaultIfEmpty().Max(), Reduction.Max));
        double Scatter(int node) => 1 + 0.01 * (edges.Nodes.Natural[node] * 0.618034 % 1);
        return [.. lengths.Select((length, node) => edges.IsOnEdge(node) ? Math.Max(1e-6, length / longest) * Scatter(node) : 0)];
    }

    // The squared length down to which the rounds that are left can halve all edges. Some edge is always longer.
    private static double LongestToKeep(Communicator world, Mesh mesh, double[] urgencies, double mostVertices, int rounds)
    {
        // Halving an edge h times puts 1 + 2^d + … + 2^(d(h − 1)) vertices on it and beside it.
        long Added(double kept)
        {
            long added = 0;
            foreach (double urgency in urgencies)
            {
                for ((int h, double length) = (0, urgency); h < rounds && length > kept; (h, length) = (h + 1, length / 4))
                {
                    added += 1 << (mesh.Dimension * h);
                }
            }
            return world.Reduce(added, Reduction.Sum);
        }
        (double tooShort, double fits) = (1e-12, Math.BitDecrement(world.Reduce(urgencies.DefaultIfEmpty().Max(), Reduction.Max)));
        while (fits > (1 + 1e-5) * tooShort)
        {
            double kept = Math.Sqrt(tooShort * fits);
            (tooShort, fits) = mesh.Vertices.Numbering.GlobalCount + Added(kept) > mostVertices ? (kept, fits) : (tooShort, kept);
        }
        return fits;
    }
}
