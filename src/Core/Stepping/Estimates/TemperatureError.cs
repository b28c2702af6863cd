using PoroHpc.Physics;

namespace PoroHpc.Stepping;

/// <summary>
/// Estimates the temperature's distance from infinitely small steps, as <see cref="TimeError"/> does for the pressure. Each
/// step's defect d is carried along by the step's own equation, (M + τK) e = M ê + d. Every method is collective.
/// </summary>
internal sealed class TemperatureError(HeatBalance heat, FieldNorms norms)
{
    private const double Reduction = 1e-2;

    private readonly Vec _source = heat.NewField();
    private readonly Vec _work = heat.NewField();
    private readonly Vec _carried = heat.NewField();

    /// <summary>The error at the last two steps, the latest first.</summary>
    public Vec[] Errors { get; } = [heat.NewField(), heat.NewField()];

    /// <summary>Takes account of an accepted step, before it is committed, and returns its largest error.</summary>
    /// <param name="hasTrend">Whether the steps before lie on the same smooth stretch, and are not far shorter.</param>
    public double Record(in TimeStep step, bool hasTrend, HeatLoads loads, StepHistory history, Vec temperature)
    {
        Progress progress = history.Progress;
        _source.Clear();
        _work.Clear();
        if (!hasTrend)
        {
            FindDefectWithoutTrend(step, loads, history, temperature);
        }
        else
        {
            Extrapolation.OfDefect(step, progress.StepSizes)?.Apply(temperature, history.Temperatures, _work);
        }
        step.KnownPart(Errors, _carried);
        _work.Add(1, _carried);
        AddContent(_work);
        heat.Solver.Estimate(_source, _work, Reduction);
        StepHistory.Push(Errors, _work);
        return norms.Largest(_work);
    }

    // d = M (G(Δθ) − Δθ) + M (M + τK)⁻¹ τΔq/2, where G = (M + τK)⁻¹ M is the fraction of each mode that outlasts the step.
    private void FindDefectWithoutTrend(in TimeStep step, HeatLoads loads, StepHistory history, Vec temperature)
    {
        heat.EvaluateSupply(history.Progress.Time + 0.01 * step.Size, _source);
        _source.ScaleAndAdd(-step.Size / 2, step.Size / 2, loads.Supply);
        _carried.CopyFrom(temperature);
        _carried.Add(-1, history.Temperatures[0]);
        AddContent(_carried);
        heat.Solver.Estimate(_source, _work, Reduction / 10);
        _work.Add(-1, _carried);
        _source.Clear();
    }

    private void AddContent(Vec temperature)
    {
        heat.Solver.Fixed.Zero(temperature.Owned);
        temperature.UpdateGhosts();
        heat.AddContent(1, temperature, _source);
    }
}
