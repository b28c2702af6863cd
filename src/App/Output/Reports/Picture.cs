using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace PoroHpc.Output.Reports;

/// <summary>A field as an image, with the labels of its colour bar.</summary>
internal sealed record Picture(string Title, string Note, byte[] Png, string[] Ticks)
{
    /// <summary>Colours a raster. Pixels at negative infinity are empty, and grey where <paramref name="backdrop"/> is not.</summary>
    public static Picture Of(
        string title,
        string note,
        double[] pixels,
        int width,
        (double Low, double High) range,
        double[]? backdrop,
        bool mayBeLog
    )
    {
        (double low, double high) = range;
        bool log = mayBeLog && low > 0 && high > 100 * low;
        bool flat = !(high - low > 1e-9 * Math.Max(Math.Abs(low), Math.Abs(high)));
        double Share(double value) =>
            flat ? 0.5
            : log ? Math.Log(value / low) / Math.Log(high / low)
            : (value - low) / (high - low);
        byte[] rows = new byte[pixels.Length + pixels.Length / width];
        for (int k = 0; k < pixels.Length; k++)
        {
            rows[k + k / width + 1] = double.IsFinite(pixels[k])
                ? (byte)(2 + Math.Clamp(Share(pixels[k]), 0, 1) * (Colours.Count - 1))
                : (byte)(backdrop is not null && double.IsFinite(backdrop[k]) ? 1 : 0);
        }
        int digits = flat ? 3 : Math.Clamp((int)Math.Log10(Math.Abs(high) / (high - low)) + 3, 3, 10);
        string Tick(double value) =>
            Words.Number(
                Math.Abs(value) < 1e-4 * (high - low) && !log ? 0 : double.Parse(Words.Number(value, digits)),
                Math.Max(digits, 6)
            );
        return new Picture(
            title,
            note + (log ? " Logarithmic scale." : ""),
            Encode(rows, width, pixels.Length / width),
            flat
                ? ["", Tick(high) + " everywhere", ""]
                : [Tick(low), Tick(log ? Math.Sqrt(low * high) : (low + high) / 2), Tick(high)]
        );
    }

    // An 8-bit indexed PNG. Each row starts with filter type 0.
    private static byte[] Encode(byte[] rows, int width, int height)
    {
        using MemoryStream png = new(),
            packed = new();
        using (var deflater = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            deflater.Write(rows);
        }
        void Chunk(ReadOnlySpan<byte> type, ReadOnlySpan<byte> data)
        {
            png.Write([
                .. BigEndian((uint)data.Length),
                .. type,
                .. data,
                .. BigEndian(Crc32.HashToUInt32([.. type, .. data])),
            ]);
        }
        png.Write([0x89, .. "PNG\r\n\u001a\n"u8]);
        Chunk("IHDR"u8, [.. BigEndian((uint)width), .. BigEndian((uint)height), 8, 3, 0, 0, 0]);
        Chunk("PLTE"u8, [255, 255, 255, 215, 218, 222, .. Enumerable.Range(0, Colours.Count).SelectMany(Colours.At)]);
        Chunk("IDAT"u8, packed.ToArray());
        Chunk("IEND"u8, []);
        return png.ToArray();
    }

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}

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
            .Zip(
                Convert.FromHexString(Stops[stop + 1].AsSpan(1)),
                (a, b) => (byte)Math.Round(double.Lerp(a, b, place - stop))
            );
    }
}
