using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PoroHpc.Solvers.Kernels;

/// <summary>
/// A transfer that has one weight for all components. Its rows are so short that a loop over each would cost more than
/// the arithmetic, so it keeps one list of all entries.
/// </summary>
internal sealed class ScalarTransfer<T> : Transfer<T>
    where T : struct, IBlock
{
    private readonly Entry[] _entries;
    private readonly int _fineLength;

    /// <summary>Collective.</summary>
    [MethodImpl(Kernel.Hot)]
    public ScalarTransfer(Communicator world, Func<Halo, Halo> own, Interpolation interpolation, Precision precision)
        : base(world, own, interpolation, precision)
    {
        MatPattern pattern = interpolation.Pattern;
        _fineLength = checked(pattern.Rows * T.Stride);
        _entries = Session.LargeArray<Entry>(pattern.RowStart[^1]);
        for (int row = 0; row < pattern.Rows; row++)
        {
            for (int k = pattern.RowStart[row]; k < pattern.RowStart[row + 1]; k++)
            {
                _entries[k] = new Entry(row * T.Stride, pattern.Columns[k] * T.Stride, (float)interpolation.Values[k]);
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    protected override void Scatter(Span<float> fine, Span<float> coarse)
    {
        ref float input = ref Unchecked.Start(fine[.._fineLength]);
        ref float output = ref Unchecked.Start(coarse);
        foreach (ref readonly Entry entry in _entries.AsSpan())
        {
            Cache.PrefetchAhead(in entry);
            ref float child = ref Unsafe.Add(ref input, entry.Fine);
            Cache.PrefetchAhead(in child);
            Add(ref Unsafe.Add(ref output, entry.Coarse), entry.Weight, ref child);
        }
        fine.Clear();
    }

    [MethodImpl(Kernel.Hot)]
    protected override void Gather(ReadOnlySpan<float> coarse, Span<float> fine)
    {
        ref float input = ref Unchecked.Start(coarse);
        ref float output = ref Unchecked.Start(fine[.._fineLength]);
        foreach (ref readonly Entry entry in _entries.AsSpan())
        {
            Cache.PrefetchAhead(in entry);
            ref float child = ref Unsafe.Add(ref output, entry.Fine);
            Cache.PrefetchAhead(in child);
            Add(ref child, entry.Weight, ref Unsafe.Add(ref input, entry.Coarse));
        }
    }

    // node += weight · other
    [MethodImpl(Kernel.Inline)]
    private static void Add(ref float node, float weight, ref float other) =>
        T.Store(Vector128.MultiplyAddEstimate(Vector128.Create(weight), T.Load(ref other), T.Load(ref node)), ref node);

    /// <summary>Where the two nodes begin in their vectors, and the weight between them.</summary>
    private readonly record struct Entry(int Fine, int Coarse, float Weight);
}
