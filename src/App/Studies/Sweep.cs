using System.Globalization;
using System.Text.Json.Nodes;
using PoroHpc.Cases;
using PoroHpc.Output;
using PoroHpc.Output.Reports;
using PoroHpc.Physics;
using PoroHpc.Runs;

namespace PoroHpc.Studies;

/// <summary>One key of a case over many values. Runs that fail are reported, and the sweep goes on.</summary>
internal static class Sweep
{
    private const int MostValues = 10_000;

    /// <summary>Values separated by commas, each as for <c>--set</c>. Commas inside brackets or quotes do not separate.</summary>
    public static string[] List(string text)
    {
        List<string> values = [];
        (int start, int depth, bool quoted) = (0, 0, false);
        for (int at = 0; at <= text.Length; at++)
        {
            char c = at < text.Length ? text[at] : ',';
            quoted ^= c == '"';
            depth +=
                quoted ? 0
                : c is '[' or '{' or '(' ? 1
                : c is ']' or '}' or ')' ? -1
                : 0;
            if (c == ',' && (at == text.Length || (depth == 0 && !quoted)))
            {
                values.Add(text[start..at].Trim());
                start = at + 1;
            }
        }
        return values.Contains("")
            ? throw new InputFailure($"--values is {Words.Quote(text)}, which has an empty entry")
            : [.. values];
    }

    /// <summary>From "first:last:count", evenly spaced, or with ":log" after it evenly in the logarithm.</summary>
    public static string[] Range(string text)
    {
        string[] parts = text.Split(':');
        bool log = parts is [_, _, _, "log"];
        return
            (parts.Length == 3 || log)
            && double.TryParse(parts[0], NumberStyles.Float, null, out double first)
            && double.TryParse(parts[1], NumberStyles.Float, null, out double last)
            && double.IsFinite(first - last)
            && int.TryParse(parts[2], out int count)
            && count is >= 2 and <= MostValues
            && (!log || Math.Min(first, last) > 0)
            ?
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(k =>
                        Words.Number(
                            log
                                ? first * Math.Pow(last / first, k / (count - 1.0))
                                : double.Lerp(first, last, k / (count - 1.0)),
                            12
                        )
                    ),
            ]
            : throw new InputFailure(
                $"--range is {Words.Quote(text)}; it must be first:last:count, as in 0.5:2:4, with 2 to {MostValues} values, "
                    + "and may end in :log if both ends are positive"
            );
    }

    /// <summary>Collective.</summary>
    public static List<Trial> Measure(Study study, CaseFile file, string key, string[] values, bool quiet = false) =>
        [.. values.Select(value => study.Run(file.With($"{key}={value}"), quiet ? null : $"{key} = {value}"))];

    /// <summary>Collective.</summary>
    public static void Run(Host host, CaseFile file, string folder, string key, string[] values)
    {
        using var study = new Study(host, folder);
        List<Trial> trials = Measure(study, file, key, values);
        if (trials.TrueForAll(trial => trial.Summary is null))
        {
            throw new InputFailure($"every run was refused; the first because {trials[0].Problem}");
        }
        List<Dictionary<string, double>> results = trials.ConvertAll(Results);
        string[] names = [.. results.SelectMany(result => result.Keys).Distinct()];
        IEnumerable<double> Column(string name) => results.Select(result => result.GetValueOrDefault(name, double.NaN));
        var findings = new Findings([key, "status", "scheme", "steps", .. names, "message"]);
        foreach ((Trial trial, int k) in trials.Select((trial, k) => (trial, k)))
        {
            findings.Add([
                values[k],
                trial.Status,
                trial.Summary?["scheme"],
                trial.Summary?["steps"],
                .. names.Select(name => (object)results[k].GetValueOrDefault(name, double.NaN)),
                trial.Problem,
            ]);
        }
        string[][] table = Array.ConvertAll(findings.Table(), row => row[..^1]);
        study.Say(Words.Table(Array.ConvertAll(table, row => row[..Math.Min(row.Length, 10)])));

        double[] x =
        [
            .. values.Select(value =>
                double.TryParse(value, NumberStyles.Float, null, out double number) ? number : double.NaN
            ),
        ];
        bool numeric = x.All(double.IsFinite);
        static bool Spans(IEnumerable<double> numbers) =>
            numbers.Where(double.IsFinite).ToArray() is [_, ..] finite
            && finite.Min() > 0
            && finite.Max() >= 100 * finite.Min();
        study.Write(
            "sweep",
            findings,
            () =>
                trials
                    .Zip(values)
                    .Where(run => run.First.Problem is not null)
                    .Take(10)
                    .Aggregate(
                        new Page($"{file.Name}: sweep of {key}"),
                        (page, run) => page.Warning($"{key} = {run.Second}: {run.First.Problem}")
                    )
                    .Paragraph(
                        $"{trials.Count(trial => trial.Problem is null)} of {trials.Count} runs finished. The plots show those, at the end time."
                    )
                    .Table(table)
                    .Charts(
                        names
                            .Take(24)
                            .Select(name =>
                                new Chart(
                                    name,
                                    numeric ? key : "row of the table",
                                    name,
                                    numeric && Spans(x),
                                    Spans(Column(name))
                                ).Add(
                                    null,
                                    numeric ? x : Enumerable.Range(1, x.Length).Select(row => (double)row),
                                    Column(name),
                                    Stroke.Marked
                                )
                            )
                    )
        );
    }

    private static Dictionary<string, double> Results(Trial trial)
    {
        Dictionary<string, double> results = [];
        if (trial is not { Problem: null, Summary: { } summary })
        {
            return results;
        }
        results["seconds"] = trial.Seconds;
        Array.ForEach(Norms.Names, norm => results[norm] = trial.Number("norms." + norm));
        Array.ForEach(
            summary["errors"] is null ? [] : Norms.Names,
            norm => results[norm + "Error"] = trial.Number("errors." + norm)
        );
        foreach ((string name, JsonNode? probe) in summary["probes"]!.AsObject())
        {
            results[name + ".pressure"] = Summary.NumberOf(probe!["pressure"]);
            foreach ((JsonNode? component, char axis) in probe["displacement"]!.AsArray().Zip("XYZ"))
            {
                results[$"{name}.displacement{axis}"] = Summary.NumberOf(component);
            }
        }
        return results;
    }
}
