using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;

namespace PoroHpc.Reports;

/// <summary>A corner of a triangle, in pixels, with its place on the colour scale from 0 to 1.</summary>
internal readonly record struct RasterPoint(double X, double Y, double Fraction);

/// <summary>An image in the colours of the scale, on white.</summary>
internal sealed class Raster(int width, int height)
{
    // As PNG wants them: each row is a filter type of 0, and then the pixels' indices in the palette.
    private readonly byte[] _rows = new byte[(width + 1) * height];

    public void Fill(RasterPoint a, RasterPoint b, RasterPoint c)
    {
        double area = (b.X - a.X) * (c.Y - a.Y) - (c.X - a.X) * (b.Y - a.Y);
        if (area == 0 || double.IsNaN(a.Fraction + b.Fraction + c.Fraction))
        {
            return;
        }
        int left = (int)Math.Max(0, Math.Min(a.X, Math.Min(b.X, c.X)));
        int top = (int)Math.Max(0, Math.Min(a.Y, Math.Min(b.Y, c.Y)));
        int right = (int)Math.Min(width - 1, Math.Max(a.X, Math.Max(b.X, c.X)));
        int bottom = (int)Math.Min(height - 1, Math.Max(a.Y, Math.Max(b.Y, c.Y)));
        for (int y = top; y <= bottom; y++)
        {
            for (int x = left; x <= right; x++)
            {
                double u = ((x + 0.5 - a.X) * (c.Y - a.Y) - (c.X - a.X) * (y + 0.5 - a.Y)) / area;
                double v = ((b.X - a.X) * (y + 0.5 - a.Y) - (x + 0.5 - a.X) * (b.Y - a.Y)) / area;
                if (u >= -1e-9 && v >= -1e-9 && u + v <= 1 + 1e-9)
                {
                    double fraction = a.Fraction + u * (b.Fraction - a.Fraction) + v * (c.Fraction - a.Fraction);
                    _rows[y * (width + 1) + 1 + x] = (byte)(1 + Math.Clamp(fraction, 0, 1) * (Colours.Count - 1));
                }
            }
        }
    }

    public byte[] ToPng()
    {
        using var packed = new MemoryStream();
        using (var deflater = new ZLibStream(packed, CompressionLevel.Optimal))
        {
            deflater.Write(_rows);
        }
        return
        [
            0x89,
            .. "PNG\r\n\u001a\n"u8,
            .. Chunk("IHDR"u8, [.. BigEndian((uint)width), .. BigEndian((uint)height), 8, 3, 0, 0, 0]),
            .. Chunk("PLTE"u8, [255, 255, 255, .. Enumerable.Range(0, Colours.Count).SelectMany(Colours.At)]),
            .. Chunk("IDAT"u8, packed.ToArray()),
            .. Chunk("IEND"u8, []),
        ];
    }

    private static byte[] Chunk(ReadOnlySpan<byte> type, ReadOnlySpan<byte> data) =>
        [.. BigEndian((uint)data.Length), .. type, .. data, .. BigEndian(Crc32.HashToUInt32([.. type, .. data]))];

    private static byte[] BigEndian(uint value)
    {
        byte[] bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, value);
        return bytes;
    }
}
