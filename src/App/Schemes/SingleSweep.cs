using PoroHpc.Equations;

namespace PoroHpc.Schemes;

/// <summary>
/// One sweep a step: Altmann and Maier's semi-explicit scheme if L is zero, and the stabilized scheme if not. The guess
/// is the last pressure for backward Euler, and its linear extrapolation for BDF2.
/// </summary>
/// <param name="restart">The scheme for steps that have no trend to lean on, if they need another.</param>
internal sealed class SingleSweep(BiotSystem system, Sweep sweep, IScheme? restart) : IScheme
{
    private readonly Vec _guess = system.NewPressure();

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        if (step.IsRestart && restart is not null)
        {
            return restart.Solve(step, equations, history, solution);
        }
        history.ExtrapolatePressure(step.Ratio, _guess);
        sweep.Run(equations, _guess, SweepAccuracy.Standard, solution);
        return 1;
    }
}
