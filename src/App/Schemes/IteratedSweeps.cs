using PoroHpc.Equations;
using PoroHpc.Solvers;

namespace PoroHpc.Schemes;

/// <summary>
/// Sweeps until a criterion is met, with Anderson acceleration: the auto and the fixed-stress scheme. A step that the
/// sweeps cannot finish is handed to the implicit scheme, so these fail only where that one does.
/// </summary>
/// <param name="cap">A number of sweeps that is accepted whatever the error.</param>
internal sealed class IteratedSweeps(BiotSystem system, Sweep sweep, SweepCriterion criterion, IScheme coupled, int? cap)
    : IScheme
{
    // By now a coupled solve is cheaper than going on.
    private const int MostSweeps = 40;

    // Beyond this ratio of step sizes, the last step says little about the next.
    private const double MostExtrapolation = 2.5;

    private readonly Vec _guess = system.NewPressure();
    private readonly Vec _nextGuess = system.NewPressure();
    private readonly Vec _prediction = system.NewPressure();
    private readonly Anderson _anderson = new(system.Job, system.Norms.CapacityRoots);

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        Predict(step, equations.Loads, history);
        _guess.CopyFrom(_prediction);
        _anderson.Restart();
        SweepAccuracy accuracy = criterion.FirstAccuracy;
        int sweeps = 0;
        try
        {
            while (sweeps < (cap ?? MostSweeps))
            {
                sweeps++;
                sweep.Run(equations, _guess, accuracy, solution);
                _nextGuess.CopyFrom(_guess);
                _anderson.Advance(_nextGuess, solution.Fields.Pressure);
                SweepVerdict verdict = criterion.Judge(step, history, solution, new Guesses(_prediction, _guess, _nextGuess));
                if (verdict.IsFinal || sweeps == cap)
                {
                    return sweeps;
                }
                _guess.CopyFrom(_nextGuess);
                accuracy = verdict.NextAccuracy;
            }
        }
        catch (Failure failure) when (MayBeTheSweepsFault(failure))
        {
            // The implicit scheme starts afresh, and fails in its turn if the fault is the model's.
        }
        return sweeps + coupled.Solve(step, equations, history, solution);
    }

    // Capped sweeps are a scheme in their own right, and start as a single sweep would.
    private void Predict(in TimeStep step, LoadVectors loads, StepHistory history)
    {
        if (cap is not null)
        {
            history.ExtrapolatePressure(step.Ratio, _prediction);
            return;
        }
        double multiple = step.IsRestart ? 0 : Math.Min(MostExtrapolation, step.Size / history.Progress.StepSizes[0]);
        history.ExtrapolatePressure(multiple, _prediction);
        system.PrescribePressure(loads, _prediction);
    }

    // A wild guess can put a permeability law out of its range, or make a matrix unsolvable. But a solver that the user
    // has configured must be seen to fail.
    private bool MayBeTheSweepsFault(Failure failure) =>
        failure is InputFailure
            ? system.Fluid.Permeability.IsNonlinear
            : failure is NumericalFailure && !sweep.HasUserOptions;
}
