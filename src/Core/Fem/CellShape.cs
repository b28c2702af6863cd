using System.Runtime.CompilerServices;

namespace PoroHpc.Fem;

/// <summary>
/// A cell's volume and the gradients of its barycentric coordinates, which are its linear basis functions. It is made for
/// tuned kernels: it lives in registers, and for a triangle <see cref="Grad3"/> is zero and the compiler drops it.
/// </summary>
internal readonly struct CellShape<T>
    where T : struct, IDimension
{
    public readonly Triple<T> Grad1;
    public readonly Triple<T> Grad2;
    public readonly Triple<T> Grad3;
    public readonly double Volume;

    [MethodImpl(Kernel.Inline)]
    public CellShape(ReadOnlySpan<double> coordinates, ReadOnlySpan<int> corners)
    {
        // The edges from corner 0 are the columns of the Jacobian. The gradients are the rows of its inverse.
        (Triple<T> a, Triple<T> b, Triple<T> c) = Triple<T>.Differences(coordinates, corners);
        if (T.Value == 2)
        {
            double determinant = a.X * b.Y - a.Y * b.X;
            double reciprocal = 1 / determinant;
            Grad1 = reciprocal * new Triple<T>(b.Y, -b.X, 0);
            Grad2 = reciprocal * new Triple<T>(-a.Y, a.X, 0);
            Volume = Math.Abs(determinant) * 0.5;
        }
        else
        {
            Triple<T> normal = b.Cross(c);
            double determinant = a * normal;
            double reciprocal = 1 / determinant;
            Grad1 = reciprocal * normal;
            Grad2 = reciprocal * c.Cross(a);
            Grad3 = reciprocal * a.Cross(b);
            Volume = Math.Abs(determinant) * (1.0 / 6);
        }
    }

    public Triple<T> Grad0
    {
        [MethodImpl(Kernel.Inline)]
        get => T.Value == 2 ? -(Grad1 + Grad2) : -(Grad1 + Grad2 + Grad3);
    }

    /// <summary>The gradient of a linear field on this cell. That of a constant is exactly zero.</summary>
    [MethodImpl(Kernel.Inline)]
    public Triple<T> Gradient(ReadOnlySpan<double> field, ReadOnlySpan<int> corners)
    {
        double origin = field[corners[0]];
        Triple<T> gradient = (field[corners[1]] - origin) * Grad1 + (field[corners[2]] - origin) * Grad2;
        return T.Value == 2 ? gradient : gradient + (field[corners[3]] - origin) * Grad3;
    }

    /// <summary>The divergence of a linear vector field on this cell.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Divergence(ReadOnlySpan<double> field, ReadOnlySpan<int> corners)
    {
        (Triple<T> a, Triple<T> b, Triple<T> c) = Triple<T>.Differences(field, corners);
        return T.Value == 2 ? Grad1 * a + Grad2 * b : Grad1 * a + Grad2 * b + Grad3 * c;
    }
}
