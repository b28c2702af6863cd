using PoroHpc.Cases;
using PoroHpc.Reports;
using PoroHpc.Results;

namespace PoroHpc.Studies;

/// <summary>Times a case with several settings of PETSc's options, and checks that each gives the default's answer.</summary>
internal sealed class SolverStudy(Jobs jobs, int ranks, Action<string> say)
{
    // Unless the user says otherwise, a run hangs once it has taken this many times the default's time, and this much longer.
    private const double Patience = 20;
    private const double GraceSeconds = 30;

    // A factorisation is tried up to so many unknowns, in 2D and in 3D.
    private const double MostToFactorise = 2e6;
    private const double MostToFactoriseIn3D = 2e5;

    // Less gain than this, or than the repeats' spread, is no reason to leave the default.
    private const double LeastGain = 0.03;

    // What stands in for the spread of a single run.
    private const double UnknownSpread = 0.25;

    private static readonly string[] s_systems = ["elasticity", "pressure", "coupled", "heat"];

    /// <param name="tries">Each is some options, in words. Without any, those that suit this PETSc.</param>
    /// <param name="mostSeconds">For one run, if the user gives it.</param>
    public void Run(string[][] tries, int repeats, double? mostSeconds)
    {
        using var output = new StudyOutput(jobs.Folder, say);
        // It brings the program and the mesh into the machines' caches, and shows that the case runs at all.
        StudyRun warmUp = jobs.Require(new JobPlan(ranks, [], [], Repeat: -1)).Run;
        say($"warm-up: {warmUp.Seconds:F2} s");
        Setting[] settings = [.. (tries.Length > 0 ? tries : Suggestions(warmUp)).Prepend([]).DistinctBy(words => string.Join('\n', words)).Select(words => new Setting(words))];
        for (int repeat = 0; repeat < repeats; repeat++)
        {
            foreach (Setting setting in settings.Where(setting => setting.Failure is null))
            {
                var plan = new JobPlan(ranks, [], setting.Words, repeat);
                JobEnd end = setting == settings[0] ? jobs.Require(plan) : jobs.Run(plan, mostSeconds ?? Patience * warmUp.Seconds + GraceSeconds);
                setting.Add(end);
                say($"{setting.Label}: {end.Run.Problem ?? $"{end.Run.Seconds:F2} s"}{(end.WasDoneEarlier ? " (done earlier)" : "")}");
            }
        }
        // Each of two runs may be as far from the converged scheme as the case allows.
        double agreement = 2 * new CaseReader(jobs.Case).Time.CouplingTolerance;
        Report([.. settings.Select(setting => Judge(setting, settings[0].Runs[0], agreement))], output);
    }

    private static Row Judge(Setting setting, StudyRun standard, double agreement)
    {
        if (setting.Failure is { } failure)
        {
            return new Row(setting, failure.Code switch { null => "timeout", 2 => "refused", 3 => "diverged", _ => "failed" }, null, double.NaN, failure.Run.Problem!);
        }
        static IEnumerable<string> WarningsOf(StudyRun run) => run.Summary!["warnings"]!.AsArray().Select(warning => (string)warning!);
        string[] warnings = [.. WarningsOf(setting.Runs[0]).Except(WarningsOf(standard))];
        double difference = CheckpointDistance.Between(standard.Folder, setting.Runs[0].Folder, (long)standard.Number("mesh.vertices"), (long)standard.Number("unknowns"));
        string status =
            !(difference <= agreement) ? "differs"
            : warnings.Length > 0 ? "warned"
            : "ok";
        return new Row(setting, status, new Repeats([.. setting.Runs]), difference, string.Join(". ", warnings));
    }

    private IEnumerable<string[]> Suggestions(StudyRun run)
    {
        bool hasNetworks = jobs.Case.Find("networks") is not null;
        bool mayFactorise = run.Number("unknowns") < (run.Number("mesh.dimension") == 3 ? MostToFactoriseIn3D : MostToFactorise);
        // PETSc's multigrid knows nothing of the transfers between networks.
        string[] systems = hasNetworks ? ["elasticity"] : ["elasticity", "pressure"];
        string[] ForEach(IEnumerable<string> prefixes, params (string Name, string Value)[] options) =>
            [.. from prefix in prefixes from option in options from word in (string[])[$"-{prefix}_{option.Name}", option.Value] select word];
        yield return ForEach(systems, ("pc_type", "gamg"));
        if (Session.HasPackage("hypre"))
        {
            yield return ForEach(systems[^1..], ("pc_type", "hypre"));
            yield return ForEach(systems, ("pc_type", "hypre"));
        }
        foreach (string package in ((string[])["cholmod", "mumps"]).Where(package => mayFactorise && Session.HasPackage(package) && (ranks == 1 || package != "cholmod")))
        {
            yield return ForEach(systems, ("pc_type", "cholesky"), ("pc_factor_mat_solver_type", package));
        }
    }

    private void Report(Row[] rows, StudyOutput output)
    {
        static double Sum(Row row, string group, IEnumerable<string> names) =>
            row.Times?.Median(run => names.Select(name => run.Number($"{group}.{name}")).Where(double.IsFinite).Sum()) ?? double.NaN;
        var findings = new Findings("options", "status", "seconds", "setupSeconds", "iterations", "peakMemoryMiB", "difference", "solveSeconds", "spread", "message");
        foreach (Row row in rows)
        {
            findings.Add(
                row.Setting.Options,
                row.Status,
                row.Times?.Seconds,
                row.Times?["seconds.solverSetup"],
                Sum(row, "iterations", s_systems),
                row.Times?["peakMemoryMiB"],
                row.Difference,
                Sum(row, "seconds", s_systems),
                row.Times?.Spread,
                row.Message
            );
        }
        // The options are long, so they come last.
        string[][] table = [.. findings.Table().Select((cells, k) => (string[])[.. cells[1..^1], k == 0 ? cells[0] : rows[k - 1].Setting.Label])];
        string[] notes = [.. rows.Where(row => row.Message.Length > 0).Select(row => $"{row.Setting.Label}: {row.Message}")];
        string advice = Advice(rows);
        Page page = new Page($"{jobs.Case.Name}: solvers on {ranks} rank(s)")
            .Paragraph(advice)
            .Table(table)
            .Note(
                "Times are medians of runs that took turns, after a warm-up; their spread is from the fastest to the slowest. The difference is the "
                    + "largest from the default's last state, as a fraction of that field's largest change."
            );
        Array.ForEach(notes, note => page.Warning(note));
        say(string.Join('\n', ["", Words.Table(table), "", .. notes]));
        output.Write("solvers", findings, page);
        say(advice);
    }

    private static string Advice(Row[] rows)
    {
        Repeats standard = rows[0].Times!;
        Row best = rows.Where(row => row.Status == "ok").MinBy(row => row.Times!.Seconds)!;
        double gain = 1 - best.Times!.Seconds / standard.Seconds;
        return gain > (standard.Runs.Length > 1 ? Math.Max(LeastGain, Math.Max(standard.Spread, best.Times.Spread)) : UnknownSpread)
            ? $"The fastest setting with the default's answer saves {Words.Percent(gain)} of the time. Its options, to paste:\n{best.Setting.Options}"
            : "No setting with the default's answer is clearly faster, so there are no options to add.";
    }

    private sealed class Setting(string[] words)
    {
        public string[] Words => words;

        public string Options => string.Join(' ', words.Select(Common.Words.ForShell));

        public string Label => words.Length > 0 ? Options.ReplaceLineEndings(" ") : "(default)";

        public List<StudyRun> Runs { get; } = [];

        /// <summary>The run that has ended its repeats, if any.</summary>
        public JobEnd? Failure { get; private set; }

        public void Add(JobEnd end)
        {
            Runs.Add(end.Run);
            Failure = end.Code == 0 ? null : end;
        }
    }

    private sealed record Row(Setting Setting, string Status, Repeats? Times, double Difference, string Message);
}
