using PoroHpc.Measures;
using PoroHpc.Results;

namespace PoroHpc.Reports;

/// <summary>The report's charts of history.csv.</summary>
internal sealed class Histories
{
    // A component that stays below this fraction of the largest in its chart is left out.
    private const double Negligible = 1e-4;

    // A first flow of more than this multiple of all later ones is left out.
    private const double Spike = 10;

    private readonly string[] _columns;
    private readonly HistoryTable _table;
    private readonly Probes _probes;
    private readonly Ranges _atProbes;
    private readonly bool _isLogTime;

    public Histories(HistoryTable table, string[] columns, Probes probes, Ranges atProbes)
    {
        _columns = columns;
        _table = table;
        _probes = probes;
        _atProbes = atProbes;
        _isLogTime = WantsLogAxis(Time);
    }

    /// <summary>The body's typical area, which turns the noise in stresses into that in forces.</summary>
    public required double CrossSection { get; init; }

    /// <summary>For each watched column, its error in each row.</summary>
    public required Dictionary<string, double[]> Bands { get; init; }

    private bool HasNetworks => _probes.Names.Count(Quantity.IsPorePressure) > 1;

    private double[] Time => Column("time");

    /// <summary>Whether the steps that end at these times grow so much that a linear axis would hide the early ones.</summary>
    public static bool WantsLogAxis(double[] time) =>
        time.Length > 2
        && time[^1] > 300 * time[1]
        && Enumerable.Range(1, time.Length - 1).Max(k => time[k] - time[k - 1]) > 30 * (time[1] - time[0]);

    /// <summary>A chart for each stress component, with a curve for each probe.</summary>
    public IEnumerable<Chart> OfStresses() =>
        from name in _probes.Names
        where Quantity.IsStress(name)
        let sources = Array.ConvertAll(_probes.All, probe => AtProbe(probe, name, ""))
        select Draw(Ranges.Title(name), Ranges.Title(name), firstRow: 0, sources);

    /// <summary>A chart for each other kind of quantity at the probes, and some for the boundaries.</summary>
    public IEnumerable<Chart> OfResults()
    {
        IEnumerable<Chart> ofProbes = _probes
            .Names.Where(name => !Quantity.IsStress(name))
            .GroupBy(name => Quantity.IsPorePressure(name) ? "pressure" : Quantity.FamilyOf(name))
            .SelectMany(kind => DrawKind(kind.Key, [.. kind]));
        // One that looks flat beside the others also gets a chart of its own.
        IEnumerable<Chart> ofFlatNetworks =
            from name in _probes.Names
            where HasNetworks && Quantity.IsPorePressure(name) && _atProbes.OnScaleOf(name).Length == 1
            from chart in DrawKind(name, [name])
            select chart;
        double leastForce = _atProbes.Resolution("totalStress") * CrossSection;
        Chart[] ofHeat = _columns.Contains("heatBalance")
            ? [DrawFlows("heat flow in through the boundaries", "heat per time", OfBoundaries("heatFlow"))]
            : [];
        return
        [
            .. ofProbes,
            .. ofFlatNetworks,
            DrawFlows("flow in through the boundaries", "volume per time", OfBoundaries("inflow")),
            .. ofHeat,
            Draw("force on the body through the boundaries", "force", firstRow: 0, OfBoundaries("force", leastForce)),
        ];
    }

    public IEnumerable<Chart> OfNumerics()
    {
        yield return new Chart("mass balance", "time", "relative error", _isLogTime, logY: true).Add(
            null,
            Time.Skip(1),
            Column("massBalance").Skip(1).Select(error => Math.Max(error, 1e-17))
        );
        yield return new Chart("step size", "time", "step size", _isLogTime, _isLogTime) { FromZero = true }.Add(
            null,
            Time.Skip(1),
            Column("stepSize").Skip(1)
        );
        var iterations = new Chart("iterations in each step", "time", "iterations", _isLogTime) { FromZero = true };
        foreach (string column in Readings.Leading[3..].Where(column => Column(column).Skip(1).Any(count => count > 0)))
        {
            string name = column == "iterations" ? "sweeps or Picard" : column.Replace("Iterations", "");
            iterations.Add(name, Time.Skip(1), Column(column).Skip(1));
        }
        yield return iterations;
    }

    private static IEnumerable<Source> NotNegligible(Source[] sources, int firstRow)
    {
        double Peak(Source source) => Extent.Of("", source.Values.Skip(firstRow)).Size;
        double least = Negligible * sources.Select(Peak).DefaultIfEmpty().Max();
        return sources.Where(source => source.Component is "" or ['.', ..] || Peak(source) > least);
    }

    private double[] Column(string name) => _table[name];

    // The components or networks at one probe share a chart. Many probes take several charts, up to one for each name.
    private IEnumerable<Chart> DrawKind(string kind, string[] names)
    {
        string title = Ranges.Title(kind);
        IEnumerable<Source> all =
            from probe in _probes.All
            from name in names
            select AtProbe(probe, name, name == "pressure" && HasNetworks ? ".mean" : name[kind.Length..]);
        IGrouping<string, Source>[] byProbe = [.. NotNegligible([.. all], firstRow: 0).GroupBy(each => each.Place)];
        int curvesOfProbe = byProbe.Select(probe => probe.Count()).Append(1).Max();
        int probesInChart = Math.Max(1, Chart.MostCurves / curvesOfProbe);
        return byProbe
            .SelectMany((sources, k) => sources.Select(source => (Chart: k / probesInChart, Source: source)))
            .GroupBy(each => Math.Min(each.Chart, names.Length - 1), each => each.Source)
            .Select(sources => Draw($"{title} at the probes", title, firstRow: 0, [.. sources]));
    }

    // A quantity that is nothing but noise is drawn as zero.
    private Source AtProbe(Probe probe, string name, string component)
    {
        double[] values = Column($"{probe.Name}.{name}");
        bool isNoise = Extent.Of(name, values).Size <= _atProbes.Resolution(name);
        return new(isNoise ? Array.ConvertAll(values, value => 0 * value) : values, probe.Name, component, $"{probe.Name}.{name}");
    }

    private Source[] OfBoundaries(string quantity, double noise = 0) =>
        [
            .. from column in _columns.Except(
                _probes.All.SelectMany(probe => _probes.Names.Select(name => $"{probe.Name}.{name}"))
            )
            let at = column.LastIndexOf("." + quantity, StringComparison.Ordinal)
            where at >= 0
            let component = column[(at + 1 + quantity.Length)..]
            where component is "" or "X" or "Y" or "Z" or ['.', ..]
            where Extent.Of(column, Column(column)).Size > noise
            select new Source(Column(column), column[..at], component, column),
        ];

    // A sudden load or drain makes a first flow that would flatten all the others.
    private Chart DrawFlows(string title, string label, Source[] sources)
    {
        double Largest(Range rows) => Extent.Of("", sources.SelectMany(source => source.Values[rows])).Size;
        return Time.Length > 3 && Largest(1..2) > Spike * Largest(2..)
            ? Draw($"{title}, after the first step", label, firstRow: 2, sources)
            : Draw(title, label, firstRow: 1, sources);
    }

    private Chart Draw(string title, string label, int firstRow, Source[] sources)
    {
        var chart = new Chart(title, "time", label, _isLogTime);
        foreach (Source source in NotNegligible(sources, firstRow))
        {
            chart.Add(source.Legend, Time.Skip(firstRow), source.Values.Skip(firstRow), spread: Bands.GetValueOrDefault(source.Column)?[firstRow..]);
        }
        return chart;
    }

    // The column behind a curve. The component is such as "X", a dot and a network's name, or empty.
    private sealed record Source(double[] Values, string Place, string Component, string Column)
    {
        public string Legend =>
            Component switch
            {
                "" => Place,
                ['.', .. string name] => $"{Place}, {name}",
                _ => $"{Place}, {Component.ToLowerInvariant()}",
            };
    }
}
