using System.Diagnostics;
using PoroHpc.Adaptivity;
using PoroHpc.Cases;
using PoroHpc.Linear;
using PoroHpc.Measures;
using PoroHpc.Meshes;

namespace PoroHpc.Runs;

/// <summary>Makes the runs that <c>accuracy</c> asks for, in memory. Every method is collective.</summary>
/// <param name="given">The case as it is, which has been checked and is never started.</param>
internal class PassRunner(Simulation given, CaseSettings settings) : IPassRunner, IDisposable
{
    private long _largestRun;
    private Simulation? _last;

    protected Simulation Given => given;

    protected CaseSettings Settings => settings;

    protected Communicator World => given.Job.World;

    private FinerMeshes Meshes => new(given.Job, this, given.Setup);

    private Mesh FirstMesh => given.FirstStage.Whole.Mesh;

    /// <summary>Refuses what cannot be judged, and returns the places of the watched columns.</summary>
    public int[] Check()
    {
        AccuracySettings accuracy = settings.Accuracy!;
        int[] watched = accuracy.Choose(given.Readings.Columns);
        if (Meshes.UnknownsOn(FirstMesh) is var unknowns && unknowns > FinerMeshes.RoomToJudge(LimitOf(1), FirstMesh.Dimension))
        {
            throw new InputFailure(
                $"{accuracy.Key}: the mesh has {unknowns} unknowns, and the finer one that is to judge it would pass {LimitOf(1)}, which is {accuracy.LimitName}"
            );
        }
        foreach (HistoryColumn column in watched.Select(c => given.Readings.Columns[c]))
        {
            if (Obstacles.WellOf(given.Setup, column) is { } well)
            {
                given.Job.Warn(
                    $"{well.Key} has no radius, so the exact value of {Words.OneLine(column.Name)} is singular, and its estimated error means nothing. "
                        + "Move the probe out to the well's radius"
                );
            }
        }
        return watched;
    }

    /// <summary>Makes all runs, and judges them.</summary>
    public Verdict Run()
    {
        var series = new Series(this, given.Setup, given.Readings.Columns, Check());
        return settings.Accuracy is { Tolerance: not null } accuracy
            ? new Passes(given.Job, series, Meshes, accuracy).Run(FirstMesh)
            : MeshEstimate.Run(series, Meshes, FirstMesh);
    }

    /// <summary>A silent simulation for one run, with the warnings of the case itself. The caller disposes it.</summary>
    public Simulation Prepare(PassRun run)
    {
        _largestRun = Math.Max(_largestRun, Meshes.UnknownsOn(run.Mesh));
        var job = new Job(World, _ => { }, given.Job.Phases);
        try
        {
            Array.ForEach([.. given.Job.Warnings], job.Warn);
            return new Simulation(job, job.Own(new PetscOptions(job, run.Setup.Solver.Petsc)), run.Setup, run.Mesh);
        }
        catch (Failure)
        {
            job.Dispose();
            throw;
        }
    }

    public virtual (RunRecord Record, double[]? EdgeErrors) Solve(PassRun run)
    {
        var clock = Stopwatch.StartNew();
        Dispose();
        Simulation simulation = _last = Prepare(run);
        var observer = new Observer(simulation, run);
        simulation.Start();
        for (observer.Record(); !simulation.IsFinished; observer.Record())
        {
            simulation.Advance();
        }
        simulation.Conclude();
        return observer.Conclude(() => clock.Elapsed.TotalSeconds);
    }

    public virtual long LimitOf(int number) => settings.Accuracy!.MaxUnknowns ?? SizeLimits.MostUnknowns(World, _largestRun);

    public void AddData(Mesh mesh) => MeshLoader.AddData(new Job(World, _ => { }), settings.Data, mesh, mesh.Fields.Where((_, k) => settings.Data[k] is ArraySource));

    public virtual void Dispose()
    {
        _last?.Dispose();
        _last = null;
    }
}
