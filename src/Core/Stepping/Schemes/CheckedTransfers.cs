using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Repeats another scheme's step until its solution passes the <see cref="TransferCheck"/>, and mends its inflows.
/// </summary>
internal sealed class CheckedTransfers(IScheme scheme, TransferCheck check, NetworkInflows inflows) : IScheme
{
    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        check.BeginStep(equations.Weight, history.Present.Pressure);
        int iterations = scheme.Solve(step, equations, history, solution);
        while (!check.Accepts(solution.Fields.Pressure, equations.Weight))
        {
            history.Prepare(step, equations, solution);
            iterations += scheme.Solve(step, equations, history, solution);
        }
        inflows.MendStep(equations, solution);
        return iterations;
    }
}
