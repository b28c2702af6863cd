using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>A way to solve the equations of a step.</summary>
internal interface IScheme
{
    /// <summary>Fills in the solution, and leaves the history as it is. Collective.</summary>
    /// <returns>The number of additions to the bases, sweeps or Picard iterations.</returns>
    int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution);
}
