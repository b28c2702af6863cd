using System.Text.Json.Nodes;
using PoroHpc.Elements;
using PoroHpc.Physics;

namespace PoroHpc.Output.Reports;

/// <summary>report.html of one run, from its summary, its history and pictures of its last state.</summary>
internal static class RunReport
{
    /// <param name="history">Column by column.</param>
    public static string Build(
        string name,
        JsonObject summary,
        List<Picture> pictures,
        string[] columns,
        double[][] history
    )
    {
        var page = new Page(name);
        string status = (string)summary["status"]!;
        page.Paragraph(
            $"{(status == "ok" ? "Finished" : $"Ended with status \"{status}\"")} at t = {Text(summary["time"])} after {summary["steps"]} steps, "
                + $"in {Text(summary["seconds"]!["total"], 3)} s on {summary["ranks"]} rank{((int)summary["ranks"]! == 1 ? "" : "s")}. Units are those of the case."
        );
        foreach (
            JsonNode? warning in summary["warnings"]!
                .AsArray()
                .Prepend(summary["message"])
                .Where(text => text is not null)
        )
        {
            page.Warning((string)warning!);
        }
        page.Paragraph(Summary.DescribeEstimates(summary).Replace("\n", ". ") + ".");
        page.Heading($"Fields at t = {Text(summary["time"])}").Pictures(pictures);
        AddHistories(page, columns, history);
        page.Heading("Model").Table(Model(summary), header: false);
        page.Heading("Final norms")
            .Table([
                ["norm", "value", .. summary["errors"] is null ? [] : (string[])["relative error"]],
                .. Norms.Names.Select(norm =>
                    (string[])
                        [
                            norm,
                            Text(summary["norms"]?[norm]),
                            .. summary["errors"] is { } errors ? [Text(errors[norm], 3)] : (string[])[],
                        ]
                ),
            ]);
        page.Heading("Time by phase").Table(Summary.PhaseTable(summary));
        return page.ToString();
    }

    private static void AddHistories(Page page, string[] columns, double[][] history)
    {
        double[] time = history[1];
        bool logTime = time.Length > 2 && time[^1] > 300 * time[1] && history[2].Max() > 30 * history[2][1];
        double[] Column(string name) => history[Array.IndexOf(columns, name)];

        // Curves that are nothing beside the largest are left out.
        Chart Over(string title, string label, int first, params string[] endings)
        {
            var chart = new Chart(title, "time", label, logTime);
            int[] chosen =
            [
                .. Enumerable
                    .Range(History.Leading.Length, columns.Length - History.Leading.Length)
                    .Where(c => endings.Any(ending => columns[c].EndsWith(ending, StringComparison.Ordinal))),
            ];
            double Peak(int c) => history[c].Select(Math.Abs).DefaultIfEmpty().Max();
            double largest = chosen.Select(Peak).DefaultIfEmpty().Max();
            foreach (int c in chosen.Where(c => Peak(c) > 1e-4 * largest || endings[0] == ".pressure"))
            {
                int dot = columns[c].LastIndexOf('.');
                chart.Add(
                    columns[c][..dot]
                        + (
                            endings.Length > 1
                                ? ", "
                                    + columns[c]
                                        [(columns[c].AsSpan().LastIndexOfAnyExcept("XYZ") + 1)..]
                                        .ToLowerInvariant()
                                : ""
                        ),
                    time.Skip(first),
                    history[c].Skip(first)
                );
            }
            return chart;
        }
        var iterations = new Chart("Iterations in each step", "time", "iterations", logTime) { FromZero = true };
        foreach (string column in History.Leading[3..].Where(column => Column(column).Skip(1).Any(count => count > 0)))
        {
            iterations.Add(
                column == "iterations" ? "sweeps or Picard" : column.Replace("Iterations", ""),
                time.Skip(1),
                Column(column).Skip(1)
            );
        }
        page.Heading("Histories")
            .Charts(
                Over("Pressure at the probes", "pressure", 0, ".pressure"),
                Over(
                    "Displacement at the probes",
                    "displacement",
                    0,
                    ".displacementX",
                    ".displacementY",
                    ".displacementZ"
                ),
                Over(
                    "Effective stress at the probes",
                    "stress",
                    0,
                    [.. Tensor.ComponentNames.Select(name => ".effectiveStress" + name)]
                ),
                Over("Flow in through the boundaries", "volume per time", 1, ".inflow"),
                Over("Force on the body through the boundaries", "force", 0, ".forceX", ".forceY", ".forceZ")
            );
        page.Heading("Numerics")
            .Charts(
                new Chart("Mass balance", "time", "relative error", logTime, logY: true).Add(
                    null,
                    time,
                    Column("massBalance").Select((error, row) => row == 0 ? 0 : Math.Max(error, 1e-17))
                ),
                new Chart("Step size", "time", "step size", logTime, logTime) { FromZero = true }.Add(
                    null,
                    time.Skip(1),
                    Column("stepSize").Skip(1)
                ),
                iterations
            );
    }

    private static string[][] Model(JsonObject summary)
    {
        JsonNode mesh = summary["mesh"]!,
            given = summary["provenance"]!["case"]!;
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
            _ => value?.ToString() ?? "",
        };
        return text.Length > 500 ? text[..500] + "..." : text;
    }

    private static string Text(JsonNode? number, int digits = 6) =>
        number is null ? "not finite" : Words.Number((double)number, digits);
}
