using PoroHpc.Cases;
using PoroHpc.Measures;
using PoroHpc.Reports;
using PoroHpc.Results;
using PoroHpc.Runs;

namespace PoroHpc.Studies;

internal enum Refine
{
    Time,
    Space,
    Both,
}

/// <summary>A scheme, with a cap on its iterations if it is written as in "implicit:2".</summary>
internal sealed record Method(string Name)
{
    public string[] Settings =>
        Name.Split(':') switch
        {
            [string scheme, string cap] => [$"time.scheme={scheme}", $"time.maxIterations={cap}"],
            _ => [$"time.scheme={Name}"],
        };
}

/// <param name="Reference">The norms of what the error was measured against.</param>
/// <param name="Finest">The finest run of its series.</param>
internal sealed record Measurement(Method Method, int Level, StudyRun StudyRun, Norms Error, Norms Reference, StudyRun Finest)
{
    public double Step => StudyRun.Number("time") / StudyRun.Number("steps");

    /// <summary>The side of the square or cube that 2 or 6 mean cells would fill.</summary>
    public double CellSize =>
        Math.Pow(
            StudyRun.Number("mesh.size") / StudyRun.Number("mesh.cells") * (StudyRun.Number("mesh.dimension") == 2 ? 2 : 6),
            1 / StudyRun.Number("mesh.dimension")
        );

    public Norms Relative => Error.RelativeTo(Reference);
}

/// <summary>Errors under repeated halving of the step, the cells or both. Every method is collective.</summary>
internal static class Convergence
{
    /// <summary>The errors of a run that failed.</summary>
    public static readonly Norms Unknown = new(double.NaN, double.NaN, double.NaN, double.NaN);

    /// <param name="againstRun">Compare with finer runs even if the case has an exact solution.</param>
    public static void Run(
        Host host,
        CaseFile file,
        string folder,
        Refine refine,
        int levels,
        string[] schemes,
        bool againstRun
    )
    {
        file = host.World.Together(file.WithoutAccuracy);
        // A steady state has no step to refine.
        refine = host.World.Together(() => new CaseReader(file)).Time.IsSteady ? Refine.Space : refine;
        using var study = new Study(host, folder);
        bool exact = file.Find("exact") is not null && !againstRun;
        List<Measurement> all = [];
        List<string> doubts = [];
        string[] names = schemes.Length > 0 ? schemes : [file.Find("time.scheme")?.ToString() ?? "auto"];
        foreach (Method method in names.Select(name => new Method(name)))
        {
            all.AddRange(
                exact
                    ? Measure(study, file, refine, levels, method, reference: null)
                    : MeasureAgainstLimit(study, file, refine, levels, method, doubts.Add)
            );
        }
        var probes = new ProbeConvergence(study, file);
        var findings = new Findings([
            "scheme",
            "steps",
            "cells",
            "status",
            "seconds",
            .. Norms.Names.SelectMany(norm => (string[])[norm, norm + "Order"]),
            "probeHistories",
        ]);
        double Size(Measurement point) => refine == Refine.Time ? point.Step : point.CellSize;
        foreach (
            (Measurement point, Measurement? coarser) in all.Select(
                (point, k) => (point, point.Level == 0 ? null : all[k - 1])
            )
        )
        {
            findings.Add([
                point.Method.Name,
                point.StudyRun.Summary?["steps"],
                point.StudyRun.Summary?["mesh"]!["cells"],
                point.StudyRun.Status,
                point.StudyRun.Seconds,
                .. point.Relative.Values.SelectMany(
                    (error, n) =>
                        (object?[])
                            [
                                error,
                                coarser is null
                                    ? null
                                    : Math.Round(
                                        Math.Log(coarser.Relative.Values[n] / error)
                                            / Math.Log(Size(coarser) / Size(point)),
                                        2
                                    ),
                            ]
                ),
                probes.Add(names.Length > 1 ? $"{point.Method.Name}, level {point.Level}" : $"level {point.Level}", point.StudyRun, point.Finest),
            ]);
        }
        string[][] table = findings.Table();
        table[0] = Array.ConvertAll(
            table[0],
            column => column.EndsWith("Order", StringComparison.Ordinal) ? "order" : column
        );
        study.Say(Words.Table(table));
        if (probes.Table() is { Length: > 1 } ofProbes)
        {
            study.Say("\n" + Words.Table(ofProbes));
        }
        doubts.ForEach(doubt => study.Say("warning: " + doubt));
        IEnumerable<Chart> Plots(string against, Func<Measurement, double> x) =>
            Norms.Names.Select(
                (norm, n) =>
                    all.GroupBy(point => point.Method)
                        .Aggregate(
                            new Chart(norm, against, "relative error", logX: true, logY: true),
                            (chart, points) =>
                                chart.Add(
                                    points.Key.Name,
                                    points.Select(x),
                                    points.Select(point => point.Relative.Values[n]),
                                    Stroke.Marked
                                )
                        )
            );
        study.Write(
            "convergence",
            findings,
            () => probes.AddTo(
                all.Where(point => point.StudyRun.Problem is not null)
                    .Select(point => $"{point.Method.Name}, level {point.Level}: {point.StudyRun.Problem}")
                    .Concat(doubts)
                    .Aggregate(
                        new Page(
                            $"{file.Name}: convergence in {(refine == Refine.Both ? "space and time" : refine.ToString().ToLowerInvariant())}"
                        ),
                        (page, warning) => page.Warning(warning)
                    )
                    .Paragraph(
                        $"Relative errors at the end time, against {(exact ? "the exact solution" : "the limit extrapolated from finer runs of the same scheme")}. "
                            + "An order is the slope from the row above."
                            + (
                                exact && refine != Refine.Both
                                    ? " Errors level off where the part that is not refined takes over."
                                    : ""
                            )
                    )
                    .Table(table)
                    .Heading("Error against resolution")
                    .Charts(Plots(refine == Refine.Time ? "mean step size" : "cell size", Size))
                    .Heading("Error against run time")
                    .Charts(Plots("seconds", point => point.StudyRun.Seconds))
            )
        );
    }

    /// <summary>Runs the case and its refinements, and measures their errors. Those of failed runs are NaN.</summary>
    /// <param name="reference">Null to use the case's exact solution.</param>
    public static List<Measurement> Measure(
        Study study,
        CaseFile file,
        Refine refine,
        int levels,
        Method method,
        CaseFile? reference
    )
    {
        List<StudyRun> trials = RunLevels(study, file, refine, levels, method);
        if (reference is null)
        {
            return
            [
                .. trials.Select(
                    (trial, level) =>
                    {
                        Norms exact = Summary.NormsOf(trial.Summary?["exactNorms"]);
                        Norms errors = trial.Problem is null ? Summary.NormsOf(trial.Summary!["errors"]) : Unknown;
                        double[] absolute =
                        [
                            .. errors.Values.Zip(exact.Values, (error, norm) => norm > 0 ? error * norm : error),
                        ];
                        return new Measurement(
                            method,
                            level,
                            trial,
                            new Norms(absolute[0], absolute[1], absolute[2], absolute[3]),
                            exact,
                            trials[^1]
                        );
                    }
                ),
            ];
        }
        using StoredSolution best = study.Load(RunReference(study, reference, $"{file.Name}, reference"));
        Norms norms = best.Norms;
        return
        [
            .. trials.Select(
                (trial, level) =>
                {
                    using StoredSolution? solution = trial.Problem is null ? study.Load(trial) : null;
                    return new Measurement(
                        method,
                        level,
                        trial,
                        solution is null ? Unknown : best.DistanceFrom(solution),
                        norms,
                        trials[^1]
                    );
                }
            ),
        ];
    }

    // Without an exact solution: runs one or two levels more than are reported, and extrapolates.
    private static IEnumerable<Measurement> MeasureAgainstLimit(
        Study study,
        CaseFile file,
        Refine refine,
        int levels,
        Method method,
        Action<string> warn
    )
    {
        int finest = refine == Refine.Time ? levels + 1 : levels;
        List<StudyRun> trials = RunLevels(study, file, refine, finest, method);
        trials.Add(RunReference(study, Refined(file.With(method.Settings), refine, finest), $"{file.Name}, reference"));
        // Space and time often converge at different orders. Richardson finds one order, so it gains from a finer start.
        if (refine == Refine.Both && NextLevelIsCheap(trials[^1]))
        {
            StudyRun finer = study.Run(
                Refined(file.With(method.Settings), refine, finest + 1),
                $"{file.Name}, finer reference"
            );
            if (finer.Problem is null)
            {
                trials.Add(finer);
            }
        }
        var series = SelfConvergence.Of(study, trials);
        if (series.Doubt is not null)
        {
            warn($"{method.Name}: {series.Doubt}");
        }
        return trials
            .Take(levels)
            .Select((trial, level) => new Measurement(method, level, trial, series.Errors[level], series.Limit, trials[^1]));
    }

    // Whether halving the cells and the steps once more gives a run of seconds.
    private static bool NextLevelIsCheap(StudyRun last)
    {
        double unknowns = last.Number("unknowns") * Math.Pow(2, last.Number("mesh.dimension"));
        double steps = 2 * last.Number("steps");
        return unknowns <= 2e5 && unknowns * steps <= 1e7;
    }

    private static List<StudyRun> RunLevels(Study study, CaseFile file, Refine refine, int levels, Method method)
    {
        List<StudyRun> trials = [];
        for (int level = 0; level < levels; level++)
        {
            CaseFile refined = Refined(file.With(method.Settings), refine, level);
            trials.Add(study.Run(refined, $"{file.Name}, {method.Name}, level {level}"));
            if (trials[0].Summary is null)
            {
                throw new InputFailure(trials[0].Problem!);
            }
        }
        return trials;
    }

    private static StudyRun RunReference(Study study, CaseFile reference, string label)
    {
        StudyRun trial = study.Run(reference, label);
        return trial.Problem is null
            ? trial
            : throw Failure.Of(
                trial.Summary is null ? ExitCode.Input : ExitCode.Numerics,
                $"the reference run failed: {trial.Problem}"
            );
    }

    private static CaseFile Refined(CaseFile file, Refine refine, int level)
    {
        var reader = new CaseReader(file);
        long factor = 1L << level;
        List<string> settings = [];
        if (refine != Refine.Time)
        {
            settings.Add(
                reader.Mesh.Box is { } box
                    ? $"mesh.box.cells=[{string.Join(',', box.Cells.Select(cells => cells * factor))}]"
                    : $"mesh.refine={reader.Mesh.Refine + level}"
            );
        }
        if (refine != Refine.Space)
        {
            // A step's error goes with its size to the power of the order plus one.
            settings.AddRange(
                reader.Time.Steps is { } steps
                    ?
                    [
                        $"time.steps={steps * factor}",
                        .. reader.Time.Growth == 1
                            ? []
                            : (string[])[$"time.growth={Math.Pow(reader.Time.Growth, 1.0 / factor)}"],
                    ]
                    : [$"time.tolerance={reader.Time.Tolerance / Math.Pow(factor, reader.Time.Order + 1)}"]
            );
        }
        return level == 0 ? file : file.With(settings);
    }
}
