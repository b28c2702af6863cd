using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PoroHpc.MeshFiles;

/// <summary>A way to store a number in a binary file. All are read as doubles, which hold whole numbers exactly up to 2⁵³.</summary>
internal sealed record NumberType(int Bytes, NumberType.Widening Widen)
{
    public delegate void Widening(ReadOnlySpan<byte> bytes, Span<double> values);

    public static NumberType Of<T>()
        where T : unmanaged, INumber<T> => new(Unsafe.SizeOf<T>(), WidenEach<T>);

    /// <summary>Fills the values from as many numbers at the start of the bytes.</summary>
    public void Decode(ReadOnlySpan<byte> bytes, bool isBigEndian, Span<double> values)
    {
        bytes = bytes[..(values.Length * Bytes)];
        Widen(isBigEndian == BitConverter.IsLittleEndian ? Swapped(bytes) : bytes, values);
    }

    private static void WidenEach<T>(ReadOnlySpan<byte> bytes, Span<double> values)
        where T : unmanaged, INumber<T>
    {
        ReadOnlySpan<T> numbers = MemoryMarshal.Cast<byte, T>(bytes);
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = double.CreateTruncating(numbers[k]);
        }
    }

    private byte[] Swapped(ReadOnlySpan<byte> bytes)
    {
        byte[] swapped = bytes.ToArray();
        for (int first = 0; first < swapped.Length; first += Bytes)
        {
            swapped.AsSpan(first, Bytes).Reverse();
        }
        return swapped;
    }
}
