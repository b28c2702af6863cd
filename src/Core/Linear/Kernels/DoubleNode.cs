using System.Runtime.CompilerServices;

namespace PoroHpc.Linear;

/// <summary>
/// The unknowns of a node in double precision, in registers. Those past the block size are never read, so the compiler
/// drops them. References are not checked against their arrays.
/// </summary>
internal readonly record struct DoubleNode<T>(double X, double Y, double Z)
    where T : struct, IBlock
{
    [MethodImpl(Kernel.Inline)]
    public static DoubleNode<T> Load(ref readonly double node) =>
        new(node, T.Size > 1 ? At(in node, 1) : 0, T.Size > 2 ? At(in node, 2) : 0);

    [MethodImpl(Kernel.Inline)]
    public void Store(ref double node)
    {
        node = X;
        if (T.Size > 1)
        {
            Unsafe.Add(ref node, 1) = Y;
        }
        if (T.Size > 2)
        {
            Unsafe.Add(ref node, 2) = Z;
        }
    }

    /// <summary>this + factor · column</summary>
    [MethodImpl(Kernel.Inline)]
    public DoubleNode<T> PlusMultiple(ref readonly double column, double factor) =>
        new(
            double.MultiplyAddEstimate(column, factor, X),
            T.Size > 1 ? double.MultiplyAddEstimate(At(in column, 1), factor, Y) : 0,
            T.Size > 2 ? double.MultiplyAddEstimate(At(in column, 2), factor, Z) : 0
        );

    /// <summary>sum + this · column</summary>
    [MethodImpl(Kernel.Inline)]
    public double AddDot(ref readonly double column, double sum)
    {
        sum = double.MultiplyAddEstimate(column, X, sum);
        sum = T.Size > 1 ? double.MultiplyAddEstimate(At(in column, 1), Y, sum) : sum;
        return T.Size > 2 ? double.MultiplyAddEstimate(At(in column, 2), Z, sum) : sum;
    }

    [MethodImpl(Kernel.Inline)]
    private static ref readonly double At(ref readonly double start, int offset) =>
        ref Unsafe.Add(ref Unsafe.AsRef(in start), offset);
}
