using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>A first guess for a step's fields, from the rate at which they last changed. Every method is collective.</summary>
internal sealed class Prediction(BiotSystem system)
{
    private Fields? _rate;

    /// <summary>Writes the guess, with its prescribed values.</summary>
    public void Write(in TimeStep step, LoadVectors loads, StepHistory history, Fields fields)
    {
        fields.CopyFrom(history.Present);
        if (_rate is { } rate && !step.IsRestart)
        {
            fields.Add(Math.Min(step.Size, SchemeChoice.MostGrowth * history.Progress.StepSizes[0]), rate);
        }
        system.Momentum.Prescribe(loads, fields.Displacement);
        system.PrescribePressure(loads, fields.Pressure);
    }

    public void Remember(Fields before, Fields after, double size)
    {
        Fields rate = _rate ??= system.NewFields();
        rate.CopyFrom(after);
        rate.Displacement.ScaleAndAdd(1 / size, -1 / size, before.Displacement);
        rate.Pressure.ScaleAndAdd(1 / size, -1 / size, before.Pressure);
    }
}
