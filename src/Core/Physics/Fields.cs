using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>A displacement and a pressure. Unless a name says otherwise, both count from the <see cref="ReferenceState"/>.</summary>
internal readonly record struct Fields(Vec Displacement, Vec Pressure)
{
    /// <summary>Zero fields that last as long as the job. Collective.</summary>
    public static Fields Create(Job job, Problem problem) =>
        new(job.Own(problem.Displacement.CreateVector()), job.Own(problem.Pressure.CreateVector()));

    public void CopyFrom(Fields other)
    {
        Displacement.CopyFrom(other.Displacement);
        Pressure.CopyFrom(other.Pressure);
    }

    /// <summary>It leaves the ghosts stale.</summary>
    public void Add(double factor, Fields other)
    {
        Displacement.Add(factor, other.Displacement);
        Pressure.Add(factor, other.Pressure);
    }

    /// <summary>Collective.</summary>
    public void UpdateGhosts()
    {
        Displacement.UpdateGhosts();
        Pressure.UpdateGhosts();
    }
}
