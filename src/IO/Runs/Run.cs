using System.Text.Json.Nodes;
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
);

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
    private readonly double _began;

    // Whether the folder holds a run to go on from, which a failure to get going must not set aside.
    private readonly bool _hasCheckpoint;

    private Run(Host host, RunRequest request, Simulation simulation, CaseSettings settings, double began)
    {
        (_host, _request, _simulation, _settings, _began) = (host, request, simulation, settings, began);
        _job = simulation.Job;
        _recorder = _job.Own(new Recorder(simulation, settings, request.Folder ?? settings.Output.Directory));
        _hasCheckpoint = request.Resume && _job.World.Any(Checkpoint.ExistsIn(_recorder.Folder));
        _summary = new RunSummary(simulation, request.Case);
        _job.Say($"{_summary.Describe()}, on {_job.World.Size} rank{(_job.World.Size == 1 ? "" : "s")}");
        _stages = simulation.Stages;
    }

    private TimeSettings Time => _settings.Setup.Time;

    private double Seconds => _host.Stop.Seconds - _began;

    /// <exception cref="Failure">The run could not begin. Earlier results in its folder are untouched.</exception>
    public static RunResult Execute(Host host, RunRequest request)
    {
        double began = host.Stop.Seconds - request.Startup;
        (Simulation simulation, CaseSettings settings) = host.Prepare(request.Case);
        using (simulation)
        {
            var run = new Run(host, request, simulation, settings, began);
            try
            {
                run.Begin();
                run.Advance();
            }
            catch (Failure failure) when (run._recorder.IsStarted || (failure is NumericalFailure && !run._hasCheckpoint))
            {
                return run.Finish(failure);
            }
            return run.Finish(failure: null);
        }
    }

    private void Begin()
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
            return;
        }
        if (_request.Resume)
        {
            _job.Say($"there is no checkpoint in {_recorder.Folder}, so the run starts from the beginning");
        }
        _simulation.Start();
        _recorder.Start();
        Record();
    }

    private void Advance()
    {
        while (!_stages.Integrator.IsFinished)
        {
            double before = Seconds;
            // A state that has been carried over to the next stage is never stored, so this is the last chance.
            if (_stages.IsAtChange)
            {
                _recorder.WriteCheckpoint(_stages.Integrator, Seconds);
            }
            _simulation.Advance();
            Record();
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
        if (_recorder.IsCheckpointDue(_simulation.Present.Step, Seconds))
        {
            _recorder.WriteCheckpoint(_stages.Integrator, Seconds);
        }
    }

    // Saves what can be saved. If that fails too, the user hears of the first failure, unless the run was to be resumed.
    private RunResult Finish(Failure? failure)
    {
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
            Try(() => _recorder.WriteCheckpoint(integrator, Seconds));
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
        JsonObject json = _summary.ToJson(failure, _request.Startup, Seconds, _recorder.EarlierSeconds);
        Try(() =>
        {
            _job.World.OnRoot(() => Summary.Write(_recorder.Folder, json));
            if (hasReport)
            {
                _recorder.WriteReport(_request.Case.Name, json);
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
