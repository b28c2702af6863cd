using PoroHpc.Elements;
using PoroHpc.Physics;

namespace PoroHpc.Equations;

/// <summary>
/// Weighs the stress of the reference state against its loads, where that stress does not come from a solve with the
/// present A: it was given, k0 has changed it, or the model has changed since. Every method is collective.
/// </summary>
internal sealed class ReferenceBalance(BiotSystem system)
{
    // A stress that is kept although it is further than this from equilibrium gets a warning.
    private const double LargeImbalance = 0.1;

    private readonly Problem _problem = system.Problem;
    private readonly ReferenceState _reference = system.Reference;

    /// <summary>Says how the first stage's loads and reactions count from a stress that the case has stated.</summary>
    /// <param name="before">The whole loads that act before the start, the weight included.</param>
    /// <param name="reactions">Zero, and left so.</param>
    public void AcceptStatedStress(LoadVectors before, double[] reactions)
    {
        using Vec unbalanced = Unbalanced(before.Force, _reference.BoundaryReactions);
        if (IsReleased)
        {
            CountFrom(unbalanced, origin: null);
            return;
        }
        using Vec atRest = unbalanced.Similar();
        system.Momentum.Stiffness.Fixed.Reactions(atRest.Local, unbalanced.Owned, reactions);
        // A plate carries its own force, whatever the stress under it.
        KeepWhereFree(unbalanced, before.PlateForces);
        foreach (int unknown in _problem.Plates.SelectMany(plate => plate.Unknowns))
        {
            reactions[unknown] += unbalanced.Owned[unknown];
        }
        _problem.AddReactions(reactions, _reference.BoundaryReactions);
        Array.Clear(reactions);
    }

    /// <summary>Keeps what later stages need of the first.</summary>
    public void Remember(LoadVectors before, Vec holding, Vec origin)
    {
        bool isSolvedFromZero = _reference.IsDisplacementShown && _problem.Model.InitialStress is null;
        origin.CopyFrom(isSolvedFromZero ? _reference.Fields.Displacement : before.Prescribed.Displacement);
        using Vec unbalanced = Unbalanced(before.Force);
        KeepWhereFree(unbalanced, before.PlateForces);
        holding.Set(IsReleased ? 0 : -1, unbalanced);
    }

    /// <summary>
    /// Says how the loads of a later stage count from the reference state. That releases the stress and the weight of the
    /// cells that have gone and the forces of the supports that have, and adds the weight of the new cells.
    /// </summary>
    public void EnterStage(Vec holding, Vec origin)
    {
        _reference.Update();
        Array.Clear(_reference.BoundaryReactions);
        _problem.Displacement.ClearUnused(holding.Local);
        using Vec carried = holding.Similar();
        if (_problem.Model.Gravity is not null)
        {
            Loads.Weight(_problem).Evaluate(0, carried.Owned);
        }
        carried.Add(1, holding);
        using Vec unbalanced = Unbalanced(carried, _reference.BoundaryReactions);
        CountFrom(unbalanced, origin);
    }

    /// <summary>Tells the user how far a stated stress is from equilibrium, and returns that as a share of its largest component.</summary>
    /// <param name="loads">The whole loads that it should carry, the weight included.</param>
    public double Report(LoadVectors loads)
    {
        using Vec unbalanced = Unbalanced(loads.Force);
        KeepWhereFree(unbalanced, loads.PlateForces);
        double[] perArea = InternalForce.PerArea(_problem);
        double largest = 0;
        Span<double> components = stackalloc double[6];
        foreach (Tensor stress in system.Job.World.Together(() => Stress(_problem.Displacement.Centroid)))
        {
            stress.CopyTo(components);
            largest = Math.Max(largest, Rows.Largest(components));
        }
        largest = system.Job.World.Reduce(largest, Reduction.Max);
        double traction = system.Job.World.Reduce(Rows.LargestProduct(unbalanced.Owned, perArea), Reduction.Max);
        double share = traction > 0 ? traction / Math.Max(largest, traction) : 0;
        string finding =
            $"the initial stress is out of balance by up to {Words.Number(traction, 2)}, which is {Words.Percent(share)} of its largest value";
        if (share < 1e-8)
        {
            system.Job.Say("the initial stress is in equilibrium with the weight and the loads");
        }
        else if (IsReleased || share <= LargeImbalance)
        {
            system.Job.Say($"{finding}; that is {(IsReleased ? "released at t = 0" : "not released")}");
        }
        else
        {
            string cause = _problem.Model.InitialStress is null
                ? "k0 is part of the settled state"
                : "initial.loads is settled";
            system.Job.Warn(
                $"{finding}. That is not released, since {cause}, so forces that the case does not list hold the body"
            );
        }
        return share;
    }

    /// <summary>Whether what is out of balance at the start acts on the body.</summary>
    public bool IsReleased => _problem.Model is { InitialStress: not null, Settled: false };

    // Makes the loads count from those that the reference state carries, so that what is out of balance acts. The supports'
    // reactions then come out whole. A plate's is taken off its force here, once, or a small change would drown in round-off.
    private void CountFrom(Vec unbalanced, Vec? origin)
    {
        Vec carried = system.NewDisplacement();
        carried.Set(-1, unbalanced);
        double[] plateForces = new double[_problem.Plates.Length];
        if (plateForces.Length > 0)
        {
            var loads = new LoadVectors(system.Job, _problem);
            system.Forcing.Evaluate(Math.Max(0, _problem.Stage.From), loads);
            double[] reactions = new double[carried.Owned.Length];
            for (int plate = 0; plate < plateForces.Length; plate++)
            {
                foreach (int unknown in _problem.Plates[plate].Unknowns)
                {
                    reactions[unknown] = carried.Owned[unknown] - loads.Force.Owned[unknown];
                    carried.Owned[unknown] = loads.Force.Owned[unknown];
                    plateForces[plate] += reactions[unknown];
                }
            }
            system.Job.World.Reduce(plateForces, Reduction.Sum);
            _problem.AddReactions(reactions, _reference.BoundaryReactions);
        }
        int[] supported = origin is null ? [] : system.Momentum.Stiffness.Fixed.Touched;
        _reference.Loads = new SettledLoads(
            carried,
            plateForces,
            supported,
            Array.ConvertAll(supported, unknown => origin!.Local[unknown])
        );
    }

    // The given forces and those of the springs, minus what the stress carries. The caller disposes it.
    private Vec Unbalanced(Vec forces, double[]? springTotals = null)
    {
        double[] carried = system.Job.World.Together(() => InternalForce.Of(_problem, Stress));
        Vec unbalanced = forces.Similar();
        unbalanced.CopyFrom(forces);
        Rows.Add(unbalanced.Owned, -1, carried);
        _reference.AddSpringForces(springTotals ?? new double[_reference.BoundaryReactions.Length], unbalanced.Owned);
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
        double[] shares = new double[plateForces.Length];
        for (int plate = 0; plate < shares.Length; plate++)
        {
            int[] unknowns = _problem.Plates[plate].Unknowns;
            double[] sums = [unknowns.Sum(unknown => unbalanced.Owned[unknown]), unknowns.Length];
            system.Job.World.Reduce(sums, Reduction.Sum);
            shares[plate] = (sums[0] + plateForces[plate]) / sums[1];
        }
        system.Momentum.Stiffness.Fixed.Zero(unbalanced.Owned);
        for (int plate = 0; plate < shares.Length; plate++)
        {
            Array.ForEach(_problem.Plates[plate].Unknowns, unknown => unbalanced.Owned[unknown] = shares[plate]);
        }
    }
}
