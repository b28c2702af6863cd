using System.Buffers.Binary;
using System.Buffers.Text;
using System.Runtime.CompilerServices;
using System.Text;
using PoroHpc.Storage;

namespace PoroHpc.MeshFiles;

/// <summary>Reads the numbers of a Gmsh file, as text or binary, and words errors with their place.</summary>
internal sealed class GmshCursor(string path, byte[] bytes)
{
    private int _at;

    /// <summary>Whether numbers are binary just now; even binary files have parts in text.</summary>
    public bool Binary { get; set; }

    public bool BigEndian { get; set; }

    public int SizeBytes { get; set; } = 8;

    public string Section { get; set; } = "";

    /// <summary>The byte that is read next.</summary>
    public int Position
    {
        get => _at;
        set => _at = value;
    }

    public bool AtEnd => SkipSpace() == bytes.Length;

    public bool AtQuote => !AtEnd && bytes[_at] == '"';

    public int Int() =>
        Binary ? Int32()
        : Integer() is var value && value == (int)value ? (int)value
        : throw Error($"{value} is too large");

    /// <summary>A <c>size_t</c>.</summary>
    public long Size() =>
        !Binary ? Integer()
        : SizeBytes == 4 ? Int32()
        : Int64();

    public double Double()
    {
        if (Binary)
        {
            return BitConverter.Int64BitsToDouble(Int64());
        }
        return Utf8Parser.TryParse(bytes.AsSpan(SkipSpace()), out double value, out int length) && EndsAfter(length)
            ? value
            : throw Unexpected("a number");
    }

    /// <summary>Accepts a declared count only if the rest of the file has room for that many items.</summary>
    public int Count(long count, int numbersEach, string what) =>
        count >= 0 && count <= (bytes.Length - _at + 1L) / (2 * numbersEach)
            ? (int)count
            : throw Error($"{count} {what} are declared, more than the rest of the file can hold; is it truncated?");

    public void SkipDoubles(int count)
    {
        for (; count > 0; count--)
        {
            Double();
        }
    }

    /// <summary>The next line that is not empty.</summary>
    public string Line()
    {
        SkipSpace();
        return RestOfLine();
    }

    public string RestOfLine()
    {
        ReadOnlySpan<byte> rest = bytes.AsSpan(_at);
        int length = rest.IndexOfAny((byte)'\n', (byte)'\r') is var end and >= 0 ? end : rest.Length;
        _at += rest[length..].StartsWith("\r\n"u8) ? length + 2 : Math.Min(length + 1, rest.Length);
        return InputFile.Decode(rest[..Math.Min(length, 1000)]).Trim();
    }

    /// <summary>Moves to the line that closes the current section.</summary>
    public void SkipSection()
    {
        int length = bytes.AsSpan(_at).IndexOf(Encoding.UTF8.GetBytes("$End" + Section[1..]));
        _at = length >= 0 ? _at + length : bytes.Length;
    }

    /// <param name="isSkipped">Whether the section will be read later, which then shows where a file was cut short.</param>
    public void CloseSection(bool isSkipped = false)
    {
        string end = "$End" + Section[1..];
        if (!isSkipped && !bytes.AsSpan(SkipSpace()).StartsWith(Encoding.UTF8.GetBytes(end)))
        {
            throw Unexpected(end);
        }
        Line();
        Section = "";
    }

    public InputFailure Error(string problem)
    {
        string place = Binary ? $"byte {_at}" : $"line {bytes.AsSpan(0, _at).Count((byte)'\n') + 1}";
        return new InputFailure($"{path}: {place}{(Section.Length > 0 ? ", in " + Section : "")}: {problem}");
    }

    private InputFailure Unexpected(string wanted)
    {
        int at = _at;
        string found = Line();
        bool ended = found.Length == 0 || AtEnd;
        _at = at;
        return Error(
            ended
                ? $"the file ends where {wanted} should follow; it is truncated"
                : $"expected {wanted}, found {Words.Quote(found)}{(found.StartsWith("$End", StringComparison.Ordinal) ? "; the section is empty or too short" : "")}"
        );
    }

    [MethodImpl(Kernel.Hot)]
    private long Integer()
    {
        byte[] text = bytes;
        int start = SkipSpace();
        int at = start;
        bool negative = at < text.Length && text[at] == '-';
        int first = at += negative ? 1 : 0;
        long value = 0;
        for (uint digit; at < text.Length && (digit = (uint)(text[at] - '0')) <= 9; at++)
        {
            value = value * 10 + digit;
        }
        return at > first && at - first <= 18 && EndsAfter(at - start)
            ? negative
                ? -value
                : value
            : throw Unexpected("a whole number");
    }

    [MethodImpl(Kernel.Inline)]
    private bool EndsAfter(int length)
    {
        bool ends = _at + length == bytes.Length || bytes[_at + length] <= ' ';
        _at += ends ? length : 0;
        return ends;
    }

    [MethodImpl(Kernel.Inline)]
    private int SkipSpace()
    {
        while (_at < bytes.Length && bytes[_at] <= ' ')
        {
            _at++;
        }
        return _at;
    }

    private int Int32() =>
        BigEndian ? BinaryPrimitives.ReadInt32BigEndian(Take(4)) : BinaryPrimitives.ReadInt32LittleEndian(Take(4));

    private long Int64() =>
        BigEndian ? BinaryPrimitives.ReadInt64BigEndian(Take(8)) : BinaryPrimitives.ReadInt64LittleEndian(Take(8));

    private ReadOnlySpan<byte> Take(int count) =>
        count <= bytes.Length - _at
            ? bytes.AsSpan((_at += count) - count, count)
            : throw Error("the file ends here; it is truncated");
}
