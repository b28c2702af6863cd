using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace PoroHpc.Linear;

/// <summary>
/// The arithmetic of <see cref="IBlock"/> in double precision, for blocks of 2 and 3, on vectors whose nodes lie end to
/// end. Where a processor has no 256-bit registers, .NET uses two of 128 bits.
/// </summary>
internal static class DoubleBlock
{
    /// <summary>A node as (x, y, x, y) or (x, y, z, 0).</summary>
    [MethodImpl(Kernel.Inline)]
    public static Lanes Load<T>(ref double node)
        where T : struct, IBlock
    {
        Vector128<double> first = Vector128.LoadUnsafe(ref node);
        return Vector256.Create(first, T.Size == 2 ? first : Vector128.CreateScalar(Unsafe.Add(ref node, 2)));
    }

    /// <summary>The same for a node that is not the last, and only for <see cref="AddProduct"/>: its fourth lane may be anything.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Lanes LoadInner<T>(ref double node)
        where T : struct, IBlock => T.Size == 2 ? Load<T>(ref node) : Vector256.LoadUnsafe(ref node);

    [MethodImpl(Kernel.Inline)]
    public static ByDiagonal<Lanes> AddProduct<T>(ByDiagonal<Lanes> sums, ref double block, Lanes x)
        where T : struct, IBlock
    {
        Lanes first = Vector256.MultiplyAddEstimate(Vector256.LoadUnsafe(ref block), x, sums.First);
        return T.Size == 2
            ? new(first)
            : new(
                first,
                Vector256.MultiplyAddEstimate(Vector256.LoadUnsafe(ref block, 3), x, sums.Second),
                Vector256.MultiplyAddEstimate(Vector256.LoadUnsafe(ref block, 6), x, sums.Third)
            );
    }

    /// <summary>Writes the node that the sums of <see cref="AddProduct"/> stand for.</summary>
    [MethodImpl(Kernel.Inline)]
    public static void StoreFolded<T>(ByDiagonal<Lanes> sums, ref double node)
        where T : struct, IBlock
    {
        if (T.Size == 2)
        {
            (sums.First.GetLower() + Swapped(sums.First.GetUpper())).StoreUnsafe(ref node);
            return;
        }
        Lanes sum = sums.First + Right(sums.Second) + Left(sums.Third);
        sum.GetLower().StoreUnsafe(ref node);
        Unsafe.Add(ref node, 2) = sum.GetUpper().ToScalar();
    }

    [MethodImpl(Kernel.Inline)]
    public static ByDiagonal<Lanes> Spread<T>(Lanes x)
        where T : struct, IBlock =>
        T.Size == 2 ? new(Vector256.Create(x.GetLower(), Swapped(x.GetLower()))) : new(x, Left(x), Right(x));

    /// <summary>node += blockᵀ · x</summary>
    [MethodImpl(Kernel.Inline)]
    public static void AddTransposedProduct<T>(ref double node, ref double block, ByDiagonal<Lanes> x)
        where T : struct, IBlock
    {
        Lanes sum = Vector256.LoadUnsafe(ref block) * x.First;
        if (T.Size == 2)
        {
            (Vector128.LoadUnsafe(ref node) + (sum.GetLower() + sum.GetUpper())).StoreUnsafe(ref node);
            return;
        }
        sum = Vector256.MultiplyAddEstimate(Vector256.LoadUnsafe(ref block, 3), x.Second, sum);
        sum = Vector256.MultiplyAddEstimate(Vector256.LoadUnsafe(ref block, 6), x.Third, sum);
        // In two parts, since a load that overlaps a recent store of another node would have to wait for it.
        (Vector128.LoadUnsafe(ref node) + sum.GetLower()).StoreUnsafe(ref node);
        Unsafe.Add(ref node, 2) += sum.GetUpper().ToScalar();
    }

    [MethodImpl(Kernel.Inline)]
    private static Vector128<double> Swapped(Vector128<double> x) => Vector128.Shuffle(x, Vector128.Create(1L, 0));

    // Without 256-bit registers, .NET would shuffle in a loop through memory.
    [MethodImpl(Kernel.Inline)]
    private static Lanes Left(Lanes x) =>
        Vector256.IsHardwareAccelerated
            ? Vector256.Shuffle(x, Vector256.Create(1L, 2, 0, 3))
            : Vector256.Create(x.GetLower()[1], x.GetUpper()[0], x.GetLower()[0], x.GetUpper()[1]);

    [MethodImpl(Kernel.Inline)]
    private static Lanes Right(Lanes x) =>
        Vector256.IsHardwareAccelerated
            ? Vector256.Shuffle(x, Vector256.Create(2L, 0, 1, 3))
            : Vector256.Create(x.GetUpper()[0], x.GetLower()[0], x.GetLower()[1], x.GetUpper()[1]);
}
