using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace PoroHpc.Linear;

/// <summary>
/// The kernels index their arrays without bounds checks, which would cost as much as the arithmetic. Each slices its
/// arguments to the length it needs first, and takes all other indices from a pattern that it has built itself.
/// </summary>
internal static class Unchecked
{
    [MethodImpl(Kernel.Inline)]
    public static ref T Start<T>(ReadOnlySpan<T> values) => ref MemoryMarshal.GetReference(values);

    [MethodImpl(Kernel.Inline)]
    public static ref T Start<T>(T[] values) => ref MemoryMarshal.GetArrayDataReference(values);
}
