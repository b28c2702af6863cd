using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>How far a run has come. Checkpoints store these numbers by their names.</summary>
internal sealed class Progress
{
    public int Step { get; set; }

    public double Time { get; set; }

    /// <summary>The sizes of the last step and of the one before.</summary>
    public double[] StepSizes { get; set; } = new double[2];

    /// <summary>How many steps have been taken since the start, or after the step in which the data last jumped.</summary>
    public int SmoothSteps { get; set; }

    /// <summary>How many steps back the history holds both fields.</summary>
    public int StoredSteps { get; set; }

    /// <summary>The same for the pressure alone.</summary>
    public int StoredPressures { get; set; }

    /// <summary>How far each field has been from its value at t = 0, anywhere and at any step. Errors are fractions of this.</summary>
    public FieldSizes LargestChange { get; set; }

    public Progress Copy()
    {
        var copy = (Progress)MemberwiseClone();
        copy.StepSizes = [.. StepSizes];
        return copy;
    }
}
