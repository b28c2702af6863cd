using System.Runtime;
using System.Text.Json.Nodes;
using PoroHpc.Cases;
using PoroHpc.Results;
using PoroHpc.Runs;

namespace PoroHpc.Studies;

/// <summary>Runs a study's cases in this process, on all its ranks. Every method is collective.</summary>
internal sealed class Study : IDisposable
{
    public const string Interrupted = "the study was interrupted; the same command goes on from here";

    // The most of a run's time that may have gone into compiling code on its first use.
    private const double HarmlessCompiling = 0.02;

    private readonly Host _host;
    private readonly Host _silent;
    private readonly string _folder;
    private readonly StudyOutput? _output;

    // Those that the process started with, taken before any run adds its own.
    private readonly string _petscOptions = string.Join(' ', Options.All());

    public Study(Host host, string folder)
    {
        _host = host;
        _silent = host with { Say = _ => { } };
        _folder = folder;
        _output = host.World.Together(() => host.World.IsRoot ? new StudyOutput(folder, host.Say) : null);
    }

    /// <summary>Runs a case, or takes its results from an earlier attempt. Fields are written only if the case asks for them.</summary>
    /// <param name="label">Null to say nothing.</param>
    public StudyRun Run(CaseFile file, string? label)
    {
        file = file.Find("output.fields") is null ? file.With("output.fields=none") : file;
        string folder = _host.World.FromRoot(() =>
            StudyRun.FolderOf(_folder, file, $"{_host.World.Size} {Session.LoadedPetsc} {_petscOptions}")
        );
        string stored = _host.World.FromRoot(() => Summary.Read(folder)?.ToJsonString() ?? "null");
        StudyRun? earlier = StudyRun.Finished(folder, JsonNode.Parse(stored) as JsonObject);
        StudyRun trial = (earlier ?? ComputeWarm(file, folder)) with { Case = file };
        if (label is not null)
        {
            Say(
                $"{label}: {(trial.Problem is null ? $"{trial.Seconds:F2} s" : $"{trial.Status}: {trial.Problem}")}{(earlier is null ? "" : " (done earlier)")}"
            );
        }
        return trial;
    }

    /// <summary>A case on its mesh, not yet started. The caller disposes it.</summary>
    public Simulation Prepare(CaseFile file) => _silent.Prepare(file).Simulation;

    public StoredSolution Load(StudyRun trial) => new(_silent, trial.Case!, trial.Folder);

    public void Say(string text)
    {
        if (_host.World.IsRoot)
        {
            _host.Say(text);
        }
    }

    public void Write(string name, Findings findings, Func<Reports.Page> page) =>
        _host.World.OnRoot(() => _output!.Write(name, findings, page()));

    public void Dispose() => _output?.Dispose();

    // The first run to need some code waits while it is loaded and compiled, and would look slower than later ones. If that
    // shows in its time, the run is short, and is made again.
    private StudyRun ComputeWarm(CaseFile file, string folder)
    {
        bool isNew = !_host.World.Any(Directory.Exists(folder));
        TimeSpan before = JitInfo.GetCompilationTime(currentThread: true);
        StudyRun trial = Compute(file, folder);
        double compiling = (JitInfo.GetCompilationTime(currentThread: true) - before).TotalSeconds;
        bool wasCold = _host.World.Any(isNew && trial.Problem is null && compiling > HarmlessCompiling * trial.Seconds);
        if (!wasCold || _host.Stop.IsDue(_host.World, trial.Seconds))
        {
            return trial;
        }
        _host.World.OnRoot(() => Directory.Delete(folder, recursive: true));
        return Compute(file, folder);
    }

    private StudyRun Compute(CaseFile file, string folder)
    {
        if (_host.Stop.IsDue(_host.World, 0))
        {
            throw new Failure(ExitCode.Stopped, Interrupted);
        }
        try
        {
            RunResult result = Runs.Run.Execute(_silent, new RunRequest(file, folder, Resume: true));
            return result.Failure is { Code: ExitCode.Stopped or ExitCode.Machine } fatal
                ? throw new Failure(fatal.Code, fatal.Code == ExitCode.Stopped ? Interrupted : fatal.Message)
                : new StudyRun(folder, result.Summary, result.Failure?.Message);
        }
        catch (Failure refusal) when (refusal.Code is ExitCode.Input or ExitCode.Numerics)
        {
            return new StudyRun(folder, null, refusal.Message);
        }
    }
}
