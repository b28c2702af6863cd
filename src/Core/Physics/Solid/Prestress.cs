using PoroHpc.Fem;
using PoroHpc.Formulas;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// The effective stress σ'₀ that a cell has where the displacement, as users see it, is zero: σ' = σ'₀ + σ'(ε(u)) − 3Kβ ΔT. It is the
/// given initial stress, or that of the settled state under gravity. A cell that is placed later gets the one that leaves
/// it free of stress at that time. Nothing here communicates, and all fields need current ghosts.
/// </summary>
/// <param name="settled">The displacement that gravity has caused, which users do not see.</param>
/// <param name="placements">The displacement at each time at which something is placed.</param>
/// <param name="placedWarming">The same for ΔT. Empty in a model without heat.</param>
internal sealed class Prestress(
    Problem problem,
    ReadOnlyField settled,
    ReadOnlyField initialPressure,
    Dictionary<double, Vec> placements,
    Dictionary<double, Vec> placedWarming
)
{
    private Tensor[]? _atCentroids;

    /// <summary>Whether it can be other than zero.</summary>
    public bool Exists { get; } = problem.Model is not { Gravity: null, InitialStress: null, HasChangingCells: false };

    /// <summary>σ'₀ at the centroid of a local cell.</summary>
    public Tensor AtCentroid(int cell) =>
        Exists ? (_atCentroids ??= At(problem.Materials.AllCells, problem.Displacement.Centroid))[cell] : default;

    /// <summary>Takes note that one of the fields has changed.</summary>
    public void Forget() => _atCentroids = null;

    /// <summary>The strain at a cell's centroid that users and laws see. In a placed cell it counts from the placing.</summary>
    public Tensor StrainSincePlacing(int cell, in Tensor strain) =>
        IsPlaced(cell) ? strain - Kinematics.Strain(problem, PlacementOf(cell), cell) : strain;

    /// <summary>σ'₀ at the same point of each of the cells.</summary>
    public Tensor[] At(int[] cells, BasisPoint point)
    {
        var stresses = new Tensor[cells.Length];
        Model model = problem.Model;
        int[] places = [.. Enumerable.Range(0, Exists ? cells.Length : 0).Where(n => !IsPlaced(cells[n]))];
        int[] original = Array.ConvertAll(places, n => cells[n]);
        Tensor[] ofStart =
            model.InitialStress is { } given ? Given(given, original, point)
            : model.Gravity is { } gravity ? Settled(Vector3.Of(gravity), original, point)
            : [];
        for (int k = 0; k < ofStart.Length; k++)
        {
            stresses[places[k]] = ofStart[k];
        }
        for (int n = 0; n < cells.Length; n++)
        {
            if (IsPlaced(cells[n]))
            {
                stresses[n] =
                    Tensor.Isotropic(ThermalStressWhenPlaced(cells[n], point))
                    - StressOf(PlacementOf(cells[n]), cells[n], point);
            }
        }
        return stresses;
    }

    /// <summary>The total stress at the same point of each of the cells, at the initial temperature, for a displacement as users see it. An empty one is zero.</summary>
    public Tensor[] Total(
        int[] cells,
        BasisPoint point,
        ReadOnlySpan<double> displacement,
        ReadOnlySpan<double> pressure
    )
    {
        Tensor[] stresses = At(cells, point);
        for (int n = 0; n < cells.Length; n++)
        {
            Tensor effective = displacement.IsEmpty
                ? stresses[n]
                : stresses[n] + StressOf(displacement, cells[n], point);
            stresses[n] = effective - Tensor.Isotropic(problem.Pores.StressAt(pressure, cells[n], point.Barycentric));
        }
        return stresses;
    }

    /// <summary>Adds the beds' forces on the body where the displacement is zero. See <see cref="IBed.AddForces"/>.</summary>
    public void AddBedForces(Span<double> totals, Span<double> nodal)
    {
        foreach (IBed bed in problem.Beds)
        {
            if (double.IsFinite(bed.PlacingTime))
            {
                bed.AddForces(-1, placements[bed.PlacingTime].Local, totals, nodal);
            }
            else if (problem.Model.Gravity is not null)
            {
                bed.AddForces(1, settled.Local, totals, nodal);
            }
        }
    }

    // Keeps the vertical stress and the shear on horizontal planes, which carry the weight.
    private static Tensor WithK0(in Tensor stress, double k0, Vector3 down)
    {
        Tensor horizontal = Tensor.Isotropic(1) - Tensor.Outer(down, down);
        double vertical = down * (stress * down);
        return stress - horizontal * stress * horizontal + k0 * vertical * horizontal;
    }

    private Tensor[] Given(InitialStress given, int[] cells, BasisPoint point)
    {
        var points = new QuadraturePoints(
            problem.Mesh,
            problem.Mesh.Cells,
            cells,
            new Quadrature([point.Barycentric], [1])
        );
        double[][] c = Array.ConvertAll(given.Components, component => Evaluator.Evaluate(component, points));
        var stresses = new Tensor[cells.Length];
        for (int n = 0; n < cells.Length; n++)
        {
            double poreStress = given.IsTotal
                ? problem.Pores.StressAt(initialPressure.Local, cells[n], point.Barycentric)
                : 0;
            stresses[n] =
                Tensor.Symmetric([c[0][n], c[1][n], c[2][n], c[3][n], c[4][n], c[5][n]]) + Tensor.Isotropic(poreStress);
        }
        return stresses;
    }

    private Tensor[] Settled(Vector3 gravity, int[] cells, BasisPoint point)
    {
        var stresses = new Tensor[cells.Length];
        for (int n = 0; n < cells.Length; n++)
        {
            Tensor stress = StressOf(settled.Local, cells[n], point);
            double k0 = problem.Materials.K0[cells[n]];
            stresses[n] = k0 > 0 ? WithK0(stress, k0, 1 / gravity.Length * gravity) : stress;
        }
        return stresses;
    }

    private Tensor StressOf(ReadOnlySpan<double> displacement, int cell, BasisPoint point) =>
        problem.Materials.Stress(cell, Kinematics.Strain(problem, displacement, cell, point));

    private double ThermalStressWhenPlaced(int cell, BasisPoint point) =>
        placedWarming.TryGetValue(problem.PlacingTimes![cell], out Vec? change)
            ? problem.ThermalStressAt(change.Local, cell, point.Barycentric)
            : 0;

    private bool IsPlaced(int cell) => problem.PlacingTimes is { } times && double.IsFinite(times[cell]);

    private Span<double> PlacementOf(int cell) => placements[problem.PlacingTimes![cell]].Local;
}
