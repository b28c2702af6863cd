using PoroHpc.Models;

namespace PoroHpc.Physics;

/// <summary>What later stages of a model need to know of earlier ones. A model of one stage has none of it.</summary>
internal sealed class Construction
{
    /// <summary>Collective.</summary>
    public Construction(Job job, Problem problem)
    {
        Model model = problem.Model;
        Vec NewField() => job.Own(problem.Displacement.CreateVector());
        double[] changes = model.Changes;
        AbsentAtStart = problem.Scalars.UnusedNodes;
        Holding = changes.Length > 0 ? NewField() : null;
        Origin = changes.Length > 0 ? NewField() : null;
        foreach (double time in changes)
        {
            if (
                model.HasChangingCells
                || model.Boundaries.Any(entry => entry.Find<Spring>() is not null && model.Beginning(entry.During) == time)
            )
            {
                Placements[time] = NewField();
            }
            if (model is { HasChangingCells: true, Heat: not null })
            {
                PlacedWarming[time] = job.Own(problem.Scalars.CreateVector());
            }
        }
    }

    /// <summary>The local vertices that have no cell in the first stage, ascending.</summary>
    public int[] AbsentAtStart { get; }

    /// <summary>The forces that keep the reference state at rest where it is out of balance, and was not released.</summary>
    public Vec? Holding { get; }

    /// <summary>The values of prescribed displacements at which they leave the reference state as it is.</summary>
    public Vec? Origin { get; }

    /// <summary>The displacement, as users see it, at each time at which cells or springs may be placed. Zero until then.</summary>
    public Dictionary<double, Vec> Placements { get; } = [];

    /// <summary>The same for the change of temperature, in a model with heat.</summary>
    public Dictionary<double, Vec> PlacedWarming { get; } = [];
}
