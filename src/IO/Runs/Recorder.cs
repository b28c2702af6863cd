using System.Text.Json.Nodes;
using PoroHpc.Adaptivity;
using PoroHpc.Cases;
using PoroHpc.Formulas;
using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Reports;
using PoroHpc.Results;
using PoroHpc.Stepping;
using PoroHpc.Storage;

namespace PoroHpc.Runs;

/// <summary>Writes a run's history, profiles, fields and checkpoints as it goes, and then its report. Every method is collective.</summary>
internal sealed class Recorder : IDisposable
{
    private readonly Job _job;
    private readonly Problem _problem;
    private readonly OutputSettings _settings;
    private readonly ModelChanges _changes;
    private readonly ResultFolder? _lock;
    private readonly Profiles? _profiles;
    private readonly Album? _album;
    private readonly Readings _readings;
    private readonly bool _keepsLedger;
    private History? _history;
    private FieldSeries? _fields;
    private NodalStress? _stress;
    private Checkpoint? _checkpoint;
    private int _checkpointStep = -1;
    private double _checkpointSeconds;

    /// <summary>Takes the folder, but leaves its content alone until <see cref="Start"/> or <see cref="TryResume"/>.</summary>
    /// <param name="keepsLedger">Whether a <see cref="Ledger"/> in the folder is this run's, and no earlier one's.</param>
    public Recorder(Simulation simulation, CaseSettings @case, string folder, bool keepsLedger)
    {
        _keepsLedger = keepsLedger;
        OutputSettings settings = _settings = @case.Output;
        Job job = _job = simulation.Job;
        Problem problem = _problem = simulation.FirstStage;
        _readings = simulation.Readings;
        Folder = folder;
        _changes = new ModelChanges(job, @case, problem);
        _profiles = settings.Lines.Length > 0 ? new Profiles(job.World, problem, settings.Lines) : null;
        _album = settings.Fields == FieldOutput.None ? null : new Album(job.World, folder, settings.Probes);
        _lock = ResultFolder.TakeShared(job.World, folder);
        if (_lock is { IsLocked: false })
        {
            job.Warn($"the file system of {folder} has no locks, so a second run in that folder would go unnoticed");
        }
    }

    public string Folder { get; }

    public bool IsStarted => _fields is not null;

    /// <summary>The wall time of the jobs before this one.</summary>
    public double EarlierSeconds { get; private set; }

    private string[] Columns => _readings.Names;

    private string[] OwnFiles => [.. _lock!.RunFiles, .. _settings.Lines.Select(ProfileFile.NameOf)];

    private Checkpoint Checkpoint => _checkpoint ??= new Checkpoint(_job, _problem, Folder);

    /// <summary>Begins new results, after moving any earlier ones aside.</summary>
    public void Start()
    {
        _job.World.OnRoot(() =>
        {
            if (_lock!.SetAside([.. OwnFiles, .. _keepsLedger ? [] : Ledger.FilesIn(Folder)]) is { } aside)
            {
                _job.Say($"earlier results were moved to {aside}");
            }
            _history = new History(Folder, Csv.Row(Columns), Columns.Length);
        });
        _fields = new FieldSeries(_job.World, Folder);
        _profiles?.Start(Folder);
    }

    /// <summary>Deletes all that has been written.</summary>
    public void Discard()
    {
        Flush();
        _job.World.OnRoot(() => _lock!.Delete(OwnFiles));
    }

    /// <summary>Reads the newest checkpoint into the integrator's fields, and takes the results back to its step. Returns null if there is none.</summary>
    public RunState? TryResume(Stages stages, TimeSettings time)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        if (Checkpoint.Read(stages.Integrator.Fields) is not { } header)
        {
            return null;
        }
        Progress progress = header.State.Progress;
        // Earlier releases landed on a change at its rounded time.
        progress.Time = _problem.Model.Changes.FirstOrDefault(at => TimeAxis.Rounded(at) == progress.Time, progress.Time);
        if (TimeAxis.IsBefore(time.End, progress.Time))
        {
            throw new InputFailure(
                $"{time.Key}.end is {Words.Number(time.End)}, but the checkpoint in {Folder} is already at t = {Words.Number(progress.Time)}"
            );
        }
        (string kept, int[] missing) = _job.World.Together(() =>
            _job.World.IsRoot ? History.UpTo(Folder, progress.Step, Columns) : ("", [])
        );
        stages.RequireSamePast(header.State);
        Array.ForEach(header.Warnings, _job.Warn);
        _changes.Check(header, time.IsEnd(progress.Time), Folder);
        _profiles?.Resume(Folder, header, _job.Warn);
        _checkpointStep = progress.Step;
        EarlierSeconds = header.Seconds;
        _job.World.OnRoot(() =>
        {
            if (missing.Length > 0)
            {
                _job.Warn(
                    $"{ResultFolder.History} has lost {missing.Length} of its rows before the checkpoint, between steps {missing[0]} and {missing[^1]}; they stay missing"
                );
            }
            _history = new History(Folder, kept, Columns.Length);
            // They describe the run as it was, and would mislead if this job were killed.
            File.Delete(Path.Combine(Folder, ResultFolder.Summary));
            File.Delete(Path.Combine(Folder, ResultFolder.Report));
        });
        _fields = new FieldSeries(_job.World, Folder);
        _fields.Resume(header.Frames, progress.Step, _job.Warn);
        _album?.Resume(progress.Step);
        return header.State;
    }

    /// <summary>Records the present state: its row, and its profiles and fields if they are due.</summary>
    public void Record(Snapshot state, bool isLast)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        _job.World.Together(this, static recorder => recorder._history?.Append(recorder._readings.Values));
        if (_settings.IsOutputTime(state.Step, state.Time, isLast))
        {
            _profiles?.Write(state);
        }
        if (_settings.WantsFields(state.Step, state.Time, isLast))
        {
            WriteFields(state);
        }
    }

    public void WriteFields(Snapshot state)
    {
        NodalStress stress = RecoverStress(state);
        _fields!.Write(state, stress);
        _album?.Add(state, stress);
    }

    /// <summary>Makes the report end with this state, even if it is not at an output time.</summary>
    public void AddLastPicture(Snapshot state)
    {
        if (_album is not null && _album.LastStep != state.Step)
        {
            _album.Add(state, RecoverStress(state));
        }
    }

    /// <summary>Needs <see cref="AddLastPicture"/> first.</summary>
    public void WriteReport(string name, JsonObject summary, Verdict? verdict) =>
        _job.World.OnRoot(() =>
            new RunReport(name, Folder, summary)
            {
                Pictures = _album!.Data,
                OutputTimes = _fields!.Frames.Count,
                Probes = _readings.Probes,
                Wells = _problem.Model.Wells,
                Lines = _settings.Lines,
                HasNetworks = _problem.Model.FluidCount > 1,
                Columns = Columns,
                Verdict = verdict,
            }.Write()
        );

    /// <summary>Waits until all rows and fields so far are on the disk.</summary>
    public void Flush()
    {
        _fields?.Secure();
        _profiles?.Secure();
        _job.World.OnRoot(() => _history?.Secure());
    }

    /// <param name="seconds">The wall time of this job so far.</param>
    public bool IsCheckpointDue(int step, double seconds) =>
        step % _settings.CheckpointEvery == 0
        || _job.World.Any(seconds - _checkpointSeconds >= 60 * _settings.CheckpointMinutes);

    /// <summary>All that the checkpoint counts as done is on the disk before the checkpoint is.</summary>
    public void WriteCheckpoint(Integrator integrator, double seconds)
    {
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        Flush();
        if (_checkpointStep != integrator.State.Progress.Step)
        {
            _album?.Save();
            Checkpoint.Write(
                integrator.State,
                integrator.Fields,
                _fields!.Frames,
                _changes.Record,
                _profiles?.RowCounts,
                EarlierSeconds + seconds
            );
            _checkpointStep = integrator.State.Progress.Step;
        }
        _checkpointSeconds = seconds;
    }

    public void Dispose()
    {
        _fields?.Dispose();
        _profiles?.Dispose();
        _history?.Dispose();
        _lock?.Dispose();
    }

    private NodalStress RecoverStress(Snapshot state)
    {
        if (_stress?.Problem != state.Problem)
        {
            _stress = new NodalStress(_job.World, state);
        }
        _stress.Recover(state);
        return _stress;
    }
}
