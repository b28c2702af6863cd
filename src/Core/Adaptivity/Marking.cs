using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>
/// Turns the errors of a mesh's edges into the metric for <see cref="LocalRefinement"/>. The best mesh has the same error on every
/// edge. Halving the cells around an edge cuts its error to a quarter, and spreads that over 2^d edges. So an edge's error to the
/// power 2/(d + 2) behaves as a squared length, and only its unit remains to be chosen. Every method is collective.
/// </summary>
internal static class Marking
{
    // The gain that one halving is trusted with. It is 4 where the solution is smooth, and 2 at the tip of a drain.
    private const double Gain = 3;

    // The most halvings of one edge in a pass.
    private const int MostRounds = 4;

    /// <summary>The squared lengths that cut the sum of the errors by a factor, or by as much as a growth of the mesh allows.</summary>
    /// <param name="errors">For each owned node of the mesh's <see cref="Midpoints"/>.</param>
    /// <param name="mostGrowth">A factor on the number of vertices.</param>
    public static double[] SquaredLengths(Communicator world, Mesh mesh, double[] errors, double reduction, double mostGrowth)
    {
        int d = mesh.Dimension;
        double largest = world.Reduce(errors.DefaultIfEmpty().Max(), Reduction.Max);
        if (!(largest > 0))
        {
            return Array.ConvertAll(errors, _ => 2.0);
        }
        double[] lengths = Array.ConvertAll(errors, error => Math.Pow(error / largest, 2.0 / (d + 2)));
        double total = world.Reduce(errors.Sum(), Reduction.Sum);
        // The unit is 4^−rounds. The search is for the fewest rounds that are enough, or too many.
        (double few, double many) = (0, MostRounds);
        while (many - few > 1e-3)
        {
            double rounds = (few + many) / 2;
            Span<double> left = [0, 0];
            for (int edge = 0; edge < errors.Length; edge++)
            {
                double halvings = Math.Max(0, Math.Ceiling(Math.Log2(lengths[edge]) / 2 + rounds));
                left[0] += halvings > 0 ? errors[edge] * Math.Pow(Gain, -halvings) : errors[edge];
                left[1] += halvings > 0 ? (Math.Pow(2, d * halvings) - 1) / ((1 << d) - 1) : 0;
            }
            world.Reduce(left, Reduction.Sum);
            bool isEnough = left[0] * reduction <= total || left[1] >= (mostGrowth - 1) * mesh.Vertices.Numbering.GlobalCount;
            (few, many) = isEnough ? (few, rounds) : (rounds, many);
        }
        double unit = Math.Pow(4, -many);
        return Array.ConvertAll(lengths, length => length / unit);
    }

    /// <summary>Marks the edges with the largest errors, for one split each, until the vertices have grown by a factor.</summary>
    public static Marked Largest(Communicator world, Mesh mesh, double[] errors, double growth)
    {
        // Quadratic nodes grow somewhat faster than vertices do, and a twin that adds next to nothing shows nothing.
        double wanted = Math.Max(0.1, 0.85 * (growth - 1)) * mesh.Vertices.Numbering.GlobalCount;
        double largest = world.Reduce(errors.DefaultIfEmpty().Max(), Reduction.Max);
        (double low, double high) = (1e-30 * largest, largest);
        while (high > 1.001 * low)
        {
            double middle = Math.Sqrt(low) * Math.Sqrt(high);
            (low, high) = world.Reduce(errors.LongCount(error => error >= middle), Reduction.Sum) > wanted ? (middle, high) : (low, middle);
        }
        Span<double> sums = [errors.Where(error => error >= high).Sum(), errors.Sum()];
        world.Reduce(sums, Reduction.Sum);
        return new Marked(Array.ConvertAll(errors, error => error >= high && error > 0 ? 2.0 : 0), Source: [], sums[1] > 0 ? sums[0] / sums[1] : 1);
    }
}
