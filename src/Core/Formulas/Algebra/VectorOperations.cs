using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Lanes = System.Numerics.Vector<double>;
using WideLanes = System.Runtime.Intrinsics.Vector512<double>;

namespace PoroHpc.Formulas;

/// <summary>The operations on whole batches. Spans have one length, a multiple of 16.</summary>
internal static class VectorOperations
{
    private interface IOperator
    {
        static abstract Lanes Apply(Lanes a, Lanes b);
    }

    // Vector<double> stays at 256 bits even where the processor has 512, and plain arithmetic is most of a formula.
    private interface IArithmetic : IOperator
    {
        static abstract WideLanes Apply(WideLanes a, WideLanes b);
    }

    [MethodImpl(Kernel.Hot)]
    public static void Apply(
        Operation operation,
        ReadOnlySpan<double> a,
        ReadOnlySpan<double> b,
        ReadOnlySpan<double> c,
        Span<double> result
    )
    {
        switch (operation)
        {
            case Operation.Add:
                MapWide<Add>(a, b, result);
                break;
            case Operation.Subtract:
                MapWide<Subtract>(a, b, result);
                break;
            case Operation.Multiply:
                MapWide<Multiply>(a, b, result);
                break;
            case Operation.Divide:
                MapWide<Divide>(a, b, result);
                break;
            case Operation.Less:
                Map<Less>(a, b, result);
                break;
            case Operation.Min:
                Map<Min>(a, b, result);
                break;
            case Operation.Max:
                Map<Max>(a, b, result);
                break;
            case Operation.Negate:
                Map<Negate>(a, a, result);
                break;
            case Operation.Abs:
                Map<Abs>(a, a, result);
                break;
            case Operation.Sqrt:
                Map<Sqrt>(a, a, result);
                break;
            case Operation.Sin:
                Map<Sin>(a, a, result);
                break;
            case Operation.Cos:
                Map<Cos>(a, a, result);
                break;
            case Operation.Exp:
                Map<Exp>(a, a, result);
                break;
            case Operation.Log:
                Map<Log>(a, a, result);
                break;
            default:
                for (int i = 0; i < result.Length; i++)
                {
                    result[i] = Operations.Apply(operation, a[i], b[i], c[i]);
                }
                break;
        }
    }

    [MethodImpl(Kernel.Hot)]
    public static bool AllFinite(ReadOnlySpan<double> values)
    {
        Lanes zeroUnlessInfinite = Lanes.Zero;
        foreach (Lanes lanes in MemoryMarshal.Cast<double, Lanes>(values))
        {
            zeroUnlessInfinite |= lanes - lanes;
        }
        return zeroUnlessInfinite == Lanes.Zero;
    }

    [MethodImpl(Kernel.Hot)]
    private static void MapWide<T>(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result)
        where T : struct, IArithmetic
    {
        if (!Vector512.IsHardwareAccelerated)
        {
            Map<T>(a, b, result);
            return;
        }
        Span<WideLanes> z = MemoryMarshal.Cast<double, WideLanes>(result);
        ReadOnlySpan<WideLanes> x = MemoryMarshal.Cast<double, WideLanes>(a)[..z.Length];
        ReadOnlySpan<WideLanes> y = MemoryMarshal.Cast<double, WideLanes>(b)[..z.Length];
        for (int i = 0; i < z.Length; i++)
        {
            z[i] = T.Apply(x[i], y[i]);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static void Map<T>(ReadOnlySpan<double> a, ReadOnlySpan<double> b, Span<double> result)
        where T : struct, IOperator
    {
        Span<Lanes> z = MemoryMarshal.Cast<double, Lanes>(result);
        ReadOnlySpan<Lanes> x = MemoryMarshal.Cast<double, Lanes>(a)[..z.Length];
        ReadOnlySpan<Lanes> y = MemoryMarshal.Cast<double, Lanes>(b)[..z.Length];

        // The lengths have been checked above; checking each element as well would double the work.
        ref Lanes left = ref MemoryMarshal.GetReference(x);
        ref Lanes right = ref MemoryMarshal.GetReference(y);
        ref Lanes to = ref MemoryMarshal.GetReference(z);
        for (nint i = 0; i + 1 < z.Length; i += 2)
        {
            Unsafe.Add(ref to, i) = T.Apply(Unsafe.Add(ref left, i), Unsafe.Add(ref right, i));
            Unsafe.Add(ref to, i + 1) = T.Apply(Unsafe.Add(ref left, i + 1), Unsafe.Add(ref right, i + 1));
        }
    }

    private readonly struct Add : IArithmetic
    {
        public static Lanes Apply(Lanes a, Lanes b) => a + b;

        public static WideLanes Apply(WideLanes a, WideLanes b) => a + b;
    }

    private readonly struct Subtract : IArithmetic
    {
        public static Lanes Apply(Lanes a, Lanes b) => a - b;

        public static WideLanes Apply(WideLanes a, WideLanes b) => a - b;
    }

    private readonly struct Multiply : IArithmetic
    {
        public static Lanes Apply(Lanes a, Lanes b) => a * b;

        public static WideLanes Apply(WideLanes a, WideLanes b) => a * b;
    }

    private readonly struct Divide : IArithmetic
    {
        public static Lanes Apply(Lanes a, Lanes b) => a / b;

        public static WideLanes Apply(WideLanes a, WideLanes b) => a / b;
    }

    private readonly struct Less : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) =>
            Vector.ConditionalSelect(
                Vector.IsNaN(a) | Vector.IsNaN(b),
                new Lanes(double.NaN),
                Vector.LessThan<double>(a, b) & Lanes.One
            );
    }

    private readonly struct Min : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => Vector.Min(a, b);
    }

    private readonly struct Max : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => Vector.Max(a, b);
    }

    private readonly struct Negate : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => -a;
    }

    private readonly struct Abs : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => Vector.Abs(a);
    }

    private readonly struct Sqrt : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => Vector.SquareRoot(a);
    }

    private readonly struct Sin : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => Vector.Sin(a);
    }

    private readonly struct Cos : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => Vector.Cos(a);
    }

    private readonly struct Exp : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => Vector.Exp(a);
    }

    private readonly struct Log : IOperator
    {
        public static Lanes Apply(Lanes a, Lanes b) => Vector.Log(a);
    }
}
