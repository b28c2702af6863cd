using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>The runs of one case on various meshes and steps, numbered in their order. Every method is collective.</summary>
/// <param name="watched">Their places among all columns.</param>
internal sealed class Series(IPassRunner runner, Setup setup, HistoryColumn[] all, int[] watched)
{
    // Halving the steps cuts their error by 4 at order 2 and by 2 at order 1, and by less just after a jump.
    private const double ErrorOfSecondOrder = 1.5;
    private const double ErrorOfFirstOrder = 2;

    private int _count;

    public Setup Setup => setup;

    /// <summary>The most unknowns that the next run may have.</summary>
    public long Limit => runner.LimitOf(_count + 1);

    public HistoryColumn[] Columns { get; } = Array.ConvertAll(watched, column => all[column]);

    /// <param name="focus">Null unless its edges' errors are wanted.</param>
    public Solved Solve(Mesh mesh, TimeSettings time, RunRole role, Moment[]? focus = null)
    {
        // Only the watched columns count, and even a small model need not be solved beyond its coupling tolerance.
        Setup lean = setup with
        {
            Time = time with { EstimatesError = role != RunRole.Trial, WatchesFlows = Array.Exists(Columns, column => column.Reading == Reading.Inflow) },
            Solver = setup.Solver with { LargeSystem = 0 },
        };
        var run = new PassRun(++_count, mesh, role == RunRole.AsGiven ? setup : lean, watched, role, focus);
        (RunRecord record, double[]? edgeErrors) = runner.Solve(run);
        return new Solved(run, record, edgeErrors);
    }

    public Yardstick YardstickOf(Solved run) => new(Columns, setup, run.Trace);

    /// <summary>The error of a run's steps, from another with each of them halved; and the seconds that this takes.</summary>
    public (Trace Error, double Seconds) FindTimeError(Solved run)
    {
        TimeSettings time = run.SameSteps;
        if (time.IsSteady)
        {
            return (run.Trace.DifferenceFrom(run.Trace, 0), 0);
        }
        double[] ends = [.. run.Trace.Times.Zip(run.Trace.Times[1..], (from, to) => (double[])[(from + to) / 2, to]).SelectMany(both => both)];
        Solved halved = Solve(run.Mesh, time with { Ends = ends, KnownSizes = run.Record.FieldSizes }, RunRole.Trial);
        bool isSecondOrder = time is { Order: 2, IsSingleSweep: false };
        return (run.Trace.DifferenceFrom(halved.Trace, isSecondOrder ? ErrorOfSecondOrder : ErrorOfFirstOrder), halved.Record.Seconds);
    }

    /// <summary>The columns' errors in a run, from those of its mesh and its steps.</summary>
    public ColumnError[] Judge(Solved run, Trace meshError, Trace timeError)
    {
        Yardstick yardstick = YardstickOf(run);
        (double[] mesh, double[] time, double[] total) = (yardstick.Worst(meshError), yardstick.Worst(timeError), yardstick.Worst(meshError, timeError));
        double[] Band(int c) => Array.ConvertAll(run.Trace.Times, at => meshError.SizeAt(c, at) + timeError.SizeAt(c, at));
        return [.. Columns.Select((column, c) => new ColumnError(column.Name, mesh[c], time[c], total[c], yardstick.Scales[c], Band(c)))];
    }
}
