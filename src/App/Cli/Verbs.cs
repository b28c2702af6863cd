using CommandLine;
using PoroHpc.Cases;
using PoroHpc.Studies;

namespace PoroHpc.Cli;

internal abstract class CaseVerb
{
    [Value(0, MetaName = "CASE", HelpText = "The case file.")]
    public string? Case { get; set; }

    [Option(
        "set",
        MetaValue = "KEY=VALUE",
        HelpText = "Replace a value of the case, as in time.steps=100 or 'mesh.box.cells=[64,64]'. May be repeated."
    )]
    public IEnumerable<string> Settings { get; set; } = [];

    [Option(
        "accuracy",
        MetaValue = "FRACTION",
        HelpText = "Refine the mesh and the steps until the probes are this close, as in 0.01. The word estimate only finds their error, and off does neither."
    )]
    public string? Accuracy { get; set; }

    /// <summary>Those of --set, and then what --accuracy stands for.</summary>
    private IEnumerable<string> Assignments =>
        Settings.Concat(
            Accuracy?.Trim().ToLowerInvariant() switch
            {
                null => [],
                "off" => ["accuracy=null"],
                "estimate" => ["accuracy.tolerance=null", "accuracy.estimate=true"],
                string number when double.TryParse(number, out _) => (string[])["accuracy.estimate=null", $"accuracy.tolerance={number}"],
                _ => throw new InputFailure($"--accuracy is {Words.Quote(Accuracy)}; it must be a fraction such as 0.01 for 1%, or estimate, or off"),
            }
        );

    public CaseFile Load() =>
        CaseFile
            .Load(
                Case
                    ?? throw new InputFailure(
                        $"a case file is needed; {Invocation.Command} new NAME writes one to start from"
                    )
            )
            .With(Assignments);
}

internal abstract class SolvingVerb : CaseVerb
{
    [Option("output", MetaValue = "DIR", HelpText = "The folder for the results.")]
    public string? Output { get; set; }

    [Option(
        "wall-limit",
        MetaValue = "TIME",
        HelpText = "Stop with a checkpoint before this much time has passed: 1h30m, 90s or 1:30:00."
    )]
    public string? WallLimit { get; set; }
}

[Verb("run", HelpText = "Solve a case.")]
internal sealed class RunVerb : SolvingVerb
{
    [Option("resume", HelpText = "Go on from the checkpoint in the results folder, on any number of ranks.")]
    public bool Resume { get; set; }
}

[Verb("check", HelpText = "Validate a case; print its groups, unknowns, coupling and scheme.")]
internal sealed class CheckVerb : CaseVerb;

[Verb("new", HelpText = "Write a commented starter case.")]
internal sealed class NewVerb
{
    [Value(0, MetaName = "NAME", HelpText = "The case to write, as NAME.json. An example's name gives that example.")]
    public string? Name { get; set; }

    [Option("from", MetaValue = "EXAMPLE", HelpText = "The example to start from; terzaghi by default.")]
    public string? From { get; set; }
}

[Verb("convert", HelpText = "Write a mesh as XDMF, which ranks read in parallel.")]
internal sealed class ConvertVerb
{
    [Value(0, MetaName = "IN", HelpText = "A mesh file; or a case, whose mesh then comes with its regions and groups.")]
    public string? Source { get; set; }

    [Value(1, MetaName = "OUT", HelpText = "The new .xdmf file. Its numbers go into a .h5 file beside it.")]
    public string? Target { get; set; }
}

[Verb("study convergence", HelpText = "Measure errors and orders under refinement.")]
internal sealed class ConvergenceVerb : SolvingVerb
{
    [Option("in", Default = Refine.Time, MetaValue = "WHAT", HelpText = "What to refine: time, space or both.")]
    public Refine In { get; set; }

    [Option(
        "levels",
        Default = 3,
        MetaValue = "N",
        HelpText = "How many runs for each scheme. The first is the case as it is; each one halves."
    )]
    public int Levels { get; set; }

    [Option(
        "schemes",
        Separator = ',',
        MetaValue = "LIST",
        HelpText = "The schemes to compare, as in semi-explicit,implicit:2. A number caps the iterations."
    )]
    public IEnumerable<string> Schemes { get; set; } = [];

    [Option("reference", HelpText = "Compare with finer runs even if the case has an exact solution.")]
    public bool Reference { get; set; }
}

[Verb("study sweep", HelpText = "Run a case for many values of one key.")]
internal sealed class SweepVerb : SolvingVerb
{
    [Option("key", Required = true, MetaValue = "KEY", HelpText = "A dotted path, as for --set.")]
    public string Key { get; set; } = "";

    [Option("values", MetaValue = "LIST", HelpText = "Values separated by commas.")]
    public string? Values { get; set; }

    [Option("range", MetaValue = "A:B:N", HelpText = "N values from A to B; add :log to space them by ratio.")]
    public string? Range { get; set; }
}

internal abstract class TimingVerb : CaseVerb
{
    [Option("output", MetaValue = "DIR", HelpText = "The folder for the results.")]
    public string? Output { get; set; }

    [Option(
        "launcher",
        MetaValue = "COMMAND",
        HelpText = "Such as srun; by default PETSc's mpiexec. It gets -n and the count, unless it holds {ranks}."
    )]
    public string? Launcher { get; set; }
}

[Verb("study solvers", HelpText = "Time a case with several settings of PETSc's options.")]
internal sealed class SolversVerb : TimingVerb
{
    [Option("try", MetaValue = "OPTIONS", HelpText = "A setting, as in '-pressure_pc_type hypre'. May be repeated. By default, some that suit this PETSc.")]
    public IEnumerable<string> Tries { get; set; } = [];

    [Option("ranks", Default = 1, MetaValue = "N", HelpText = "The rank count.")]
    public int Ranks { get; set; }

    [Option("repeats", Default = 3, MetaValue = "N", HelpText = "How often each setting runs.")]
    public int Repeats { get; set; }

    [Option("timeout", MetaValue = "TIME", HelpText = "When a run is given up, as in 90s. By default, after 20 times the default's time plus 30 s.")]
    public string? Timeout { get; set; }
}

[Verb("study scaling", HelpText = "Time a case on several rank counts.")]
internal sealed class ScalingVerb : TimingVerb
{
    [Option(
        "ranks",
        Separator = ',',
        MetaValue = "LIST",
        HelpText = "The rank counts, as in 1,2,4. By default, powers of 2 up to this machine's cores."
    )]
    public IEnumerable<int> Ranks { get; set; } = [];

    [Option("weak", HelpText = "Grow the mesh with the rank count. The default is strong scaling.")]
    public bool Weak { get; set; }

    [Option("repeats", Default = 1, MetaValue = "N", HelpText = "How often each count runs. The figures are medians.")]
    public int Repeats { get; set; }

    [Option("scheduler", MetaValue = "NAME", HelpText = "Launch nothing; write a job script for each count. The only one is slurm.")]
    public string? Scheduler { get; set; }

    [Option("collect", MetaValue = "DIR...", HelpText = "Launch nothing; report on these result folders.")]
    public IEnumerable<string> Collect { get; set; } = [];
}

[Verb("reproduce", HelpText = "Compute the figures and tables of Altmann and Maier's paper.")]
internal sealed class ReproduceVerb
{
    [Option("quick", HelpText = "Coarser versions, in about a minute.")]
    public bool Quick { get; set; }

    [Option("output", Default = "reproduction", MetaValue = "DIR", HelpText = "The folder for the results.")]
    public string Output { get; set; } = "";
}

[Verb("schema", HelpText = "Print the JSON Schema of the case file.")]
internal sealed class SchemaVerb;
