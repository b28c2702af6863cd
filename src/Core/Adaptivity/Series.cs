using PoroHpc.Measures;
using PoroHpc.Meshes;
using PoroHpc.Stepping;

namespace PoroHpc.Adaptivity;

/// <summary>A run that has ended.</summary>
/// <param name="EdgeErrors">From <see cref="Adaptivity.EdgeErrors.Conclude"/>, if it had a focus.</param>
internal sealed record Solved(PassRun Run, RunRecord Record, double[]? EdgeErrors)
{
    public Mesh Mesh => Run.Mesh;

    public Trace Trace => Record.Trace;

    /// <summary>The settings with which another run takes the same steps.</summary>
    public TimeSettings SameSteps => Run.Setup.Time.IsSteady ? Run.Setup.Time : Run.Setup.Time with { Ends = Trace.Times[1..] };

    public Pass AsPass(double meshError, double timeError, double furtherSeconds = 0) =>
        new(Record.Unknowns, Trace.Times.Length - 1, Record.Seconds + furtherSeconds, meshError, timeError);
}

/// <summary>A mesh that refines another.</summary>
/// <param name="Left">The part of the other's error that it is expected to have.</param>
/// <param name="TrustedLeft">What an estimate relies on instead.</param>
/// <param name="Source">See <see cref="Marked"/>.</param>
internal sealed record Finer(Mesh Mesh, double Left, double TrustedLeft, double[] Source)
{
    /// <summary>The coarser mesh's error over the distance between the two (Richardson).</summary>
    public double ErrorOfCoarse => 1 / (1 - TrustedLeft);
}

/// <summary>The runs of one case on various meshes and steps, numbered in their order. Every method is collective.</summary>
/// <param name="watched">Their places among all columns.</param>
internal sealed class Series(Job job, IPassRunner runner, Setup setup, HistoryColumn[] all, int[] watched)
{
    // Halving the steps cuts their error by 4 at order 2 and by 2 at order 1, and by less just after a jump.
    private const double ErrorOfSecondOrder = 1.5;
    private const double ErrorOfFirstOrder = 2;

    // A run of so few unknowns takes a second or two.
    private const double CheapUnknowns = 40_000;

    // The edges' errors are rough. An estimate relies on this part of the gain that they promise, and on none beyond the growth in unknowns.
    private const double TrustedGain = 0.9;
    private const double MostTrustedLeft = 0.95;

    private int _count;

    public Setup Setup => setup;

    /// <summary>The most unknowns that the next run may have.</summary>
    public long Limit => runner.LimitOf(_count + 1);

    public HistoryColumn[] Columns { get; } = Array.ConvertAll(watched, column => all[column]);

    /// <param name="focus">Null unless its edges' errors are wanted.</param>
    public Solved Solve(Mesh mesh, TimeSettings time, RunRole role, Moment[]? focus = null)
    {
        // Even a small model need not be solved beyond its coupling tolerance.
        Setup own = setup with { Time = time, Solver = role == RunRole.AsGiven ? setup.Solver : setup.Solver with { LargeSystem = 0 } };
        var run = new PassRun(++_count, mesh, own, watched, role, focus);
        (RunRecord record, double[]? edgeErrors) = runner.Solve(run);
        return new Solved(run, record, edgeErrors);
    }

    /// <summary>The mesh with all its edges split, if a run on that is cheap.</summary>
    public Finer? CheapTwin(Mesh mesh)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        if (UnknownsOn(mesh) * (1 << mesh.Dimension) > 2 * CheapUnknowns || Refinement.Refine(job.World, mesh) is var twin && UnknownsOn(twin) > CheapUnknowns)
        {
            return null;
        }
        return new Finer(Complete(twin), Marking.LeftByHalving, Marking.LeftByHalving, Source: []);
    }

    /// <summary>A run's mesh, refined where its error comes from until a part of that is left, or there is no more room.</summary>
    /// <param name="room">The most unknowns.</param>
    public Finer Refine(Solved run, double left, double room)
    {
        using Phases.Scope phase = job.Phases.Enter(Phase.Mesh);
        (Marked Marks, Mesh Mesh)? chosen = null;
        Marked marked = runner.Decide(run.Run.Number, () => (chosen = Marking.Choose(job.World, run.Mesh, run.EdgeErrors!, left, room, UnknownsOn)).Value.Marks);
        Mesh mesh = Complete(chosen?.Mesh ?? Marking.Apply(job.World, run.Mesh, run.EdgeErrors!, marked.Rounds));
        double trusted = Math.Max(1 - TrustedGain * (1 - marked.Left), (double)run.Record.Unknowns / UnknownsOn(mesh));
        return new Finer(mesh, marked.Left, Math.Clamp(trusted, Marking.LeftByHalving, MostTrustedLeft), marked.Source);
    }

    /// <summary>The most unknowns of a mesh that leaves room for the finer one that is to judge it.</summary>
    public double RoomToJudge(int dimension) => Limit / (Limit > CheapUnknowns ? Marking.LeastGrowth : 1 << dimension);

    public static bool CanGrow(Solved run, double room) => Marking.LeastGrowth * run.Record.Unknowns <= room;

    public long UnknownsOn(Mesh mesh)
    {
        long vertices = mesh.Vertices.Numbering.GlobalCount;
        long nodes = setup.Discretization.DisplacementOrder == 1 ? vertices : new Midpoints(job.World, mesh).Nodes.Numbering.GlobalCount;
        return nodes * mesh.Dimension + vertices * (setup.Model.FluidCount + (setup.Model.Heat is null ? 0 : 1));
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

    private Mesh Complete(Mesh refined)
    {
        Mesh balanced = Rebalancing.Balance(job.World, refined);
        runner.AddData(balanced);
        return balanced;
    }
}
