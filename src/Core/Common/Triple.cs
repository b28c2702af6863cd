using System.Runtime.CompilerServices;

namespace PoroHpc.Common;

/// <summary>A vector in space that lives in registers. In 2D its last component is never read, so the compiler drops it.</summary>
internal readonly record struct Triple<T>(double X, double Y, double Z)
    where T : struct, IDimension
{
    [MethodImpl(Kernel.Inline)]
    public static Triple<T> operator +(Triple<T> a, Triple<T> b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Kernel.Inline)]
    public static Triple<T> operator -(Triple<T> a, Triple<T> b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Kernel.Inline)]
    public static Triple<T> operator -(Triple<T> a) => new(-a.X, -a.Y, -a.Z);

    [MethodImpl(Kernel.Inline)]
    public static Triple<T> operator *(double a, Triple<T> b) => new(a * b.X, a * b.Y, a * b.Z);

    /// <summary>The dot product.</summary>
    [MethodImpl(Kernel.Inline)]
    public static double operator *(Triple<T> a, Triple<T> b) =>
        T.Value == 3 ? a.X * b.X + a.Y * b.Y + a.Z * b.Z : a.X * b.X + a.Y * b.Y;

    /// <summary>A vector field's values at a cell's other corners, minus that at its first.</summary>
    [MethodImpl(Kernel.Inline)]
    public static (Triple<T>, Triple<T>, Triple<T>) Differences(ReadOnlySpan<double> field, ReadOnlySpan<int> corners)
    {
        Triple<T> origin = At(field, corners[0]);
        Triple<T> a = At(field, corners[1]) - origin;
        Triple<T> b = At(field, corners[2]) - origin;
        Triple<T> c = T.Value == 3 ? At(field, corners[3]) - origin : default;
        return (a, b, c);
    }

    /// <summary>A vector field's value at a node.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Triple<T> At(ReadOnlySpan<double> field, int node)
    {
        ReadOnlySpan<double> values = field.Slice(node * T.Value, T.Value);
        double z = T.Value == 3 ? values[2] : 0;
        return new(values[0], values[1], z);
    }

    [MethodImpl(Kernel.Inline)]
    public Triple<T> Cross(Triple<T> b) => new(Y * b.Z - Z * b.Y, Z * b.X - X * b.Z, X * b.Y - Y * b.X);

    [MethodImpl(Kernel.Inline)]
    public void CopyTo(Span<double> values) => (values[T.Value - 1], values[0], values[1]) = (Z, X, Y);
}
