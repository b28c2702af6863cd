using System.Runtime.CompilerServices;
using PoroHpc.Meshes;

namespace PoroHpc.Linear;

/// <summary>
/// Groups the nodes of a scalar matrix into aggregates, along its strong links (Vaněk, Mandel and Brezina). So aggregates are
/// columns in flat cells, and end where the material does. Each rank groups its own nodes.
/// </summary>
internal static class Aggregation
{
    private const int None = -1;
    private const int Window = 8 * RowOrder.Window;

    /// <summary>
    /// The interpolation that is constant on each aggregate. A row has one entry, or none if nothing pulls at its node. Collective.
    /// </summary>
    /// <param name="threshold">A link is strong above this fraction of the geometric mean of its two nodes' strongest.</param>
    /// <param name="isScattered">Whether to found aggregates in a scattered order, which packs them less tightly, and so makes them larger.</param>
    /// <param name="fewestAtBottom">So few aggregates are all given to one rank.</param>
    public static BlockMatrix Find(
        Communicator world,
        MatPattern pattern,
        ReadOnlySpan<double> values,
        double threshold,
        int fewestAtBottom,
        bool isScattered
    )
    {
        (int[] aggregateOf, int count) = Group(pattern, values, threshold, isScattered);
        long[] spread = world.Offsets(count);
        // Without any, as when all nodes are fixed, an empty one stands at the bottom, and the smoother does the work alone.
        long[] offsets =
            spread[^1] == 0
                ? [0, .. spread.Skip(1).Select(_ => 1L)]
                : Gathering.Offsets(spread, world.Offsets(pattern.Rows), ontoOne: spread[^1] <= fewestAtBottom);
        long first = spread[world.Rank];
        var coarse = Numbering.Covering(offsets, world.Rank, [.. Enumerable.Range(0, count).Select(own => first + own)]);
        int[] start = new int[pattern.Rows + 1];
        List<int> columns = new(pattern.Rows);
        for (int node = 0; node < pattern.Rows; node++)
        {
            if (aggregateOf[node] != None)
            {
                columns.Add(coarse.Local(first + aggregateOf[node]));
            }
            start[node + 1] = columns.Count;
        }
        var constant = new BlockMatrix(new MatPattern(start, [.. columns], coarse.OwnedCount, coarse.Ghosts, 1, 1));
        Array.Fill(constant.Values, 1);
        return constant;
    }

    [MethodImpl(Kernel.Hot)]
    private static (int[] AggregateOf, int Count) Group(
        MatPattern pattern,
        ReadOnlySpan<double> values,
        double threshold,
        bool isScattered
    )
    {
        (int[] start, int[] columns, int rows) = (pattern.RowStart, pattern.Columns, pattern.Rows);
        // A link pulls by the negative of its entry.
        double[] roots = new double[rows];
        for (int node = 0; node < rows; node++)
        {
            double strongest = 0;
            for (int k = start[node]; k < start[node + 1]; k++)
            {
                strongest = double.MaxNative(strongest, -values[k]);
            }
            roots[node] = Math.Sqrt(threshold * strongest);
        }
        bool[] isStrong = new bool[start[^1]];
        for (int node = 0; node < rows; node++)
        {
            for (int k = start[node]; k < start[node + 1]; k++)
            {
                isStrong[k] = columns[k] < rows && -values[k] > roots[node] * roots[columns[k]];
            }
        }

        // A node whose strong neighbours are all free founds an aggregate with them.
        int[] founded = new int[rows];
        Array.Fill(founded, None);
        int count = 0;
        foreach (int node in Order(rows, isScattered))
        {
            bool isFree = founded[node] == None;
            bool hasLinks = false;
            for (int k = start[node]; isFree && k < start[node + 1]; k++)
            {
                hasLinks |= isStrong[k];
                isFree = !isStrong[k] || founded[columns[k]] == None;
            }
            for (int k = start[node]; isFree && hasLinks && k < start[node + 1]; k++)
            {
                if (isStrong[k] || columns[k] == node)
                {
                    founded[columns[k]] = count;
                }
            }
            count += isFree && hasLinks ? 1 : 0;
        }

        // The others follow their strongest pull. One that hangs on other ranks' nodes alone stays by itself.
        int[] aggregateOf = [.. founded];
        for (int node = 0; node < rows; node++)
        {
            double pull = 0;
            bool isLinked = false;
            for (int k = start[node]; founded[node] == None && k < start[node + 1]; k++)
            {
                int aggregate = columns[k] < rows ? founded[columns[k]] : None;
                if (aggregate != None && -values[k] > pull)
                {
                    (pull, aggregateOf[node]) = (-values[k], aggregate);
                }
                isLinked |= values[k] < 0;
            }
            if (isLinked && pull <= threshold * roots[node] * roots[node])
            {
                aggregateOf[node] = count++;
            }
        }
        return (aggregateOf, count);
    }

    // Scattering within windows keeps neighbouring aggregates near each other in number.
    private static int[] Order(int rows, bool isScattered)
    {
        int[] order = [.. Enumerable.Range(0, rows)];
        var random = new Random(0);
        for (int first = 0; isScattered && first < rows; first += Window)
        {
            random.Shuffle(order.AsSpan(first, Math.Min(Window, rows - first)));
        }
        return order;
    }
}
