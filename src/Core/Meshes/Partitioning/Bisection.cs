namespace PoroHpc.Meshes;

/// <summary>A point to be given to a rank, and the work that comes with it.</summary>
internal readonly record struct WeightedPoint(Vector3 Position, long Weight);

/// <summary>
/// Recursive coordinate bisection (Berger and Bokhari), of points that any ranks hold. A cut across the longest axis divides the
/// weight as the ranks are halved. The points go to their half, which then goes on by itself. Every method is collective.
/// </summary>
internal static class Bisection
{
    // A cut may miss by this part of one rank's weight.
    private const double Slack = 0.002;

    // The other axes break the ties of a grid, each with this much less weight.
    private const double Tilt = 1e-4;

    // Enough to tell any two coordinates apart.
    private const int MostHalvings = 52;

    /// <summary>The rank of each point.</summary>
    public static int[] Owners(Communicator ranks, WeightedPoint[] points)
    {
        if (ranks.Size == 1)
        {
            return new int[points.Length];
        }
        int lowerRanks = ranks.Size / 2;
        double[] keys = AlongLongestAxis(ranks, points);
        double cut = FindCut(ranks, points, keys, (double)lowerRanks / ranks.Size);
        int[] destinations = new int[points.Length];
        Spread(ranks, key => key < cut, keys, first: 0, lowerRanks, destinations);
        Spread(ranks, key => key >= cut, keys, first: lowerRanks, ranks.Size - lowerRanks, destinations);

        var route = new Route(ranks, destinations);
        int firstOfHalf = ranks.Rank < lowerRanks ? 0 : lowerRanks;
        using Communicator half = ranks.Split(firstOfHalf);
        return route.Answer<int>(Array.ConvertAll(Owners(half, route.Send<WeightedPoint>(points)), owner => firstOfHalf + owner));
    }

    // Each point's place in the box around all, from 0 to about 1.
    private static double[] AlongLongestAxis(Communicator ranks, WeightedPoint[] points)
    {
        var box = Envelope.OverRanks(ranks, points.Select(point => point.Position));
        (Vector3 direction, double weight) = (default, 1);
        foreach (int axis in Enumerable.Range(0, 3).Where(axis => box.Size[axis] > 0).OrderBy(axis => -box.Size[axis]))
        {
            (direction, weight) = (direction + weight / box.Size[axis] * Vector3.Unit(axis), weight * Tilt);
        }
        return Array.ConvertAll(points, point => (point.Position - box.Low) * direction);
    }

    // The key below which a part of the weight lies.
    private static double FindCut(Communicator ranks, WeightedPoint[] points, double[] keys, double part)
    {
        double total = ranks.Reduce(points.Sum(point => point.Weight), Reduction.Sum);
        (double tooLow, double tooHigh) = (0, 2);
        for (int halving = 0; halving < MostHalvings; halving++)
        {
            (double cut, long below) = ((tooLow + tooHigh) / 2, 0);
            for (int k = 0; k < keys.Length; k++)
            {
                below += keys[k] < cut ? points[k].Weight : 0;
            }
            double excess = ranks.Reduce(below, Reduction.Sum) - part * total;
            if (Math.Abs(excess) <= Slack * total / ranks.Size)
            {
                return cut;
            }
            (tooLow, tooHigh) = excess < 0 ? (cut, tooHigh) : (tooLow, cut);
        }
        return tooLow;
    }

    // Deals the points on one side of the cut out evenly to a run of ranks.
    private static void Spread(Communicator ranks, Func<double, bool> isOnSide, double[] keys, int first, int count, int[] destinations)
    {
        long[] offsets = ranks.Offsets(keys.Count(isOnSide));
        long number = offsets[ranks.Rank];
        for (int k = 0; k < keys.Length; k++)
        {
            destinations[k] = isOnSide(keys[k]) ? first + (int)(number++ * count / offsets[^1]) : destinations[k];
        }
    }
}
