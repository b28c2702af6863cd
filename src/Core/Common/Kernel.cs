using System.Runtime.CompilerServices;

namespace PoroHpc.Common;

internal static class Kernel
{
    /// <summary>Marks a hot loop: compiled on first use, for this processor, instead of ahead of time.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Scatters the bits of a number (SplitMix64's finalizer), for hashes and repeatable noise.</summary>
    public static ulong Mix(ulong value)
    {
        value = (value ^ (value >> 30) ^ 0x9E3779B97F4A7C15) * 0xBF58476D1CE4E5B9;
        value = (value ^ (value >> 27)) * 0x94D049BB133111EB;
        return value ^ (value >> 31);
    }

    /// <summary>A number in [0, 1) that depends on the key alone, and so not on the rank count.</summary>
    public static double Noise(long key) => (Mix((ulong)key) >> 11) / (double)(1L << 53);
}

/// <summary>The space dimension as a type, so that one kernel compiles to unrolled code for each.</summary>
internal interface IDimension
{
    static abstract int Value { get; }
}

internal readonly struct Plane : IDimension
{
    public static int Value => 2;
}

internal readonly struct Solid : IDimension
{
    public static int Value => 3;
}
