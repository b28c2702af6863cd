using PoroHpc.Output;
using PoroHpc.Physics;
using PoroHpc.Schemes;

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

    /// <summary>Loads the newest checkpoint, and takes the results back to its step. Returns false if there is none.</summary>
    public bool TryResume(State state, TimeSettings time)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        if (Checkpoint.Read(state) is not { } header)
        {
            return false;
        }
        if (state.Ledger.Time > time.End * (1 + 1e-12))
        {
            throw new InputFailure(
                $"{time.Key}.end is {Words.Number(time.End)}, but the checkpoint in {Folder} is already at t = {Words.Number(state.Ledger.Time)}"
            );
        }
        (_checkpointStep, EarlierSeconds) = (state.Ledger.Step, header.Seconds);
        Array.ForEach(header.Warnings, _job.Warn);
        _job.World.OnRoot(() =>
        {
            string? kept = History.UpTo(Folder, state.Ledger.Step, Csv.Row(Columns));
            if (kept is null)
            {
                _job.Warn($"{ResultFolder.History} was missing, so it starts again after step {state.Ledger.Step}");
            }
            _history = new History(Folder, kept ?? Csv.Row(Columns), Columns.Length);
            // They describe the run as it was, and would mislead if this job were killed.
            File.Delete(Path.Combine(Folder, ResultFolder.Summary));
            File.Delete(Path.Combine(Folder, ResultFolder.Report));
        });
        _fields = new FieldSeries(_job.World, _problem, Folder, header.Frames);
        _fields.Rewind(state.Ledger.Step);
        return true;
    }

    /// <summary>Records the present state: its row, and its fields and a checkpoint if they are due.</summary>
    public void Record(Integrator integrator, Equations equations, double seconds)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        Ledger ledger = integrator.State.Ledger;
        Probes.Sample(integrator.State.Displacement, integrator.State.Pressure);
        ReadOnlySpan<long> counts =
        [
            integrator.NonlinearIterations,
            equations.Mechanics.System.Iterations,
            integrator.Flow.System.Iterations,
            integrator.CoupledIterations,
        ];
        (_row[0], _row[1], _row[2], _row[^1]) = (ledger.Step, ledger.Time, ledger.StepSizes[0], ledger.MassBalance);
        for (int k = 0; k < counts.Length; k++)
        {
            (_row[3 + k], _counts[k]) = (counts[k] - _counts[k], counts[k]);
        }
        Probes.Values.CopyTo(_row, History.Leading.Length);
        integrator.Balance.Flows.CopyTo(_row, History.Leading.Length + Probes.Values.Length);
        integrator.Balance.Forces.CopyTo(_row, _row.Length - 1 - integrator.Balance.Forces.Length);
        _job.World.Together(this, static recorder => recorder._history?.Append(recorder._row));
        if (_settings.WantsFields(ledger.Step, ledger.Time, integrator.IsFinished))
        {
            WriteFields(integrator);
        }
        if (ledger.Step % _settings.CheckpointEvery == 0)
        {
            WriteCheckpoint(integrator.State, seconds);
        }
    }

    public void WriteFields(Integrator integrator)
    {
        integrator.Flow.UpdatePermeability(integrator.State.Displacement, integrator.State.Pressure);
        _fields!.Write(integrator.State, integrator.Flow.Permeability.Factors);
    }

    /// <summary>Waits for the fields that are being written.</summary>
    public void Flush() => _fields?.Complete();

    /// <summary>All that the checkpoint counts as done is on its way to the disk before the checkpoint is.</summary>
    public void WriteCheckpoint(State state, double seconds)
    {
        Flush();
        if (_checkpointStep != state.Ledger.Step)
        {
            _job.World.OnRoot(() => _history!.FlushToDisk());
            Checkpoint.Write(state, _fields!.Frames, EarlierSeconds + seconds);
            _checkpointStep = state.Ledger.Step;
        }
    }

    public void Dispose()
    {
        _fields?.Dispose();
        _history?.Dispose();
        _lock?.Dispose();
    }
}
