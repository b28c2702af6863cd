using System.Text.Json.Nodes;
using PoroHpc.Reports;

namespace PoroHpc.Studies;

/// <summary>The tables and charts of a scaling study, with a row for each rank count.</summary>
internal sealed class ScalingReport
{
    // A phase with less of the time than this on every row has no efficiency worth a curve.
    private const double MinorPhase = 0.05;

    private readonly string _name;
    private readonly Repeats[] _rows;
    private readonly string[] _phases;
    private readonly string[] _systems;

    public ScalingReport(string name, IEnumerable<StudyRun> runs)
    {
        _name = name;
        _rows = [.. runs.GroupBy(run => run.Number("ranks")).OrderBy(alike => alike.Key).Select(alike => new Repeats([.. alike]))];
        _phases = [.. Phases.Names.Prepend("startup").Where(phase => _rows.Any(row => row["seconds." + phase] > 0))];
        _systems = ["elasticity", "pressure", .. ((string[])["coupled", "heat"]).Where(system => _rows.Any(row => row["iterations." + system] > 0))];
    }

    private bool IsWeak => _rows.Any(row => row["unknowns"] != _rows[0]["unknowns"]);

    private IEnumerable<string> ParallelPhases => _phases.Where(phase => phase != "startup");

    private Column[] Overall =>
        [
            Figure("ranks"),
            Figure("unknowns"),
            new("seconds", row => row.Seconds),
            new("speedUp", row => SpeedUp(row, run => run.Seconds)),
            new("efficiency", row => Efficiency(row, run => run.Seconds)),
            .. _systems.Select(system => Figure(system + "Iterations", "iterations." + system)),
            Figure("loadImbalance"),
            Figure("peakMemoryMiB"),
            Figure("meanMemoryMiB"),
        ];

    private Column[] Resources =>
        [
            Figure("hosts"),
            new("repeats", row => row.Runs.Length),
            new("spread", row => row.Spread),
            new("coreHours", row => row["ranks"] * row.Seconds / 3600),
            new("setUpSeconds", row => row.Median(SetUpSeconds)),
            new("secondsPerStep", row => row.Median(StepSeconds)),
            new("efficiencyWithoutStartup", row => Efficiency(row, run => run.Seconds - run.Number("seconds.startup"))),
            new("stepEfficiency", row => Efficiency(row, StepSeconds)),
        ];

    private static Column[] Traffic =>
        [
            Figure("setUpMessages", "costs.setUp.messages"),
            Figure("setUpBytes", "costs.setUp.bytes"),
            Figure("setUpSums", "costs.setUp.sums"),
            .. ((string[])["messages", "bytes", "sums"]).Select(what => new Column(what + "PerStep", row => row.Median(run => PerStep(run, what)))),
        ];

    public void Write(StudyOutput output, Action<string> say)
    {
        Column[] seconds = [.. _phases.Select(phase => Figure(phase, "seconds." + phase))];
        Column[] efficiencies = [.. ParallelPhases.Select(phase => new Column(phase, row => Efficiency(row, run => run.Number("seconds." + phase))))];
        Column[] slowest = [.. ParallelPhases.Select(phase => Figure(phase, "costs.phases." + phase))];
        string[][] ByRanks(Column[] columns) => Tabulate([Figure("ranks"), .. columns]).Table();
        say($"{Words.Table(Tabulate(Overall).Table())}\n\n{Words.Table(ByRanks(Resources))}\n\nseconds by phase\n{Words.Table(ByRanks(seconds))}");

        static IEnumerable<Column> Suffixed(Column[] columns, string suffix) => columns.Select(column => column with { Name = column.Name + suffix });
        Findings all = Tabulate([.. Overall, .. Suffixed(seconds, "Seconds"), .. Resources, .. Traffic, .. Suffixed(efficiencies, "Efficiency"), .. Suffixed(slowest, "SlowestSeconds")]);
        bool IsMajor(Column phase) => _rows.Any(row => row["seconds." + phase.Name] > MinorPhase * row.Seconds);
        Page page = new Page($"{_name}: {(IsWeak ? "weak" : "strong")} scaling")
            .Paragraph(Headline())
            .Table(Tabulate(Overall).Table())
            .Note(
                "Speed-up is unknowns per second against the first row, and efficiency is that for each rank. Load imbalance is the most cells "
                    + "on a rank over the mean. Memory is for one rank. More ranks than cores measure iterations and memory, but not speed."
            )
            .Charts(
                Plot("Speed-up", "speed-up", Named(Overall, "speedUp") with { Name = "measured" }, new("ideal", row => row["ranks"] / _rows[0]["ranks"])),
                Plot("Efficiency", "efficiency", Named(Overall, "efficiency") with { Name = "whole run" }, Named(Resources, "stepEfficiency") with { Name = "one step" }),
                Plot("Iterations", "iterations in the run", _systems.Select(system => Figure(system, "iterations." + system))),
                Plot("Memory for each rank", "MiB", Figure("largest", "peakMemoryMiB"), Figure("mean", "meanMemoryMiB"))
            )
            .Heading("Resources")
            .Table(ByRanks(Resources))
            .Note("Times are medians of the repeats, whose spread is from the fastest to the slowest. Start-up is that of .NET and MPI; set-up follows it, and ends with the state at t = 0.")
            .Heading("Seconds by phase")
            .Table(ByRanks(seconds))
            .Charts(Plot("Time by phase", "seconds", seconds), Plot("Efficiency by phase", "efficiency", efficiencies.Where(IsMajor)))
            .FoldedTable("Efficiency by phase", ByRanks(efficiencies))
            .FoldedTable("Seconds of the slowest rank in each phase", ByRanks(slowest))
            .Heading("Communication")
            .Table(ByRanks(Traffic))
            .Note("These are the busiest rank's, as PETSc counts them. Sums are the calls that all ranks wait in. Files, and packages such as hypre and MUMPS, are left out.")
            .Heading("What was run")
            .Table(Setting(), header: false);
        output.Write("scaling", all, page);
    }

    private static Column Figure(string name, string? path = null) => new(name, row => row[path ?? name]);

    private static Column Named(Column[] columns, string name) => columns.Single(column => column.Name == name);

    private static double PerStep(StudyRun run, string what) => run.Number("costs.steps." + what) / run.Number("costs.steps.count");

    private static double StepSeconds(StudyRun run) => PerStep(run, "seconds");

    private static double SetUpSeconds(StudyRun run) => run.Number("costs.setUp.seconds") - run.Number("seconds.startup");

    // It counts unknowns solved for per second, so one formula serves strong and weak scaling.
    private double SpeedUp(Repeats row, Func<StudyRun, double> seconds) => _rows[0].Median(seconds) / row.Median(seconds) * row["unknowns"] / _rows[0]["unknowns"];

    private double Efficiency(Repeats row, Func<StudyRun, double> seconds) => SpeedUp(row, seconds) * _rows[0]["ranks"] / row["ranks"];

    private Findings Tabulate(Column[] columns)
    {
        var findings = new Findings([.. columns.Select(column => column.Name)]);
        Array.ForEach(_rows, row => findings.Add([.. columns.Select(column => (object)column.Of(row))]));
        return findings;
    }

    private Chart Plot(string title, string unit, params IEnumerable<Column> curves) =>
        curves.Aggregate(new Chart(title, "ranks", unit, logX: true) { FromZero = true }, (chart, curve) =>
            chart.Add(curve.Name, _rows.Select(row => row["ranks"]), _rows.Select(curve.Of), curve.Name == "ideal" ? Stroke.Dashed : Stroke.Marked)
        );

    private string Headline()
    {
        (Repeats first, Repeats last) = (_rows[0], _rows[^1]);
        string ofStep = Efficiency(last, StepSeconds) is var efficiency && double.IsFinite(efficiency) ? $", and that of a time step {Words.Percent(efficiency)}" : "";
        return $"On {last["ranks"]} rank(s), a run with {last["unknowns"]} unknowns and {last["steps"]} steps takes {Words.Number(last.Seconds, 3)} s, or "
            + $"{Words.Number(last["ranks"] * last.Seconds / 3600, 2)} core-hours, and {last["peakMemoryMiB"]:F0} MiB on the largest rank. Against {first["ranks"]} rank(s), "
            + $"its parallel efficiency is {Words.Percent(Efficiency(last, run => run.Seconds))}{ofStep}.";
    }

    private string[][] Setting()
    {
        JsonObject summary = _rows[^1].Runs[0].Summary!;
        string Text(string path) => Cases.CaseFile.Find(summary, path)?.ToString() ?? "";
        return
        [
            ["model", $"Biot poroelasticity in {Text("mesh.dimension")}D, with {Text("element")} elements; the scheme is {Text("scheme")}, of order {Text("order")}"],
            ["software", $"PoroHpc {Text("provenance.porohpc")}, PETSc {Text("provenance.petsc")}, {Text("provenance.mpi")}"],
            ["PETSc options", Text("provenance.givenPetscOptions").Trim() is { Length: > 0 } given ? given : "the defaults"],
        ];
    }

    private sealed record Column(string Name, Func<Repeats, double> Of);
}
