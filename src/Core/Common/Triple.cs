using System.Runtime.CompilerServices;

namespace PoroHpc.Common;

/// <summary>
/// A vector in space that lives in registers. Kernels for a <see cref="Plane"/> never read its last component, so the compiler drops
/// that. All other code uses the one for a <see cref="Solid"/> under the name Vector3, with z = 0 on a 2D mesh.
/// </summary>
internal readonly record struct Triple<T>(double X, double Y, double Z)
    where T : struct, IDimension
{
    public double Length => Math.Sqrt(this * this);

    public double this[int axis] => axis == 0 ? X : axis == 1 ? Y : Z;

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

    /// <summary>The unit vector along an axis.</summary>
    public static Triple<T> Unit(int axis) => new(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);

    /// <summary>The vector with these two or three components.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Triple<T> Of(ReadOnlySpan<double> components) => new(components[0], components[1], components.Length > 2 ? components[2] : 0);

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

    /// <summary>Writes two components or three, as there is room and as its dimension has.</summary>
    [MethodImpl(Kernel.Inline)]
    public void CopyTo(Span<double> values)
    {
        (values[0], values[1]) = (X, Y);
        if (T.Value == 3 && values.Length > 2)
        {
            values[2] = Z;
        }
    }
}
