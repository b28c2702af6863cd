using PoroHpc.Elements;

namespace PoroHpc.Physics;

/// <summary>Spreads a well's rate over the vertices around it, evenly along its length.</summary>
internal static class Wells
{
    /// <summary>Each owned vertex's share of the rate. Collective.</summary>
    /// <remarks>
    /// The basis is continuous, so where a well runs along a face or an edge any one of the cells there will do. A
    /// rank holds every cell in which one of its vertices has a share, so no ranks need to agree on the choice.
    /// </remarks>
    public static double[] Shares(Communicator world, Problem problem, Well well)
    {
        int corners = problem.Mesh.CornerCount;
        Span<double> from = stackalloc double[corners],
            to = stackalloc double[corners];
        List<Crossing> crossings = [];
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            problem.Geometry.Barycentric(cell, well.From, from);
            problem.Geometry.Barycentric(cell, well.To, to);
            (double enter, double leave) = (0, 1);
            for (int a = 0; a < corners; a++)
            {
                double start = from[a] + CellFinder.Tolerance,
                    slope = to[a] - from[a];
                enter =
                    slope > 0 ? Math.Max(enter, -start / slope)
                    : slope == 0 && start < 0 ? 1
                    : enter;
                leave = slope < 0 ? Math.Min(leave, -start / slope) : leave;
            }
            if (enter < leave)
            {
                crossings.Add(new Crossing(cell, enter, leave, from.ToArray(), to.ToArray()));
            }
        }
        double[] shares = new double[problem.Mesh.OwnedVertices];
        double covered = 0,
            sum = 0;
        foreach (Crossing crossing in crossings.OrderBy(crossing => crossing.Enter))
        {
            double start = Math.Max(covered, crossing.Enter),
                middle = (start + crossing.Leave) / 2;
            for (int a = 0; a < corners && start < crossing.Leave; a++)
            {
                if (problem.Mesh.Corners(crossing.Cell)[a] is var vertex && vertex < shares.Length)
                {
                    double share =
                        (crossing.Leave - start) * (crossing.From[a] + middle * (crossing.To[a] - crossing.From[a]));
                    shares[vertex] += share;
                    sum += share;
                }
            }
            covered = Math.Max(covered, crossing.Leave);
        }
        sum = world.Reduce(sum, Reduction.Sum);
        if (sum < 1 - 1e-5)
        {
            throw new InputFailure(
                well.From.SequenceEqual(well.To)
                    ? $"{well.Key} is at {Words.Point(well.From)}, which is outside the mesh"
                    : $"{well.Key} runs from {Words.Point(well.From)} to {Words.Point(well.To)}, and {Words.Number(100 * (1 - sum), 3)}% of that is outside the mesh"
            );
        }
        return Array.ConvertAll(shares, share => share / sum);
    }

    private sealed record Crossing(int Cell, double Enter, double Leave, double[] From, double[] To);
}
