namespace PoroHpc.Reports;

/// <summary>The viridis colour map of Smith and van der Walt (public domain), by nine of its colours.</summary>
internal static class Colours
{
    public const int Count = 254;

    public static readonly string[] Stops =
    [
        "#440154",
        "#472d7b",
        "#3b528b",
        "#2c728e",
        "#21918c",
        "#28ae80",
        "#5ec962",
        "#addc30",
        "#fde725",
    ];

    public static IEnumerable<byte> At(int index)
    {
        double place = index * (Stops.Length - 1.0) / (Count - 1);
        int stop = Math.Min((int)place, Stops.Length - 2);
        return Convert
            .FromHexString(Stops[stop].AsSpan(1))
            .Zip(Convert.FromHexString(Stops[stop + 1].AsSpan(1)), (a, b) =>
                (byte)Math.Round(double.Lerp(a, b, place - stop))
            );
    }
}
