using System.Runtime.InteropServices;
using System.Text.Json.Serialization;

namespace PoroHpc.Reports;

// What the page's script reads, and what is kept for --resume. Long lists are little-endian bytes, in JSON as base64.

/// <summary>The triangles of one view: a 2D body, a 3D body's outer surface, or a cut through it.</summary>
/// <param name="Normal">The axis that it is seen along, or <see cref="Surface"/>.</param>
/// <param name="Level">The plane's coordinate on that axis.</param>
/// <param name="Triangles">Three 32-bit indices of the scene's points for each.</param>
/// <param name="Outline">Two such indices for each line.</param>
/// <param name="IsThinned">Whether some of the mesh's points were left out.</param>
/// <param name="Detail">If the cells are much finer in one place: its left, bottom, right and top.</param>
internal sealed record Sheet(
    int Normal,
    double Level,
    byte[] Triangles,
    byte[] Outline,
    bool IsThinned,
    double[]? Detail
)
{
    public const int Surface = -1;

    /// <summary>The axes that point to the right and up in the picture of a plane.</summary>
    public static (int Across, int Up) AxesOf(int normal) => (normal == 0 ? 1 : 0, normal == 2 ? 1 : 2);
}

/// <summary>The geometry of one stage.</summary>
/// <param name="Id">A hash of the content.</param>
/// <param name="Points">Three doubles for each.</param>
internal sealed record Scene(string Id, byte[] Points, Sheet[] Sheets);

/// <summary>A quantity at a scene's points, as 16-bit fractions of the way from its least to its greatest value.</summary>
/// <param name="IsLog">Whether the fractions are those of the logarithm.</param>
/// <param name="Shares">The fractions, under their name in stored pictures. Empty if the two ends are equal.</param>
internal sealed record PackedField(string Name, double Low, double High, bool MayBeLog, bool IsLog, byte[] Shares)
{
    private const ushort Missing = ushort.MaxValue;
    private const double Steps = Missing - 1;

    public static PackedField Of(Quantity quantity, ReadOnlySpan<double> values)
    {
        double low = double.PositiveInfinity;
        double high = double.NegativeInfinity;
        int finite = 0;
        foreach (double value in values)
        {
            if (double.IsFinite(value))
            {
                low = Math.Min(low, value);
                high = Math.Max(high, value);
                finite++;
            }
        }
        if (finite == 0)
        {
            low = high = 0;
        }
        bool isLog = quantity.MayBeLog && low > 0;
        ushort[] fractions = new ushort[low == high && finite == values.Length ? 0 : values.Length];
        for (int k = 0; k < fractions.Length; k++)
        {
            double fraction = FractionOf(values[k], low, high, isLog);
            fractions[k] = double.IsFinite(values[k]) ? (ushort)Math.Round(fraction * Steps) : Missing;
        }
        return new(
            quantity.Name,
            low,
            high,
            quantity.MayBeLog,
            isLog,
            MemoryMarshal.AsBytes(fractions.AsSpan()).ToArray()
        );
    }

    /// <summary>Where a value lies in a range, from 0 to 1.</summary>
    public static double FractionOf(double value, double low, double high, bool isLog) =>
        low == high ? 0.5
        : isLog ? Math.Log(value / low) / Math.Log(high / low)
        : (value - low) / (high - low);

    public double ValueAt(int point)
    {
        ushort stored = Shares.Length == 0 ? default : BitConverter.ToUInt16(Shares, 2 * point);
        return stored == Missing ? double.NaN
            : IsLog ? Low * Math.Pow(High / Low, stored / Steps)
            : double.Lerp(Low, High, stored / Steps);
    }
}

/// <summary>The fields at one output time.</summary>
/// <param name="Scene">The id of its scene.</param>
internal sealed record Moment(int Step, double Time, string Scene, PackedField[] Fields);

internal sealed record PictureData(List<Scene> Scenes, List<Moment> Moments);

/// <summary>A field that is not constant, with its colour scale over all times.</summary>
/// <param name="Resolution">Smaller differences are noise.</param>
/// <param name="Sharing">The fields that are drawn on this scale, this one among them.</param>
internal sealed record FieldScale(
    string Name,
    string Title,
    double Low,
    double High,
    bool IsLog,
    double Resolution,
    string[] Sharing
);

/// <summary>All that the viewer's script is given.</summary>
/// <param name="Low">With <paramref name="High"/>, the box around all scenes.</param>
/// <param name="First">The index of the moment that is shown first.</param>
internal sealed record ViewerData(
    PictureData Pictures,
    FieldScale[] Fields,
    Marks Marks,
    double[] Low,
    double[] High,
    int First,
    string[] Colours
);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase)]
[JsonSerializable(typeof(ViewerData))]
internal sealed partial class PictureJson : JsonSerializerContext;
