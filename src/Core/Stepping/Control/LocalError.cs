using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Estimates the error of a single step in the fluid content, the pressure, the displacement and the heat, at the worst node. The
/// content is continuous when the data jump, so it alone judges the step in which they do.
/// </summary>
/// <param name="leastStorage">See <see cref="Coupling.LeastStorage"/>.</param>
/// <param name="fieldsAreSmooth">Whether pressure and displacement are smooth between jumps, so that they can be judged at all.</param>
internal sealed class LocalError(
    BiotSystem system,
    StepHistory history,
    double leastStorage,
    double tolerance,
    bool fieldsAreSmooth
)
{
    // Differences of several values carry this many times the noise of one.
    private const double NoiseFactor = 30;

    private readonly Fields _error = system.NewFields();
    private readonly Vec? _temperatureError = system.Heat?.NewField();

    /// <summary>Collective.</summary>
    /// <returns>The changes with this step's, and by what factor the step could have been longer: under 1 if it was too long.</returns>
    public (AdaptiveState Changes, double Room) Measure(AdaptiveState changes, in TimeStep step, StepSolution solution)
    {
        FieldNorms norms = system.Norms;
        Progress progress = history.Progress;
        changes = changes.Including(solution, history, norms);
        FieldSizes noise = NoiseFactor * system.Noise.OfSolves(norms.Largest(solution.Fields));
        FieldSizes allowed = tolerance * changes.Change + noise;

        // Where hardly any fluid moves, the content's own change is no scale. The least that the pressure stores is.
        double contentScale = Math.Max(changes.ContentChange, leastStorage * changes.Change.Pressure);
        double allowedContent = (tolerance + NoiseFactor * system.Tolerance) * contentScale + noise.Pressure;
        var rule = Extrapolation.For(step, Math.Max(1, step.SmoothStates), progress.StepSizes);
        rule.Apply(solution.Content, history.Contents, _error.Pressure);
        double room = Room(norms.LargestContent(_error.Pressure) / allowedContent, rule);

        if (system.Heat is { } heat)
        {
            rule.Apply(solution.Heat!.Temperature, history.Temperatures, _temperatureError!);
            room = Math.Min(room, Room(heat.LargestContent(_temperatureError!) / allowed.Temperature, rule));
        }

        int available = Math.Min(step.SmoothStates, progress.StoredSteps + 1);
        if (fieldsAreSmooth && available > 0)
        {
            rule = Extrapolation.For(step, available, progress.StepSizes);
            rule.Apply(solution.Fields.Displacement, history.Displacements, _error.Displacement);
            rule.Apply(solution.Fields.Pressure, history.Pressures, _error.Pressure);
            room = Math.Min(room, Room(norms.Largest(_error).RelativeTo(allowed), rule));
        }
        return (changes, room);
    }

    private static double Room(double errorOverAllowed, Extrapolation rule) =>
        errorOverAllowed > 0 ? Math.Pow(errorOverAllowed, -1.0 / rule.Points) : double.PositiveInfinity;
}
