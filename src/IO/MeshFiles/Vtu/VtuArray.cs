using System.Buffers;
using System.Globalization;
using System.Runtime.CompilerServices;

namespace PoroHpc.MeshFiles;

/// <summary>A DataArray of a VTU file, which is decoded when it is asked for.</summary>
/// <param name="Offset">Where it begins among the appended data, if it is there.</param>
/// <param name="Text">What stands inside the element.</param>
internal sealed record VtuArray(
    VtuEncoding Encoding,
    string Section,
    string Name,
    string Type,
    int Components,
    string Format,
    long Offset,
    ReadOnlyMemory<byte> Text
)
{
    private static readonly SearchValues<byte> s_spaces = SearchValues.Create(" \t\r\n"u8);

    private static readonly Dictionary<string, NumberType> s_types = new()
    {
        ["Int8"] = NumberType.Of<sbyte>(),
        ["UInt8"] = NumberType.Of<byte>(),
        ["Int16"] = NumberType.Of<short>(),
        ["UInt16"] = NumberType.Of<ushort>(),
        ["Int32"] = NumberType.Of<int>(),
        ["UInt32"] = NumberType.Of<uint>(),
        ["Int64"] = NumberType.Of<long>(),
        ["UInt64"] = NumberType.Of<ulong>(),
        ["Float32"] = NumberType.Of<float>(),
        ["Float64"] = NumberType.Of<double>(),
    };

    /// <summary>All numbers of an array that must have an entry for so many points or cells.</summary>
    public double[] Read(double entries)
    {
        string title = $"the array {Words.Quote(Name.Length > 0 ? Name : Section)}";
        int count = Encoding.Allowance.Take(entries * Components, title);
        try
        {
            return count == 0 ? []
                : !s_types.TryGetValue(Type, out NumberType? type)
                    ? throw new InvalidDataException($"its type {Words.Quote(Type)} is not one of numbers")
                : Format switch
                {
                    "ascii" => Parse(count),
                    "binary" => Encoding.Decode(VtuEncoding.FromBase64(Text.Span), type, count),
                    "appended" => Encoding.Decode(Encoding.AppendedAt(Offset), type, count),
                    _ => throw new InvalidDataException(
                        $"its format {Words.Quote(Format)} is not ascii, binary or appended"
                    ),
                };
        }
        catch (InvalidDataException error)
        {
            throw new InputFailure($"{Encoding.Path}: {title} cannot be read: {error.Message}");
        }
    }

    [MethodImpl(Kernel.Hot)]
    private double[] Parse(int count)
    {
        ReadOnlySpan<byte> rest = Text.Span;
        double[] values = new double[Math.Min(count, rest.Length / 2 + 1)];
        int found = 0;
        for (int start; (start = rest.IndexOfAnyExcept(s_spaces)) >= 0; found++)
        {
            rest = rest[start..];
            // The text ends with a space.
            ReadOnlySpan<byte> word = rest[..rest.IndexOfAny(s_spaces)];
            rest = rest[word.Length..];
            if (found < values.Length)
            {
                values[found] = Number(word);
            }
        }
        return found == count
            ? values
            : throw new InvalidDataException($"it has {found} numbers, where {count} are declared");
    }

    private static double Number(ReadOnlySpan<byte> word)
    {
        if (System.Buffers.Text.Utf8Parser.TryParse(word, out long whole, out int used) && used == word.Length)
        {
            return whole;
        }
        if (double.TryParse(word, NumberStyles.Float, null, out double value))
        {
            return value;
        }
        string text = System.Text.Encoding.Latin1.GetString(word[..Math.Min(word.Length, 100)]);
        return text.TrimStart('-', '+') is "inf" or "nan"
            ? double.NaN
            : throw new InvalidDataException($"{Words.Quote(text)} is not a number");
    }
}
