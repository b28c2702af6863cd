using System.Runtime.CompilerServices;
using PoroHpc.Linear;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>The sums over a run that its mass balance and its pressure range rest on.</summary>
internal sealed class BalanceState
{
    /// <summary>The fluid that has come in since the start: now, and a step ago.</summary>
    public double[] Supplied { get; set; } = new double[2];

    /// <summary>All fluid that has come in or gone out.</summary>
    public double Moved { get; set; }

    /// <summary>The most fluid that the body has stored or released at any step, vertex by vertex.</summary>
    public double MostStored { get; set; }

    /// <summary>The fluid that the body has gained minus the fluid that was supplied, as a fraction of the two sums above.</summary>
    public double MassBalance { get; set; }

    public double[] PressureRange { get; set; } = [double.PositiveInfinity, double.NegativeInfinity];

    /// <summary>Counts fluid that has come with a change of the model, and not by flow.</summary>
    public void AddSupplied(double fluid)
    {
        Supplied[0] += fluid;
        Supplied[1] += fluid;
    }
}

/// <summary>The flow through and the force on the named boundaries, the mass balance and the pressure range. Every method is collective.</summary>
/// <param name="leastStorage">See <see cref="Coupling.LeastStorage"/>.</param>
/// <param name="placedContent">See <see cref="StepHistory.PlacedContent"/>.</param>
internal sealed class Balances(BiotSystem system, FlowSolver flow, (double Certain, double Usual) leastStorage, Vec? placedContent)
{
    // Fluid below this many times what the solvers' noise accounts for is no scale for an imbalance.
    private const double LeastOverNoise = 1e4;

    private double[]? _passingFlowsAndSizes;
    private double[]? _netSupply;
    private double[]? _flowedContent;

    /// <summary>The volume per time that enters each network through each named boundary, and then through all leaking materials.</summary>
    public double[] Inflows { get; } =
        new double[(system.Problem.Surfaces.Names.Length + 1) * system.Problem.Model.FluidCount];

    /// <summary>The same for all networks together.</summary>
    public double[] TotalInflows { get; } = new double[system.Problem.Surfaces.Names.Length + 1];

    /// <summary>The force on the body through each named boundary, name by name.</summary>
    public double[] Forces { get; } = new double[system.Problem.Surfaces.Names.Length * system.Problem.Mesh.Dimension];

    /// <summary>Sums the applied loads and the reactions over the named boundaries.</summary>
    /// <param name="weight">The τ in the solution's inflows.</param>
    public void SumBoundaries(LoadVectors loads, StepSolution solution, double weight)
    {
        Array.Clear(Inflows);
        system.Problem.Drains.AddToTotals(solution.DrainInflows, Inflows);
        for (int total = 0; total < Inflows.Length; total++)
        {
            Inflows[total] = Inflows[total] / weight + loads.BoundaryInflows[total];
        }
        system.Problem.Leaks?.SubtractOutflow(system.Reference.Fields.Pressure.Owned, Inflows);
        system.Problem.Leaks?.SubtractOutflow(solution.Fields.Pressure.Owned, Inflows);
        loads.BoundaryForces.CopyTo(Forces, 0);
        Rows.Add(Forces, 1, system.Reference.BoundaryReactions);
        system.Problem.Supports.AddToTotals(solution.Reactions, Forces);
        foreach (IBed bed in system.Problem.Beds)
        {
            bed.AddForces(1, solution.Fields.Displacement.Local, Forces);
        }
        system.Job.World.Reduce(Inflows, Reduction.Sum);
        system.Job.World.Reduce(Forces, Reduction.Sum);
        SumNetworks(solution, weight);
    }

    /// <summary>Adds an accepted step to the sums.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Record(BalanceState state, in TimeStep step, LoadVectors loads, StepSolution solution)
    {
        SumBoundaries(loads, solution, step.Weight);
        ReadOnlySpan<double> change = solution.Fields.Pressure.Owned;
        ReadOnlySpan<double> reference = system.Reference.Fields.Pressure.Owned;
        ReadOnlySpan<double> content = FlowedContent(solution);
        ReadOnlySpan<double> supply = NetSupply(step, loads, solution);
        PorePressures pores = system.Problem.Pores;
        int networks = system.Problem.Model.FluidCount;
        int[] unused = system.Problem.Pressure.UnusedNodes;
        int nextUnused = 0;
        double[] drained = solution.DrainInflows;
        double[] capacities = system.Norms.Capacities;
        FieldSizes size = system.Norms.Largest(solution.Fields);
        // A pressure that leaves the skeleton in place, as between rigid walls, stores only what is certain.
        double ofSkeleton = size.Pressure > 0 ? system.Noise.PressurePerDisplacement * size.Displacement / size.Pressure : 0;
        double storedFraction = Math.Clamp(ofSkeleton, leastStorage.Certain, leastStorage.Usual);
        double perWeight = 1 / step.Weight;
        double netInflow = 0;
        double grossInflow = 0;
        double stored = 0;
        double capacity = 0;
        double low = state.PressureRange[0];
        double high = state.PressureRange[1];
        for (int vertex = 0; vertex < system.Problem.Mesh.OwnedVertices; vertex++)
        {
            if (nextUnused < unused.Length && unused[nextUnused] == vertex)
            {
                nextUnused++;
                continue;
            }
            for (int k = vertex * networks; k < (vertex + 1) * networks; k++)
            {
                netInflow += supply[k] + perWeight * drained[k];
                grossInflow += Math.Abs(supply[k]) + perWeight * Math.Abs(drained[k]);
                // A body that is squeezed undrained keeps its content, so the least that its pressure stores counts too.
                stored += Math.Abs(content[k]) + storedFraction * capacities[k] * Math.Abs(change[k]);
                capacity += capacities[k];
            }
            double pressure = pores.MeanAt(reference, vertex) + pores.MeanAt(change, vertex);
            low = double.MinNative(low, pressure);
            high = double.MaxNative(high, pressure);
        }
        Span<double> sums =
        [
            netInflow,
            grossInflow,
            stored,
            system.HeldFluid(solution.Fields),
            capacity,
            flow.Solver.Fixed.DiagonalTerms(change) * (system.Problem.Model.IsSteady ? step.Weight : 1)
                + step.Weight * LeakTerms(change),
        ];
        Span<double> extremes = [-low, high];
        system.Job.World.Reduce(sums, Reduction.Sum);
        system.Job.World.Reduce(extremes, Reduction.Max);
        state.PressureRange[0] = -extremes[0];
        state.PressureRange[1] = extremes[1];

        var totals = new Totals(sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]);
        UpdateMassBalance(state, step, totals, size);
    }

    // Adds the passing flows to the networks' inflows, and sums those so that these cannot hide the rest.
    private void SumNetworks(StepSolution solution, double weight)
    {
        Array.Clear(_passingFlowsAndSizes ??= new double[2 * Inflows.Length]);
        Span<double> flows = _passingFlowsAndSizes.AsSpan(0, Inflows.Length);
        Span<double> sizes = _passingFlowsAndSizes.AsSpan(Inflows.Length);
        if (system.Problem.Transfers is not null)
        {
            system.Problem.Drains.AddToTotals(solution.PassingInflows, flows);
            system.Problem.Drains.AddSizesToTotals(solution.PassingInflows, sizes);
            system.Job.World.Reduce(_passingFlowsAndSizes, Reduction.Sum);
        }
        int networks = system.Problem.Model.FluidCount;
        for (int inlet = 0; inlet < TotalInflows.Length; inlet++)
        {
            double sum = 0;
            double net = 0;
            double gross = 0;
            for (int k = inlet * networks; k < (inlet + 1) * networks; k++)
            {
                sum += Inflows[k];
                net += flows[k];
                gross += sizes[k];
                Inflows[k] += UnlessCancelled(flows[k], sizes[k]) / weight;
            }
            TotalInflows[inlet] = sum + UnlessCancelled(net, gross) / weight;
        }
    }

    private static double UnlessCancelled(double net, double gross) => Math.Abs(net) > Accuracy.Equal * gross ? net : 0;

    // With what leaks out, and what warming drives out of the pores.
    private ReadOnlySpan<double> NetSupply(in TimeStep step, LoadVectors loads, StepSolution solution)
    {
        if (system.Problem.Leaks is null && solution.Heat is null)
        {
            return loads.Supply.Owned;
        }
        loads.Supply.Owned.CopyTo(_netSupply ??= new double[loads.Supply.Owned.Length]);
        system.Problem.Leaks?.AddOutflow(-1, solution.Fields.Pressure.Owned, _netSupply);
        if (solution.Heat is { } heat)
        {
            Rows.Add(_netSupply, 1 / step.Weight, heat.Expansion.Owned);
        }
        return _netSupply;
    }

    private ReadOnlySpan<double> FlowedContent(StepSolution solution)
    {
        if (placedContent is null)
        {
            return solution.Content.Owned;
        }
        solution.Content.Owned.CopyTo(_flowedContent ??= new double[placedContent.Owned.Length]);
        Rows.Add(_flowedContent, -1, placedContent.Owned);
        return _flowedContent;
    }

    private double LeakTerms(ReadOnlySpan<double> pressure)
    {
        double[] conductances = system.Problem.Leaks?.Conductances ?? [];
        double sum = 0;
        for (int unknown = 0; unknown < conductances.Length; unknown++)
        {
            sum += conductances[unknown] * Math.Abs(pressure[unknown]);
        }
        return sum;
    }

    private void UpdateMassBalance(BalanceState state, in TimeStep step, Totals totals, FieldSizes size)
    {
        // The inflow is integrated by the step's own rule, so that a converged step balances exactly.
        double supplied =
            step.Recent * state.Supplied[0] + step.Earlier * state.Supplied[1] + step.Weight * totals.NetInflow;
        state.Supplied[1] = state.Supplied[0];
        state.Supplied[0] = supplied;
        state.Moved += step.Size * totals.GrossInflow;
        double tolerance = Math.Min(system.Tolerance, SolverSettings.DefaultTolerance);
        double noise =
            totals.Capacity * system.Noise.OfSolves(size, tolerance).Pressure + tolerance * totals.DrainTerms;
        state.MostStored = Math.Max(state.MostStored, Math.Max(totals.Stored, LeastOverNoise * noise));
        double scale = state.MostStored + state.Moved;
        double imbalance = totals.Held - supplied;
        if (system.Problem.Model.IsSteady)
        {
            // All that comes in goes out again, and what the body holds has come in on the way there.
            imbalance = step.Size * totals.NetInflow;
            scale = step.Size * totals.GrossInflow + LeastOverNoise * noise;
            Array.Fill(state.Supplied, totals.Held);
        }
        state.MassBalance = scale > 0 ? Math.Abs(imbalance) / scale : 0;
    }

    /// <summary>Sums over the whole body.</summary>
    /// <param name="Held">The fluid that the body has gained since t = 0.</param>
    /// <param name="DrainTerms">The size of the terms that cancel in the flows at the drains and leaks.</param>
    private readonly record struct Totals(
        double NetInflow,
        double GrossInflow,
        double Stored,
        double Held,
        double Capacity,
        double DrainTerms
    );
}
