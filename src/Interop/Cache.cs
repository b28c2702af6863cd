using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace PoroHpc.Interop;

/// <summary>Hints to the processor's cache. They do nothing on processors for which .NET has none.</summary>
internal static unsafe class Cache
{
    /// <summary>How many bytes ahead loops ask for a long array. The processor's own prefetching loses track of short rows.</summary>
    public const int Lookahead = 4096;

    /// <summary>For a loop that goes forward through a long array.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void PrefetchAhead<T>(ref readonly T place) => Prefetch(ref Unsafe.AsRef(in place), Lookahead);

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
