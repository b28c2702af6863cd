using PoroHpc.Fem;
using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>
/// Weighs the stress of the reference state against its loads, where that stress does not come from a solve with the
/// present A: it was given, k0 has changed it, or the model has changed since. Every method is collective.
/// </summary>
internal sealed class ReferenceBalance(BiotSystem system)
{
    private readonly Problem _problem = system.Problem;
    private readonly ReferenceState _reference = system.Reference;

    /// <summary>Says how the first stage's loads and reactions count from a stress that the case has stated.</summary>
    /// <param name="before">The whole loads that act before the start, the weight included.</param>
    /// <param name="reactions">Zero, and left so.</param>
    public void AcceptStatedStress(LoadVectors before, double[] reactions)
    {
        if (_problem.Model.ReleasesImbalance)
        {
            Release(holding: null, origin: before.Prescribed.Displacement);
            return;
        }
        using Vec unbalanced = Unbalanced(before.Force, _reference.BoundaryReactions);
        using Vec atRest = unbalanced.Similar();
        system.Momentum.Supports.Reactions(atRest.Local, unbalanced.Owned, reactions);
        // A plate carries its own force, whatever the stress under it.
        KeepWhereFree(unbalanced, before.PlateForces);
        foreach (int unknown in _problem.Supports.Plates.SelectMany(plate => plate.Unknowns))
        {
            reactions[unknown] += unbalanced.Owned[unknown];
        }
        _problem.Supports.AddToTotals(reactions, _reference.BoundaryReactions);
        Array.Clear(reactions);
    }

    /// <summary>Keeps what later stages need of the first.</summary>
    public void Remember(LoadVectors before, Vec holding, Vec origin)
    {
        origin.CopyFrom(_reference.IsSolvedAndShown ? _reference.Fields.Displacement : before.Prescribed.Displacement);
        using Vec unbalanced = Unbalanced(before.Force);
        KeepWhereFree(unbalanced, before.PlateForces);
        holding.Set(_problem.Model.ReleasesImbalance ? 0 : -1, unbalanced);
    }

    /// <summary>
    /// Says how the loads of a later stage count from the reference state. That releases the stress and the weight of the
    /// cells that have gone and the forces of the supports that have, and adds the weight of the new cells.
    /// </summary>
    public void EnterStage(Vec holding, Vec origin)
    {
        // Nodes that have gone may come back, and then start from zero.
        if (_reference.IsSolvedAndShown)
        {
            _problem.Displacement.ClearUnused(_reference.Fields.Displacement.Local);
            _problem.Displacement.ClearUnused(origin.Local);
        }
        _reference.Update();
        Array.Clear(_reference.BoundaryReactions);
        _problem.Displacement.ClearUnused(holding.Local);
        Release(holding, origin);
    }

    /// <summary>Tells the user how far a stated stress is from equilibrium, and returns that. See <see cref="Imbalance"/>.</summary>
    /// <param name="loads">The whole loads that it should carry, the weight included.</param>
    public double Report(LoadVectors loads)
    {
        using Vec unbalanced = Unbalanced(loads.Force);
        KeepWhereFree(unbalanced, loads.PlateForces);
        return new Imbalance(system).Report(unbalanced);
    }

    // Lets all act that the weight, any holding forces and the reference stress leave out of balance.
    private void Release(Vec? holding, Vec origin)
    {
        using Vec carried = origin.Similar();
        if (_problem.Model.Gravity is not null)
        {
            Loads.Weight(_problem).Evaluate(0, carried.Owned);
        }
        if (holding is not null)
        {
            carried.Add(1, holding);
        }
        using Vec unbalanced = Unbalanced(carried, _reference.BoundaryReactions);
        CountFrom(unbalanced, origin);
    }

    // Makes the loads count from those that the reference state carries, so that what is out of balance acts. The supports'
    // reactions then come out whole. A plate's is taken off its force here, once, or a small change would drown in round-off.
    private void CountFrom(Vec unbalanced, Vec origin)
    {
        Vec carried = system.NewDisplacement();
        carried.Set(-1, unbalanced);
        double[] plateForces = new double[_problem.Supports.Plates.Length];
        if (plateForces.Length > 0)
        {
            var loads = new LoadVectors(system.Job, _problem);
            system.Forcing.Evaluate(Math.Max(0, _problem.Stage.From), loads);
            double[] reactions = new double[carried.Owned.Length];
            for (int plate = 0; plate < plateForces.Length; plate++)
            {
                foreach (int unknown in _problem.Supports.Plates[plate].Unknowns)
                {
                    reactions[unknown] = carried.Owned[unknown] - loads.Force.Owned[unknown];
                    carried.Owned[unknown] = loads.Force.Owned[unknown];
                    plateForces[plate] += reactions[unknown];
                }
            }
            system.Job.World.Reduce(plateForces, Reduction.Sum);
            _problem.Supports.AddToTotals(reactions, _reference.BoundaryReactions);
        }
        int[] supported = system.Momentum.Supports.Touched;
        _reference.Loads = new SettledLoads(
            carried,
            plateForces,
            supported,
            Array.ConvertAll(supported, unknown => origin.Local[unknown])
        );
    }

    // The given forces and those of the springs, minus what the stress carries. The caller disposes it.
    private Vec Unbalanced(Vec forces, double[]? springTotals = null)
    {
        double[] carried = system.Job.World.Together(() => InternalForce.Of(_problem, Stress));
        Vec unbalanced = forces.Similar();
        unbalanced.CopyFrom(forces);
        Rows.Add(unbalanced.Owned, -1, carried);
        _reference.AddBedForces(springTotals ?? new double[_reference.BoundaryReactions.Length], unbalanced.Owned);
        return unbalanced;
    }

    private Tensor[] Stress(BasisPoint point) =>
        _reference.Prestress.Total(
            _problem.Materials.AllCells,
            point,
            _reference.IsDisplacementShown ? _reference.Fields.Displacement.Local : [],
            _reference.Fields.Pressure.Local
        );

    // Supports take what is at their nodes. A plate takes its force, and spreads the rest evenly.
    private void KeepWhereFree(Vec unbalanced, double[] plateForces)
    {
        double[] parts = new double[plateForces.Length];
        for (int plate = 0; plate < parts.Length; plate++)
        {
            int[] unknowns = _problem.Supports.Plates[plate].Unknowns;
            double[] sums = [unknowns.Sum(unknown => unbalanced.Owned[unknown]), unknowns.Length];
            system.Job.World.Reduce(sums, Reduction.Sum);
            parts[plate] = (sums[0] + plateForces[plate]) / sums[1];
        }
        system.Momentum.Supports.Zero(unbalanced.Owned);
        for (int plate = 0; plate < parts.Length; plate++)
        {
            Array.ForEach(_problem.Supports.Plates[plate].Unknowns, unknown => unbalanced.Owned[unknown] = parts[plate]);
        }
    }
}
