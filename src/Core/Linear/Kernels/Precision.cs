using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Lanes = System.Runtime.Intrinsics.Vector128<float>;

namespace PoroHpc.Linear;

/// <summary>Moves nodes between PETSc's doubles and a cycle's floats, whose narrow range needs a right-hand side of a size near 1.</summary>
internal static class Precision
{
    // Added to every value. A sweep carries a local load outward with exponential decay, and denormal floats are slow.
    private const float Floor = 1e-26f;

    [MethodImpl(Kernel.Inline)]
    public static Lanes Narrow<T>(ref double node)
        where T : struct, IBlock
    {
        if (T.Size == 1)
        {
            return Vector128.CreateScalar((float)node + Floor);
        }
        Vector128<double> first = Vector128.LoadUnsafe(ref node);
        return T.Size == 2
            ? Vector128.Narrow(first, first) + Vector128.Create(Floor)
            : Vector128.Narrow(first, Vector128.CreateScalar(Unsafe.Add(ref node, 2)))
                + Vector128.Create(Floor, Floor, Floor, 0);
    }

    /// <summary>node = values</summary>
    [MethodImpl(Kernel.Inline)]
    public static void Widen<T>(Lanes values, ref double node)
        where T : struct, IBlock
    {
        if (T.Size == 1)
        {
            node = values.ToScalar();
            return;
        }
        Vector128.WidenLower(values).StoreUnsafe(ref node);
        if (T.Size == 3)
        {
            Unsafe.Add(ref node, 2) = values.GetElement(2);
        }
    }

    /// <summary>The first vector of values. Lanes past their end get the floor alone.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Vector512<float> NarrowVector(ReadOnlySpan<double> values)
    {
        if (values.Length < Vector512<float>.Count)
        {
            return NarrowFew(values);
        }
        ref double first = ref Unchecked.Start(values);
        return Vector512.Narrow(
                Vector512.LoadUnsafe(ref first),
                Vector512.LoadUnsafe(ref first, (nuint)Vector512<double>.Count)
            ) + Vector512.Create(Floor);
    }

    /// <summary>Writes values to the start of a span, as far as that goes.</summary>
    [MethodImpl(Kernel.Inline)]
    public static void WidenVector(Vector512<float> values, Span<double> to)
    {
        if (to.Length < Vector512<float>.Count)
        {
            for (int i = 0; i < to.Length; i++)
            {
                to[i] = values[i];
            }
            return;
        }
        Vector512.WidenLower(values).CopyTo(to);
        Vector512.WidenUpper(values).CopyTo(to[Vector512<double>.Count..]);
    }

    /// <summary>Writes whole nodes as floats.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Narrow<T>(ReadOnlySpan<double> from, Span<float> to)
        where T : struct, IBlock
    {
        int nodes = from.Length / T.Size;
        ref double source = ref Unchecked.Start(from);
        ref float target = ref Unchecked.Start(to[..(nodes * T.Stride)]);
        for (nint node = 0; node < nodes; node++)
        {
            T.Store(
                Narrow<T>(ref Unsafe.Add(ref source, node * T.Size)),
                ref Unsafe.Add(ref target, node * T.Stride)
            );
        }
    }

    /// <summary>Writes whole nodes as doubles.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Widen<T>(ReadOnlySpan<float> from, Span<double> to)
        where T : struct, IBlock
    {
        int nodes = to.Length / T.Size;
        ref float source = ref Unchecked.Start(from[..(nodes * T.Stride)]);
        ref double target = ref Unchecked.Start(to);
        for (nint node = 0; node < nodes; node++)
        {
            Widen<T>(
                T.Load(ref Unsafe.Add(ref source, node * T.Stride)),
                ref Unsafe.Add(ref target, node * T.Size)
            );
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static Vector512<float> NarrowFew(ReadOnlySpan<double> values)
    {
        Vector512<float> few = default;
        for (int i = 0; i < values.Length; i++)
        {
            few = few.WithElement(i, (float)values[i]);
        }
        return few + Vector512.Create(Floor);
    }
}
