using PoroHpc.Meshes;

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
/// <param name="Against">What it is compared with as it runs, if anything.</param>
/// <param name="ChoosesTwin">Whether it must find its <see cref="LikelyErrors"/>.</param>
internal sealed record PassRun(int Number, Mesh Mesh, Setup Setup, int[] Watched, RunRole Role, Comparison? Against, bool ChoosesTwin);

/// <summary>What is kept of such a run.</summary>
/// <param name="MissesData">Whether its fixed steps have passed over something in the loads.</param>
internal sealed record RunRecord(long Unknowns, double Seconds, Trace Trace, bool MissesData);

/// <summary>How a mesh is to be refined.</summary>
/// <param name="SquaredLengths">For <see cref="LocalRefinement"/>.</param>
/// <param name="Source">The middle of the edge with the largest error, if that is known.</param>
/// <param name="Share">For a <see cref="Twin"/>, the part of the error that the marked edges hold.</param>
internal sealed record Marked(double[] SquaredLengths, double[] Source, double Share = 1);

/// <summary>Makes the runs: in memory, or in a folder, from which a stopped job takes up all that it has done. Every method is collective.</summary>
internal interface IPassRunner
{
    /// <summary>Takes a run to its end, or recalls it. The observer is null if it is recalled, and is valid until the next run.</summary>
    (RunRecord Record, Observer? Observer) Solve(PassRun run);

    /// <summary>Recalls what was decided for a mesh after the run with a number, or has it decided and keeps it. It may be nothing.</summary>
    Marked? Decide(int number, Mesh mesh, Func<Marked?> decide);

    /// <summary>Brings the case's data in space up to date on a refined mesh.</summary>
    void Complete(Mesh mesh);
}
