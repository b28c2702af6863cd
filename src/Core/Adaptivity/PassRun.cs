using PoroHpc.Meshes;
using PoroHpc.Physics;

namespace PoroHpc.Adaptivity;

/// <summary>What a run is for.</summary>
internal enum RunRole
{
    /// <summary>It only serves to choose or to judge.</summary>
    Trial,

    /// <summary>Its results become those of the whole, unless another such run follows.</summary>
    Candidate,

    /// <summary>It gives the results, exactly as a run without <c>accuracy</c> would.</summary>
    AsGiven,
}

/// <summary>One run of the model from its start to its end, of the several that <c>accuracy</c> takes.</summary>
/// <param name="Number">From 1.</param>
/// <param name="Watched">The places of the watched columns in history.csv.</param>
/// <param name="Focus">For its <see cref="EdgeErrors"/>; null if those are not wanted.</param>
internal sealed record PassRun(int Number, Mesh Mesh, Setup Setup, int[] Watched, RunRole Role, Moment[]? Focus);

/// <summary>What is kept of such a run.</summary>
/// <param name="FieldSizes">See <see cref="Stepping.Integrator.Extents"/>.</param>
/// <param name="MissesData">Whether its fixed steps have passed over something in the loads.</param>
internal sealed record RunRecord(long Unknowns, double Seconds, Trace Trace, FieldSizes FieldSizes, bool MissesData);

/// <summary>Makes the runs: in memory, or in a folder, from which a stopped job takes up all that it has done. Every method is collective.</summary>
internal interface IPassRunner
{
    /// <summary>Takes a run to its end, or recalls it. The errors of its edges are null if it has no focus.</summary>
    (RunRecord Record, double[]? EdgeErrors) Solve(PassRun run);

    /// <summary>The most unknowns for the run with a number. If an earlier job has begun that run, they are that job's.</summary>
    long LimitOf(int number);

    /// <summary>Brings the case's data in space up to date on a refined mesh.</summary>
    void AddData(Mesh mesh);
}
