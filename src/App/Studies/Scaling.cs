using System.ComponentModel;
using System.Diagnostics;
using System.Runtime.InteropServices;
using PoroHpc.Cases;
using PoroHpc.Reports;
using PoroHpc.Results;

namespace PoroHpc.Studies;

/// <summary>How to start a run on some number of ranks.</summary>
/// <param name="Command">Its words; {ranks} stands for the count, and without that "-n count" is added.</param>
/// <param name="Arguments">What follows "porohpc run CASE" in every run.</param>
internal sealed record LaunchCommand(string[] Command, string[] Arguments);

/// <summary>Strong and weak scaling. It starts no MPI of its own, since it launches jobs that do.</summary>
internal static class Scaling
{
    /// <param name="weak">Whether the mesh grows with the rank count, from the case's own on the first.</param>
    public static void Launch(
        CaseFile file,
        string folder,
        int[] ranks,
        bool weak,
        LaunchCommand launcher,
        Action<string> say,
        Func<bool> stopped
    )
    {
        MeshSource mesh = new CaseReader(file).Mesh;
        List<string[]> settings =
        [
            .. ranks.Select(count =>
                (string[])
                    [
                        .. weak ? Grown(mesh, (double)count / ranks[0]) : [],
                        .. file.Find("output.fields") is null ? ["output.fields=none"] : (string[])[],
                    ]
            ),
        ];
        using var output = new StudyOutput(folder, say);
        List<StudyRun> trials = [];
        foreach ((int count, string[] sets) in ranks.Zip(settings))
        {
            CaseFile own = file.With(sets);
            string target = StudyRun.FolderOf(
                folder,
                own,
                $"{count} {string.Join(' ', [.. launcher.Command, .. launcher.Arguments])} {Environment.GetEnvironmentVariable("PETSC_OPTIONS")}"
            );
            StudyRun? earlier =
                Summary.Read(target) is { } stored && (string?)stored["status"] == "ok"
                    ? StudyRun.Finished(target, stored)
                    : null;
            if (earlier is null)
            {
                Start(
                    launcher,
                    count,
                    [
                        "run",
                        Path.GetFullPath(file.FilePath),
                        .. launcher.Arguments,
                        .. sets.SelectMany(set => (string[])["--set", set]),
                        "--output",
                        Path.GetFullPath(target),
                    ],
                    stopped
                );
            }
            trials.Add(
                earlier
                    ?? StudyRun.Finished(target, Summary.Read(target))
                    ?? throw new Failure(ExitCode.Machine, $"the run on {count} rank(s) left no summary in {target}")
            );
            say($"{count} rank(s): {trials[^1].Seconds:F2} s{(earlier is null ? "" : " (done earlier)")}");
        }
        Report(file.Name, trials, output, say);
    }

    /// <summary>Reports on runs that were done in jobs of their own.</summary>
    public static void Collect(string folder, IEnumerable<string> results, Action<string> say)
    {
        List<StudyRun> trials =
        [
            .. results.Select(path => new StudyRun(
                path,
                Summary.Read(path) ?? throw new InputFailure($"{path} has no summary.json"),
                null
            )),
        ];
        if (
            trials.Find(trial =>
                trial.Status != "ok" || !(trial.Number("seconds.beforeResume") == 0) || !(trial.Number("ranks") > 0)
            ) is
            { } bad
        )
        {
            throw new InputFailure(
                $"{bad.Folder} is not of a run that finished in one job, so its time cannot be compared"
            );
        }
        trials = [.. trials.OrderBy(trial => trial.Number("ranks"))];
        trials.ForEach(trial => LikeRuns.Require(trials[0], trial));
        using var output = new StudyOutput(folder, say);
        Report("collected runs", trials, output, say);
    }

    private static string[] Grown(MeshSource mesh, double factor)
    {
        if (mesh.Box is { } box)
        {
            return
            [
                $"mesh.box.cells=[{string.Join(',', box.Cells.Select(cells => Math.Max(1, Math.Round(cells * Math.Pow(factor, 1.0 / box.Cells.Length)))))}]",
            ];
        }
        int children = 1 << mesh.File!.Read(warn: _ => { }).Dimension;
        double levels = Math.Log(factor, children);
        return Math.Abs(levels - Math.Round(levels)) < 1e-9
            ? [$"mesh.refine={mesh.Refine + Math.Round(levels)}"]
            : throw new InputFailure(
                $"--ranks: this mesh file grows only by refinement, so weak scaling needs rank counts that are powers of {children} times the first"
            );
    }

    private static void Start(LaunchCommand launcher, int ranks, string[] arguments, Func<bool> stopped)
    {
        string[] command = launcher.Command.Any(word => word.Contains("{ranks}"))
            ? launcher.Command
            : [.. launcher.Command, "-n", "{ranks}"];
        string[] self =
            Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
                ? [Environment.ProcessPath!, typeof(Scaling).Assembly.Location]
                : [Environment.ProcessPath!];
        var start = new ProcessStartInfo(
            command[0],
            [.. command[1..].Select(word => word.Replace("{ranks}", $"{ranks}")), .. self, .. arguments]
        )
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        Array.ForEach(
            ["OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "OMPI_MCA_rmaps_base_oversubscribe"],
            name => start.Environment.TryAdd(name, "1")
        );
        try
        {
            using Process process = Process.Start(start)!;
            process.StandardInput.Close();
            Task<string> errors = process.StandardError.ReadToEndAsync();
            process.BeginOutputReadLine();
            while (!process.WaitForExit(100))
            {
                if (stopped())
                {
                    process.Kill(entireProcessTree: true);
                }
            }
            if (process.ExitCode != 0)
            {
                string[] lines = errors.Result.Split('\n', StringSplitOptions.RemoveEmptyEntries);
                throw stopped()
                    ? new Failure(ExitCode.Stopped, Study.Interrupted)
                    : Failure.Of(
                        process.ExitCode is 2 or 3 or 75 ? (ExitCode)process.ExitCode : ExitCode.Machine,
                        $"the run on {ranks} rank(s) failed: {Array.Find(lines, line => line.StartsWith("error: ", StringComparison.Ordinal))?[7..] ?? string.Join(' ', lines.Take(6))}"
                    );
            }
        }
        catch (Win32Exception error)
        {
            throw new InputFailure(
                $"--launcher: cannot start {Words.Quote(command[0])}: {Marshal.GetPInvokeErrorMessage(error.NativeErrorCode)}"
            );
        }
    }

    // Speed-up counts unknowns solved for per second, so one formula serves strong and weak scaling.
    private static void Report(string name, List<StudyRun> trials, StudyOutput output, Action<string> say)
    {
        double Ranks(StudyRun trial) => trial.Number("ranks");
        double SpeedUp(StudyRun trial) =>
            trials[0].Seconds / trial.Seconds * trial.Number("unknowns") / trials[0].Number("unknowns");
        double Efficiency(StudyRun trial) => SpeedUp(trial) * Ranks(trials[0]) / Ranks(trial);
        string[] phases =
        [
            .. Phases
                .Names.Prepend("startup")
                .Where(phase => trials.Any(trial => trial.Number("seconds." + phase) > 0)),
        ];
        string[] systems =
        [
            "elasticity",
            "pressure",
            .. ((string[])["coupled", "heat"]).Where(system =>
                trials.Any(trial => trial.Number("iterations." + system) > 0)
            ),
        ];
        var findings = new Findings([
            "ranks",
            "unknowns",
            "seconds",
            "speedUp",
            "efficiency",
            .. systems.Select(system => system + "Iterations"),
            "loadImbalance",
            "peakMemoryMiB",
            "meanMemoryMiB",
            .. phases.Select(phase => phase + "Seconds"),
        ]);
        trials.ForEach(trial =>
            findings.Add([
                trial.Summary!["ranks"],
                trial.Summary["unknowns"],
                trial.Seconds,
                SpeedUp(trial),
                Efficiency(trial),
                .. systems.Select(system => trial.Summary["iterations"]?[system]),
                trial.Number("loadImbalance"),
                trial.Number("peakMemoryMiB"),
                trial.Number("meanMemoryMiB"),
                .. phases.Select(phase => (object)trial.Number("seconds." + phase)),
            ])
        );
        string[][] overall = Array.ConvertAll(findings.Table(), row => row[..^phases.Length]);
        string[][] byPhase =
        [
            ["ranks", .. phases],
            .. findings.Table()[1..].Select(row => (string[])[row[0], .. row[^phases.Length..]]),
        ];
        say($"{Words.Table(overall)}\n\nseconds by phase\n{Words.Table(byPhase)}");

        Chart Plot(string title, string unit, params IEnumerable<(string? Name, Func<StudyRun, double> Value)> curves) =>
            curves.Aggregate(new Chart(title, "ranks", unit, logX: true) { FromZero = true }, (chart, curve) =>
                chart.Add(
                    curve.Name,
                    trials.Select(Ranks),
                    trials.Select(curve.Value),
                    curve.Name == "ideal" ? Stroke.Dashed : Stroke.Marked
                )
            );
        static (string?, Func<StudyRun, double>) Of(string name, string path) => (name, trial => trial.Number(path));
        bool weak = trials.Any(trial => trial.Number("unknowns") != trials[0].Number("unknowns"));
        output.Write(
            "scaling",
            findings,
            new Page($"{name}: {(weak ? "weak" : "strong")} scaling")
                .Paragraph(
                    "Speed-up is unknowns per second against the first row, and efficiency is that for each rank. Load imbalance is the most cells "
                        + "on a rank over the mean. Memory is for one rank. More ranks than cores measure iterations and memory, but not speed."
                )
                .Table(overall)
                .Charts(
                    Plot(
                        "Speed-up",
                        "speed-up",
                        ("measured", SpeedUp),
                        ("ideal", trial => Ranks(trial) / Ranks(trials[0]))
                    ),
                    Plot("Efficiency", "efficiency", (null, Efficiency)),
                    Plot(
                        "Iterations",
                        "iterations in the run",
                        systems.Select(system => Of(system, "iterations." + system))
                    ),
                    Plot("Memory for each rank", "MiB", Of("largest", "peakMemoryMiB"), Of("mean", "meanMemoryMiB"))
                )
                .Heading("Seconds by phase")
                .Table(byPhase)
                .Charts(Plot("Time by phase", "seconds", phases.Select(phase => Of(phase, "seconds." + phase))))
        );
    }
}
