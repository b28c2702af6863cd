using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>A run that has ended.</summary>
/// <param name="Observer">See <see cref="IPassRunner.Solve"/>.</param>
/// <param name="ForTwin">The edges that its twin has room for, or null for all.</param>
internal sealed record Solved(PassRun Run, RunRecord Record, Observer? Observer, Marked? ForTwin)
{
    public Trace Trace => Record.Trace;

    /// <summary>The settings with which another run takes the same steps.</summary>
    public TimeSettings SameSteps => Run.Setup.Time.IsSteady ? Run.Setup.Time : Run.Setup.Time with { Ends = Trace.Times[1..] };

    public Pass AsPass(double meshError, double timeError, double furtherSeconds = 0) =>
        new(Record.Unknowns, Trace.Times.Length - 1, Record.Seconds + furtherSeconds, meshError, timeError);
}

/// <summary>The runs of one case on various meshes and steps, numbered in their order. Every method is collective.</summary>
/// <param name="watched">Their places among all columns.</param>
internal sealed class Series(Communicator world, IPassRunner runner, Setup setup, HistoryColumn[] all, int[] watched)
{
    // Halving the steps cuts their error by 4 at order 2 and by 2 at order 1, and by less just after a jump.
    private const double ErrorOfSecondOrder = 1.5;
    private const double ErrorOfFirstOrder = 2;

    public IPassRunner Runner => runner;

    public Setup Setup => setup;

    public HistoryColumn[] Columns { get; } = Array.ConvertAll(watched, column => all[column]);

    /// <summary>How many runs there have been.</summary>
    public int Count { get; private set; }

    /// <param name="room">The most unknowns that the mesh's twin may have.</param>
    public Solved Solve(Mesh mesh, TimeSettings time, RunRole role, double room = double.PositiveInfinity, Comparison? against = null)
    {
        // Even a small model need not be solved beyond its coupling tolerance.
        Setup own = setup with { Time = time, Solver = role == RunRole.AsGiven ? setup.Solver : setup.Solver with { LargeSystem = 0 } };
        double growth = double.IsFinite(room) ? room / setup.UnknownsOn(world, mesh) : room;
        bool isTight = growth < 1 << mesh.Dimension && setup.UnknownsOn(world, Refinement.Refine(world, mesh)) > room;
        var run = new PassRun(++Count, mesh, own, watched, role, against, ChoosesTwin: isTight);
        (RunRecord record, Observer? observer) = runner.Solve(run);
        Marked? Choose() => observer?.LikelyErrors is { } errors ? Marking.Largest(world, mesh, errors.Conclude(), growth) : null;
        return new Solved(run, record, observer, isTight ? runner.Decide(Count, mesh, Choose) : null);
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
        double[] times = run.Trace.Times;
        Solved halved = Solve(run.Run.Mesh, time with { Ends = [.. times.Zip(times[1..], (from, to) => (double[])[(from + to) / 2, to]).SelectMany(ends => ends)] }, RunRole.Trial);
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
