namespace PoroHpc.Models;

/// <summary>The volume of fluid that a unit of volume takes up for a unit of pressure, at a point.</summary>
/// <param name="AtConstantStrain">1/M, for Biot's modulus M: what the compression of fluid and grains makes room for.</param>
/// <param name="Compliance">α²/K: the most that the swelling of the skeleton can add.</param>
internal readonly record struct Storativity(double AtConstantStrain, double Compliance)
{
    /// <summary>The multiple of the compliance in <see cref="Stabilization"/>.</summary>
    public const double SkeletonMultiple = 1.5;

    /// <summary>
    /// The coefficient s of the term s (lumped mass − mass), which stops P1-P1 from oscillating when the step is small
    /// against h².
    /// </summary>
    public double Stabilization => AtConstantStrain + SkeletonMultiple * Compliance;
}
