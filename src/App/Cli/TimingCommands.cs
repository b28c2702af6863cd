using PoroHpc.Cases;
using PoroHpc.Studies;

namespace PoroHpc.Cli;

/// <summary>The studies that launch MPI jobs of their own, and time them.</summary>
/// <param name="petscOptions">Those of the command line, which all runs get.</param>
internal sealed class TimingCommands(IEnumerable<string> petscOptions, Action<string> say, Func<bool> isStopped)
{
    private const int MostRepeats = 100;

    public void Scale(ScalingVerb verb)
    {
        int repeats = RepeatsOf(verb.Repeats);
        if (verb.Collect.Any())
        {
            Scaling.Collect(Commands.Folder(verb.Output) ?? "scaling-study", verb.Collect, say);
            return;
        }
        if (verb.Scheduler is { } scheduler && !(scheduler.Equals("slurm", StringComparison.OrdinalIgnoreCase) && verb.Ranks.Any()))
        {
            throw new InputFailure("--scheduler must be slurm, and needs --ranks, as in --scheduler slurm --ranks 64,128,256");
        }
        int[] ranks = verb.Ranks.Any() ? [.. verb.Ranks.Distinct().Order()] : [.. Enumerable.Range(0, int.Log2(Environment.ProcessorCount) + 1).Select(n => 1 << n)];
        Jobs jobs = JobsOf(verb, "scaling", ranks[0]);
        JobPlan[] plans = Scaling.Plan(jobs.Case, ranks, verb.Weak);
        if (verb.Scheduler is null)
        {
            Scaling.Launch(jobs, plans, repeats, say);
            return;
        }
        Scaling.WriteScripts(jobs, plans, repeats, Invocation.Command, say);
    }

    public void CompareSolvers(SolversVerb verb)
    {
        string[][] tries = [.. verb.Tries.Select(options => ShellWords.Split(options, "--try"))];
        if (tries.Any(words => words is [string first, ..] && !Options.IsName(first)) || tries.SelectMany(words => words).Any(word => word.StartsWith("--", StringComparison.Ordinal)))
        {
            throw new InputFailure("--try takes PETSc options in quotes, as in --try '-pressure_pc_type hypre'");
        }
        double? mostSeconds = verb.Timeout is null ? null : Arguments.Duration(verb.Timeout, "--timeout");
        new SolverStudy(JobsOf(verb, "solvers", verb.Ranks), verb.Ranks, say).Run(tries, RepeatsOf(verb.Repeats), mostSeconds);
    }

    private static int RepeatsOf(int given) => given is >= 1 and <= MostRepeats ? given : throw new InputFailure($"--repeats is {given}; it must be from 1 to {MostRepeats}");

    private Jobs JobsOf(TimingVerb verb, string kind, int fewestRanks)
    {
        string[] launcher = verb.Launcher is { } given ? ShellWords.Split(given, "--launcher") : [Launcher.OfBuild];
        string? problem =
            Launcher.Rank is not null ? $"study {kind} launches its own runs, so start it without mpiexec, or without -n, and give it --ranks"
            : fewestRanks < 1 ? $"--ranks has {fewestRanks}; counts must be positive"
            : launcher is [] or ["", ..] ? "--launcher is empty; it must be a command such as mpiexec or srun"
            : null;
        CaseFile file = problem is null ? verb.Load() : throw new InputFailure(problem);
        IEnumerable<string> settings = verb.Settings.Concat(file.Find("accuracy") is null ? [] : ["accuracy=null"]);
        string[] arguments = [.. settings.SelectMany(setting => (string[])["--set", setting]), .. petscOptions];
        return new Jobs(file.WithoutAccuracy(), Commands.Folder(verb.Output) ?? $"{file.Name}-{kind}-study", launcher, arguments, isStopped);
    }
}
