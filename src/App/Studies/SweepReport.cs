using System.Globalization;
using PoroHpc.Reports;
using PoroHpc.Results;

namespace PoroHpc.Studies;

/// <summary>What a reader sees of a sweep, on the screen and in report.html: the probes first, and nothing that is zero throughout.</summary>
internal sealed class SweepReport(string name, SweepResults results)
{
    private const int MostOnScreen = 6;
    private const int MostWarnings = 10;
    private const int MostCharts = 16;
    private const int MostHistories = 8;

    // A column counts as zero below this fraction of the largest value of its kind at any probe.
    private const double Noise = 1e-5;

    // So does a component below this fraction of another at the same probe, where it shows only a lack of symmetry in the mesh.
    private const double Negligible = 1e-3;

    private readonly SweepColumn[] _probes = NotZero(results.OfProbes);
    private readonly SweepColumn[] _norms = NotZero([.. results.OfNorms, .. results.OfFurtherNorms]);

    /// <summary>The probes' values, or without any the norms.</summary>
    private SweepColumn[] Leading =>
        Array.FindAll(_probes, column => !column.IsStress) is [_, ..] values ? values : _norms;

    private IEnumerable<StudyRun> Finished => results.Trials.Where(trial => trial.Problem is null);

    private bool EndsDiffer => Finished.DistinctBy(EndOf).Count() > 1;

    public string ToText() =>
        Words.Table(Table([.. Leading.Take(MostOnScreen)], withOutcome: true))
        + $"\nthe values are those {When()}"
        + (Leading.Length > MostOnScreen ? "; the report has further columns" : "");

    public Page ToPage()
    {
        var page = new Page($"{name}: sweep of {results.Key}");
        page.Paragraph(
            $"{Finished.Count()} of {results.Trials.Count} runs finished. sweep.csv has all columns, in full precision."
        );
        AddWarnings(page);
        page.Heading($"Results {When()}")
            .Table(Table(Leading, withOutcome: true))
            .Note(
                "timeErrorAtEnd estimates the error due to the steps, as a fraction of a field's largest change."
                    + LeftOut()
            )
            .Charts(AgainstKey(Leading))
            .FoldedCharts("Stresses at the probes", AgainstKey(_probes.Where(column => column.IsStress)));
        AddHistories(page);
        SweepColumn[] rest = [.. _norms.Except(Leading), results.Seconds];
        return page.Heading("Norms and cost")
            .Table(Table(rest, withOutcome: false))
            .FoldedCharts("As charts", AgainstKey(rest));
    }

    private static SweepColumn[] NotZero(List<SweepColumn> columns)
    {
        static double Size(SweepColumn column) => Extent.Of(column.Name, column.Values).Size;
        HashSet<SweepColumn> zero = [];
        foreach (IGrouping<string, SweepColumn> kind in columns.GroupBy(column => Quantity.FamilyOf(column.Quantity)))
        {
            double noise = Noise * kind.Max(Size);
            foreach (IGrouping<string?, SweepColumn> components in kind.GroupBy(column => column.Probe))
            {
                double least = Math.Max(noise, Negligible * components.Max(Size));
                zero.UnionWith(components.Where(column => Size(column) <= least));
            }
        }
        return [.. columns.Except(zero)];
    }

    private static bool SpansDecades(IEnumerable<double> numbers) =>
        Extent.Of("", numbers) is { Low: > 0 } extent && extent.High >= 99.9 * extent.Low;

    private static string Title(SweepColumn column) =>
        column.Probe is null ? column.Quantity : $"{column.Probe}: {Ranges.Title(column.Quantity)}";

    private static string EndOf(StudyRun trial) =>
        trial.Problem is not null ? ""
        : (string?)trial.Summary!["scheme"] == "steady" ? "steady state"
        : $"t = {Numbers.Text(trial.Number("time"))}";

    private string When() =>
        EndsDiffer || !Finished.Any() ? "at each run's end" : $"at the end: {EndOf(Finished.First())}";

    private string LeftOut()
    {
        static string Sentence(string start, IEnumerable<string?> names) =>
            string.Join(", ", names.Distinct()) is { Length: > 0 } list ? $" {start}: {list}." : "";
        ILookup<bool, SweepColumn> byPresence = results
            .OfProbes.Except(_probes)
            .Where(column => !column.IsStress)
            .ToLookup(column => column.Values.Any(double.IsFinite));
        return Sentence("Left out as zero or negligible at the end", byPresence[true].Select(column => column.Name))
            + Sentence("Probes whose cells are absent at the end", byPresence[false].Select(column => column.Probe));
    }

    private void AddWarnings(Page page)
    {
        string[] warnings =
        [
            .. from run in results.Trials.Zip(results.Values)
            let said = run.First.Summary?["warnings"]!.AsArray().Select(warning => (string?)warning) ?? []
            from text in said.Prepend(run.First.Problem).OfType<string>()
            orderby run.First.Problem is null
            group Words.OneLine(run.Second) by text into same
            select $"{results.Key} = {string.Join(", ", same.Take(5))}{(same.Count() > 5 ? ", ..." : "")}: {same.Key}",
        ];
        foreach (string warning in warnings.Take(MostWarnings))
        {
            page.Warning(warning);
        }
        if (warnings.Length > MostWarnings)
        {
            page.Note($"The runs' summary.json files have {warnings.Length - MostWarnings} further messages.");
        }
    }

    private string[][] Table(SweepColumn[] columns, bool withOutcome)
    {
        static string Cell(double value, Func<double, string> format) => double.IsFinite(value) ? format(value) : "";
        bool withEnd = withOutcome && EndsDiffer;
        string[] Row(StudyRun trial, int run)
        {
            string[] outcome = [Cell(results.TimeErrorAtEnd.Values[run], Words.Percent), trial.Status];
            string[] effort = [$"{trial.Summary?["scheme"]}", $"{trial.Summary?["steps"]}"];
            return
            [
                Words.OneLine(results.Values[run]),
                .. withEnd ? [EndOf(trial)] : (string[])[],
                .. columns.Select(column => Cell(column.Values[run], value => Numbers.Text(value, 4))),
                .. withOutcome ? outcome : effort,
            ];
        }
        string[] last = withOutcome ? ["timeErrorAtEnd", "status"] : ["scheme", "steps"];
        string[] first = withEnd ? [results.Key, "end"] : [results.Key];
        return
        [
            [.. first, .. columns.Select(column => Words.OneLine(column.Name)), .. last],
            .. results.Trials.Select(Row),
        ];
    }

    private IEnumerable<Chart> AgainstKey(IEnumerable<SweepColumn> columns)
    {
        double[] x = Array.ConvertAll(results.Values, value =>
            double.TryParse(value, NumberStyles.Float, null, out double number) ? number : double.NaN
        );
        bool isNumeric = x.All(double.IsFinite);
        x = isNumeric ? x : [.. Enumerable.Range(1, x.Length).Select(row => (double)row)];
        int[] order = [.. Enumerable.Range(0, x.Length).OrderBy(run => x[run])];
        foreach (SweepColumn column in columns.Take(MostCharts))
        {
            var chart = new Chart(
                Title(column),
                isNumeric ? results.Key : "row of the table",
                column.Probe is null ? column.Quantity : Ranges.Title(column.Quantity),
                isNumeric && SpansDecades(x.Where((_, run) => results.Trials[run].Problem is null)),
                SpansDecades(column.Values)
            );
            yield return chart.Add(
                null,
                order.Select(run => x[run]),
                order.Select(run => column.Values[run]),
                Stroke.Marked
            );
        }
    }

    private void AddHistories(Page page)
    {
        int[] finished =
        [
            .. Enumerable.Range(0, results.Trials.Count).Where(run => results.Trials[run].Problem is null),
        ];
        int[] drawn = Isochrones.Spread(finished, MostHistories);
        if (drawn.Length == 0 || results.OfProbes.Count == 0)
        {
            return;
        }
        HistoryTable[] histories = Array.ConvertAll(drawn, run => new HistoryTable(results.Trials[run].Folder));
        bool isLogTime = histories.All(history => Histories.WantsLogAxis(history["time"]));
        // A quantity that ends at zero may still have had a history. A logarithmic axis does not show t = 0.
        SweepColumn[] columns = NotZero(
            results.OfProbes.ConvertAll(column =>
                column with
                {
                    Values = [.. histories.SelectMany(history => history[column.Name].Skip(isLogTime ? 1 : 0))],
                }
            )
        );
        Chart Overlay(SweepColumn column)
        {
            var chart = new Chart(Title(column), "time", Ranges.Title(column.Quantity), isLogTime)
            {
                Sequence = drawn.Length,
            };
            foreach ((int run, HistoryTable history) in drawn.Zip(histories))
            {
                chart.Add(Words.OneLine(results.Values[run]), history["time"], history[column.Name]);
            }
            return chart;
        }
        IEnumerable<Chart> Overlays(bool stresses) =>
            columns.Where(column => column.IsStress == stresses).Take(MostCharts).Select(Overlay);
        string some = drawn.Length < finished.Length ? $", for {drawn.Length} of the runs" : "";
        page.Heading("Histories")
            .Paragraph($"A curve for each value of {results.Key}{some}.")
            .Charts(Overlays(stresses: false))
            .FoldedCharts("Stresses at the probes", Overlays(stresses: true));
        if (columns.CountBy(column => column.IsStress).Any(kind => kind.Value > MostCharts))
        {
            page.Note($"Each group has at most {MostCharts} charts. The runs' history.csv files have all probes.");
        }
    }
}
