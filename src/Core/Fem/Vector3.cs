using System.Runtime.CompilerServices;

namespace PoroHpc.Fem;

/// <summary>A vector in space. On a 2D mesh its z component is zero, so that one formula serves both dimensions.</summary>
internal readonly struct Vector3(double x, double y, double z)
{
    public readonly double X = x;
    public readonly double Y = y;
    public readonly double Z = z;

    public double Length => Math.Sqrt(Dot(this, this));

    public double this[int axis] =>
        axis switch
        {
            0 => X,
            1 => Y,
            _ => Z,
        };

    [MethodImpl(Kernel.Inline)]
    public static Vector3 operator +(Vector3 a, Vector3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Kernel.Inline)]
    public static Vector3 operator -(Vector3 a, Vector3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Kernel.Inline)]
    public static Vector3 operator *(double a, Vector3 b) => new(a * b.X, a * b.Y, a * b.Z);

    [MethodImpl(Kernel.Inline)]
    public static double Dot(Vector3 a, Vector3 b) => a.X * b.X + a.Y * b.Y + a.Z * b.Z;

    [MethodImpl(Kernel.Inline)]
    public static Vector3 Cross(Vector3 a, Vector3 b) =>
        new(a.Y * b.Z - a.Z * b.Y, a.Z * b.X - a.X * b.Z, a.X * b.Y - a.Y * b.X);

    /// <summary>The unit vector along an axis.</summary>
    public static Vector3 Unit(int axis) => new(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);

    /// <summary>The vector with these two or three components.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Vector3 Of(ReadOnlySpan<double> components)
    {
        double z = components.Length > 2 ? components[2] : 0;
        return new(components[0], components[1], z);
    }

    /// <summary>Writes as many components as there is room for.</summary>
    public void CopyTo(Span<double> components)
    {
        for (int axis = 0; axis < components.Length; axis++)
        {
            components[axis] = this[axis];
        }
    }
}
