using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>One run of the model from its start to its end, of the several that <c>accuracy</c> takes.</summary>
/// <param name="Number">From 1.</param>
/// <param name="Watched">The places of the watched columns in history.csv.</param>
/// <param name="MayBeLast">Whether its results may become those of the whole run.</param>
/// <param name="Against">What it is compared with as it runs, if anything.</param>
internal sealed record PassRun(int Number, Mesh Mesh, Setup Setup, int[] Watched, bool MayBeLast, Comparison? Against);

/// <summary>What is kept of such a run.</summary>
/// <param name="MissesData">Whether its fixed steps have passed over something in the loads.</param>
internal sealed record RunRecord(long Unknowns, double Seconds, Trace Trace, bool MissesData);

/// <summary>How a mesh is to be refined.</summary>
/// <param name="SquaredLengths">For <see cref="LocalRefinement"/>.</param>
/// <param name="Source">The middle of the edge with the largest error.</param>
internal sealed record Marked(double[] SquaredLengths, double[] Source);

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
