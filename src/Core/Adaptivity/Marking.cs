using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>How a mesh is to be refined.</summary>
/// <param name="Rounds">How often the edge with the largest error is halved, before that is rounded up.</param>
/// <param name="Left">The part of the error that this is expected to leave.</param>
/// <param name="Source">The middle of the edge with the largest error.</param>
internal sealed record Marked(double Rounds, double Left, double[] Source);

/// <summary>
/// Turns the errors of a mesh's edges into the metric for <see cref="LocalRefinement"/>. The best mesh has the same error on every
/// edge. Halving the cells around an edge cuts its error to a quarter, and spreads that over 2^d edges. So an edge's error to the
/// power 2/(d + 2) behaves as a squared length, and only its unit remains to be chosen. Every method is collective.
/// </summary>
internal static class Marking
{
    /// <summary>The part of its error that halving a cell is trusted to leave. It is 1/4 where the solution is smooth, and 1/2 at the tip of a drain.</summary>
    public const double LeftByHalving = 0.4;

    /// <summary>A mesh that grows by a smaller factor rests on the few worst edges, whose errors are only rough, and shows too little of the error.</summary>
    public const double LeastGrowth = 1.7;

    // The most halvings of one edge at a time.
    private const int MostRounds = 4;

    // The part of the room that a guess aims at. Edges that follow others add to it, and a second try costs as much as the first.
    private const double OfRoom = 0.75;

    /// <summary>A mesh refined as it has been marked. It is the same on any number of ranks.</summary>
    public static Mesh Apply(Communicator world, Mesh mesh, double[] errors, double rounds) =>
        LocalRefinement.Refine(world, mesh, Array.ConvertAll(Fractions(world, errors), fraction => SquaredLength(mesh, fraction) * Math.Pow(4, rounds)));

    /// <summary>The refinement that leaves a part of the sum of the errors, or as little as a number of unknowns allows.</summary>
    /// <param name="errors">For each owned node of the mesh's <see cref="Midpoints"/>.</param>
    /// <param name="countUnknowns">Those of a mesh.</param>
    public static (Marked Marks, Mesh Mesh) Choose(Communicator world, Mesh mesh, double[] errors, double left, double room, Func<Mesh, long> countUnknowns)
    {
        double[] fractions = Fractions(world, errors);
        double[] levels = Array.ConvertAll(fractions, fraction => Math.Log(SquaredLength(mesh, fraction), 4));
        double total = world.Reduce(fractions.Sum(), Reduction.Sum);

        // With the unit 4^−rounds: the part of the error that is left, and a guess of the factor on the unknowns.
        (double Left, double Growth) Predict(double rounds)
        {
            Span<double> sums = [0, 0];
            for (int edge = 0; edge < errors.Length; edge++)
            {
                int halvings = (int)Math.Max(0, Math.Ceiling(levels[edge] + rounds));
                sums[0] += halvings > 0 ? fractions[edge] * Math.Pow(LeftByHalving, halvings) : fractions[edge];
                sums[1] += ((1 << (mesh.Dimension * halvings)) - 1) / ((1 << mesh.Dimension) - 1);
            }
            world.Reduce(sums, Reduction.Sum);
            return (sums[0] / total, 1 + sums[1] / mesh.Vertices.Numbering.GlobalCount);
        }

        double unknowns = countUnknowns(mesh);
        for (double growth = 1 + OfRoom * (room / unknowns - 1); ;)
        {
            (double few, double many) = (1e-3, MostRounds);
            while (many - few > 1e-3)
            {
                double rounds = (few + many) / 2;
                (double Left, double Growth) guess = Predict(rounds);
                (few, many) = guess.Growth > growth || (guess.Left < left && guess.Growth > LeastGrowth) ? (few, rounds) : (rounds, many);
            }
            // Many edges may have the same error, as on a grid. Then the next step up is taken, if it may fit.
            double chosen = Predict(many).Growth <= growth ? many : few;
            Mesh refined = Apply(world, mesh, errors, chosen);
            double reached = countUnknowns(refined);
            if (reached <= room || chosen <= 1e-3)
            {
                return (new Marked(chosen, Predict(chosen).Left, Source(world, mesh, Array.IndexOf(fractions, 1))), refined);
            }
            growth = 1 + OfRoom * (Predict(chosen).Growth - 1) * (room - unknowns) / (reached - unknowns);
        }
    }

    private static double[] Fractions(Communicator world, double[] errors)
    {
        double largest = world.Reduce(errors.DefaultIfEmpty().Max(), Reduction.Max);
        return Array.ConvertAll(errors, error => largest > 0 ? error / largest : 1);
    }

    private static double SquaredLength(Mesh mesh, double fraction) => Math.Pow(fraction, 2.0 / (mesh.Dimension + 2));

    private static double[] Source(Communicator world, Mesh mesh, int node)
    {
        double[] coordinates = new Midpoints(world, mesh).Nodes.Coordinates;
        int holder = (int)world.Reduce(node >= 0 ? world.Rank : 0L, Reduction.Max);
        return world.Broadcast(node >= 0 ? coordinates[(node * mesh.Dimension)..((node + 1) * mesh.Dimension)] : [], holder);
    }
}
