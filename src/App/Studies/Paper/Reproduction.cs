using PoroHpc.Cases;
using PoroHpc.Measures;
using PoroHpc.Runs;

namespace PoroHpc.Studies;

/// <summary>A published value beside ours.</summary>
/// <param name="X">The step, the cell size or α.</param>
internal sealed record Point(string Source, string Series, string Quantity, double X, double Published, double Ours)
{
    /// <summary>For tables: the published run time and ours.</summary>
    public (double Published, double Ours)? Seconds { get; init; }

    public double DeviationPercent => 100 * (Ours / Published - 1);
}

/// <summary>Computes the paper's figures and tables, with the conventions in docs/paper.md. Every method is collective.</summary>
internal sealed class Reproduction(Study study, bool quick)
{
    public static void Run(Host host, string folder, bool quick)
    {
        using var study = new Study(host, folder);
        var paper = new Reproduction(study, quick);
        List<Point> points =
        [
            .. paper.Figure1(),
            .. paper.Figure2(),
            .. paper.Figure3(),
            .. paper.Figure4(),
            .. paper.Tables(),
        ];
        var findings = new Findings(
            "source",
            "series",
            "quantity",
            "x",
            "published",
            "porohpc",
            "deviationPercent",
            "publishedSeconds",
            "seconds"
        );
        points.ForEach(p =>
            findings.Add(
                p.Source,
                p.Series,
                p.Quantity,
                p.X,
                p.Published,
                p.Ours,
                p.DeviationPercent,
                p.Seconds?.Published,
                p.Seconds?.Ours
            )
        );
        study.Say(Words.Table(ReproductionReport.Overview(points)));
        foreach (
            IGrouping<string, Point> table in points
                .Where(point => point.Seconds is not null)
                .GroupBy(point => point.Source)
        )
        {
            study.Say(
                $"\n{table.Key}\n{Words.Table(ReproductionReport.Race(table))}\n{ReproductionReport.Winner(table)}"
            );
        }
        study.Write("reproduction", findings, () => ReproductionReport.Build(points, quick));
    }

    private static CaseFile Example(string name, int cells, int steps) =>
        Examples.Load(name).With($"mesh.box.cells=[{cells},{cells}]", $"time.steps={steps}", "output.fields=none");

    private static double Number(Dictionary<string, string> row, string column) => double.Parse(row[column]);

    // The norm of the tables and of figure 4.4.
    private static double Combined(Norms error, Norms reference) =>
        double.Hypot(error.DisplacementEnergy, error.PressureH1)
        / double.Hypot(reference.DisplacementEnergy, reference.PressureH1);

    private List<Point> Figure1()
    {
        int cells = quick ? 32 : 128;
        return Figure(
            "4.1",
            "tau",
            Example("network", cells, 2),
            Refine.Time,
            7,
            Example("network", cells, 256).With("time.scheme=implicit")
        );
    }

    private List<Point> Figure2()
    {
        int finest = quick ? 64 : 256;
        return Figure(
            "4.2",
            "h",
            Example("network", 2, 2),
            Refine.Both,
            quick ? 4 : 7,
            Example("network", finest, finest).With("time.scheme=implicit")
        );
    }

    private List<Point> Figure3() =>
        Figure("4.3", "tau", Example("square", quick ? 64 : 256, 2), Refine.Time, quick ? 5 : 8, null);

    // Level 0 has a step, or a cell size, of 1/2.
    private List<Point> Figure(
        string number,
        string column,
        CaseFile coarsest,
        Refine refine,
        int levels,
        CaseFile? reference
    ) =>
        [
            .. Published
                .Rows("figure-" + number)
                .GroupBy(Published.MethodOf)
                .SelectMany(rows =>
                {
                    List<Measurement> ours = Convergence.Measure(study, coarsest, refine, levels, rows.Key, reference);
                    return from row in rows
                        let level = (int)Math.Round(-Math.Log2(Number(row, column))) - 1
                        where level < levels
                        select new Point(
                            "figure " + number,
                            rows.Key.Name,
                            row["norm"],
                            Number(row, column),
                            Number(row, "relativeError"),
                            ours[level].Relative.Values[Array.IndexOf(Norms.Names, row["norm"])]
                        );
                }),
        ];

    private IEnumerable<Point> Figure4()
    {
        foreach (
            IGrouping<double, Dictionary<string, string>> curve in Published
                .Rows("figure-4.4")
                .GroupBy(row => Number(row, "tau"))
        )
        {
            Dictionary<string, string>[] rows = [.. curve.Where((_, k) => !quick || k % 5 == 4)];
            int steps = (int)Math.Round(1 / curve.Key);
            study.Say($"sharpness, {steps} steps: {rows.Length} values of alpha, with both schemes");
            List<StudyRun> Run(string scheme) =>
                Sweep.Measure(
                    study,
                    Example("sharpness", 16, steps).With($"time.scheme={scheme}", "time.stopWhenUnstable=false"),
                    "materials.0.biotCoefficient",
                    Array.ConvertAll(rows, row => row["alpha"]),
                    quiet: true
                );
            foreach (
                (Dictionary<string, string> row, StudyRun decoupled, StudyRun coupled) in rows.Zip(
                    Run("semi-explicit"),
                    Run("implicit")
                )
            )
            {
                yield return new Point(
                    "figure 4.4",
                    $"tau = 1/{steps}",
                    "difference",
                    Number(row, "alpha"),
                    Number(row, "relativeDifference"),
                    decoupled.Number("steps") == steps && coupled.Problem is null
                        ? Difference(decoupled, coupled)
                        : double.NaN
                );
            }
        }
    }

    private double Difference(StudyRun trial, StudyRun reference)
    {
        using StoredSolution one = study.Load(trial);
        using StoredSolution other = study.Load(reference);
        return Combined(other.DistanceFrom(one), other.Norms);
    }

    private IEnumerable<Point> Tables() =>
        from row in Published.Rows("tables-4.1-4.2")
        let square = Example("square", quick ? 64 : 256, (int)Math.Round(1 / Number(row, "tau")))
            .With($"definitions.mu={row["mu"]}", $"definitions.M={row["M"]}")
        let ours = Convergence.Measure(study, square, Refine.Time, 1, Published.MethodOf(row), null)[0]
        select new Point(
            "table " + row["table"],
            ours.Method.Name,
            "error",
            Number(row, "tau"),
            Number(row, "relativeError"),
            Combined(ours.Error, ours.Reference)
        )
        {
            Seconds = (Number(row, "seconds"), ours.StudyRun.Seconds),
        };
}
