using System.Globalization;
using System.Text.Json.Nodes;
using PoroHpc.Cases;
using PoroHpc.Reports;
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
        int start = 0;
        int depth = 0;
        bool quoted = false;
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
                        Numbers.Text(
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
    public static List<StudyRun> Measure(Study study, CaseFile file, string key, string[] values, bool quiet = false) =>
        [.. values.Select(value => study.Run(file.With($"{key}={value}"), quiet ? null : $"{key} = {value}"))];

    /// <summary>Collective.</summary>
    public static void Run(Host host, CaseFile file, string folder, string key, string[] values)
    {
        if (key.Split('.') is [string first, string name] && first.Equals("definitions", StringComparison.OrdinalIgnoreCase))
        {
            RequireUse(file, name);
        }
        using var study = new Study(host, folder);
        List<StudyRun> trials = Measure(study, file, key, values);
        if (trials.TrueForAll(trial => trial.Summary is null))
        {
            throw new InputFailure($"every run was refused; the first because {trials[0].Problem}");
        }
        var results = new SweepResults(key, values, trials);
        var report = new SweepReport(file.Name, results);
        study.Say(report.ToText());
        study.Write("sweep", results.ToFindings(), report.ToPage);
    }

    // Any name may be defined, so a mistyped one would give the same run again and again.
    private static void RequireUse(CaseFile file, string name)
    {
        if (!Mentions.In(file.Json).Contains(name))
        {
            string[] others = [.. (file.Find("definitions") as JsonObject ?? []).Select(entry => entry.Key).Except([name])];
            throw new InputFailure(
                $"--key: no formula of {file.FilePath} uses {Words.Quote(name)}"
                    + (others.Length > 0 ? $"; {Words.Suggest(name, others)}" : "")
            );
        }
    }
}
