using System.Runtime.CompilerServices;
using PoroHpc.Fem;

namespace PoroHpc.Models;

/// <summary>The drained skeleton at a point: linear and isotropic, with Lamé's constants λ and μ. Tension is positive.</summary>
internal readonly record struct Skeleton(double Lambda, double Mu)
{
    /// <summary>The mean effective stress for a unit of dilatation.</summary>
    public double BulkModulus => Lambda + 2 * Mu / 3;

    /// <summary>σ' = 2μ ε + λ tr(ε) I</summary>
    [MethodImpl(Kernel.Inline)]
    public Tensor EffectiveStress(in Tensor strain) => 2 * Mu * strain + Tensor.Isotropic(Lambda * strain.Trace);

    /// <summary>σ = σ' − α p I, for the product of Biot's coefficient α and the pore pressure p, summed over the networks.</summary>
    [MethodImpl(Kernel.Inline)]
    public static Tensor TotalStress(in Tensor effectiveStress, double poreStress) =>
        effectiveStress - Tensor.Isotropic(poreStress);

    /// <summary>α²/K, for Biot's coefficient α and the bulk modulus K = λ + 2μ/d of a body that strains along d axes.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Compliance(double alpha, int dimension) => alpha * alpha / (Lambda + 2 * Mu / dimension);
}

/// <summary>The volume of fluid that a unit of volume takes up for a unit of pressure, at a point.</summary>
/// <param name="AtConstantStrain">1/M, for Biot's modulus M: what the compression of fluid and grains makes room for.</param>
/// <param name="Compliance">α²/K: the most that the swelling of the skeleton can add.</param>
internal readonly record struct Storativity(double AtConstantStrain, double Compliance)
{
    /// <summary>The multiple of the compliance in <see cref="Stabilization"/>.</summary>
    public const double SkeletonShare = 1.5;

    /// <summary>
    /// The coefficient s of the term s (lumped mass − mass), which stops P1-P1 from oscillating when the step is small
    /// against h².
    /// </summary>
    public double Stabilization => AtConstantStrain + SkeletonShare * Compliance;
}
