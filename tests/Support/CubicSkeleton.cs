using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Tests.Support;

/// <summary>Cubic symmetry along the axes, as docs/architecture.md builds it: Hooke's law, with another modulus for shear.</summary>
internal sealed record CubicSkeleton(IsotropicSkeleton Normal, Expr Shear) : ISkeleton
{
    public Expr[] Constants => [Normal.Lambda, Normal.Shear, Shear];

    public IsotropicSkeleton LowerBound => new(Normal.BulkModulus - 2 * Expr.Min(Normal.Shear, Shear) / 3, Expr.Min(Normal.Shear, Shear));

    public Tensor Stress(in SkeletonPoint point, in Tensor strain)
    {
        var normal = Tensor.Symmetric([strain.X.X, strain.Y.Y, strain.Z.Z, 0, 0, 0]);
        return IsotropicSkeleton.Stress(point[0], point[1], normal) + 2 * point[2] * (strain - normal);
    }
}
