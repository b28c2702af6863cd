using System.IO.Compression;
using PureHDF.Filters;

namespace PoroHpc.MeshFiles;

/// <summary>Unpacks a chunk of an HDF5 dataset. It replaces PureHDF's own filter, which unpacks without a limit.</summary>
internal sealed class BoundedInflate : IH5Filter
{
    // A chunk may end in a checksum, which a later filter takes off.
    private const int ChecksumBytes = 4;

    public ushort FilterId => DeflateFilter.Id;

    public string Name => "deflate";

    public Memory<byte> Filter(FilterInfo info)
    {
        using var packed = new ZLibStream(new MemoryStream(info.Buffer.ToArray()), CompressionMode.Decompress);
        byte[] chunk = new byte[info.ChunkSize + ChecksumBytes + 1];
        int length = packed.ReadAtLeast(chunk, chunk.Length, throwOnEndOfStream: false);
        return length >= info.ChunkSize && length < chunk.Length
            ? chunk.AsMemory(0, length)
            : throw new InvalidDataException("a chunk does not unpack to the size that it declares");
    }

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException("This filter only reads.");
}
