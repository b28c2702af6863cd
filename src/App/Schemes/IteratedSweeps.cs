using PoroHpc.Equations;

namespace PoroHpc.Schemes;

/// <summary>
/// The auto and the fixed-stress scheme: sweeps from a predicted pressure, until they have converged far enough. A step that the
/// sweeps cannot finish is handed to the implicit scheme, so these fail only where that one does.
/// </summary>
/// <param name="cap">A number of sweeps that is accepted whatever the error.</param>
/// <param name="mayCurve">
/// Whether the prediction may be a parabola. That amplifies an alternating error sevenfold, more than the single
/// sweep of a weakly coupled step makes good.
/// </param>
internal sealed class IteratedSweeps(
    BiotSystem system,
    SweepIteration iteration,
    IScheme coupled,
    int? cap,
    bool mayCurve
) : IScheme
{
    // By now a coupled solve is cheaper than going on.
    private const int MostSweeps = 40;

    // Beyond this ratio of step sizes, the last step says little about the next.
    private const double MostExtrapolation = 2.5;

    // A pressure whose change differs from the one before by more than this share of it has met a kink, or noise.
    private const double MostCurvature = 0.5;

    private readonly Vec _prediction = system.NewPressure();
    private readonly Vec _miss = system.NewPressure();

    public int Solve(in TimeStep step, in StepEquations equations, StepHistory history, StepSolution solution)
    {
        Predict(step, equations.Loads, history);
        try
        {
            if (
                iteration.Run(step, equations, history, _prediction, _prediction, cap ?? MostSweeps, solution)
                || cap is not null
            )
            {
                return iteration.Sweeps;
            }
        }
        catch (Failure failure) when (MayBeTheSweepsFault(failure))
        {
            // The implicit scheme starts afresh, and fails in its turn if the fault is the model's.
        }
        return iteration.Sweeps + coupled.Solve(step, equations, history, solution);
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
        if (mayCurve)
        {
            AddCurvature(step, history);
        }
        system.PrescribePressure(loads, _prediction);
    }

    // Goes on to the parabola through the last three pressures, if the line through the first two missed the third by little.
    private void AddCurvature(in TimeStep step, StepHistory history)
    {
        double last = history.Progress.StepSizes[0];
        double before = history.Progress.StepSizes[1];
        bool hasPast = step.SmoothStates > 3 && history.Progress.StoredPressures == 2;
        if (!hasPast || step.Size > MostExtrapolation * last || last > MostExtrapolation * before)
        {
            return;
        }
        _miss.CopyFrom(history.Pressures[0]);
        _miss.Add([-1 - last / before, last / before], history.Pressures.AsSpan(1));
        if (
            system.Norms.Largest(_miss)
            <= MostCurvature * system.Norms.Largest(history.Pressures[0], history.Pressures[1])
        )
        {
            _prediction.Add(step.Size * (step.Size + last) / (last * (last + before)), _miss);
        }
    }

    // A wild guess can put a permeability law out of its range, or make a matrix unsolvable. But a solver that the user
    // has configured must be seen to fail.
    private bool MayBeTheSweepsFault(Failure failure) =>
        failure is InputFailure
            ? system.Fluid.Permeability.IsNonlinear
            : failure is NumericalFailure && !iteration.HasUserOptions;
}
