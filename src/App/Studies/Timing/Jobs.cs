using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using PoroHpc.Cases;
using PoroHpc.Results;

namespace PoroHpc.Studies;

/// <summary>One run of a study that is an MPI job of its own.</summary>
/// <param name="Settings">Assignments that it makes to the study's case.</param>
/// <param name="PetscOptions">They follow the study's own.</param>
/// <param name="Repeat">Which of several alike it is, from 0.</param>
internal sealed record JobPlan(int Ranks, string[] Settings, string[] PetscOptions, int Repeat = 0);

/// <summary>How a job has ended.</summary>
/// <param name="Code">Null if it was killed for its time.</param>
internal sealed record JobEnd(StudyRun Run, int? Code, bool WasDoneEarlier);

/// <summary>Starts a case in MPI jobs of its own, so that each is timed alone and none can take the study down. It starts no MPI itself.</summary>
/// <param name="launcher">Its words; {ranks} stands for the count, and without that "-n count" is added.</param>
/// <param name="arguments">What follows "porohpc run CASE" in every run.</param>
/// <param name="isStopped">Whether the user has interrupted the study.</param>
internal sealed class Jobs(CaseFile file, string folder, string[] launcher, string[] arguments, Func<bool> isStopped)
{
    /// <summary>The words that start this program.</summary>
    public static string[] Self =>
        Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet" ? [Environment.ProcessPath!, typeof(Jobs).Assembly.Location] : [Environment.ProcessPath!];

    public CaseFile Case => file;

    /// <summary>The study's.</summary>
    public string Folder => folder;

    /// <summary>The whole command of a job, which works from any folder.</summary>
    public string[] Command(JobPlan plan, string results) =>
        [
            .. (launcher.Any(word => word.Contains("{ranks}")) ? launcher : [.. launcher, "-n", "{ranks}"]).Select(word => word.Replace("{ranks}", $"{plan.Ranks}")),
            .. Self,
            "run",
            Path.GetFullPath(file.FilePath),
            .. arguments,
            .. SettingsOf(plan).SelectMany(setting => (string[])["--set", setting]),
            "--output",
            Path.GetFullPath(results),
            .. plan.PetscOptions,
        ];

    /// <summary>Runs a job, or takes the results of an earlier attempt that has finished.</summary>
    /// <param name="mostSeconds">When it is killed.</param>
    public JobEnd Run(JobPlan plan, double mostSeconds = double.PositiveInfinity)
    {
        string words = string.Join(' ', [.. launcher, .. arguments, .. plan.PetscOptions, Environment.GetEnvironmentVariable("PETSC_OPTIONS") ?? ""]);
        string results = StudyRun.FolderOf(folder, file.With(SettingsOf(plan)), $"{plan.Ranks} {plan.Repeat} {words}");
        if (StudyRun.Finished(results, Summary.Read(results)) is { Status: "ok" } earlier)
        {
            return new JobEnd(earlier, 0, WasDoneEarlier: true);
        }
        (int? code, string errors) = Start(Command(plan, results), mostSeconds);
        if (code == 0)
        {
            StudyRun finished = StudyRun.Finished(results, Summary.Read(results))
                ?? throw new Failure(ExitCode.Machine, $"the run on {plan.Ranks} rank(s) left no summary in {results}");
            return new JobEnd(finished, code, WasDoneEarlier: false);
        }
        string[] lines = errors.Split('\n', StringSplitOptions.RemoveEmptyEntries);
        string problem = code is null
            ? $"it was killed after {Words.Number(mostSeconds, 3)} s"
            : Array.Find(lines, line => line.StartsWith("error: ", StringComparison.Ordinal))?["error: ".Length..] ?? string.Join(' ', lines.Take(6));
        return isStopped() ? throw new Failure(ExitCode.Stopped, Study.Interrupted) : new JobEnd(new StudyRun(results, null, problem), code, WasDoneEarlier: false);
    }

    /// <summary>The same for a job without which the study cannot go on.</summary>
    public JobEnd Require(JobPlan plan) =>
        Run(plan) is var end && end.Code == 0
            ? end
            : throw Failure.Of(end.Code is 2 or 3 or 75 ? (ExitCode)end.Code : ExitCode.Machine, $"the run on {plan.Ranks} rank(s) failed: {end.Run.Problem}");

    private string[] SettingsOf(JobPlan plan) => [.. plan.Settings, .. file.Find("output.fields") is null ? ["output.fields=none"] : (string[])[]];

    private (int? Code, string Errors) Start(string[] command, double mostSeconds)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true };
        Array.ForEach(["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe"], name => start.Environment.TryAdd(name, "1"));
        try
        {
            using Process process = Process.Start(start)!;
            var clock = Stopwatch.StartNew();
            process.StandardInput.Close();
            Task<string> errors = process.StandardError.ReadToEndAsync();
            process.BeginOutputReadLine();
            while (!process.WaitForExit(100))
            {
                if (isStopped() || clock.Elapsed.TotalSeconds > mostSeconds)
                {
                    process.Kill(entireProcessTree: true);
                    process.WaitForExit(TimeSpan.FromSeconds(10));
                    return (null, "");
                }
            }
            return (process.ExitCode, process.ExitCode == 0 ? "" : errors.Result);
        }
        catch (Win32Exception error)
        {
            throw new InputFailure($"--launcher: cannot start {Words.Quote(command[0])}: {Marshal.GetPInvokeErrorMessage(error.NativeErrorCode)}");
        }
    }
}
