using System.Runtime.CompilerServices;
using PoroHpc.Fem;
using PoroHpc.Models;
using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Results;

/// <summary>The derived fields at the centroids of the owned cells. Tensors have VTK's order: xx, yy, zz, xy, yz, xz.</summary>
internal sealed class CellFields(Problem problem, int[] cells)
{
    private readonly CellValues _centroid = new(
        problem.Scalars,
        problem.Geometry,
        Quadrature.Of(problem.Mesh.Dimension, 1)
    );

    public double[] Dilatation { get; } = new double[cells.Length];

    /// <summary>For each network: one value a cell if all materials are isotropic, else a tensor.</summary>
    public double[][] Permeability { get; } =
        Array.ConvertAll(problem.Materials.Fluids, fluid =>
            new double[checked(cells.Length * (fluid.IsIsotropic ? 1 : 6))]
        );

    /// <summary>For each network.</summary>
    public double[][] DarcyFlux { get; } =
        Array.ConvertAll(problem.Materials.Fluids, _ => new double[3 * cells.Length]);

    /// <summary>The sum over the networks.</summary>
    public double[] TotalFlux => field ??= DarcyFlux.Length == 1 ? DarcyFlux[0] : new double[3 * cells.Length];

    public double[] EffectiveStress { get; } = new double[checked(6 * cells.Length)];

    public double[] TotalStress { get; } = new double[6 * cells.Length];

    /// <summary>Needs current ghosts, and the permeabilities of this state.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Compute(Snapshot state, PermeabilityField[] permeabilities)
    {
        ReadOnlySpan<double> u = state.Displacement.Local;
        ReadOnlySpan<double> p = state.Pressure.Local;
        Prestress prestress = state.Prestress;
        BasisPoint centroid = problem.Displacement.Centroid;
        for (int n = 0; n < cells.Length; n++)
        {
            int cell = cells[n];
            _centroid.MoveToCell(cell);
            Tensor strain = Kinematics.Strain(problem, u, cell);
            Dilatation[n] = prestress.StrainSincePlacing(cell, strain).Trace;
            Tensor effective = state.EffectiveStress(cell, centroid, strain, prestress.AtCentroid(cell));
            Store(effective, EffectiveStress, n);
            Store(
                effective - Tensor.Isotropic(problem.Pores.StressAt(p, cell, centroid.Barycentric)),
                TotalStress,
                n
            );
            Vector3 total = default;
            for (int network = 0; network < permeabilities.Length; network++)
            {
                total += StoreFlow(
                    n,
                    network,
                    permeabilities[network],
                    _centroid.Gradient(p[network..], stride: permeabilities.Length)
                );
            }
            total.CopyTo(TotalFlux.AsSpan(3 * n, 3));
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static void Store(in Tensor tensor, double[] field, int n) => tensor.CopyTo(field.AsSpan(6 * n, 6));

    // Darcy's law: the flux is κ/η (ρ_f gravity − ∇p).
    [MethodImpl(Kernel.Hot)]
    private Vector3 StoreFlow(int n, int network, PermeabilityField field, Vector3 pressureGradient)
    {
        int cell = cells[n];
        Medium fluid = problem.Materials.Fluids[network];
        Tensor atRest = fluid.PermeabilityTensor(cell);
        if (fluid.IsIsotropic)
        {
            Permeability[network][n] = field.Factors[cell] * atRest.X.X;
        }
        else
        {
            Store(field.Factors[cell] * atRest, Permeability[network], n);
        }
        Vector3 gravity = problem.Model.Gravity is { } given ? Vector3.Of(given) : default;
        Vector3 flux =
            field.Mobilities[cell]
            / fluid.Viscosity[cell]
            * (atRest * (fluid.Density[cell] * gravity - pressureGradient));
        flux.CopyTo(DarcyFlux[network].AsSpan(3 * n, 3));
        return flux;
    }
}
