using PoroHpc.Output;
using PoroHpc.Physics;
using PoroHpc.Schemes;
using PoroHpc.Stepping;

namespace PoroHpc.Runs;

/// <summary>Writes a run's history, fields and checkpoints as it goes. Every method is collective.</summary>
internal sealed class Recorder : IDisposable
{
    private readonly Job _job;
    private readonly Problem _problem;
    private readonly OutputSettings _settings;
    private readonly ResultFolder? _lock;
    private readonly double[] _row;
    private readonly long[] _counts = new long[4];
    private History? _history;
    private FieldSeries? _fields;
    private Checkpoint? _checkpoint;
    private int _checkpointStep = -1;

    /// <summary>Takes the folder, but leaves its content alone until <see cref="Start"/> or <see cref="TryResume"/>.</summary>
    public Recorder(Job job, Problem problem, OutputSettings settings, string folder)
    {
        (_job, _problem, _settings, Folder) = (job, problem, settings, folder);
        Probes = new Probes(job.World, problem, settings.Probes);
        Columns = History.Columns(settings.Probes, problem.Surfaces.Names, problem.Mesh.Dimension);
        _row = new double[Columns.Length];
        _lock = job.World.Together(() => job.World.IsRoot ? new ResultFolder(folder) : null);
    }

    public string Folder { get; }

    public Probes Probes { get; }

    public string[] Columns { get; }

    public bool IsStarted => _fields is not null;

    /// <summary>The wall time of the jobs before this one.</summary>
    public double EarlierSeconds { get; private set; }

    private Checkpoint Checkpoint => _checkpoint ??= new Checkpoint(_job, _problem, Folder);

    /// <summary>Begins new results, after moving any earlier ones aside.</summary>
    public void Start()
    {
        _job.World.OnRoot(() =>
        {
            if (_lock!.SetAside(_lock.RunFiles) is { } aside)
            {
                _job.Say($"earlier results were moved to {aside}");
            }
            _history = new History(Folder, Csv.Row(Columns), Columns.Length);
        });
        _fields = new FieldSeries(_job.World, _problem, Folder, []);
    }

    /// <summary>Reads the newest checkpoint into these fields, and takes the results back to its step. Returns null if there is none.</summary>
    public RunState? TryResume(IEnumerable<NamedField> fields, TimeSettings time)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        if (Checkpoint.Read(fields) is not { } header)
        {
            return null;
        }
        Progress progress = header.State.Progress;
        if (progress.Time > time.End * (1 + 1e-12))
        {
            throw new InputFailure(
                $"{time.Key}.end is {Words.Number(time.End)}, but the checkpoint in {Folder} is already at t = {Words.Number(progress.Time)}"
            );
        }
        _checkpointStep = progress.Step;
        EarlierSeconds = header.Seconds;
        Array.ForEach(header.Warnings, _job.Warn);
        _job.World.OnRoot(() =>
        {
            string? kept = History.UpTo(Folder, progress.Step, Csv.Row(Columns));
            if (kept is null)
            {
                _job.Warn($"{ResultFolder.History} was missing, so it starts again after step {progress.Step}");
            }
            _history = new History(Folder, kept ?? Csv.Row(Columns), Columns.Length);
            // They describe the run as it was, and would mislead if this job were killed.
            File.Delete(Path.Combine(Folder, ResultFolder.Summary));
            File.Delete(Path.Combine(Folder, ResultFolder.Report));
        });
        _fields = new FieldSeries(_job.World, _problem, Folder, header.Frames);
        _fields.Rewind(progress.Step);
        return header.State;
    }

    /// <summary>Records the present state: its row, and its fields if they are due.</summary>
    /// <param name="counts">The iterations so far, in the order of the history's columns.</param>
    public void Record(Snapshot state, ReadOnlySpan<long> counts, bool isLast)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        Probes.Sample(state.Displacement, state.Pressure);
        _row[0] = state.Step;
        _row[1] = state.Time;
        _row[2] = state.StepSize;
        for (int k = 0; k < counts.Length; k++)
        {
            _row[3 + k] = counts[k] - _counts[k];
            _counts[k] = counts[k];
        }
        Span<double> rest = _row.AsSpan(History.Leading.Length);
        Probes.Values.CopyTo(rest);
        rest = rest[Probes.Values.Length..];
        state.Inflows.CopyTo(rest);
        rest = rest[state.Inflows.Length..];
        state.Forces.CopyTo(rest);
        rest[state.Forces.Length] = state.MassBalance;
        _job.World.Together(this, static recorder => recorder._history?.Append(recorder._row));
        if (_settings.WantsFields(state.Step, state.Time, isLast))
        {
            WriteFields(state);
        }
    }

    public void WriteFields(Snapshot state) => _fields!.Write(state);

    /// <summary>Waits for the fields that are being written.</summary>
    public void Flush() => _fields?.Complete();

    /// <summary>All that the checkpoint counts as done is on its way to the disk before the checkpoint is.</summary>
    public void WriteCheckpoint(Integrator integrator, double seconds)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        Flush();
        if (_checkpointStep != integrator.State.Progress.Step)
        {
            _job.World.OnRoot(() => _history!.FlushToDisk());
            Checkpoint.Write(integrator.State, integrator.Fields, _fields!.Frames, EarlierSeconds + seconds);
            _checkpointStep = integrator.State.Progress.Step;
        }
    }

    public void Dispose()
    {
        _fields?.Dispose();
        _history?.Dispose();
        _lock?.Dispose();
    }
}
