using System.Runtime.CompilerServices;
using PoroHpc.Equations;
using PoroHpc.Schemes;
using PoroHpc.Solvers;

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

    /// <summary>The fluid that the body has gained minus the fluid that was supplied, as a share of the two sums above.</summary>
    public double MassBalance { get; set; }

    public double[] PressureRange { get; set; } = [double.PositiveInfinity, double.NegativeInfinity];
}

/// <summary>The flow through and the force on the named boundaries, the mass balance and the pressure range. Every method is collective.</summary>
internal sealed class Balances(BiotSystem system, FlowSolver flow, Confinement confinement)
{
    // Fluid below this many times what the solvers' noise accounts for is no scale for an imbalance.
    private const double LeastOverNoise = 1e4;

    /// <summary>The volume per time that enters through each named boundary.</summary>
    public double[] Inflows { get; } = new double[system.Problem.Surfaces.Names.Length];

    /// <summary>The force on the body through each named boundary, name by name.</summary>
    public double[] Forces { get; } = new double[system.Problem.Surfaces.Names.Length * system.Problem.Mesh.Dimension];

    /// <summary>Sums the applied loads and the reactions over the named boundaries.</summary>
    /// <param name="weight">The τ in the solution's inflows.</param>
    public void SumBoundaries(LoadVectors loads, StepSolution solution, double weight)
    {
        Array.Clear(Inflows);
        system.Problem.Drains.AddToTotals(solution.DrainInflows, Inflows);
        for (int name = 0; name < Inflows.Length; name++)
        {
            Inflows[name] = Inflows[name] / weight + loads.BoundaryInflows[name];
        }
        loads.BoundaryForces.CopyTo(Forces, 0);
        Rows.Add(Forces, 1, system.Reference.BoundaryReactions);
        system.Problem.Supports.AddToTotals(solution.Reactions, Forces);
        system.Job.World.Reduce(Inflows, Reduction.Sum);
        system.Job.World.Reduce(Forces, Reduction.Sum);
    }

    /// <summary>Adds a step that stands to the sums.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Record(BalanceState state, in TimeStep step, LoadVectors loads, StepSolution solution)
    {
        SumBoundaries(loads, solution, step.Weight);
        ReadOnlySpan<double> change = solution.Fields.Pressure.Owned;
        ReadOnlySpan<double> reference = system.Reference.Fields.Pressure.Owned;
        ReadOnlySpan<double> content = solution.Content.Owned;
        ReadOnlySpan<double> supply = loads.Supply.Owned;
        double[] drained = solution.DrainInflows;
        double[] capacities = system.Norms.Capacities;
        double perWeight = 1 / step.Weight;
        double netInflow = 0;
        double grossInflow = 0;
        double stored = 0;
        double capacity = 0;
        double low = state.PressureRange[0];
        double high = state.PressureRange[1];
        for (int vertex = 0; vertex < change.Length; vertex++)
        {
            netInflow += supply[vertex] + perWeight * drained[vertex];
            grossInflow += Math.Abs(supply[vertex]) + perWeight * Math.Abs(drained[vertex]);
            // A body that is squeezed undrained keeps its content, so the least that its pressure stores counts too.
            stored += Math.Abs(content[vertex]) + confinement.Likely * capacities[vertex] * Math.Abs(change[vertex]);
            capacity += capacities[vertex];
            low = double.MinNative(low, reference[vertex] + change[vertex]);
            high = double.MaxNative(high, reference[vertex] + change[vertex]);
        }
        Span<double> sums =
        [
            netInflow,
            grossInflow,
            stored,
            system.HeldFluid(solution.Fields),
            capacity,
            flow.Solver.Fixed.DiagonalTerms(change),
        ];
        Span<double> extremes = [-low, high];
        system.Job.World.Reduce(sums, Reduction.Sum);
        system.Job.World.Reduce(extremes, Reduction.Max);
        state.PressureRange[0] = -extremes[0];
        state.PressureRange[1] = extremes[1];

        var totals = new Totals(sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]);
        UpdateMassBalance(state, step, totals, system.Norms.Largest(solution.Fields));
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
        state.MassBalance = scale > 0 ? Math.Abs(totals.Held - supplied) / scale : 0;
    }

    /// <summary>Sums over the whole body.</summary>
    /// <param name="Held">The fluid that the body has gained since t = 0.</param>
    /// <param name="DrainTerms">The size of the terms that cancel in the flows at the drains.</param>
    private readonly record struct Totals(
        double NetInflow,
        double GrossInflow,
        double Stored,
        double Held,
        double Capacity,
        double DrainTerms
    );
}
