using PoroHpc.Fem;
using PoroHpc.Formulas;

namespace PoroHpc.Models;

/// <summary>How a material's drained skeleton responds to strain, at a point. Tension is positive.</summary>
internal interface ISkeleton
{
    /// <summary>Its constants, as functions of position. A <see cref="SkeletonPoint"/> has their values in this order.</summary>
    Expr[] Constants { get; }

    /// <summary>
    /// An isotropic skeleton whose strain energy never exceeds this one's, and that is as stiff as that allows. It gives the
    /// stabilisation, the fixed-stress term and the sizes of things. It also gives the thermal stress, which is right only if
    /// the two have the same stress under a uniform expansion, as with cubic symmetry.
    /// </summary>
    IsotropicSkeleton LowerBound { get; }

    /// <summary>The effective stress σ' at a strain.</summary>
    Tensor Stress(in SkeletonPoint point, in Tensor strain);

    /// <summary>The change of σ' for a small change of strain, which A is assembled from. It must be symmetric and positive definite.</summary>
    Tensor Tangent(in SkeletonPoint point, in Tensor change) => Stress(point, change);
}

/// <summary>What a skeleton knows of the place where it is evaluated.</summary>
internal readonly struct SkeletonPoint(CellCoefficient[] constants, int cell)
{
    /// <summary>The value of one of <see cref="ISkeleton.Constants"/>.</summary>
    public double this[int constant] => constants[constant][cell];
}
