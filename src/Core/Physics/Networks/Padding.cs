using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace PoroHpc.Physics;

/// <summary>
/// The layout in which kernels treat all networks at once. Each vertex, or each entry of a matrix, has one or two SIMD
/// vectors of four, with a lane for each network and zeros in the rest.
/// </summary>
/// <param name="Count">The number of networks.</param>
internal readonly record struct Padding(int Count)
{
    public const int MostNetworks = 8;

    private const int Lanes = 4;

    /// <summary>The vectors of a vertex.</summary>
    public int Groups { get; } = (Count + Lanes - 1) / Lanes;

    /// <summary>The numbers of a vertex.</summary>
    public int Stride => Groups * Lanes;

    [MethodImpl(Kernel.Inline)]
    [OverloadResolutionPriority(1)]
    public static Span<Vector256<double>> AsVectors(Span<double> padded) =>
        MemoryMarshal.Cast<double, Vector256<double>>(padded);

    [MethodImpl(Kernel.Inline)]
    public static ReadOnlySpan<Vector256<double>> AsVectors(ReadOnlySpan<double> padded) =>
        MemoryMarshal.Cast<double, Vector256<double>>(padded);

    /// <summary>The values themselves if the networks fill their vectors, and else a padded copy in the buffer.</summary>
    public ReadOnlySpan<double> Padded(ReadOnlySpan<double> values, Span<double> buffer)
    {
        if (Count == Stride)
        {
            return values;
        }
        Pad(values, buffer);
        return buffer;
    }

    /// <summary>values = padded, as far as the values reach.</summary>
    public void Unpad(ReadOnlySpan<double> padded, Span<double> values)
    {
        if (Count == Stride)
        {
            padded[..values.Length].CopyTo(values);
            return;
        }
        values.Clear();
        AddTo(values, padded);
    }

    [MethodImpl(Kernel.Hot)]
    public void Pad(ReadOnlySpan<double> values, Span<double> padded)
    {
        if (Count == Stride)
        {
            values.CopyTo(padded);
            return;
        }
        for (int from = 0, to = 0; from < values.Length; from += Count, to += Stride)
        {
            for (int i = 0; i < Count; i++)
            {
                padded[to + i] = values[from + i];
            }
        }
    }

    /// <summary>values += padded, as far as the values reach.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddTo(Span<double> values, ReadOnlySpan<double> padded)
    {
        if (Count == Stride)
        {
            Rows.Add(values, 1, padded);
            return;
        }
        for (int to = 0, from = 0; to < values.Length; to += Count, from += Stride)
        {
            for (int i = 0; i < Count; i++)
            {
                values[to + i] += padded[from + i];
            }
        }
    }
}

/// <summary><see cref="Padding.Groups"/> as a type, so that kernels are compiled without loops over it.</summary>
internal interface IGroups
{
    static abstract int Count { get; }
}

internal readonly struct OneGroup : IGroups
{
    public static int Count => 1;
}

internal readonly struct TwoGroups : IGroups
{
    public static int Count => 2;
}
