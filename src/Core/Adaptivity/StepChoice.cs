using PoroHpc.Meshes;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>
/// Finds steps whose error in the watched columns takes a small part of the tolerance. That is done on the coarse mesh of a pass,
/// where a run is cheap. Steps that have served are kept for the next mesh, unless they fail there. Every method is collective.
/// </summary>
internal sealed class StepChoice(Series series, double tolerance)
{
    // The most that the steps may take of the tolerance, and what new ones aim at. The mesh costs far more to improve.
    private const double Allowed = 0.3;
    private const double Aim = 0.18;

    // The part of the tolerance that the iteration of a step is held to. It leaves a tenth of that, or less.
    private const double OfCoupling = 0.3;

    // Tighter steps that leave this much of a column's error do not help it, and none are tighter than this.
    private const double Stagnant = 0.8;
    private const double LeastStepTolerance = 1e-7;

    private TimeSettings _time = series.Setup.Time;

    /// <summary>For each column, whether shorter steps have failed to cut its error.</summary>
    public bool[] IsStalled { get; } = new bool[series.Columns.Length];

    /// <summary>Runs a mesh until the steps are good enough.</summary>
    /// <param name="report">Is told of each choice that is rejected.</param>
    /// <returns>The last run, the error of its steps, and the seconds that it took to find that.</returns>
    public (Solved Run, Trace Error, double Seconds) Solve(Mesh mesh, Action<Pass> report)
    {
        _time = _time with { CouplingTolerance = Math.Min(_time.CouplingTolerance, OfCoupling * tolerance) };
        (double[]? Last, double[]? Before) earlier = default;
        while (true)
        {
            Solved run = series.Solve(mesh, _time);
            (Trace error, double seconds) = series.FindTimeError(run);
            Yardstick yardstick = series.YardstickOf(run);
            double[] errors = yardstick.Worst(error);
            for (int c = 0; c < errors.Length; c++)
            {
                IsStalled[c] |= errors[c] > Allowed * tolerance && (errors[c] > Stagnant * earlier.Before?[c] || _time is { Steps: null, Tolerance: <= LeastStepTolerance });
            }
            double worst = errors.Where((_, c) => !IsStalled[c]).DefaultIfEmpty().Max();
            // The iteration's tolerance is a fraction of the fields, which may change far more than the columns do.
            double least = yardstick.Scales.Zip(run.Trace.FieldSizes, (scale, size) => size > 0 ? scale / size : 1).Append(1).Min();
            double coupling = Math.Min(_time.CouplingTolerance, OfCoupling * tolerance * least);
            bool wasNoisy = _time.Scheme == SchemeKind.Auto && !_time.IsSteady && _time.CouplingTolerance > 10 * coupling;
            _time = _time with { CouplingTolerance = coupling };
            if (worst <= Allowed * tolerance && !wasNoisy)
            {
                _time = run.SameSteps with { CouplingTolerance = coupling };
                return (run, error, seconds);
            }
            report(run.AsPass(double.NaN, errors.Max(), seconds));
            if (!wasNoisy)
            {
                earlier = _time.Steps is null ? (errors, earlier.Last) : default;
                _time = Tighter(Aim * tolerance / worst);
            }
        }
    }

    /// <summary>The settings for the same steps on the twin.</summary>
    public TimeSettings Chosen => _time;

    // The error of adaptive steps of order k goes with their tolerance to the power k/(k + 1). Fixed steps give way to adaptive ones.
    private TimeSettings Tighter(double factor)
    {
        double next = _time.Steps is null
            ? _time.Tolerance * Math.Clamp(Math.Pow(factor, 1 + 1.0 / _time.Order), 0.02, 0.5)
            : TimeSettings.ToleranceFor(tolerance, _time.Order);
        return _time with { Steps = null, Growth = 1, Ends = null, Tolerance = Math.Max(next, LeastStepTolerance) };
    }
}
