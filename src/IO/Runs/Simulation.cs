using System.Text.Json.Nodes;
using PoroHpc.Cases;
using PoroHpc.Formulas;
using PoroHpc.Linear;
using PoroHpc.Measures;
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

/// <summary>One run: a case in, results out. Every method is collective.</summary>
internal sealed class Simulation
{
    private readonly Host _host;
    private readonly Job _job;
    private readonly RunRequest _request;
    private readonly Setup _setup;
    private readonly Recorder _recorder;
    private readonly Stages _stages;
    private readonly double _began;

    // Whether the folder holds a run to go on from, which a failure to get going must not set aside.
    private readonly bool _hasCheckpoint;

    private Simulation(Host host, Job job, RunRequest request)
    {
        _host = host;
        _job = job;
        _request = request;
        _began = host.Stop.Seconds - request.Startup;
        _setup = Setup.Build(host, job, request.Case);
        _recorder = job.Own(new Recorder(job, _setup.Problem, Case, request.Folder ?? Case.Output.Directory));
        _hasCheckpoint = request.Resume && job.World.Any(Checkpoint.ExistsIn(_recorder.Folder));
        job.Say($"{_setup.Describe()}, on {job.World.Size} rank{(job.World.Size == 1 ? "" : "s")}");
        _stages = new Stages(job, _setup.Problem, host.Options, Case.Solver, Case.Time, Case.Output.Times);
    }

    private Case Case => _setup.Case;

    private double Seconds => _host.Stop.Seconds - _began;

    /// <exception cref="Failure">The run could not begin. Earlier results in its folder are untouched.</exception>
    public static RunResult Run(Host host, RunRequest request)
    {
        using var job = new Job(host.World, host.Say);
        var simulation = new Simulation(host, job, request);
        Failure? failure = null;
        try
        {
            simulation.Begin();
            simulation.Advance();
        }
        catch (Failure error)
            when (simulation._recorder.IsStarted || (error is NumericalFailure && !simulation._hasCheckpoint))
        {
            failure = error;
        }
        return simulation.Finish(failure);
    }

    private void Begin()
    {
        SchemeChoice choice = _stages.ChooseScheme();
        _job.Say($"scheme: {choice.Name}, order {Case.Time.Order}; {choice.Reason}");
        _job.Say($"elasticity preconditioner: {_stages.System.Momentum.Stiffness.Matrix.Preconditioner}");
        WarnIfUnstable();
        if (Case.Output.Times is [.., double last] && TimeAxis.IsBefore(Case.Time.End, last))
        {
            _job.Warn($"output.times goes on to {Words.Number(last)}, past time.end; those fields will not be written");
        }
        if (_request.Resume && _recorder.TryResume(_stages, Case.Time) is { } state)
        {
            _stages.Resume(state);
            _job.Say($"resuming after step {state.Progress.Step}, at t = {Words.Number(state.Progress.Time)}");
            return;
        }
        if (_request.Resume)
        {
            _job.Say($"there is no checkpoint in {_recorder.Folder}, so the run starts from the beginning");
        }
        _stages.Start();
        _recorder.Start();
        Record(_stages.Integrator, _stages.Integrator.TakeSnapshot());
    }

    private void WarnIfUnstable()
    {
        if (_stages.Choice is { IsPastLimit: true } choice)
        {
            _job.Warn($"{choice.Reason}, so the run may be unstable; time.scheme auto is safe");
        }
    }

    // The checkpoint comes first: a state that has been carried over to the next stage is never stored.
    private void ChangeStage()
    {
        _recorder.WriteCheckpoint(_stages.Integrator, Seconds);
        _stages.Change();
        double time = _stages.System.Problem.Stage.From;
        _job.Say($"at t = {Words.Number(time)}, {Case.Model.DescribeChange(time)}");
        WarnIfUnstable();
    }

    private void Advance()
    {
        Integrator integrator = _stages.Integrator;
        ModelWatch? watch = null;
        while (!integrator.IsFinished)
        {
            double before = Seconds;
            if (_stages.IsAtChange)
            {
                ChangeStage();
                integrator = _stages.Integrator;
                watch = null;
            }
            integrator.Advance();
            Snapshot state = integrator.TakeSnapshot();
            watch ??= new ModelWatch(_job, state.Problem, Case.Time);
            bool isLast = integrator.IsFinished || _stages.IsAtChange;
            watch.Check(state, _stages.System.Fluid.Permeability, integrator.PermeabilityLeaped, isLast);
            Record(integrator, state);
            double fraction = Case.Time is { Steps: int steps, Growth: not 1 }
                ? Math.Min(1, (double)state.Step / steps)
                : state.Time / Case.Time.End;
            _request.Progress?.Show(state.Step, state.Time, fraction);
            if (!integrator.IsFinished && _host.Stop.IsDue(_job.World, Seconds - before))
            {
                throw new Failure(
                    ExitCode.Stopped,
                    $"stopped by {_host.Stop.Reason} after step {state.Step}, at t = {Words.Number(state.Time)}; go on with --resume"
                );
            }
        }
        if (integrator.State.Oscillation.IsUnstable)
        {
            throw new NumericalFailure(
                "the semi-explicit scheme was unstable, so the results mean nothing. Set time.scheme to auto",
                unstable: true
            );
        }
    }

    private void Record(Integrator integrator, Snapshot state)
    {
        IterationCounts all = _stages.Counts;
        ReadOnlySpan<long> counts = [all.Nonlinear, all.Elasticity.Iterations, all.Pressure.Iterations, all.Coupled];
        _recorder.Record(state, counts, integrator.IsFinished);
        if (_recorder.IsCheckpointDue(state.Step, Seconds))
        {
            _recorder.WriteCheckpoint(integrator, Seconds);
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
        var summary = new RunSummary(_host, _job, _setup, _stages);
        Try(_recorder.IsStarted ? _recorder.Flush : _recorder.Start);
        if (_stages.HasState && failure is not { Code: ExitCode.Machine })
        {
            Integrator integrator = _stages.Integrator;
            Try(() => _recorder.WriteCheckpoint(integrator, Seconds));
            Snapshot state = integrator.TakeSnapshot();
            Try(() => summary.Measure(state, _recorder.Probes));
            if (failure is null)
            {
                ErrorWarnings.Raise(_job, Case.Time, integrator.EstimateErrors(), state.MassBalance);
            }
            if (Case.Output.Fields != FieldOutput.None && failure is not { Code: ExitCode.Stopped })
            {
                Try(() =>
                {
                    RecordLastFields(state, failure is not null);
                    hasReport = true;
                });
            }
        }
        foreach (string option in failure is null ? _host.Options.Unused() : [])
        {
            _job.Warn($"the PETSc option -{option} was never used; {OptionNames.AdviceIfUnused(option)}");
        }
        JsonObject json = summary.ToJson(failure, _request.Startup, Seconds, _recorder.EarlierSeconds);
        Try(() =>
        {
            _job.World.OnRoot(() => Summary.Write(_recorder.Folder, json));
            if (hasReport)
            {
                _recorder.WriteReport(Case.File.Name, json);
            }
        });
        return new RunResult(_recorder.Folder, json, failure, hasReport);
    }

    // After a failure the last state that stood is written whether it was due or not.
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
