using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>Takes a step to the drained state for the data at its end, as if it were infinitely long: B p = g and A u = f + Dᵀp.</summary>
internal sealed class SteadyState(BiotSystem system, FlowSolver flow) : IScheme
{
    private readonly SteadyFlow _flow = new(system, flow);

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        solution.Fields.Pressure.Clear();
        int iterations = _flow.FindState(equations.Loads, solution);
        system.Fluid.Content(solution.Fields, solution.Content);
        foreach (ref double inflow in solution.DrainInflows.AsSpan())
        {
            inflow *= step.Weight;
        }
        return iterations;
    }
}
