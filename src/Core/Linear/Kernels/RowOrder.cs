using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>
/// The order in which a kernel visits the rows of a matrix. A processor guesses where a loop ends from the loops before,
/// and a wrong guess costs as much as a short row. So rows of equal length should follow each other. They are sorted
/// only within windows of neighbouring rows, whose part of a vector stays in the cache.
/// </summary>
internal static class RowOrder
{
    public const int Window = 512;

    /// <summary>
    /// Asks for a vector's node a window ahead of a place in the order, or behind it. The processor's own prefetching
    /// needs nodes to come one after the other.
    /// </summary>
    /// <param name="width">The numbers that a node takes.</param>
    [MethodImpl(Kernel.Inline)]
    public static void Prefetch<T>(ref T vector, nint place, int width, bool isBackward = false) =>
        Cache.Prefetch(
            ref Unsafe.Add(ref vector, place * width),
            (isBackward ? -Window : Window) * width * Unsafe.SizeOf<T>()
        );

    /// <summary>The rows, by ascending key within each window. The keys are not negative.</summary>
    [MethodImpl(Kernel.Hot)]
    public static int[] SortedInWindows(int[] keys)
    {
        int[] order = new int[keys.Length];
        int[] next = new int[keys.Length == 0 ? 0 : keys.Max() + 2];
        for (int first = 0; first < keys.Length; first += Window)
        {
            ReadOnlySpan<int> window = keys.AsSpan(first, Math.Min(Window, keys.Length - first));
            int largest = 0;
            foreach (int key in window)
            {
                next[key + 1]++;
                largest = Math.Max(largest, key);
            }
            for (int key = 0; key < largest; key++)
            {
                next[key + 1] += next[key];
            }
            for (int k = 0; k < window.Length; k++)
            {
                order[first + next[window[k]]++] = first + k;
            }
            Array.Clear(next, 0, largest + 2);
        }
        return order;
    }
}
