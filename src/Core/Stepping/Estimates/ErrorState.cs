using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// An estimate of one kind of error in all fields. Measuring it takes elasticity solves, so that is done at a few steps
/// only. In between, the error is taken to go with an indicator that costs nothing.
/// </summary>
internal sealed class ErrorState
{
    // The error is measured again once the indicator, or the number of steps, has grown by this factor.
    private const double Growth = 3;

    /// <summary>The largest error of each field, anywhere and at any step so far. NaN if it could not be estimated.</summary>
    public FieldSizes Largest { get; set; }

    /// <summary>The error at the last step.</summary>
    public FieldSizes Latest { get; set; }

    /// <summary>A change that infinitely small steps would show, though these may not.</summary>
    public FieldSizes Unseen { get; set; }

    /// <summary>The same for all pressures alike, from a checkpoint that has only that.</summary>
    public double UnseenPressure { get; set; }

    /// <summary>The step of the last measurement, the indicator there, and the error for a unit of it.</summary>
    public int MeasuredStep { get; set; }

    public double MeasuredIndicator { get; set; }

    public FieldSizes PerIndicator { get; set; }

    /// <param name="step">The number of the step, from 1.</param>
    /// <param name="isEvent">Whether the error may have another shape now, or is wanted for this very step.</param>
    public bool IsDue(int step, double indicator, bool isEvent) =>
        indicator > 0 && (isEvent || indicator > Growth * MeasuredIndicator || step > Growth * MeasuredStep);

    public void RecordMeasurement(int step, double indicator, FieldSizes error)
    {
        MeasuredStep = step;
        MeasuredIndicator = indicator;
        PerIndicator = 1 / indicator * error;
    }

    public void Record(FieldSizes error)
    {
        Latest = error;
        Largest = FieldSizes.Max(Largest, error);
    }
}
