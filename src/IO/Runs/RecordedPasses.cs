using PoroHpc.Adaptivity;
using PoroHpc.Cases;
using PoroHpc.Meshes;
using PoroHpc.Results;

namespace PoroHpc.Runs;

/// <summary>
/// Makes each run of <c>accuracy</c> a <see cref="Runs.Run"/>, so that any of them can stop and resume. With a tolerance they take
/// turns in the results folder, and the last one stays. For an estimate, the case's own run keeps that folder, and the others
/// use one inside its checkpoint. Every method is collective.
/// </summary>
internal sealed class RecordedPasses : PassRunner
{
    private readonly Host _host;
    private readonly RunRequest _request;
    private readonly double _began;
    private readonly string _folder;
    private readonly Ledger _ledger;

    // The run in the results folder, and in an estimate the one that it is being compared with.
    private Open? _main;
    private Open? _inner;

    // Whether the checkpoint is of a run that this job does not make.
    private bool _hasDeparted;

    public RecordedPasses(Host host, RunRequest request, Simulation given, CaseSettings settings, double began)
        : base(given, settings)
    {
        (_host, _request, _began) = (host, request, began);
        _folder = request.Folder ?? settings.Output.Directory;
        _ledger = new Ledger(World, _folder, Identity());
    }

    private bool IsEstimate => Settings.Accuracy!.Tolerance is null;

    /// <exception cref="Failure">The first run could not begin. Earlier results in the folder are untouched.</exception>
    public RunResult Execute()
    {
        Given.Job.Say(new RunSummary(Given, _request.Case).DescribeJob());
        if (_request.Resume && !_ledger.TryRead() && World.Any(Checkpoint.ExistsIn(_folder)))
        {
            throw new InputFailure(
                $"{_request.Case.FilePath}: the run in {_folder} had another case, mesh or accuracy. All runs that accuracy compares "
                    + "must be of one case, so only accuracy.maxUnknowns may change. Run without --resume"
                    + (IsEstimate ? ", or go on with --accuracy off" : "")
            );
        }
        Verdict? verdict = null;
        Failure? failure = null;
        try
        {
            verdict = Run();
        }
        catch (Failure error) when (_main is not null)
        {
            failure = error;
            if (failure.Code != ExitCode.Stopped && (_inner ?? _main).Number > 1)
            {
                _main.Simulation.Job.Warn($"{Settings.Accuracy!.Key}: the run that has failed is one of its own, whose mesh or steps are finer than the case's");
            }
        }
        if (_inner is not null && failure?.Code == ExitCode.Stopped)
        {
            failure = _inner.Run.Finish(failure).Failure;
        }
        Close(ref _inner, discards: failure is null);
        Array.ForEach(verdict?.Warnings ?? [], _main!.Simulation.Job.Warn);
        Array.ForEach([.. _main.Simulation.Job.Warnings], Given.Job.Warn);
        return _main.Run.Finish(failure, verdict);
    }

    public override (RunRecord Record, double[]? EdgeErrors) Solve(PassRun run)
    {
        bool isInner = IsEstimate && run.Role == RunRole.Trial;
        string choices = $"{run.Role} {run.Focus is null} {run.Mesh.Fingerprint(World)} {string.Join(' ', run.Setup.Time.Ends ?? [])}";
        if (_ledger.Departs(run, ModelRecord.Digest(System.Text.Encoding.UTF8.GetBytes(choices))))
        {
            Given.Job.Say("the stored passes go another way from here, as another release may have chosen; the rest is run anew");
            _hasDeparted = true;
        }
        // The case's own run of an estimate is taken up at its end instead, since it is to write the summary.
        if (run.Role != RunRole.AsGiven && _ledger.Runs.GetValueOrDefault(run.Number) is { } recalled)
        {
            return (recalled, _ledger.ReadEdgeErrors(run));
        }
        // The run that this one replaces in its folder.
        ref Open? open = ref isInner ? ref _inner : ref _main;
        if ((open ?? _main) is { Run.HasStepped: true } && _host.Stop.IsDue(World, 0))
        {
            throw new Failure(ExitCode.Stopped, $"stopped by {_host.Stop.Reason} between two passes; go on with --resume");
        }
        double before = _host.Stop.Seconds;
        Simulation simulation = Prepare(run);
        bool resumes = open is null && !_hasDeparted && (isInner ? _ledger.IsRead : _request.Resume);
        if (open is { Record: { } ended } earlier)
        {
            // In this order, a job that is killed never finds the checkpoint of a run that the ledger has.
            Close(ref open, discards: true);
            _ledger.Add(earlier.Number, ended);
        }
        try
        {
            open = Begin(run, simulation, isInner, resumes);
        }
        catch (Failure)
        {
            simulation.Dispose();
            throw;
        }
        Run taken = open.Run;
        (open.Record, double[]? edgeErrors) =
            taken.Take() is { } failure ? throw failure : open.Observer.Conclude(() => _host.Stop.Seconds - before + taken.EarlierSeconds);
        // A run that had ended before is taken up at its end, where it cannot find its edges' errors again.
        return (open.Record, edgeErrors is null ? null : _ledger.ReadEdgeErrors(run) ?? _ledger.Keep(run, edgeErrors));
    }

    public override long LimitOf(int number) => _ledger.LimitOf(number, base.LimitOf(number));

    public override void Dispose()
    {
        Close(ref _inner, discards: false);
        Close(ref _main, discards: false);
        base.Dispose();
    }

    private Open Begin(PassRun run, Simulation simulation, bool isInner, bool resumes)
    {
        var observer = new Observer(simulation, run);
        OutputSettings output = run.Role != RunRole.Trial ? Settings.Output : Settings.Output with { Fields = FieldOutput.None, Lines = [] };
        RunRequest request = _request with { Folder = isInner ? Ledger.InnerFolder(_folder) : _folder, Resume = resumes, IsLaterPass = run.Number > 1 };
        _request.Progress?.Restart();
        var recorded = new Run(_host, request, simulation, Settings with { Setup = run.Setup, Output = output }, _began, observer);
        bool hasResumed = recorded.Open();
        _ledger.Save();
        if (hasResumed)
        {
            Given.Job.Say($"resuming after step {simulation.Stages.State.Progress.Step} of a pass, at t = {Words.Number(simulation.Stages.State.Progress.Time)}");
        }
        return new Open(run.Number, simulation, recorded, observer);
    }

    private static void Close(ref Open? open, bool discards)
    {
        if (discards)
        {
            open?.Run.Discard();
        }
        open?.Simulation.Dispose();
        open = null;
    }

    // All that decides the runs, but for the limit on their size.
    private string Identity()
    {
        (AccuracySettings accuracy, Mesh mesh) = (Settings.Accuracy!, Given.FirstStage.Whole.Mesh);
        IEnumerable<string> model = new ModelChanges(Given.Job, Settings, Given.FirstStage).Record.Select(entry => $"{entry}").Order(StringComparer.Ordinal);
        string all = string.Join('\n', [.. model, mesh.Fingerprint(World), Settings.Mesh.IsCurved, accuracy.Tolerance, .. accuracy.Of, .. Settings.Output.Times]);
        return World.Broadcast(ModelRecord.Digest(System.Text.Encoding.UTF8.GetBytes(all)));
    }

    private sealed record Open(int Number, Simulation Simulation, Run Run, Observer Observer)
    {
        /// <summary>Null until it has ended.</summary>
        public RunRecord? Record { get; set; }
    }
}
