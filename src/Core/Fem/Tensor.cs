using System.Runtime.CompilerServices;

namespace PoroHpc.Fem;

/// <summary>A 3 × 3 matrix, by its rows. It is 3 × 3 on a 2D mesh as well, where a stress still has a zz component.</summary>
internal readonly struct Tensor(Vector3 x, Vector3 y, Vector3 z)
{
    public readonly Vector3 X = x;
    public readonly Vector3 Y = y;
    public readonly Vector3 Z = z;

    /// <summary>The names of a symmetric tensor's components, in VTK's order.</summary>
    public static string[] ComponentNames { get; } = ["XX", "YY", "ZZ", "XY", "YZ", "XZ"];

    public double Trace
    {
        [MethodImpl(Kernel.Inline)]
        get => X.X + Y.Y + Z.Z;
    }

    public Tensor Transposed
    {
        [MethodImpl(Kernel.Inline)]
        get => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));
    }

    public Tensor SymmetricPart
    {
        [MethodImpl(Kernel.Inline)]
        get => 0.5 * (this + Transposed);
    }

    public double this[int row, int column] =>
        row switch
        {
            0 => X[column],
            1 => Y[column],
            _ => Z[column],
        };

    [MethodImpl(Kernel.Inline)]
    public static Tensor operator +(in Tensor a, in Tensor b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    [MethodImpl(Kernel.Inline)]
    public static Tensor operator -(in Tensor a, in Tensor b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(Kernel.Inline)]
    public static Tensor operator *(double a, in Tensor b) => new(a * b.X, a * b.Y, a * b.Z);

    [MethodImpl(Kernel.Inline)]
    public static Vector3 operator *(in Tensor a, Vector3 v) =>
        new(a.X * v, a.Y * v, a.Z * v);

    [MethodImpl(Kernel.Inline)]
    public static Vector3 operator *(Vector3 v, in Tensor a) => v.X * a.X + v.Y * a.Y + v.Z * a.Z;

    [MethodImpl(Kernel.Inline)]
    public static Tensor operator *(in Tensor a, in Tensor b) => new(a.X * b, a.Y * b, a.Z * b);

    /// <summary>The symmetric tensor with these components, in the order of <see cref="ComponentNames"/>.</summary>
    public static Tensor Symmetric(ReadOnlySpan<double> c) =>
        new(new(c[0], c[3], c[5]), new(c[3], c[1], c[4]), new(c[5], c[4], c[2]));

    /// <summary>A multiple of the identity.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Tensor Isotropic(double value) => new(new(value, 0, 0), new(0, value, 0), new(0, 0, value));

    /// <summary>The outer product a ⊗ b, whose entry (i, j) is aᵢ bⱼ.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Tensor Outer(Vector3 a, Vector3 b) => new(a.X * b, a.Y * b, a.Z * b);

    /// <summary>The double contraction a : b, the sum of all aᵢⱼ bᵢⱼ.</summary>
    public static double DoubleDot(in Tensor a, in Tensor b) =>
        a.X * b.X + a.Y * b.Y + a.Z * b.Z;

    /// <summary>Writes a symmetric tensor's six components, in the order of <see cref="ComponentNames"/>.</summary>
    [MethodImpl(Kernel.Inline)]
    public void CopyTo(Span<double> components)
    {
        components[0] = X.X;
        components[1] = Y.Y;
        components[2] = Z.Z;
        components[3] = X.Y;
        components[4] = Y.Z;
        components[5] = X.Z;
    }
}
