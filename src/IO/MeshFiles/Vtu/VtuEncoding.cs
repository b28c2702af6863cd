using System.Buffers;
using System.Buffers.Text;
using System.Diagnostics.CodeAnalysis;
using System.IO.Compression;
using K4os.Compression.LZ4;
using SharpCompress.Compressors.Xz;

namespace PoroHpc.MeshFiles;

/// <summary>
/// How one VTU file stores its binary arrays. Each has a header of whole numbers. Without compression that is the count of
/// its bytes. With it, they are the number of blocks, the size of a block, that of a shorter last one or 0, and each
/// block's packed size. Damage is reported by <see cref="InvalidDataException"/>.
/// </summary>
internal sealed class VtuEncoding
{
    private const string Zlib = "vtkZLibDataCompressor";
    private const string Lz4 = "vtkLZ4DataCompressor";
    private const string Lzma = "vtkLZMADataCompressor";

    private readonly bool _isBigEndian;
    private readonly NumberType _header;
    private readonly string _compressor;
    private ReadOnlyMemory<byte> _appended;
    private bool _isAppendedRaw;

    public VtuEncoding(string path, Allowance allowance, string? byteOrder, string? headerType, string? compressor)
    {
        Path = path;
        Allowance = allowance;
        _isBigEndian = byteOrder switch
        {
            null or "LittleEndian" => false,
            "BigEndian" => true,
            _ => throw Unknown("byte_order", byteOrder, "LittleEndian or BigEndian"),
        };
        _header = headerType switch
        {
            null or "UInt32" => NumberType.Of<uint>(),
            "UInt64" => NumberType.Of<ulong>(),
            _ => throw Unknown("header_type", headerType, "UInt32 or UInt64"),
        };
        _compressor = compressor ?? "";
    }

    public string Path { get; }

    public Allowance Allowance { get; }

    /// <summary>Where the appended arrays begin. In base64, one ends where the next begins.</summary>
    public SortedSet<long> Offsets { get; } = [];

    /// <summary>VTK may encode a header and its data one after the other, so there can be padding in the middle.</summary>
    public static ReadOnlyMemory<byte> FromBase64(ReadOnlySpan<byte> text)
    {
        byte[] bytes = new byte[text.Length / 4 * 3 + 3];
        int length = 0;
        while (!text.IsEmpty)
        {
            int padding = text.IndexOf((byte)'=');
            int afterPadding = padding < 0 ? -1 : text[padding..].IndexOfAnyExcept("= \t\r\n"u8);
            int end = afterPadding < 0 ? text.Length : padding + afterPadding;
            if (
                Base64.DecodeFromUtf8(text[..end], bytes.AsSpan(length), out _, out int written) != OperationStatus.Done
            )
            {
                throw new InvalidDataException("it is not valid base64");
            }
            length += written;
            text = text[end..];
        }
        return bytes.AsMemory(0, length);
    }

    /// <param name="rest">All that follows the AppendedData tag. The data begin after an underscore.</param>
    public void Append(ReadOnlyMemory<byte> rest, string? encoding)
    {
        _isAppendedRaw = encoding switch
        {
            "raw" => true,
            "base64" => false,
            _ => throw Unknown("the encoding of AppendedData", encoding ?? "", "raw or base64"),
        };
        _appended = rest[(rest.Span.IndexOf((byte)'_') + 1)..];
        if (!_isAppendedRaw && _appended.Span.IndexOf((byte)'<') is var end and >= 0)
        {
            _appended = _appended[..end];
        }
    }

    public ReadOnlyMemory<byte> AppendedAt(long offset)
    {
        if (offset >= _appended.Length)
        {
            throw Cut();
        }
        if (_isAppendedRaw)
        {
            return _appended[(int)offset..];
        }
        long end = Offsets.GetViewBetween(offset + 1, _appended.Length).FirstOrDefault(_appended.Length);
        return FromBase64(_appended.Span[(int)offset..(int)end]);
    }

    /// <summary>The numbers of an array, from bytes that begin with its header.</summary>
    public double[] Decode(ReadOnlyMemory<byte> bytes, NumberType type, int count)
    {
        long size = (long)count * type.Bytes;
        ReadOnlyMemory<byte> data = _compressor.Length == 0 ? Plain(bytes, size) : Unpack(bytes, size);
        double[] values = new double[count];
        type.Decode(data.Span, _isBigEndian, values);
        return values;
    }

    private static InvalidDataException Cut() => new("the file ends before its data do");

    // Apart, so that other files do not load its library.
    [SuppressMessage("Performance", "CA1859", Justification = "The caller must not name the library's type.")]
    private static Stream OpenXz(Stream source) => new XZStream(source);

    private static void RequireSize(double declared, long expected)
    {
        if (declared != expected)
        {
            throw new InvalidDataException(
                $"its header declares {Words.Number(declared, 15)} bytes, where its numbers need {expected}"
            );
        }
    }

    // Returns whether the bytes unpack to exactly the block.
    private bool UnpackBlock(ReadOnlyMemory<byte> packed, Span<byte> block)
    {
        if (_compressor == Lz4)
        {
            return LZ4Codec.Decode(packed.Span, block) == block.Length;
        }
        try
        {
            var source = new MemoryStream(packed.ToArray());
            using Stream stream =
                _compressor == Zlib ? new ZLibStream(source, CompressionMode.Decompress) : OpenXz(source);
            return stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false) == block.Length
                && stream.ReadByte() < 0;
        }
        // SharpCompress reports damage by exceptions of many kinds.
        catch (Exception error) when (error is not OutOfMemoryException)
        {
            return false;
        }
    }

    private ReadOnlyMemory<byte> Plain(ReadOnlyMemory<byte> bytes, long size)
    {
        RequireSize(TakeHeader(ref bytes, 1)[0], size);
        return bytes.Length >= size ? bytes : throw Cut();
    }

    private byte[] Unpack(ReadOnlyMemory<byte> bytes, long size)
    {
        if (_compressor is not (Zlib or Lz4 or Lzma))
        {
            throw new InvalidDataException(
                $"it is packed by {Words.Quote(_compressor)}, and only zlib, LZ4 and LZMA can be read"
            );
        }
        double[] layout = TakeHeader(ref bytes, 3);
        double blockSize = layout[1];
        double[] packedSizes = TakeHeader(ref bytes, layout[0]);
        double lastSize = layout[2] > 0 ? layout[2] : blockSize;
        RequireSize(packedSizes.Length == 0 ? 0 : (packedSizes.Length - 1) * blockSize + lastSize, size);
        int bestCompression = _compressor == Lzma ? Allowance.BestLzmaCompression : Allowance.BestCompression;
        if (packedSizes.Sum() > bytes.Length || size > bestCompression * packedSizes.Sum())
        {
            throw Cut();
        }
        byte[] data = new byte[size];
        for (int b = 0; b < packedSizes.Length; b++)
        {
            Span<byte> block = data.AsSpan(
                (int)(b * blockSize),
                (int)(b == packedSizes.Length - 1 ? lastSize : blockSize)
            );
            ReadOnlyMemory<byte> packed = bytes[..(int)packedSizes[b]];
            if (!UnpackBlock(packed, block))
            {
                throw new InvalidDataException(
                    $"block {b} is damaged, or does not unpack to the {block.Length} bytes that it declares"
                );
            }
            bytes = bytes[packed.Length..];
        }
        return data;
    }

    private double[] TakeHeader(ref ReadOnlyMemory<byte> bytes, double count)
    {
        double[] numbers = count * _header.Bytes <= bytes.Length ? new double[(int)count] : throw Cut();
        _header.Decode(bytes.Span, _isBigEndian, numbers);
        bytes = bytes[(numbers.Length * _header.Bytes)..];
        return numbers;
    }

    private InputFailure Unknown(string what, string value, string known) =>
        new($"{Path}: {what} is {Words.Quote(value)}; it must be {known}");
}
