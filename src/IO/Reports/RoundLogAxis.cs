using OxyPlot.Axes;

namespace PoroHpc.Reports;

/// <summary>A logarithmic axis with ticks at round numbers, also where it spans less than a few decades.</summary>
/// <param name="marks">Values to tick instead, if they are few and far enough apart, such as rank counts.</param>
internal sealed class RoundLogAxis(double[] marks) : LogarithmicAxis
{
    public override void GetTickValues(
        out IList<double> majorLabelValues,
        out IList<double> majorTickValues,
        out IList<double> minorTickValues
    )
    {
        double decades = Math.Log10(ClipMaximum / ClipMinimum);
        double[] sorted = [.. marks.Order()];
        double[] leading =
            decades < 1 ? [1, 1.5, 2, 3, 5, 7]
            : decades < 2.5 ? [1, 2, 5]
            : [1];
        int first = (int)Math.Floor(Math.Log10(ClipMinimum));
        int stride = (int)(decades / 7) + 1;
        bool useMarks = sorted.Length > 1 && sorted.Zip(sorted[1..], (a, b) => Math.Log10(b / a)).Min() > decades / 6.5;
        majorLabelValues = majorTickValues = useMarks
            ? sorted
            :
            [
                .. from power in Enumerable.Range(first, (int)decades + 2)
                where power % stride == 0
                from digit in leading
                let value = digit * Math.Pow(10, power)
                where value >= ClipMinimum && value <= ClipMaximum
                select value,
            ];
        minorTickValues = [];
    }
}
