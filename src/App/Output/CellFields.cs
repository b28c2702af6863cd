using System.Runtime.CompilerServices;
using PoroHpc.Physics;
using PoroHpc.Schemes;

namespace PoroHpc.Output;

/// <summary>The derived fields at the centroids of the owned cells. Tensors have VTK's order: xx, yy, zz, xy, yz, xz.</summary>
internal sealed class CellFields(Problem problem, int[] cells)
{
    public double[] Dilatation { get; } = new double[cells.Length];

    /// <summary>One value a cell if all materials are isotropic, else a tensor.</summary>
    public double[] Permeability { get; } = new double[checked(cells.Length * (problem.Materials.IsIsotropic ? 1 : 6))];

    public double[] DarcyFlux { get; } = new double[3 * cells.Length];

    public double[] EffectiveStress { get; } = new double[checked(6 * cells.Length)];

    public double[] TotalStress { get; } = new double[6 * cells.Length];

    private static ReadOnlySpan<int> Rows => [0, 1, 2, 0, 1, 0];

    private static ReadOnlySpan<int> Columns => [0, 1, 2, 1, 2, 2];

    /// <summary>Needs current ghosts, and the permeability factors of this state.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Compute(State state, double[] factors)
    {
        int d = problem.Mesh.Dimension;
        CellMaterials materials = problem.Materials;
        ReadOnlySpan<double> u = state.Displacement.Local,
            p = state.Pressure.Local,
            settled = state.SettledDisplacement is { } s ? s.Local : [];
        Span<double> strain = stackalloc double[9],
            before = stackalloc double[9],
            gradients = stackalloc double[12];
        Span<double> slope = stackalloc double[3],
            pressure = stackalloc double[1];
        for (int n = 0; n < cells.Length; n++)
        {
            int cell = cells[n];
            double trace = Dilatation[n] = Kinematics.Strain(problem, u, cell, strain);
            trace += settled.IsEmpty ? 0 : Kinematics.Strain(problem, settled, cell, before);
            Kinematics.Means(problem.Mesh, p, cells.AsSpan(n, 1), pressure);
            for (int k = 0; k < 6; k++)
            {
                (int at, bool inPlane) = (Rows[k] * d + Columns[k], Columns[k] < d);
                double stress =
                    (inPlane ? 2 * materials.Shear[cell] * (strain[at] + before[at]) : 0)
                    + (k < 3 ? materials.Lambda[cell] * trace : 0);
                EffectiveStress[6 * n + k] = stress;
                TotalStress[6 * n + k] = stress - (k < 3 ? materials.Biot[cell] * pressure[0] : 0);
                if (!materials.IsIsotropic || k == 0)
                {
                    Permeability[materials.IsIsotropic ? n : 6 * n + k] = inPlane
                        ? factors[cell] * materials.Permeability[at][cell]
                        : 0;
                }
            }
            problem.Geometry.Gradients(cell, gradients);
            problem.Pressure.Gradient(p, cell, gradients, slope);
            for (int i = 0; i < d; i++)
            {
                double sum = 0;
                for (int j = 0; j < d; j++)
                {
                    sum +=
                        materials.Permeability[i * d + j][cell]
                        * (materials.FluidDensity[cell] * (problem.Model.Gravity?[j] ?? 0) - slope[j]);
                }
                DarcyFlux[3 * n + i] = factors[cell] / materials.Viscosity[cell] * sum;
            }
        }
    }
}
