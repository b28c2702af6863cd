using PoroHpc.Formulas;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// A few long steps through a stage of the run, taken and thrown away, which show how much the fields are going to change. Adaptive
/// steps measure their errors against that. Without it they would resolve the faintest onset of a load as finely as its peak.
/// </summary>
internal sealed class Survey(
    BiotSystem system,
    IScheme scheme,
    StepHistory history,
    AdaptiveSteps steps,
    Landings landings
)
{
    private const double DataTolerance = 0.1;
    private const double Longest = 0.25;

    /// <summary>Leaves the history at the start of the stage again. Collective.</summary>
    /// <param name="changes">Those of earlier stages.</param>
    /// <param name="loads">Scratch space, as is the solution.</param>
    public AdaptiveState Run(AdaptiveState changes, double end, int mostSteps, LoadVectors loads, StepSolution solution)
    {
        using var owner = new Owner();
        Vec Copy(Vec field)
        {
            Vec copy = owner.Own(field.Similar());
            copy.CopyFrom(field);
            return copy;
        }
        var present = new Fields(Copy(history.Present.Displacement), Copy(history.Present.Pressure));
        Vec content = Copy(history.Contents[0]);
        Vec known = Copy(content);
        Vec? temperature = history.Temperatures is [Vec latest, ..] ? Copy(latest) : null;
        Progress progress = history.Progress;
        history.Progress = progress.Copy();
        double until = Math.Min(end, system.Problem.Stage.Until);
        for (int tries = 0; tries < mostSteps && TimeAxis.IsBefore(history.Progress.Time, until); tries++)
        {
            (double stepEnd, double size) = steps.ResolvingData(
                null,
                history.Progress.Time,
                Longest * end,
                DataTolerance
            );
            var step = new TimeStep(stepEnd, size, Ratio: 0, SmoothStates: 0);
            try
            {
                system.EvaluateLoads(landings.JustBefore(stepEnd), loads);
                var equations = new StepEquations(loads, known, size);
                history.Prepare(step, equations, solution);
                scheme.Solve(step, equations, history, solution);
            }
            catch (Failure failure) when (failure is InputFailure or NumericalFailure)
            {
                // The run itself may get further with its shorter steps, and reports the failure if not.
                break;
            }
            changes = changes.Including(solution, history, system.Norms);
            history.Commit(step, solution);
        }
        history.Progress = progress;
        history.Present.CopyFrom(present);
        history.Contents[0].CopyFrom(content);
        if (temperature is not null)
        {
            history.Temperatures[0].CopyFrom(temperature);
        }
        history.ForgetPast();
        return changes;
    }
}
