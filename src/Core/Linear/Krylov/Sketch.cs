namespace PoroHpc.Linear;

/// <summary>A count sketch: a distributed vector is cut into pieces, which are summed with random signs. It roughly keeps norms.</summary>
internal static class Sketch
{
    public const int Length = 256;

    private const int Shifts = 8192;
    private static readonly double[] s_signs = CreateSigns();

    /// <summary>Collective.</summary>
    public static void Of(Communicator world, ReadOnlySpan<double> owned, Span<double> sketch)
    {
        sketch.Clear();
        for (int start = 0; start < owned.Length; start += Length)
        {
            int length = Math.Min(Length, owned.Length - start);
            int shift = (int)(Kernel.Mix((ulong)world.Rank << 32 | (uint)start) % Shifts);
            Rows.AddProduct(sketch[..length], owned.Slice(start, length), s_signs.AsSpan(shift, length));
        }
        world.Reduce(sketch, Reduction.Sum);
    }

    private static double[] CreateSigns()
    {
        double[] signs = new double[Shifts + Length];
        for (int i = 0; i < signs.Length; i++)
        {
            signs[i] = Kernel.Noise(i) < 0.5 ? -1 : 1;
        }
        return signs;
    }
}
