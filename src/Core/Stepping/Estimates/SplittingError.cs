using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Estimates the distance from the converged implicit scheme, by going on with a copy of a step's solution on the kept bases.
/// What earlier sweeps left over is part of its residual, since it stays in the content.
/// </summary>
/// <param name="isOnBases">Whether the scheme has done that itself, so that it has an estimate at hand.</param>
internal sealed class SplittingError(BiotSystem system, BasesIteration iteration, bool isOnBases)
{
    private StepSolution Copy => field ??= new StepSolution(system);

    /// <summary>Takes account of an accepted step, before it is committed. It may leave B frozen at another state. Collective.</summary>
    public void Record(
        ErrorState state,
        in TimeStep step,
        in StepEquations equations,
        StepHistory history,
        StepSolution solution
    )
    {
        if (isOnBases)
        {
            state.Record(solution.IterationError ?? default);
            return;
        }
        // A sweep leaves an error that goes with its correction, and a capped Picard iteration one that goes with the step's change.
        double indicator = solution.IterationError?.Pressure ?? system.Norms.Largest(solution.Fields.Pressure, history.Pressures[0]);
        int number = history.Progress.Step + 1;
        if (state.IsDue(number, indicator, isEvent: step.SmoothStates <= 2 && number > 2))
        {
            state.RecordMeasurement(number, indicator, Measure(equations, solution.Fields, state.Largest));
        }
        state.Record(indicator * state.PerIndicator);
    }

    private FieldSizes Measure(in StepEquations equations, Fields fields, FieldSizes known)
    {
        Copy.Fields.CopyFrom(fields);
        FieldSizes noise = system.Noise.OfSolves(system.Norms.Largest(fields));
        var goal = new Goal(fields, distance => Accuracy.OneDigit * FieldSizes.Max(distance, known) + noise);
        iteration.Run(equations, Copy, goal, cap: ErrorEquation.MostAdditions, isEstimate: true);
        return system.Norms.Largest(Copy.Fields, fields);
    }
}
