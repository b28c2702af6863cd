using System.Runtime.CompilerServices;

namespace PoroHpc.Schemes;

/// <summary>The books of a run: flow through and force on the named boundaries, mass balance, and pressure range.</summary>
internal sealed class Balance(Job job, Equations equations, Flow flow, Weights weights)
{
    /// <summary>The volume per time that enters through each named boundary.</summary>
    public double[] Flows { get; } = new double[equations.Problem.Surfaces.Names.Length];

    /// <summary>The force on the body through each named boundary, name by name.</summary>
    public double[] Forces { get; } =
        new double[equations.Problem.Surfaces.Names.Length * equations.Problem.Mesh.Dimension];

    /// <summary>Collective. Updates the ghosts of the state's displacement and pressure.</summary>
    public void RecordStart(State state, double[] flows)
    {
        state.Pressure.UpdateGhosts();
        flows.CopyTo(Flows, 0);
        SumBoundaries(state);
    }

    /// <summary>Books the step that has just been accepted. Collective. Updates the ghosts as well.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Record(State state, in TimeStep step)
    {
        (double net, double gross) = flow.BoundaryFlows(state.Pressure, Flows);
        SumBoundaries(state);
        Ledger ledger = state.Ledger;
        ReadOnlySpan<double> p = state.Pressure.Owned,
            content = state.Contents[0].Owned,
            initial = state.InitialContent.Owned;
        ReadOnlySpan<double> supply = equations.Loading.Supply.Owned,
            capacity = weights.Capacities;
        (double gained, double held, double low, double high) = (
            0,
            0,
            ledger.PressureRange[0],
            ledger.PressureRange[1]
        );
        for (int vertex = 0; vertex < p.Length; vertex++)
        {
            (net, gross) = (net + supply[vertex], gross + Math.Abs(supply[vertex]));
            gained += content[vertex] - initial[vertex];
            held += Math.Abs(content[vertex]) + capacity[vertex] * Math.Abs(p[vertex]);
            (low, high) = (p[vertex] < low ? p[vertex] : low, p[vertex] > high ? p[vertex] : high);
        }
        Span<double> sums = [net, gross, gained, held],
            extremes = [-low, high];
        job.World.Reduce(sums, Reduction.Sum);
        job.World.Reduce(extremes, Reduction.Max);
        (ledger.PressureRange[0], ledger.PressureRange[1]) = (-extremes[0], extremes[1]);

        // The inflow is integrated by the scheme's own rule, so that the books close exactly.
        double[] supplied = ledger.Supplied;
        (supplied[0], supplied[1]) = (
            step.Recent * supplied[0] + step.Earlier * supplied[1] + step.Weight * sums[0],
            supplied[0]
        );
        ledger.Moved += step.Size * sums[1];
        ledger.MassBalance =
            sums[3] + ledger.Moved > 0 ? Math.Abs(sums[2] - supplied[0]) / (sums[3] + ledger.Moved) : 0;
    }

    private void SumBoundaries(State state)
    {
        equations.Mechanics.BoundaryForces(state.Displacement, Forces);
        job.World.Reduce(Flows, Reduction.Sum);
        job.World.Reduce(Forces, Reduction.Sum);
    }
}
