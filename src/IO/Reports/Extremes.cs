using PoroHpc.Measures;
using PoroHpc.Results;

namespace PoroHpc.Reports;

/// <summary>The report's tables of each probe's least and greatest values, over every row of history.csv.</summary>
internal sealed class Extremes(HistoryTable history, Probes probes, Ranges ranges)
{
    private const int MostProbes = 100;
    private const int Digits = 5;

    private readonly double[] _time = history["time"];

    public void AddTo(Page page)
    {
        page.Paragraph("The least and the greatest values at the probes, over every step:")
            .Table(Table(stresses: false))
            .FoldedTable("The least and the greatest stresses", Table(stresses: true));
        if (probes.All.Length > MostProbes)
        {
            page.Note($"To keep this page small, these tables stop after {MostProbes} probes; history.csv has all.");
        }
    }

    private string[][] Table(bool stresses) =>
        [
            ["probe", "least", "at t", "greatest", "at t"],
            .. from probe in probes.All.Take(MostProbes)
            from name in probes.Names
            where Quantity.IsStress(name) == stresses
            select (string[])
                [
                    $"{Words.OneLine(probe.Name)}: {Ranges.Title(name)}",
                    .. Cells(history[$"{probe.Name}.{name}"], ranges.Resolution(name)),
                ],
        ];

    private string[] Cells(double[] values, double resolution)
    {
        if (!Array.Exists(values, double.IsFinite))
        {
            return ["absent", "", "absent", ""];
        }
        var extent = Extent.Of("", values);
        bool isConstant = extent.Width <= resolution;
        int digits = isConstant ? Digits : Numbers.DigitsFor(extent, Digits);
        int FirstAt(double value) => Array.FindIndex(values, other => Math.Abs(other - value) <= resolution);
        string[] ValueAndTime(double value) =>
            [
                Numbers.Text(Math.Abs(value) <= resolution ? 0 : value, digits),
                isConstant ? "any" : Numbers.TextInList(_time, FirstAt(value), Digits),
            ];
        return [.. ValueAndTime(extent.Low), .. ValueAndTime(extent.High)];
    }
}
