using PoroHpc.Measures;
using PoroHpc.Models;
using PoroHpc.Results;

namespace PoroHpc.Reports;

/// <param name="Values">By quantity, the probe's own value at each of the pictures' moments. Null where it has none.</param>
internal sealed record ProbeMark(string Name, double[] At, Dictionary<string, double?[]> Values);

/// <summary>A well at a point has two equal ends.</summary>
internal sealed record WellMark(string Name, double[] From, double[] To);

/// <summary>What the pictures show besides the fields.</summary>
internal sealed record Marks(ProbeMark[] Probes, WellMark[] Wells)
{
    // Probes past this many values in all have only what the picture shows at their place.
    private const int MostValues = 40_000;

    private const int Digits = 7;

    public static Marks Of(Probes probes, Well[] wells, HistoryTable history, List<Moment> moments)
    {
        double[] steps = history["step"];
        int[] rows = [.. moments.Select(moment => Array.IndexOf(steps, moment.Step))];
        string[] names = probes.Names;
        double?[] AtMoments(double[] column)
        {
            int digits = Numbers.DigitsFor(Extent.Of("", column), Digits);
            return Array.ConvertAll<int, double?>(rows, row =>
                (uint)row < column.Length && double.IsFinite(column[row])
                    ? double.Parse(Words.Number(column[row], digits))
                    : null
            );
        }
        ProbeMark Mark(Probe probe, int k) =>
            new(
                probe.Name,
                probe.At,
                (k < MostValues / (names.Length * rows.Length) ? names : []).ToDictionary(
                    name => name,
                    name => AtMoments(history[$"{probe.Name}.{name}"])
                )
            );
        return new(
            [.. probes.All.Select(Mark)],
            [.. wells.Select((well, k) => new WellMark(wells.Length == 1 ? "well" : $"wells[{k}]", well.From, well.To))]
        );
    }
}
