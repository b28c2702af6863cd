using System.Runtime.CompilerServices;
using PoroHpc.Elements;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Output;

/// <summary>The derived fields at the centroids of the owned cells. Tensors have VTK's order: xx, yy, zz, xy, yz, xz.</summary>
internal sealed class CellFields(Problem problem, int[] cells)
{
    private readonly CellValues _centroid = new(
        problem.Pressure,
        problem.Geometry,
        Quadrature.Of(problem.Mesh.Dimension, 1)
    );

    public double[] Dilatation { get; } = new double[cells.Length];

    /// <summary>One value a cell if all materials are isotropic, else a tensor.</summary>
    public double[] Permeability { get; } = new double[checked(cells.Length * (problem.Materials.IsIsotropic ? 1 : 6))];

    public double[] DarcyFlux { get; } = new double[3 * cells.Length];

    public double[] EffectiveStress { get; } = new double[checked(6 * cells.Length)];

    public double[] TotalStress { get; } = new double[6 * cells.Length];

    /// <summary>Needs current ghosts, and the permeability factors of this state.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Compute(Snapshot state, double[] factors)
    {
        ReadOnlySpan<double> u = state.Displacement.Local;
        ReadOnlySpan<double> p = state.Pressure.Local;
        Prestress prestress = state.Prestress;
        for (int n = 0; n < cells.Length; n++)
        {
            int cell = cells[n];
            _centroid.MoveToCell(cell);
            Tensor strain = Kinematics.Strain(problem, u, cell);
            Dilatation[n] = prestress.StrainSincePlacing(cell, strain).Trace;
            StoreStresses(
                n,
                prestress.AtCentroid(cell) + problem.Materials.Skeleton(cell).EffectiveStress(strain),
                _centroid.Value(p)
            );
            StoreFlow(n, factors[cell], _centroid.Gradient(p));
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static void Store(in Tensor tensor, double[] field, int n) => tensor.CopyTo(field.AsSpan(6 * n, 6));

    [MethodImpl(Kernel.Hot)]
    private void StoreStresses(int n, in Tensor effective, double pressure)
    {
        int cell = cells[n];
        Store(effective, EffectiveStress, n);
        Store(Skeleton.TotalStress(effective, problem.Materials.Biot[cell], pressure), TotalStress, n);
    }

    // Darcy's law: the flux is κ/η (ρ_f gravity − ∇p).
    [MethodImpl(Kernel.Hot)]
    private void StoreFlow(int n, double factor, Vector3 pressureGradient)
    {
        int cell = cells[n];
        PoreFluid fluid = problem.Materials.Fluid;
        Tensor permeability = factor * fluid.PermeabilityTensor(cell);
        if (fluid.IsIsotropic)
        {
            Permeability[n] = permeability.X.X;
        }
        else
        {
            Store(permeability, Permeability, n);
        }
        Vector3 gravity = problem.Model.Gravity is { } given ? Vector3.Of(given) : default;
        Vector3 flux = 1 / fluid.Viscosity[cell] * (permeability * (fluid.Density[cell] * gravity - pressureGradient));
        DarcyFlux[3 * n] = flux.X;
        DarcyFlux[3 * n + 1] = flux.Y;
        DarcyFlux[3 * n + 2] = flux.Z;
    }
}
