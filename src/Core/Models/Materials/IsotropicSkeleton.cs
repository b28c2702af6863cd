using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>Hooke's law with Lamé's constants λ and μ. If all materials have it, tuned kernels take the place of the general ones.</summary>
internal sealed record IsotropicSkeleton(Expr Lambda, Expr Shear) : ISkeleton
{
    public Expr[] Constants => [Lambda, Shear];

    public IsotropicSkeleton LowerBound => this;

    /// <summary>K, the mean effective stress for a unit of dilatation.</summary>
    public Expr BulkModulus => Lambda + 2 * Shear / 3;

    /// <summary>σ' = 2μ ε + λ tr(ε) I</summary>
    [MethodImpl(Kernel.Inline)]
    public static Tensor Stress(double lambda, double mu, in Tensor strain) => 2 * mu * strain + Tensor.Isotropic(lambda * strain.Trace);

    public Tensor Stress(in SkeletonPoint point, in Tensor strain) => Stress(point[0], point[1], strain);
}
