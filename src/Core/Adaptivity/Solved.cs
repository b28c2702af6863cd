using PoroHpc.Meshes;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>A run that has ended.</summary>
/// <param name="EdgeErrors">From <see cref="Adaptivity.EdgeErrors.Conclude"/>, if it had a focus.</param>
internal sealed record Solved(PassRun Run, RunRecord Record, double[]? EdgeErrors)
{
    public Mesh Mesh => Run.Mesh;

    public Trace Trace => Record.Trace;

    /// <summary>The settings with which another run takes the same steps.</summary>
    public TimeSettings SameSteps => Run.Setup.Time.IsSteady ? Run.Setup.Time : Run.Setup.Time with { Ends = Trace.Times[1..] };

    public Pass AsPass(double meshError, double timeError, double furtherSeconds = 0) =>
        new(Record.Unknowns, Trace.Times.Length - 1, Record.Seconds + furtherSeconds, meshError, timeError);
}
