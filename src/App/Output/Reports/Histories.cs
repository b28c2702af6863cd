using PoroHpc.Output.Reports.Pictures;

namespace PoroHpc.Output.Reports;

/// <summary>The report's charts of history.csv.</summary>
internal sealed class Histories
{
    // A component that stays below this share of the largest in its chart is left out.
    private const double Negligible = 1e-4;

    // A first flow of more than this multiple of all later ones is left out.
    private const double Spike = 10;

    private readonly string[] _columns;
    private readonly HistoryTable _table;
    private readonly bool _isLogTime;

    public Histories(string folder, string[] columns)
    {
        _columns = columns;
        _table = new HistoryTable(folder);
        _isLogTime = WantsLogAxis(Time);
    }

    private double[] Time => Column("time");

    /// <summary>Whether the steps that end at these times grow so much that a linear axis would hide the early ones.</summary>
    public static bool WantsLogAxis(double[] time) =>
        time.Length > 2
        && time[^1] > 300 * time[1]
        && Enumerable.Range(1, time.Length - 1).Max(k => time[k] - time[k - 1]) > 30 * (time[1] - time[0]);

    /// <summary>A chart for each stress component, with a curve for each probe.</summary>
    public IEnumerable<Chart> OfStresses(Probes probes) =>
        from name in probes.Names
        where Quantity.IsStress(name)
        let curves = Array.ConvertAll(probes.All, probe => new Curve($"{probe.Name}.{name}", probe.Name, ""))
        select Draw(Ranges.Title(name), Ranges.Title(name), firstRow: 0, curves);

    /// <summary>A chart for each other kind of quantity at the probes, and some for the boundaries.</summary>
    public IEnumerable<Chart> OfResults(Probes probes)
    {
        foreach (
            IGrouping<string, string> family in probes
                .Names.Where(name => !Quantity.IsStress(name))
                .GroupBy(Quantity.FamilyOf)
        )
        {
            string title = Ranges.Title(family.Key);
            IEnumerable<Curve> curves =
                from probe in probes.All
                from name in family
                select new Curve($"{probe.Name}.{name}", probe.Name, name[family.Key.Length..]);
            yield return Draw($"{title} at the probes", title, firstRow: 0, [.. curves]);
        }
        yield return DrawFlows("flow in through the boundaries", "volume per time", OfBoundaries("inflow", probes));
        if (_columns.Contains("heatBalance"))
        {
            yield return DrawFlows(
                "heat flow in through the boundaries",
                "heat per time",
                OfBoundaries("heatFlow", probes)
            );
        }
        yield return Draw(
            "force on the body through the boundaries",
            "force",
            firstRow: 0,
            OfBoundaries("force", probes)
        );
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
        foreach (string column in History.Leading[3..].Where(column => Column(column).Skip(1).Any(count => count > 0)))
        {
            string name = column == "iterations" ? "sweeps or Picard" : column.Replace("Iterations", "");
            iterations.Add(name, Time.Skip(1), Column(column).Skip(1));
        }
        yield return iterations;
    }

    private double[] Column(string name) => _table[name];

    private Curve[] OfBoundaries(string quantity, Probes probes) =>
        [
            .. from column in _columns.Except(
                probes.All.SelectMany(probe => probes.Names.Select(name => $"{probe.Name}.{name}"))
            )
            let at = column.LastIndexOf("." + quantity, StringComparison.Ordinal)
            where at >= 0
            let component = column[(at + 1 + quantity.Length)..]
            where component is "" or "X" or "Y" or "Z" or ['.', ..]
            where Extent.Of(column, Column(column)).Size > 0
            select new Curve(column, column[..at], component),
        ];

    // A sudden load or drain makes a first flow that would flatten all the others.
    private Chart DrawFlows(string title, string label, Curve[] curves)
    {
        double Largest(Range rows) => Extent.Of("", curves.SelectMany(curve => Column(curve.Column)[rows])).Size;
        return Time.Length > 3 && Largest(1..2) > Spike * Largest(2..)
            ? Draw($"{title}, after the first step", label, firstRow: 2, curves)
            : Draw(title, label, firstRow: 1, curves);
    }

    private Chart Draw(string title, string label, int firstRow, Curve[] curves)
    {
        var chart = new Chart(title, "time", label, _isLogTime);
        double Peak(Curve curve) => Extent.Of(curve.Column, Column(curve.Column).Skip(firstRow)).Size;
        double largest = curves.Select(Peak).DefaultIfEmpty().Max();
        foreach (Curve curve in curves.Where(curve => curve.Component == "" || Peak(curve) > Negligible * largest))
        {
            chart.Add(curve.Legend, Time.Skip(firstRow), Column(curve.Column).Skip(firstRow));
        }
        return chart;
    }

    // The component is such as "X", or empty.
    private sealed record Curve(string Column, string Place, string Component)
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
