using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <param name="Reversals">How many steps in a row have reversed the pressure's direction.</param>
/// <param name="LastChange">The energy norm of the pressure's change in the last step.</param>
/// <param name="EarlierChange">The same for the step before.</param>
/// <param name="IsUnstable">Whether the oscillation has taken over the solution, in this step or an earlier one.</param>
internal readonly record struct OscillationState(
    int Reversals,
    double LastChange,
    double EarlierChange,
    bool IsUnstable
);

/// <summary>
/// Watches the semi-explicit scheme for its kind of instability: a pressure that changes direction at every step, by
/// amounts that do not fade, while the loads do no such thing.
/// </summary>
/// <param name="isPastLimit">Whether instability is expected, so that one violent swing is proof enough.</param>
internal sealed class Oscillation(FieldNorms norms, bool isPastLimit)
{
    /// <summary>What the state would be after a step with this pressure. Collective.</summary>
    public OscillationState After(OscillationState state, StepHistory history, Vec pressure, Trend loads)
    {
        double change = norms.Energy(pressure, history.Pressures[0]);
        double overBoth = norms.Energy(pressure, history.Pressures[1]);
        double size = norms.Energy(pressure);
        double before = state.LastChange;
        // The law of cosines gives the angle between this change and the last.
        bool turnsBack = overBoth * overBoth - change * change - before * before < -change * before;
        bool isReversal = history.Progress.Step > 0 && turnsBack && !loads.IsAbrupt && !loads.HasTurned;
        int reversals = isReversal ? state.Reversals + 1 : 0;
        bool grows = change >= 0.98 * state.EarlierChange;
        bool isUnstable =
            !double.IsFinite(change)
            || (reversals >= 3 && grows && change > 0.1 * size)
            || (reversals >= 2 && grows && change > size)
            || (isPastLimit && reversals >= 1 && change > 1.5 * before && change > 0.5 * size);
        return new OscillationState(reversals, change, before, state.IsUnstable || isUnstable);
    }
}
