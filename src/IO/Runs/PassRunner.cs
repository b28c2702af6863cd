using System.Diagnostics;
using PoroHpc.Adaptivity;
using PoroHpc.Cases;
using PoroHpc.Linear;
using PoroHpc.Meshes;

namespace PoroHpc.Runs;

/// <summary>Makes the runs that <c>accuracy</c> asks for, in memory. Every method is collective.</summary>
/// <param name="given">The case as it is, which has been checked and is never started.</param>
internal class PassRunner(Simulation given, CaseSettings settings) : IPassRunner, IDisposable
{
    private readonly long _mostUnknowns = settings.Accuracy!.MaxUnknowns ?? SizeLimits.MostUnknowns(given.Job.World);
    private Simulation? _last;

    protected Simulation Given => given;

    protected CaseSettings Settings => settings;

    protected Communicator World => given.Job.World;

    /// <summary>Makes all runs, and judges them.</summary>
    public Verdict Run()
    {
        AccuracySettings accuracy = settings.Accuracy!;
        var series = new Series(this, given.Setup, given.Readings.Columns, accuracy.Choose(given.Readings.Columns));
        Mesh mesh = given.FirstStage.Whole.Mesh;
        var meshes = new FinerMeshes(given.Job, this, given.Setup);
        if (meshes.UnknownsOn(mesh) is var unknowns && unknowns > FinerMeshes.RoomToJudge(series.Limit, mesh.Dimension))
        {
            throw new InputFailure(
                $"{accuracy.Key}: the mesh has {unknowns} unknowns, and the finer one that is to judge it would pass {series.Limit}, which is {accuracy.LimitName}"
            );
        }
        return accuracy.Tolerance is null ? MeshEstimate.Run(series, meshes, mesh) : new Passes(given.Job, series, meshes, accuracy).Run(mesh);
    }

    /// <summary>A silent simulation for one run, with the warnings of the case itself. The caller disposes it.</summary>
    public Simulation Prepare(PassRun run)
    {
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

    public virtual long LimitOf(int number) => _mostUnknowns;

    public void AddData(Mesh mesh) => MeshLoader.AddData(new Job(World, _ => { }), settings.Data, mesh, mesh.Fields.Where((_, k) => settings.Data[k] is ArraySource));

    public virtual void Dispose()
    {
        _last?.Dispose();
        _last = null;
    }
}
