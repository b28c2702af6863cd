using PoroHpc.Meshes;

namespace PoroHpc.Adaptivity;

/// <summary>
/// The finer mesh that another is compared with. It has every edge split, unless that would cost too much: then it has those that
/// <see cref="LikelyErrors"/> has chosen, and the difference that they make is scaled up to all.
/// </summary>
/// <param name="Share">The part of the error that its split edges are thought to hold.</param>
internal sealed record Twin(Refinement Refinement, double Share)
{
    /// <summary>A whole twin's error over its distance from the coarse mesh. It is 1/3 where errors go with h², and 1 where they go with h.</summary>
    public const double ErrorOverDistance = 0.7;

    public Mesh Mesh => Refinement.Fine;

    /// <summary>The coarse mesh's error over the distance between the two.</summary>
    public double ErrorOfCoarse => (1 + ErrorOverDistance) / Share;

    /// <summary>The same for the twin's.</summary>
    public double ErrorOfFine => ErrorOfCoarse - 1;

    /// <summary>Collective.</summary>
    public static Twin Of(Job job, IPassRunner runner, Solved coarse)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        Mesh mesh = coarse.Run.Mesh;
        Twin twin = coarse.ForTwin is { } marked ? new(LocalRefinement.Once(job.World, mesh, marked.SquaredLengths), marked.Share) : new(new Refinement(job.World, mesh), 1);
        runner.Complete(twin.Mesh);
        return twin;
    }
}
