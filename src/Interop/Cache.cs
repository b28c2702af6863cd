using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace PoroHpc.Interop;

/// <summary>Hints to the processor's cache. They do nothing on processors for which .NET has none.</summary>
internal static unsafe class Cache
{
    /// <summary>Asks for the cache line at a distance from a place. Any address will do, since a hint cannot fault.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Prefetch<T>(ref T place, nint bytesAway)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0((byte*)Unsafe.AsPointer(ref place) + bytesAway);
        }
    }
}
