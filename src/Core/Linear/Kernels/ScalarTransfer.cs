using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Linear;

/// <summary>
/// A transfer that has one weight for all components. Its rows are so short that a loop over each would cost more than
/// the arithmetic, so it keeps one list of all entries. They are in pairs, since most nested nodes have two parents.
/// </summary>
internal sealed class ScalarTransfer<T> : LevelTransfer<T>
    where T : struct, IBlock
{
    private readonly Pair[] _pairs;
    private readonly int _fineLength;

    /// <summary>Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public ScalarTransfer(Communicator world, Func<Halo, Halo> own, Interpolation interpolation)
        : base(world, own, interpolation)
    {
        MatPattern pattern = interpolation.Pattern;
        _fineLength = checked(pattern.Rows * T.Stride);
        int[] start = pattern.RowStart;
        int count = 0;
        for (int row = 0; row < pattern.Rows; row++)
        {
            count += (start[row + 1] - start[row] + 1) / 2;
        }
        _pairs = Session.LargeArray<Pair>(count);
        int next = 0;
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int k = start[row]; k < start[row + 1]; k += 2)
            {
                // An entry that is left over is paired with itself, at no weight.
                int second = Math.Min(k + 1, start[row + 1] - 1);
                _pairs[next++] = new Pair(
                    row * T.Stride,
                    pattern.Columns[k] * T.Stride,
                    pattern.Columns[second] * T.Stride,
                    (float)interpolation.Values[k],
                    second > k ? (float)interpolation.Values[second] : 0
                );
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    protected override void Scatter(Span<float> fine, Span<float> coarse)
    {
        ref float input = ref Unchecked.Start(fine[.._fineLength]);
        ref float output = ref Unchecked.Start(coarse);
        foreach (ref readonly Pair pair in _pairs.AsSpan())
        {
            Cache.PrefetchAhead(in pair);
            Lanes child = T.Load(ref Unsafe.Add(ref input, pair.Fine));
            ref float first = ref Unsafe.Add(ref output, pair.First);
            ref float second = ref Unsafe.Add(ref output, pair.Second);
            T.Store(Sum(T.Load(ref first), pair.FirstWeight, child), ref first);
            T.Store(Sum(T.Load(ref second), pair.SecondWeight, child), ref second);
        }
        fine.Clear();
    }

    [MethodImpl(Kernel.Hot)]
    protected override void Gather(ReadOnlySpan<float> coarse, Span<float> fine)
    {
        ref float input = ref Unchecked.Start(coarse);
        ref float output = ref Unchecked.Start(fine[.._fineLength]);
        foreach (ref readonly Pair pair in _pairs.AsSpan())
        {
            Cache.PrefetchAhead(in pair);
            ref float child = ref Unsafe.Add(ref output, pair.Fine);
            Cache.PrefetchAhead(in child);
            Lanes first = pair.FirstWeight * T.Load(ref Unsafe.Add(ref input, pair.First));
            Lanes both = Sum(first, pair.SecondWeight, T.Load(ref Unsafe.Add(ref input, pair.Second)));
            T.Store(T.Load(ref child) + both, ref child);
        }
    }

    // node + weight · other
    [MethodImpl(Kernel.Inline)]
    private static Lanes Sum(Lanes node, float weight, Lanes other) =>
        Vector128.MultiplyAddEstimate(Vector128.Create(weight), other, node);

    /// <summary>Where a fine node and two of its parents begin in their vectors, and the parents' weights.</summary>
    private readonly record struct Pair(int Fine, int First, int Second, float FirstWeight, float SecondWeight);
}
