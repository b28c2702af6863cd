using PoroHpc.Fem;
using PoroHpc.Linear;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Tells how far a stress that the case states is from equilibrium, by what releasing it would do: the unbalanced forces r
/// move the drained body by A⁻¹r, and that changes its stress. Unlike r itself, this does not shrink with the cells.
/// Every method is collective.
/// </summary>
internal sealed class Imbalance(BiotSystem system)
{
    // A stress that is kept although it is further than this from equilibrium gets a warning.
    private const double Large = 0.1;

    // A change is measured against the stress at its place, plus this fraction of the largest, since a free surface has none.
    private const double Floor = 0.2;

    // Below this, only the solvers' noise is out of balance.
    private const double Noise = 1e-6;

    private readonly Problem _problem = system.Problem;

    /// <summary>Tells the user, and returns the largest change of stress as a fraction of the effective stress at its place.</summary>
    /// <param name="unbalanced">r</param>
    public double Report(Vec unbalanced)
    {
        using Vec movement = unbalanced.Similar();
        system.Momentum.EstimateUnder(unbalanced, Accuracy.Rough, movement);
        movement.UpdateGhosts();
        double[] changes = AtVertices(cell =>
            _problem.Materials.Stress(cell, Kinematics.Strain(_problem, movement.Local, cell))
        );
        double[] sizes = AtVertices(system.Reference.Prestress.AtCentroid);
        // Where the fluid carries everything, the effective stress is only the round-off of the pressure.
        double floor = Floor * Largest(sizes) + Noise * system.Reference.Largest.Pressure;
        double fraction = Largest([
            .. changes.Zip(sizes, (change, size) => change > 0 ? Math.Min(1, change / (size + floor)) : 0),
        ]);
        string finding =
            $"the initial stress is out of balance by {Words.Percent(fraction)}: releasing it changes the stress by up to "
            + Words.Number(Largest(changes), 2);
        if (fraction < Noise)
        {
            system.Job.Say("the initial stress is in equilibrium with the weight and the loads");
        }
        else if (_problem.Model.ReleasesImbalance || fraction <= Large)
        {
            string fate = _problem.Model.ReleasesImbalance ? "released at t = 0" : "not released";
            system.Job.Say($"{finding}. That is {fate}");
        }
        else
        {
            string cause = _problem.Model.InitialStress is null
                ? "k0 is part of the settled state"
                : "initial.loads is settled";
            system.Job.Warn(
                $"{finding}. That is not released, since {cause}, so forces that the case does not list hold the body. "
                    + "Correct the stress, or set initial.release to true"
            );
        }
        return fraction;
    }

    private double Largest(double[] owned) => system.Job.World.Reduce(Rows.Largest(owned), Reduction.Max);

    // For each owned vertex, the largest component of the mean over the cells around it. The mean removes the scatter from cell
    // to cell that a coarse mesh gives to a stress in equilibrium.
    private double[] AtVertices(Func<int, Tensor> stressInCell)
    {
        var sums = new Tensor[_problem.Mesh.Vertices.Numbering.Count];
        double[] sizes = new double[sums.Length];
        Tensor[] stresses = system.Job.World.Together(() => _problem.Materials.AllCells.Select(stressInCell).ToArray());
        for (int cell = 0; cell < stresses.Length; cell++)
        {
            foreach (int vertex in _problem.Mesh.Corners(cell))
            {
                sums[vertex] += _problem.Geometry.Sizes[cell] * stresses[cell];
                sizes[vertex] += _problem.Geometry.Sizes[cell];
            }
        }
        double[] largest = new double[_problem.Mesh.OwnedVertices];
        Span<double> components = stackalloc double[Tensor.ComponentNames.Length];
        for (int vertex = 0; vertex < largest.Length; vertex++)
        {
            sums[vertex].CopyTo(components);
            largest[vertex] = sizes[vertex] > 0 ? Rows.Largest(components) / sizes[vertex] : 0;
        }
        return largest;
    }
}
