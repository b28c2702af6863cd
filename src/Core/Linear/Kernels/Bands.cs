using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>
/// One triangle of a rank's part of a symmetric matrix with one unknown at each node, whose entries lie on a few
/// diagonals, as on a box mesh. Band b joins each row to the one that is <c>Offsets[b]</c> before it, and holds zero where
/// the two are not neighbours. A kernel then needs no column indices, and works on a whole vector of rows at once.
/// </summary>
internal sealed class Bands
{
    /// <summary>The rows that a sweep takes at once, whose floats fill a cache line. Only band 1 joins rows that are nearer to each other.</summary>
    public const int Group = 16;

    private const int Ahead = 160;

    // The lattice of tetrahedra has 8.
    private const int MostBands = 8;

    // With more zeros than this, a list of each row's columns is the smaller.
    private const double LeastFilled = 0.55;

    private Bands(MatPattern full, int[] offsets)
    {
        Full = full;
        Offsets = offsets;
        BandOf = new byte[offsets[^1] + 1];
        for (int band = 0; band < offsets.Length; band++)
        {
            BandOf[offsets[band]] = (byte)band;
        }
    }

    public MatPattern Full { get; }

    /// <summary>Ascending. They begin with 0 and 1.</summary>
    public int[] Offsets { get; }

    /// <summary>The band of each of the offsets.</summary>
    public byte[] BandOf { get; }

    /// <summary>The largest offset.</summary>
    public int Reach => Offsets[^1];

    /// <summary>Asks for an array some rows on. The processor's own prefetching does not keep up with so many of them.</summary>
    /// <param name="direction">1 or −1</param>
    [MethodImpl(Kernel.Inline)]
    public static void Prefetch<T>(ref readonly T place, int direction) =>
        Cache.Prefetch(ref Unsafe.AsRef(in place), direction * Ahead * Unsafe.SizeOf<T>());

    /// <summary>Null if the pattern is not of this kind.</summary>
    [MethodImpl(Kernel.Hot)]
    public static Bands? Of(MatPattern full)
    {
        bool[] isUsed = new bool[full.Rows];
        List<int> offsets = [];
        long entries = 0;
        for (int row = 0; row < full.Rows && offsets.Count <= MostBands; row++)
        {
            for (int k = full.RowStart[row]; k < full.RowStart[row + 1] && full.Columns[k] <= row; k++)
            {
                int offset = row - full.Columns[k];
                if (!isUsed[offset])
                {
                    isUsed[offset] = true;
                    offsets.Add(offset);
                }
                entries++;
            }
        }
        offsets.Sort();
        bool fits =
            offsets is [0, 1, >= Group, ..]
            && offsets.Count <= MostBands
            && entries >= LeastFilled * offsets.Count * full.Rows;
        return fits ? new Bands(full, [.. offsets]) : null;
    }
}
