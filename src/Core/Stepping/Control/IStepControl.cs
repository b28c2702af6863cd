using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>Chooses the steps. Its methods change nothing, and are collective.</summary>
internal interface IStepControl
{
    /// <summary>The end and the size of the next step to try.</summary>
    (double End, double Size) Propose(RunState state);

    /// <summary>Whether a step that has been computed is accepted.</summary>
    StepVerdict Judge(RunState state, in TimeStep step, StepSolution solution);

    /// <summary>How to go on after a step could not be computed, or null if the run must fail.</summary>
    /// <param name="failures">How many tries in a row have failed.</param>
    AdaptiveState? Retry(RunState state, in TimeStep step, int failures);
}

/// <param name="Next">What the choice of the next step rests on, whether this one is accepted or not.</param>
internal readonly record struct StepVerdict(bool IsAccepted, AdaptiveState Next);
