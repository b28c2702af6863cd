using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>The sums over a run that its heat balance rests on.</summary>
internal sealed class HeatState
{
    /// <summary>The heat that has come in, less what the body holds: now, and a step ago.</summary>
    public double[] Imbalance { get; set; } = new double[2];

    /// <summary>All heat that has come in, gone out, or moved from vertex to vertex.</summary>
    public double Moved { get; set; }

    /// <summary>The first as a fraction of the second.</summary>
    public double Balance => Moved > 0 ? Math.Abs(Imbalance[0]) / Moved : 0;
}

/// <summary>The flow of heat through the named boundaries, and the heat balance. Every method is collective.</summary>
internal sealed class HeatFlows(BiotSystem system, HeatBalance heat)
{
    private readonly Vec _gained = heat.NewField();
    private readonly Vec _change = heat.NewField();

    /// <summary>The heat per time that enters through each named boundary.</summary>
    public double[] Inflows { get; } = new double[system.Problem.Surfaces.Names.Length];

    public void SumBoundaries(HeatLoads loads, HeatSolution solution)
    {
        loads.BoundaryInflows.CopyTo(Inflows, 0);
        system.Problem.GivenTemperatures!.AddToTotals(solution.Inflows, Inflows);
        system.Job.World.Reduce(Inflows, Reduction.Sum);
    }

    /// <summary>Adds an accepted step to the sums, before it is committed.</summary>
    public void Record(HeatState state, in TimeStep step, HeatLoads loads, HeatSolution solution, StepHistory history)
    {
        SumBoundaries(loads, solution);
        _gained.Clear();
        if (!system.Problem.Model.IsSteady)
        {
            step.KnownPart(history.Temperatures, _change);
            _change.ScaleAndAdd(-1, 1, solution.Temperature);
            _change.UpdateGhosts();
            heat.AddContent(1, _change, _gained);
        }
        Span<double> sums = [0, 0];
        ReadOnlySpan<double> supply = loads.Supply.Owned;
        ReadOnlySpan<double> gained = _gained.Owned;
        for (int vertex = 0; vertex < supply.Length; vertex++)
        {
            sums[0] += step.Weight * (supply[vertex] + solution.Inflows[vertex]) - gained[vertex];
            sums[1] +=
                step.Weight * (Math.Abs(supply[vertex]) + Math.Abs(solution.Inflows[vertex]))
                + Math.Abs(gained[vertex]);
        }
        system.Job.World.Reduce(sums, Reduction.Sum);
        double imbalance = step.Recent * state.Imbalance[0] + step.Earlier * state.Imbalance[1] + sums[0];
        state.Imbalance[1] = state.Imbalance[0];
        state.Imbalance[0] = imbalance;
        state.Moved += sums[1];
    }
}
