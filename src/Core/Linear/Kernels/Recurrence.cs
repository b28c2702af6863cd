using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Four = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Linear;

/// <summary>
/// Solves xᵢ = yᵢ + wᵢ xᵢ₋₁, or backward with xᵢ₊₁, in vectors. Putting the rule into itself gives one of the same form
/// that reaches twice as far back. After doing that twice, four rows depend only on the row before them all.
/// </summary>
internal static class Recurrence
{
    /// <summary>Writes sixteen rows of x, and returns the one that was visited last, in all lanes.</summary>
    /// <param name="last">The same from the rows before.</param>
    /// <param name="direction">1 or −1</param>
    [MethodImpl(Kernel.Inline)]
    public static Four Solve(Vector512<float> y, Vector512<float> w, Four last, ref float x, int direction)
    {
        ref float upper = ref Unsafe.Add(ref x, 8);
        if (direction > 0)
        {
            last = SolveEight(y.GetLower(), w.GetLower(), last, ref x, direction);
            return SolveEight(y.GetUpper(), w.GetUpper(), last, ref upper, direction);
        }
        last = SolveEight(y.GetUpper(), w.GetUpper(), last, ref upper, direction);
        return SolveEight(y.GetLower(), w.GetLower(), last, ref x, direction);
    }

    [MethodImpl(Kernel.Inline)]
    private static Four SolveEight(Vector256<float> y, Vector256<float> w, Four last, ref float x, int direction)
    {
        ref float upper = ref Unsafe.Add(ref x, 4);
        if (direction > 0)
        {
            last = SolveFour(y.GetLower(), w.GetLower(), last, ref x, direction);
            return SolveFour(y.GetUpper(), w.GetUpper(), last, ref upper, direction);
        }
        last = SolveFour(y.GetUpper(), w.GetUpper(), last, ref upper, direction);
        return SolveFour(y.GetLower(), w.GetLower(), last, ref x, direction);
    }

    // Rows that already reach past the four meet y = 0 and w = 1, and so stay as they are.
    [MethodImpl(Kernel.Inline)]
    private static Four SolveFour(Four y, Four w, Four last, ref float x, int direction)
    {
        y = Vector128.MultiplyAddEstimate(w, OneBefore(y, direction), y);
        w *= OneBefore(w, direction) + (direction > 0 ? Vector128.Create(1f, 0, 0, 0) : Vector128.Create(0f, 0, 0, 1));
        y = Vector128.MultiplyAddEstimate(w, TwoBefore(y, direction), y);
        w *= TwoBefore(w, direction) + (direction > 0 ? Vector128.Create(1f, 1, 0, 0) : Vector128.Create(0f, 0, 1, 1));
        Four solved = Vector128.MultiplyAddEstimate(w, last, y);
        solved.StoreUnsafe(ref x);
        return direction > 0
            ? Vector128.Shuffle(solved, Vector128.Create(3))
            : Vector128.Shuffle(solved, Vector128.Create(0));
    }

    // A lane with the index −1 becomes zero.
    [MethodImpl(Kernel.Inline)]
    private static Four OneBefore(Four rows, int direction) =>
        direction > 0
            ? Vector128.Shuffle(rows, Vector128.Create(-1, 0, 1, 2))
            : Vector128.Shuffle(rows, Vector128.Create(1, 2, 3, -1));

    [MethodImpl(Kernel.Inline)]
    private static Four TwoBefore(Four rows, int direction) =>
        direction > 0
            ? Vector128.Shuffle(rows, Vector128.Create(-1, -1, 0, 1))
            : Vector128.Shuffle(rows, Vector128.Create(2, 3, -1, -1));
}
