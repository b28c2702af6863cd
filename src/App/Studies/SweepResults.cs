using System.Text.Json.Nodes;
using PoroHpc.Fem;
using PoroHpc.Measures;
using PoroHpc.Results;

namespace PoroHpc.Studies;

/// <summary>A number at the end of each of a sweep's runs. It is NaN where a run did not finish.</summary>
/// <param name="Probe">Null for a number of the whole run.</param>
internal sealed record SweepColumn(string? Probe, string Quantity, double[] Values)
{
    /// <summary>For a probe, as in history.csv.</summary>
    public string Name => Probe is null ? Quantity : $"{Probe}.{Quantity}";

    public bool IsStress => Reports.Quantity.IsStress(Quantity);
}

/// <summary>The runs of a sweep, and their results by column.</summary>
internal sealed class SweepResults
{
    public SweepResults(string key, string[] values, List<StudyRun> trials)
    {
        Key = key;
        Values = values;
        Trials = trials;
        Seconds = new(null, "seconds", OfFinished(trial => trial.Seconds));
        TimeErrorAtEnd = new(null, "timeErrorAtEnd", OfFinished(trial => trial.Number("timeErrorAtEnd")));
        string[] norms =
        [
            .. from trial in trials
            where trial.Problem is null
            from norm in trial.Summary!["norms"]!.AsObject()
            select norm.Key,
        ];
        OfNorms = NormColumns(Norms.Names);
        OfFurtherNorms = NormColumns([.. norms.Except(Norms.Names)]);
        List<Dictionary<(string Probe, string Quantity), double>> readings = trials.ConvertAll(ProbeReadings);
        OfProbes =
        [
            .. from place in readings.SelectMany(reading => reading.Keys).Distinct()
            let numbers = readings.Select(reading => reading.GetValueOrDefault(place, double.NaN))
            select new SweepColumn(place.Probe, place.Quantity, [.. numbers]),
        ];
    }

    public string Key { get; }

    /// <summary>The key's value in each run, as it was given.</summary>
    public string[] Values { get; }

    public List<StudyRun> Trials { get; }

    public SweepColumn Seconds { get; }

    public SweepColumn TimeErrorAtEnd { get; }

    /// <summary>With an exact solution, also the errors.</summary>
    public List<SweepColumn> OfNorms { get; }

    /// <summary>The same for each network and the temperature.</summary>
    public List<SweepColumn> OfFurtherNorms { get; }

    public List<SweepColumn> OfProbes { get; }

    /// <summary>All columns, for sweep.csv. Scripts read that file, so its columns do not depend on the values.</summary>
    public Findings ToFindings()
    {
        SweepColumn[] before = [Seconds, .. OfNorms, .. OfProbes.Where(column => !column.IsStress)];
        SweepColumn[] after = [TimeErrorAtEnd, .. OfProbes.Where(column => column.IsStress), .. OfFurtherNorms];
        IEnumerable<string> Names(SweepColumn[] columns) => columns.Select(column => column.Name);
        var findings = new Findings([Key, "status", "scheme", "steps", .. Names(before), "message", .. Names(after)]);
        foreach ((int run, StudyRun trial) in Trials.Index())
        {
            IEnumerable<object> Cells(SweepColumn[] columns) => columns.Select(column => (object)column.Values[run]);
            findings.Add([
                Values[run],
                trial.Status,
                trial.Summary?["scheme"],
                trial.Summary?["steps"],
                .. Cells(before),
                trial.Problem,
                .. Cells(after),
            ]);
        }
        return findings;
    }

    private static Dictionary<(string Probe, string Quantity), double> ProbeReadings(StudyRun trial)
    {
        Dictionary<(string, string), double> readings = [];
        foreach (
            (string probe, JsonNode? quantities) in trial.Problem is null ? trial.Summary!["probes"]!.AsObject() : []
        )
        {
            foreach ((string name, JsonNode? value) in quantities!.AsObject())
            {
                JsonNode?[] components = value is JsonArray list ? [.. list] : [value];
                string[] suffixes = components.Length switch
                {
                    1 => [""],
                    2 or 3 => ["X", "Y", "Z"],
                    _ => Tensor.ComponentNames,
                };
                foreach ((JsonNode? component, string suffix) in components.Zip(suffixes))
                {
                    readings[(probe, name + suffix)] = Summary.NumberOf(component);
                }
            }
        }
        return readings;
    }

    private List<SweepColumn> NormColumns(string[] norms)
    {
        IEnumerable<SweepColumn> Columns(string part, string suffix) =>
            from norm in norms
            let values = OfFinished(trial => Summary.NumberOf(trial.Summary![part]?[norm]))
            select new SweepColumn(null, norm + suffix, values);
        bool hasErrors = Trials.Exists(trial => trial.Problem is null && trial.Summary!["errors"] is not null);
        return [.. Columns("norms", ""), .. hasErrors ? Columns("errors", "Error") : []];
    }

    private double[] OfFinished(Func<StudyRun, double> number) =>
        [.. Trials.Select(trial => trial.Problem is null ? number(trial) : double.NaN)];
}
