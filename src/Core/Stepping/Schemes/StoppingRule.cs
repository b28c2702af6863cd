using PoroHpc.Linear;
using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// How far the last addition to the bases may move the fields, for a step to be within a tolerance of the implicit scheme.
/// docs/method.md has the argument.
/// </summary>
/// <param name="tolerance">A fraction of each field's largest change.</param>
/// <param name="watchesFlows">Whether it holds for the boundaries' flows too. A tight one does that by itself.</param>
/// <param name="known">See <see cref="TimeSettings.KnownSizes"/>.</param>
internal sealed class StoppingRule(BiotSystem system, double tolerance, bool watchesFlows = false, FieldSizes known = default)
{
    // The error that an addition leaves is usually less than its move. With a preconditioner that has only just passed its
    // trial, and a soft body in a stiff one, it may be several times more.
    private const double Margin = 10;

    // The tolerance holds for a field that changes by this fraction of its size, as far as double precision allows.
    private const double LeastChange = 1e-6;
    private const double LeastNoise = 1e-11;

    private readonly double _noise = Math.Min(
        Math.Min(system.Tolerance, SolverSettings.DefaultTolerance),
        Math.Max(LeastChange * tolerance, LeastNoise)
    );

    public Goal For(StepHistory history) =>
        new(history.Start, present => AllowedMove(history, present), watchesFlows ? tolerance : null);

    private FieldSizes AllowedMove(StepHistory history, FieldSizes presentChange)
    {
        FieldSizes change = FieldSizes.Max(FieldSizes.Max(history.Progress.LargestChange, presentChange), known);
        FieldSizes noise = system.Noise.OfSolves(change + history.StartSize, _noise);
        return 1 / Margin * FieldSizes.Max(tolerance * change, noise);
    }
}
