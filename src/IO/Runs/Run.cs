using System.Text.Json.Nodes;
using PoroHpc.Adaptivity;
using PoroHpc.Cases;
using PoroHpc.Formulas;
using PoroHpc.Results;
using PoroHpc.Stepping;

namespace PoroHpc.Runs;

/// <param name="Folder">Overrides the case's.</param>
/// <param name="Startup">The seconds that passed before the run began, where they should count for it.</param>
internal sealed record RunRequest(
    CaseFile Case,
    string? Folder = null,
    bool Resume = false,
    IProgressView? Progress = null,
    double Startup = 0
)
{
    /// <summary>Whether it follows an earlier run of <c>accuracy</c>, whose <see cref="Ledger"/> stays.</summary>
    public bool IsLaterPass { get; init; }
}

/// <summary>How a run ended. A failure here is one that left results behind.</summary>
internal sealed record RunResult(string Folder, JsonObject Summary, Failure? Failure, bool HasReport);

/// <summary>A <see cref="Simulation"/> with a folder of results: it records each step, stops on request, and resumes. Every method is collective.</summary>
internal sealed class Run
{
    private readonly Host _host;
    private readonly RunRequest _request;
    private readonly Simulation _simulation;
    private readonly CaseSettings _settings;
    private readonly Job _job;
    private readonly Recorder _recorder;
    private readonly RunSummary _summary;
    private readonly Stages _stages;
    private readonly Observer? _observer;
    private readonly double _began;

    // Whether the folder holds a run to go on from, which a failure to get going must not set aside.
    private readonly bool _hasCheckpoint;

    // Why it could not begin, if that is to be recorded.
    private Failure? _falseStart;

    /// <param name="began">When the job did, by the host's clock.</param>
    /// <param name="observer">That of a run of <c>accuracy</c>.</param>
    public Run(Host host, RunRequest request, Simulation simulation, CaseSettings settings, double began, Observer? observer = null)
    {
        (_host, _request, _simulation, _settings, _began, _observer) = (host, request, simulation, settings, began, observer);
        _job = simulation.Job;
        _recorder = _job.Own(new Recorder(simulation, settings, request.Folder ?? settings.Output.Directory, request.IsLaterPass));
        _hasCheckpoint = request.Resume && _job.World.Any(Checkpoint.ExistsIn(_recorder.Folder));
        _summary = new RunSummary(simulation, request.Case);
        _job.Say(_summary.DescribeJob());
        _stages = simulation.Stages;
    }

    /// <summary>Whether it has taken a step in this job.</summary>
    public bool HasStepped { get; private set; }

    /// <summary>The wall time of the jobs before this one.</summary>
    public double EarlierSeconds => _recorder.EarlierSeconds;

    private TimeSettings Time => _settings.Setup.Time;

    private double Seconds => _host.Stop.Seconds - _began;

    /// <exception cref="Failure">The run could not begin. Earlier results in its folder are untouched.</exception>
    public static RunResult Execute(Host host, RunRequest request)
    {
        double began = host.Stop.Seconds - request.Startup;
        (Simulation simulation, CaseSettings settings) = host.Prepare(request.Case);
        using (simulation)
        {
            if (settings.Accuracy is not null)
            {
                using var passes = new RecordedPasses(host, request, simulation, settings, began);
                return passes.Execute();
            }
            var run = new Run(host, request, simulation, settings, began);
            run.Open();
            return run.Finish(run.Take());
        }
    }

    /// <summary>Finds the state at t = 0, or that of the checkpoint. Returns whether it is the latter.</summary>
    /// <exception cref="Failure">It cannot, and there is nothing to record.</exception>
    public bool Open()
    {
        try
        {
            return Begin();
        }
        catch (Failure failure) when (_recorder.IsStarted || ((failure is NumericalFailure || _request.IsLaterPass) && !_hasCheckpoint))
        {
            _falseStart = failure;
            return false;
        }
    }

    /// <summary>Takes the steps that are left. Returns what has kept it from the end, if anything.</summary>
    public Failure? Take()
    {
        try
        {
            if (_falseStart is null)
            {
                Advance();
            }
            return _falseStart;
        }
        catch (Failure failure)
        {
            return failure;
        }
    }

    /// <summary>Deletes its files, in place of <see cref="Finish"/>.</summary>
    public void Discard() => _recorder.Discard();

    private bool Begin()
    {
        _simulation.Announce();
        if (_settings.Output.Times is [.., double last] && TimeAxis.IsBefore(Time.End, last))
        {
            _job.Warn($"output.times goes on to {Words.Number(last)}, past time.end; those fields will not be written");
        }
        if (_request.Resume && _recorder.TryResume(_stages, Time) is { } state)
        {
            _stages.Resume(state);
            _job.Say($"resuming after step {state.Progress.Step}, at t = {Words.Number(state.Progress.Time)}");
            _observer?.Restore(ReadHistory(rows: state.Progress.Step + 1));
            return true;
        }
        if (_request.Resume)
        {
            _job.Say($"there is no checkpoint in {_recorder.Folder}, so the run starts from the beginning");
        }
        _simulation.Start();
        _recorder.Start();
        Record();
        return false;
    }

    // Gives the columns by their names, on all ranks.
    private Func<string, double[]> ReadHistory(int rows)
    {
        HistoryTable? history = _job.World.Together(() => _job.World.IsRoot ? new HistoryTable(_recorder.Folder) : null);
        return column =>
            _job.World.Broadcast(history?[column] ?? []) is var values && values.Length == rows
                ? values
                : throw new InputFailure($"{ResultFolder.History} in {_recorder.Folder} has lost rows, which accuracy must compare; run without --resume to start again");
    }

    private void Advance()
    {
        _summary.Costs.EndSetUp(Seconds);
        while (!_stages.Integrator.IsFinished)
        {
            double before = Seconds;
            // A state that has been carried over to the next stage is never stored, so this is the last chance.
            if (_stages.IsAtChange)
            {
                WriteCheckpoint();
            }
            _simulation.Advance();
            HasStepped = true;
            Record();
            _summary.Costs.EndStep(Seconds);
            Snapshot state = _simulation.Present;
            double fraction = Time is { Steps: int steps, Growth: not 1 } ? Math.Min(1, (double)state.Step / steps) : state.Time / Time.End;
            _request.Progress?.Show(state.Step, state.Time, fraction);
            if (!_simulation.IsFinished && _host.Stop.IsDue(_job.World, Seconds - before))
            {
                throw new Failure(
                    ExitCode.Stopped,
                    $"stopped by {_host.Stop.Reason} after step {state.Step}, at t = {Words.Number(state.Time)}; go on with --resume"
                );
            }
        }
        _simulation.Conclude();
    }

    private void Record()
    {
        _recorder.Record(_simulation.Present, _simulation.IsFinished);
        _observer?.Record();
        if (_recorder.IsCheckpointDue(_simulation.Present.Step, Seconds))
        {
            WriteCheckpoint();
        }
    }

    private void WriteCheckpoint() => _recorder.WriteCheckpoint(_stages.Integrator, Seconds);

    /// <summary>Saves what can be saved. If that fails too, the user hears of the first failure, unless the run was to be resumed.</summary>
    /// <param name="verdict">That of <c>accuracy</c>, if it has come to one.</param>
    public RunResult Finish(Failure? failure, Verdict? verdict = null)
    {
        _simulation.Options.Activate();
        using Phases.Scope phase = _job.Phases.Enter(Phase.Output);
        void Try(Action work)
        {
            try
            {
                work();
            }
            catch (Failure error)
            {
                failure = failure is null or { Code: ExitCode.Stopped } ? error : failure;
            }
        }
        bool hasReport = false;
        Try(_recorder.IsStarted ? _recorder.Flush : _recorder.Start);
        if (_stages.HasState && failure is not { Code: ExitCode.Machine })
        {
            Integrator integrator = _stages.Integrator;
            Try(WriteCheckpoint);
            Snapshot state = integrator.TakeSnapshot();
            Try(() => _summary.Measure(state));
            if (_settings.Output.Fields != FieldOutput.None && failure is not { Code: ExitCode.Stopped })
            {
                Try(() =>
                {
                    RecordLastFields(state, failure is not null);
                    hasReport = true;
                });
            }
        }
        JsonObject json = _summary.ToJson(failure, verdict, _request.Startup, Seconds, _recorder.EarlierSeconds);
        Try(() =>
        {
            _job.World.OnRoot(() => Summary.Write(_recorder.Folder, json));
            if (hasReport)
            {
                _recorder.WriteReport(_request.Case.Name, json, verdict);
            }
        });
        return new RunResult(_recorder.Folder, json, failure, hasReport);
    }

    // After a failure the last accepted state is written whether it was due or not.
    private void RecordLastFields(Snapshot state, bool failed)
    {
        if (failed)
        {
            _recorder.WriteFields(state);
            _recorder.Flush();
        }
        _recorder.AddLastPicture(state);
    }
}
