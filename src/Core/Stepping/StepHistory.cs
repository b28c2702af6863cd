using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>The solution at the last accepted time, and what later steps need of its past. Lists have the latest first.</summary>
internal sealed class StepHistory
{
    private readonly BiotSystem _system;
    private FieldSizes? _startSize;

    /// <summary>Collective, as are the methods.</summary>
    /// <param name="isAdaptive">Adaptive steps look further back, to estimate their error.</param>
    public StepHistory(BiotSystem system, bool isAdaptive)
    {
        _system = system;
        Displacements = [.. Enumerable.Range(0, isAdaptive ? 3 : 1).Select(_ => system.NewDisplacement())];
        Pressures = [system.NewPressure(), system.NewPressure(), system.NewPressure()];
        Contents = [system.NewPressure(), system.NewPressure(), system.NewPressure()];
        Temperatures = system.Heat is { } heat ? [heat.NewField(), heat.NewField(), heat.NewField()] : [];
        Start = system.NewFields();
        PlacedContent = system.Problem.Model.HasChangingCells ? system.NewPressure() : null;
    }

    public Progress Progress { get; set; } = new();

    public Vec[] Displacements { get; }

    public Vec[] Pressures { get; }

    /// <summary>See <see cref="StepSolution.Content"/>.</summary>
    public Vec[] Contents { get; }

    /// <summary>The changes from the initial temperature. Empty in a model without heat.</summary>
    public Vec[] Temperatures { get; }

    /// <summary>With current ghosts.</summary>
    public Fields Present => new(Displacements[0], Pressures[0]);

    /// <summary>The solution at t = 0, after any undrained response. A field's change is its distance from here.</summary>
    public Fields Start { get; }

    /// <summary>The largest values of <see cref="Start"/>, which must be set by the first use.</summary>
    public FieldSizes StartSize => _startSize ??= _system.Norms.Largest(Start);

    /// <summary>The part of the contents that has come and gone with cells, and so says nothing of the flow. Null if none do.</summary>
    public Vec? PlacedContent { get; }

    /// <summary>Forgets the past, as if the present had always been.</summary>
    public void ForgetPast()
    {
        foreach (Vec[] latestFirst in (Vec[][])[Displacements, Pressures, Contents, Temperatures])
        {
            Array.ForEach([.. latestFirst.Skip(1)], earlier => earlier.CopyFrom(latestFirst[0]));
        }
        Progress.StoredSteps = 0;
        Progress.StoredPressures = 0;
    }

    /// <summary>Adds a multiple of the present's D u + C p to its content, and returns the fluid that this adds to the body.</summary>
    public double AddOwnContent(double factor)
    {
        using Vec content = Contents[0].Similar();
        _system.Fluid.Content(Present, content);
        Contents[0].Add(factor, content);
        PlacedContent?.Add(factor, content);
        return factor * _system.Job.World.Reduce(_system.HeldFluid(Present), Reduction.Sum);
    }

    /// <summary>Adds a displacement to all states, and returns the fluid that this adds to the body.</summary>
    public double Shift(Vec displacement)
    {
        using Vec content = Contents[0].Similar();
        double fluid = _system.Job.World.Reduce(_system.HeldFluid(new Fields(displacement, content)), Reduction.Sum);
        _system.Momentum.Divergence.Multiply(displacement, content);
        Array.ForEach(Contents, earlier => earlier.Add(1, content));
        foreach (Vec earlier in Displacements.Append(Start.Displacement))
        {
            earlier.Add(1, displacement);
            earlier.UpdateGhosts();
        }
        return fluid;
    }

    /// <summary>The largest change of each field so far, were this solution to come next.</summary>
    public FieldSizes LargestChangeWith(StepSolution solution) =>
        FieldSizes.Max(
            Progress.LargestChange,
            _system.Norms.Largest(solution.Fields, Start) with
            {
                Temperature = solution.Heat is { } heat ? _system.Norms.Largest(heat.Temperature) : 0,
            }
        );

    /// <summary>Does what comes before any scheme: it brings A up to date, solves for any temperature, and writes m̂.</summary>
    public void Prepare(in TimeStep step, in StepEquations equations, StepSolution solution)
    {
        _system.Momentum.BeginStep(step.Size, Present.Displacement);
        step.KnownPart(Contents, equations.KnownContent);
        if (solution.Heat is { } heat)
        {
            step.KnownPart(Temperatures, heat.Temperature);
            _system.Heat!.Step(step.Weight, equations.Loads.Heat!, heat);
            equations.KnownContent.Add(1, heat.Expansion);
        }
    }

    /// <summary>Extrapolates the pressure along the last step, by a multiple of that step.</summary>
    public void ExtrapolatePressure(double multiple, Vec result)
    {
        result.CopyFrom(Pressures[0]);
        if (multiple > 0)
        {
            result.ScaleAndAdd(1 + multiple, -multiple, Pressures[1]);
        }
    }

    /// <summary>Makes a step's solution the present.</summary>
    public void Commit(in TimeStep step, StepSolution solution)
    {
        Progress.LargestChange = LargestChangeWith(solution);
        Push(Displacements, solution.Fields.Displacement);
        Push(Pressures, solution.Fields.Pressure);
        Push(Contents, solution.Content);
        if (solution.Heat is { } heat)
        {
            Push(Temperatures, heat.Temperature);
        }
        Progress.StepSizes[1] = Progress.StepSizes[0];
        Progress.StepSizes[0] = step.Size;
        Progress.SmoothSteps = step.SmoothStates;
        Progress.StoredSteps = Math.Min(Progress.StoredSteps + 1, Displacements.Length - 1);
        Progress.StoredPressures = Math.Min(Progress.StoredPressures + 1, Pressures.Length - 1);
        Progress.Time = step.End;
        Progress.Step++;
    }

    /// <summary>Copies a value to the head of a list, and drops the oldest.</summary>
    public static void Push(Vec[] latestFirst, Vec value)
    {
        Vec oldest = latestFirst[^1];
        Array.Copy(latestFirst, 0, latestFirst, 1, latestFirst.Length - 1);
        latestFirst[0] = oldest;
        oldest.CopyFrom(value);
    }
}
