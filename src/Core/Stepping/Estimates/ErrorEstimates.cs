using PoroHpc.Linear;
using PoroHpc.Models;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>A run's estimated errors, as fractions of the largest change of the field that they are worst in. NaN is unknown.</summary>
/// <param name="Splitting">The distance from the converged implicit scheme, at the worst step.</param>
/// <param name="Time">The distance from infinitely small steps, at the worst step.</param>
/// <param name="TimeAtEnd">The same at the last step.</param>
internal readonly record struct RelativeErrors(double Splitting, double Time, double TimeAtEnd);

/// <summary>
/// Keeps the estimates of the splitting error and of the time error up to date. They leave a step's solution alone. But they add to
/// the shared bases, so later steps may differ within the iteration's tolerance.
/// </summary>
internal sealed class ErrorEstimates
{
    // A field whose whole change is below this many times the solvers' noise has not changed.
    private const double LeastChange = 1e3;

    private static readonly FieldSizes s_unknown = new(double.NaN, double.NaN);

    private readonly BiotSystem _system;
    private readonly SplittingError? _splitting;
    private readonly TimeError _time;
    private readonly bool _estimatesTime;

    /// <summary>Collective, as are the methods.</summary>
    public ErrorEstimates(
        BiotSystem system,
        TimeSettings time,
        StepSolver solver,
        Landings landings,
        StepPlanner planner
    )
    {
        (_system, _estimatesTime) = (system, time.EstimatesError);
        bool isOnBases = time.Scheme is SchemeKind.Auto or SchemeKind.FixedStress && time.MaxIterations is null;
        var equation = new ErrorEquation(system, solver.Flow, solver.Iteration, isOnBases);
        _time = new TimeError(system, solver, equation, landings, planner);
        _splitting = time.Converges ? null : new SplittingError(system, solver.Iteration, isOnBases);
    }

    public IEnumerable<NamedField> Fields =>
        [
            .. NamedField.Series("timeError", _time.Errors, FieldKind.Pressure),
            .. NamedField.Series("temperatureError", _time.OfTemperature?.Errors ?? [], FieldKind.Temperature),
        ];

    /// <summary>Takes account of an accepted step, before it is committed.</summary>
    public void Record(
        RunState state,
        in TimeStep step,
        in StepEquations equations,
        StepHistory history,
        StepSolution solution,
        bool missesData,
        bool isLast
    )
    {
        using Phases.Scope phase = _system.Job.Phases.Enter(Phase.Estimates);
        ErrorState current = state.TimeError;
        try
        {
            if (!_estimatesTime)
            {
                current.Record(s_unknown);
            }
            else if (IsKnown(current))
            {
                _time.Record(current, step, equations.Loads, history, solution, missesData, isLast);
            }
            current = state.SplittingError;
            if (IsKnown(current))
            {
                _splitting?.Record(current, step, equations, history, solution);
            }
        }
        catch (Failure failure) when (failure is InputFailure or NumericalFailure)
        {
            current.Record(s_unknown);
            string name = current == state.TimeError ? "timeError" : "splittingError";
            _system.Job.Warn(
                $"{name} is unknown, since estimating it failed at t = {Words.Number(step.End)}: {failure.Message}"
            );
        }
    }

    /// <summary>Takes account of a change of the model, after which the errors have another shape.</summary>
    public void EnterStage(RunState state)
    {
        foreach (Vec error in _time.Errors)
        {
            Array.ForEach(_system.DrainedUnknowns, unknown => error.Local[unknown] = 0);
        }
        state.TimeError.MeasuredStep = 0;
        state.SplittingError.MeasuredStep = 0;
    }

    /// <summary>Sizes of the fields, raised to the least change that the solvers' noise leaves a meaning to.</summary>
    public FieldSizes AboveNoise(FieldSizes sizes, RunState state, StepHistory history)
    {
        FieldSizes noise = _system.Noise.OfSolves(
            state.Progress.LargestChange + history.StartSize,
            Math.Min(_system.Tolerance, SolverSettings.DefaultTolerance)
        );
        return FieldSizes.Max(sizes, LeastChange * noise);
    }

    public RelativeErrors Relative(RunState state, StepHistory history)
    {
        FieldSizes scale = AboveNoise(state.Progress.LargestChange, state, history);
        FieldSizes timeScale = FieldSizes.Max(scale, state.TimeError.Unseen + new FieldSizes(0, state.TimeError.UnseenPressure));
        return new RelativeErrors(
            Fraction(state.SplittingError.Largest, scale),
            Fraction(state.TimeError.Largest, timeScale),
            Fraction(state.TimeError.Latest, timeScale)
        );
    }

    // A solution that misses most of the true change is no measure of it, so no fraction is above 1.
    private static double Fraction(FieldSizes error, FieldSizes change) => error.RelativeTo(FieldSizes.Max(change, error));

    private static bool IsKnown(ErrorState error) => !double.IsNaN(error.Largest.Pressure);
}
