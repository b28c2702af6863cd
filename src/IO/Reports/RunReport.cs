using System.Text.Json.Nodes;
using PoroHpc.Adaptivity;
using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Results;
using PoroHpc.Storage;

namespace PoroHpc.Reports;

/// <summary>report.html of one run. What limits the trust in it comes first, then the results, and then how they were got.</summary>
internal sealed class RunReport(string name, string folder, JsonObject summary)
{
    private const int LongestEntry = 2000;

    public required PictureData Pictures { get; init; }

    /// <summary>How many times the VTU files have.</summary>
    public required int OutputTimes { get; init; }

    public required Probes Probes { get; init; }

    public required Well[] Wells { get; init; }

    public required ProfileLine[] Lines { get; init; }

    public required bool HasNetworks { get; init; }

    /// <summary>Those of history.csv.</summary>
    public required string[] Columns { get; init; }

    /// <summary>That of <c>accuracy</c>, if there is one.</summary>
    public required Verdict? Verdict { get; init; }

    public void Write()
    {
        var page = new Page(name);
        AddVerdict(page);
        var history = new HistoryTable(folder);
        Ranges inBody = Viewer.RangesOf(Pictures);
        Ranges atProbes = inBody.OfPart(
            from name in Probes.Names
            select Extent.Of(name, Probes.All.SelectMany(probe => history[$"{probe.Name}.{name}"]))
        );
        var marks = Marks.Of(Probes, Wells, history, Pictures.Moments);
        Viewer.AddTo(page, Pictures, inBody, marks, OutputTimes);
        var histories = new Histories(history, Columns, Probes, atProbes)
        {
            CrossSection = Summary.NumberOf(summary["mesh"]!["volume"]) / inBody.Length,
            Bands = (Verdict?.Columns ?? []).DistinctBy(column => column.Name).ToDictionary(column => column.Name, column => column.Band),
        };
        page.Heading("Histories")
            .Charts(histories.OfResults())
            .FoldedCharts("Stresses at the probes", histories.OfStresses());
        if (Probes.All.Length > 0)
        {
            page.Heading("Probes")
                .Paragraph($"The probes at t = {Text(summary["time"])}:")
                .Table(Summary.ProbeTable(summary, value => Numbers.Text(value, 5)));
            new Extremes(history, Probes, atProbes).AddTo(page);
        }
        Isochrones.AddTo(page, folder, Lines, inBody);
        if (Verdict is not null)
        {
            AccuracySection.AddTo(page, Verdict, summary, history["time"], Pictures, marks);
        }
        page.Heading("Numerics").Charts(histories.OfNumerics());
        page.Heading("Model").Table(Model(summary), header: false);
        page.Heading("Final norms")
            .Table(Summary.NormTable(summary, norm => Text(norm, 6), error => Text(error, 3)));
        page.Heading("Time by phase").Table(Summary.PhaseTable(summary));
        Files.Replace(Path.Combine(folder, ResultFolder.Report), page.ToString());
    }

    private void AddVerdict(Page page)
    {
        string status = (string)summary["status"]!;
        string outcome = status == "ok" ? "Finished" : $"Ended with status \"{status}\"";
        string Count(string key) => (int)summary[key]! == 1 ? $"1 {key[..^1]}" : $"{summary[key]} {key}";
        string reach =
            (string?)summary["scheme"] == "steady" && status == "ok"
                ? $"with the steady state, which is shown as t = {Text(summary["time"])}"
                : $"at t = {Text(summary["time"])} after {Count("steps")}";
        page.Paragraph(
            $"{outcome} {reach}, in {Text(summary["seconds"]!["total"], 3)} s on {Count("ranks")}. "
                + "Units are those of the case, and tension is positive."
                + (HasNetworks ? " Plain pressure is the networks' mean, weighted by their Biot coefficients." : "")
        );
        foreach (JsonNode? warning in summary["warnings"]!.AsArray().Prepend(summary["message"]))
        {
            if (warning is not null)
            {
                page.Warning((string)warning!);
            }
        }
        string Fraction(string key) => Summary.Percent(summary[key]);
        string[][] ofWatched = Verdict is { Tolerance: { } tolerance } && Verdict.Columns.Max(column => column.Total) is var total
            ? [["watched columns", $"{Words.Percent(total)} from the mesh and the steps together, against a tolerance of {Words.Percent(tolerance)}"]]
            : [];
        page.Heading("Estimated errors")
            .Table(
                [
                    .. ofWatched,
                    ["mesh", Summary.DescribeMeshError(summary) + (Verdict is null ? "" : " (meshError)")],
                    ["time steps", $"{Fraction("timeError")} at worst, {Fraction("timeErrorAtEnd")} at the end (timeError)"],
                    ["coupling", $"{Fraction("splittingError")} (splittingError)"],
                ],
                header: false
            )
            .Note("The last two are fractions of a field's largest change in the run, at the worst place in the whole body.");
    }

    private static string[][] Model(JsonObject summary)
    {
        JsonNode mesh = summary["mesh"]!;
        JsonNode given = summary["provenance"]!["case"]!;
        IEnumerable<string[]> Entries(string key, JsonNode? value) =>
            value is JsonArray list && list.All(item => item is JsonObject)
                ? list.Select((item, k) => (string[])[$"{key}[{k}]", Brief(item)])
                :
                [
                    [key, Brief(value)],
                ];
        return
        [
            [
                "mesh",
                $"{mesh["dimension"]}D, {mesh["vertices"]} vertices, {mesh["cells"]} cells; {summary["element"]} elements with {summary["unknowns"]} unknowns",
            ],
            ["scheme", $"{summary["scheme"]}, order {summary["order"]}; {summary["schemeReason"]}"],
            .. given
                .AsObject()
                .Where(entry =>
                    entry.Key.ToLowerInvariant() is not ("mesh" or "output" or "discretization" or "$schema")
                )
                .SelectMany(entry => Entries(entry.Key, entry.Value))
                .Take(24),
        ];
    }

    private static string Brief(JsonNode? value, bool nested = false)
    {
        string text = value switch
        {
            JsonObject entries => string.Format(
                null,
                nested ? "({0})" : "{0}",
                string.Join(", ", entries.Select(entry => $"{entry.Key} {Brief(entry.Value, true)}"))
            ),
            JsonArray items =>
                $"[{string.Join(", ", items.Take(12).Select(item => Brief(item, true)))}{(items.Count > 12 ? ", ..." : "")}]",
            _ => value?.ToString() ?? "null",
        };
        return text.Length > LongestEntry ? text[..LongestEntry] + "..." : text;
    }

    private static string Text(JsonNode? number, int digits = 6) => Text(Summary.NumberOf(number), digits);

    private static string Text(double number, int digits) =>
        double.IsNaN(number) ? "not finite" : Numbers.Text(number, digits);
}
