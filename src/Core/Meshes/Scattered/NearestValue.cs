using System.Collections;
using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>Takes the value of the nearest point of a table.</summary>
internal sealed class NearestValue(PointTable table) : IInterpolation
{
    private PointTree Tree => field ??= new PointTree(table.Coordinates, [.. Enumerable.Range(0, table.Count)]);

    /// <summary>Refuses a table with two values at one place.</summary>
    [MethodImpl(Kernel.Hot)]
    public static NearestValue Checked(PointTable table)
    {
        // Only points whose hashes meet can coincide. Sifting them out by bits is far cheaper than a dictionary of all.
        int bits = (int)Math.Min(int.MaxValue, 32L * table.Count);
        var seen = new BitArray(bits);
        var repeated = new BitArray(bits);
        int HashOf(int point) => (int)((uint)table[point].GetHashCode() % bits);
        for (int point = 0; point < table.Count; point++)
        {
            int hash = HashOf(point);
            (seen[hash] ? repeated : seen)[hash] = true;
        }
        Dictionary<Vector3, int> firstAt = [];
        for (int point = 0; point < table.Count; point++)
        {
            if (
                repeated[HashOf(point)]
                && !firstAt.TryAdd(table[point], point)
                && table.Values[firstAt[table[point]]] != table.Values[point]
            )
            {
                throw table.TwoValues(firstAt[table[point]], point);
            }
        }
        return new NearestValue(table);
    }

    // The values lie scattered in memory. In a loop of their own, many are fetched at once.
    [MethodImpl(Kernel.Hot)]
    public void Fill(ReadOnlySpan<Vector3> positions, Span<double> values)
    {
        for (int k = 0; k < positions.Length; k++)
        {
            values[k] = Tree.Nearest(positions[k]).Point;
        }
        for (int k = 0; k < positions.Length; k++)
        {
            values[k] = table.Values[(int)values[k]];
        }
    }

    // No place in the box is further from its own nearest point than from the one that is nearest to the centre.
    public PointTable NeededIn(Envelope box)
    {
        const double Margin = 1.001;
        Vector3 half = 0.5 * box.Size;
        Vector3 centre = box.Low + half;
        double nearest = double.PositiveInfinity;
        for (int point = 0; point < table.Count; point++)
        {
            Vector3 offset = table[point] - centre;
            nearest = Math.Min(nearest, offset * offset);
        }
        double reach = Margin * (Math.Sqrt(nearest) + half.Length);
        var around = new Vector3(reach, reach, reach);
        return table.Within(new Envelope(box.Low - around, box.High + around));
    }
}
