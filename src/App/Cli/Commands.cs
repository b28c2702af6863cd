using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using PoroHpc.Cases;
using PoroHpc.Results;
using PoroHpc.Runs;
using PoroHpc.Studies;

namespace PoroHpc.Cli;

/// <summary>What each verb does.</summary>
internal sealed class Commands(Terminal terminal, StopRequest stop)
{
    private const int MostColumnsShown = 10;

    private static readonly string[] s_packages =
    [
        "hypre",
        "mumps",
        "cholmod",
        "superlu_dist",
        "ml",
        "ptscotch",
        "parmetis",
    ];

    /// <summary>The verbs that run on all ranks.</summary>
    public void Solve(object verb, Host host)
    {
        stop.WallLimit = verb is SolvingVerb { WallLimit: { } limit }
            ? Arguments.Duration(limit)
            : double.PositiveInfinity;
        CaseFile? file = verb is CaseVerb withCase ? host.World.Together(withCase.Load) : null;
        switch (verb)
        {
            case RunVerb run:
                Run(
                    host,
                    new RunRequest(
                        file!,
                        Folder(run.Output),
                        run.Resume,
                        host.World.IsRoot ? terminal : null,
                        stop.Seconds
                    )
                );
                break;
            case CheckVerb:
                CaseCheck.Run(host, file!);
                break;
            case ConvergenceVerb study:
                int levels = study.Levels is >= 2 and <= 16
                    ? study.Levels
                    : throw new InputFailure($"--levels is {study.Levels}; it must be from 2 to 16");
                Convergence.Run(
                    host,
                    file!,
                    Folder(study.Output) ?? file!.Name + "-convergence-study",
                    study.In,
                    levels,
                    [.. study.Schemes],
                    study.Reference
                );
                break;
            case SweepVerb study:
                string[] values =
                    study.Values is null == study.Range is null
                        ? throw new InputFailure("a sweep needs either --values or --range")
                    : study.Values is null ? Sweep.Range(study.Range!)
                    : Sweep.List(study.Values);
                Sweep.Run(host, file!, Folder(study.Output) ?? file!.Name + "-sweep-study", study.Key, values);
                break;
            case ReproduceVerb paper:
                Reproduction.Run(host, Folder(paper.Output)!, paper.Quick);
                break;
            case Help help:
                HelpPages.OfPetsc(host.World);
                host.World.OnRoot(() => terminal.Say("\n" + help.Text));
                break;
            case VersionRequest when host.World.IsRoot:
                terminal.Say(
                    $"porohpc {Host.Version}\nPETSc {Session.LoadedPetsc}, {Session.IndexBits}-bit indices\n{Session.MpiName}\n"
                        + $"solver packages: {string.Join(", ", s_packages.Where(Session.HasPackage).Prepend("gamg"))}"
                );
                break;
        }
    }

    /// <summary>The verbs that need no MPI.</summary>
    public void Serve(object verb, IEnumerable<string> petscOptions)
    {
        switch (verb)
        {
            case Help help:
                terminal.Say(help.Text);
                break;
            case SchemaVerb:
                terminal.Say(
                    CaseShape
                        .Schema()
                        .ToJsonString(
                            new JsonSerializerOptions
                            {
                                WriteIndented = true,
                                Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                            }
                        )
                );
                break;
            case NewVerb starter:
                New(starter);
                break;
            case ConvertVerb conversion:
                Conversion.Run(conversion.Source, conversion.Target, terminal.Say);
                break;
            case ScalingVerb study:
                new TimingCommands(petscOptions, terminal.Say, () => stop.IsSignalled).Scale(study);
                break;
            case SolversVerb study:
                new TimingCommands(petscOptions, terminal.Say, () => stop.IsSignalled).CompareSolvers(study);
                break;
        }
    }

    /// <summary>The value of --output.</summary>
    public static string? Folder(string? given) =>
        given?.Length == 0 ? throw new InputFailure("--output is empty; it must name a folder") : given;

    private void Run(Host host, RunRequest request)
    {
        (string folder, JsonObject summary, Failure? failure, bool hasReport) = Runs.Run.Execute(host, request);
        if (host.World.IsRoot && failure is null)
        {
            static string Text(double value) => Words.Number(value, 7);
            terminal.Say("\n" + Words.Table(Summary.NormTable(summary, Text, Text)));
            terminal.Say("\n" + Words.Table(Summary.PhaseTable(summary)) + "\n");
            if (Summary.ProbeTable(summary, Text) is { Length: > 1 } probes)
            {
                terminal.Say(Words.Table(probes) + "\n");
            }
            if (Summary.ColumnTable(summary) is { Length: > 1 } watched)
            {
                terminal.Say(Words.Table([.. watched.Take(1 + MostColumnsShown)]) + "\n");
                terminal.Say("Those are the errors of the watched columns. The next two are of the worst place in the whole body, and may be far larger.");
            }
            terminal.Say(Summary.DescribeEstimates(summary) + "\n");
        }
        if (host.World.IsRoot && failure is not { Code: ExitCode.Machine })
        {
            terminal.Say(
                hasReport
                    ? $"results: {folder}\nreport: {Path.Combine(folder, ResultFolder.Report)}"
                    : $"results: {folder}"
            );
        }
        if (failure is not null)
        {
            throw failure;
        }
    }

    private void New(NewVerb verb)
    {
        string name = verb.Name is { Length: > 0 } given
            ? given
            : throw new InputFailure($"a name is needed; the examples are {string.Join(", ", Examples.Names)}");
        string target = name.EndsWith(".json", StringComparison.OrdinalIgnoreCase) ? name : name + ".json";
        string stem = Path.GetFileNameWithoutExtension(target);
        string example = verb.From ?? (Examples.Names.Contains(stem) ? stem : "column");
        terminal.Say(
            $"wrote {string.Join(", ", Examples.Copy(example, target))}, from the {example} example\n"
                + $"next: {Invocation.Command} run {Words.ForShell(target)}"
        );
    }
}
