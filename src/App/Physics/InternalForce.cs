using PoroHpc.Elements;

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

    /// <summary>
    /// One over ∫ |∂N/∂xᵢ| for each owned unknown, and 0 at unused nodes. It turns a nodal force into the stress that could
    /// cause it. On a flat boundary that is the traction.
    /// </summary>
    public static double[] PerArea(Problem problem)
    {
        Space space = problem.Displacement;
        int d = space.Components;
        double[] areas = new double[space.OwnedUnknowns];
        var values = new CellValues(space, problem.Geometry, Quadrature.Of(d, 2));
        for (int cell = 0; cell < problem.Mesh.CellCount; cell++)
        {
            values.MoveToCell(cell);
            for (int point = 0; point < values.PointCount; point++)
            {
                values.MoveToPoint(point);
                for (int k = 0; k < space.Basis.Count * d; k++)
                {
                    (int a, int axis) = Math.DivRem(k, d);
                    int unknown = space.NodesOf(cell)[a] * d + axis;
                    if (unknown < areas.Length)
                    {
                        areas[unknown] += Math.Abs(values.GradN(a)[axis]) * values.dV;
                    }
                }
            }
        }
        return Array.ConvertAll(areas, area => area > 0 ? 1 / area : 0);
    }
}
