using PoroHpc.Fem;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>The nodal forces ∫ σ : ε(v) that a stress field balances. Nothing here communicates.</summary>
internal static class InternalForce
{
    /// <summary>Returns them on the owned unknowns.</summary>
    /// <param name="stressAt">Gives σ at the same point of all local cells.</param>
    public static double[] Of(Problem problem, Func<BasisPoint, Tensor[]> stressAt)
    {
        Space space = problem.Displacement;
        Geometry geometry = problem.Geometry;
        int d = space.Components;
        double[] forces = new double[space.OwnedUnknowns];
        // The rule is that of A in axisymmetry, where no rule is exact, so a stress from A has the same forces here.
        var rule = Quadrature.Of(d, 2 * space.Basis.Order);
        for (int q = 0; q < rule.Count; q++)
        {
            BasisPoint point = space.Basis.At(rule.Points[q]);
            Tensor[] stresses = stressAt(point);
            for (int cell = 0; cell < stresses.Length; cell++)
            {
                Tensor stress = geometry.VolumeElement(cell, rule, q) * stresses[cell];
                Tensor inverseJacobian = geometry.InverseJacobian(cell);
                var hoop = new Vector3(stress.Z.Z * geometry.HoopFactor(cell, point.Barycentric), 0, 0);
                ReadOnlySpan<int> nodes = space.NodesOf(cell);
                for (int a = 0; a < nodes.Length; a++)
                {
                    Vector3 force = stress * (point.Gradients[a] * inverseJacobian) + point.Values[a] * hoop;
                    for (int axis = 0; axis < d && nodes[a] * d < forces.Length; axis++)
                    {
                        forces[nodes[a] * d + axis] += force[axis];
                    }
                }
            }
        }
        return forces;
    }
}
