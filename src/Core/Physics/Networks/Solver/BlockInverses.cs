using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using PoroHpc.Linear;

namespace PoroHpc.Physics;

/// <summary>The inverses of the blocks on a matrix's diagonal. An unknown whose row is zero, as a fixed one's is, gets zeros.</summary>
internal sealed class BlockInverses(Padding padding, int rows)
{
    // A pivot below this fraction of its diagonal entry is round-off.
    private const double LeastPivot = 1e-15;

    private readonly int _count = padding.Count;

    // A padded column for each network at each row, and room to read on past the last.
    private readonly double[] _inverses = Session.LargeArray<double>(
        checked((rows * padding.Count + padding.Stride) * padding.Stride)
    );

    /// <param name="gains">Padded values to add to the diagonal, or none.</param>
    [MethodImpl(Kernel.Hot)]
    public void Fill(CoupledEntries matrix, ReadOnlySpan<double> gains)
    {
        int n = padding.Count;
        Span<double> block = stackalloc double[n * n];
        Span<double> diagonal = stackalloc double[n];
        for (int row = 0; row < rows; row++)
        {
            matrix.DiagonalBlock(row, block);
            for (int i = 0; i < n && !gains.IsEmpty; i++)
            {
                block[i * n + i] += gains[row * padding.Stride + i];
            }
            SmallInverse.Replace(block, diagonal, LeastPivot);
            padding.Pad(block, _inverses.AsSpan(row * n * padding.Stride));
        }
    }

    /// <summary>Writes the padded solution at one row.</summary>
    [MethodImpl(Kernel.Inline)]
    public void Solve(int row, ReadOnlySpan<double> rhs, Span<Vector256<double>> solution)
    {
        for (int group = 0; group < padding.Groups; group++)
        {
            solution[group] = SolveGroup(row, group, rhs[.._count]);
        }
    }

    /// <summary>One group of the same, for a right-hand side of one or two groups.</summary>
    [MethodImpl(Kernel.Inline)]
    public Vector256<double> Solve<T>(int row, int group, Vector256<double> low, Vector256<double> high)
        where T : struct, IGroups
    {
        ref Vector256<double> columns = ref Unsafe.Add(
            ref Unsafe.As<double, Vector256<double>>(ref Unchecked.Start(_inverses)),
            (nint)row * _count * T.Count + group
        );
        Vector256<double> solution = Combine<T>(ref columns, low);
        return T.Count == 1 ? solution : solution + Combine<T>(ref Unsafe.Add(ref columns, 4 * T.Count), high);
    }

    /// <summary>Asks for the first two cache lines of the block at some bytes from a row's. The processor fetches any others.</summary>
    [MethodImpl(Kernel.Inline)]
    public void Prefetch<T>(int row, nint bytesAway)
        where T : struct, IGroups
    {
        ref double block = ref _inverses[row * _count * T.Count * Vector256<double>.Count];
        Cache.Prefetch(ref block, bytesAway);
        Cache.Prefetch(ref block, bytesAway + 64);
    }

    // Four columns times four numbers. Where the networks end sooner, the numbers are zero and the columns are the next row's.
    [MethodImpl(Kernel.Inline)]
    private static Vector256<double> Combine<T>(ref Vector256<double> columns, Vector256<double> factors)
        where T : struct, IGroups =>
        columns * factors.GetLower()[0]
        + Unsafe.Add(ref columns, T.Count) * factors.GetLower()[1]
        + (
            Unsafe.Add(ref columns, 2 * T.Count) * factors.GetUpper()[0]
            + Unsafe.Add(ref columns, 3 * T.Count) * factors.GetUpper()[1]
        );

    /// <summary>The same at all rows, without padding. The two vectors must differ, and have exactly that length.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Solve(ReadOnlySpan<double> rhs, Span<double> solution)
    {
        int n = _count;
        int groups = padding.Groups;
        for (int row = 0; row < rows; row++)
        {
            for (int group = 0; group < groups; group++)
            {
                Vector256<double> sum = SolveGroup(row, group, rhs.Slice(row * n, n));
                // The next row overwrites the lanes past the last network.
                Span<double> rest = solution[(row * n + group * Vector256<double>.Count)..];
                if (!sum.TryCopyTo(rest))
                {
                    for (int i = 0; i < rest.Length; i++)
                    {
                        rest[i] = sum[i];
                    }
                }
            }
        }
    }

    [MethodImpl(Kernel.Inline)]
    private Vector256<double> SolveGroup(int row, int group, ReadOnlySpan<double> rhs)
    {
        ReadOnlySpan<Vector256<double>> columns = Padding.AsVectors(_inverses);
        int groups = padding.Groups;
        Vector256<double> sum = default;
        for (int j = 0; j < rhs.Length; j++)
        {
            sum += columns[(row * rhs.Length + j) * groups + group] * rhs[j];
        }
        return sum;
    }
}
