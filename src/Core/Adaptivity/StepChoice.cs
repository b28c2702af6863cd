using PoroHpc.Meshes;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>
/// Finds steps whose error in the watched columns takes a small part of the tolerance. It starts from the case's, or from rough
/// adaptive ones, and splits them where that error arises. That is done on the coarse mesh of a pass, where a run is cheap. The
/// steps are kept for the next mesh. Every method is collective.
/// </summary>
/// <param name="report">Is told of each choice that is rejected.</param>
internal sealed class StepChoice(Series series, double tolerance, Action<Pass> report)
{
    // The most that the steps may take of the tolerance, and what new ones aim at. The mesh costs far more to improve.
    private const double Allowed = 0.25;
    private const double Aim = 0.15;

    // Steps that an earlier mesh has accepted may take more, since new ones would cost two more runs of a finer mesh.
    private const double AllowedOnceAccepted = 0.35;

    // Splitting that leaves this much of an error has not found its cause. If splitting all steps does no better, none will.
    private const double Stagnant = 0.8;
    private const int Patience = 3;

    // The iteration of a step usually leaves this many times less than its tolerance.
    private const double CouplingMargin = 20;

    // For each column, how often in a row splitting has failed.
    private readonly int[] _failures = new int[series.Columns.Length];
    private double _allowed = Allowed;
    private bool _isTrusted;

    /// <summary>That of the steps in <see cref="Time"/>, with its signs.</summary>
    public Trace Error { get; private set; } = new([], [], []);

    /// <summary>What the last run has taken to judge.</summary>
    public double Seconds { get; private set; }

    /// <summary>The settings of the next run.</summary>
    public TimeSettings Time { get; private set; } = series.Setup.Time with { CouplingTolerance = Math.Min(series.Setup.Time.CouplingTolerance, tolerance / 3) };

    /// <summary>Whether shorter steps have failed to cut a column's error.</summary>
    public bool IsStalled(int column) => _failures[column] >= Patience;

    /// <summary>Takes the error that is known to hold on all finer meshes.</summary>
    public void Trust() => _isTrusted = true;

    /// <summary>Runs a mesh until the steps are good enough, and returns the last run.</summary>
    public Solved Solve(Mesh mesh, Moment[] focus) => Check(series.Solve(mesh, Time, RunRole.Trial, focus), focus);

    /// <summary>The same, where the first run has been made.</summary>
    public Solved Check(Solved run, Moment[] focus)
    {
        Seconds = 0;
        Judged? before = null;
        while (!_isTrusted)
        {
            (Error, Seconds) = series.FindTimeError(run);
            Yardstick yardstick = series.YardstickOf(run);
            double[] errors = yardstick.Worst(Error);
            for (int c = 0; c < errors.Length && before is not null; c++)
            {
                _failures[c] = IsStalled(c) || (errors[c] > Allowed * tolerance && HasFailed(c, before, yardstick)) ? _failures[c] + 1 : 0;
            }
            int[] missed = [.. Enumerable.Range(0, errors.Length).Where(c => errors[c] > _allowed * tolerance && !IsStalled(c))];
            // The iteration's tolerance is a fraction of the fields, which may change far more than the columns do.
            double coupling = tolerance * yardstick.Scales.Zip(run.Trace.FieldSizes, (scale, size) => size > 0 ? scale / size : 1).Min();
            bool wasNoisy = Time is { Scheme: SchemeKind.Auto, IsSteady: false } && Time.CouplingTolerance > CouplingMargin * coupling;
            Time = run.SameSteps with { CouplingTolerance = Math.Min(Time.CouplingTolerance, coupling), KnownSizes = run.Record.FieldSizes };
            if (missed.Length == 0 && !wasNoisy && !run.Record.MissesData)
            {
                _allowed = AllowedOnceAccepted;
                break;
            }
            string? note =
                run.Record.MissesData ? "they pass over a change in the data"
                : wasNoisy ? "the watched columns need a tighter coupling"
                : null;
            report(run.AsPass(double.NaN, errors.Max(), Seconds) with { Note = note });
            before = null;
            if (Time.Steps is not null && (missed.Length > 0 || run.Record.MissesData))
            {
                // Fixed steps give way to adaptive ones, which land on all kinks and pass over no pulse.
                Time = Time.Rough();
            }
            else if (!wasNoisy)
            {
                Time = Time with { Ends = Split(Error, missed, yardstick) };
                before = new Judged(Error, yardstick);
            }
            run = series.Solve(run.Mesh, Time, RunRole.Trial, focus);
        }
        return run;
    }

    // New steps may show a transient that the old ones passed over, so the error is compared at the old times. But a column that is
    // infinite just after a jump grows with each split.
    private bool HasFailed(int column, Judged before, Yardstick yardstick) =>
        yardstick.Worst(Error.Interpolated(before.Error.Times))[column] > Stagnant * before.Yardstick.Worst(before.Error)[column]
        || Stagnant * yardstick.Scales[column] > before.Yardstick.Scales[column];

    private double[] Split(Trace error, int[] columns, Yardstick yardstick)
    {
        double[] parts = new double[error.Times.Length];
        foreach (int c in columns)
        {
            double[] errors = Array.ConvertAll(error.Values[c], value => value / (Aim * tolerance * yardstick.Scales[c]));
            bool IsTooLarge(int row) => Math.Abs(errors[row]) > Allowed / Aim && yardstick.Counts(error.Times[row]);
            StepSplitting.Demand(errors, IsTooLarge, Time.IsSingleSweep ? 1 : Time.Order, parts);
            // An error may arise elsewhere in the body, long before it shows in the column.
            int last = _failures[c] == 0 ? 0 : Enumerable.Range(0, errors.Length).LastOrDefault(IsTooLarge);
            for (int row = 1; row <= last; row++)
            {
                parts[row] = Math.Max(parts[row], 2);
            }
        }
        return StepSplitting.Split(error.Times, parts);
    }

    private sealed record Judged(Trace Error, Yardstick Yardstick);
}
