using OxyPlot;

namespace PoroHpc.Reports;

/// <summary>Finds the lines of a chart that lie on each other, and dashes them so that each shows in turn.</summary>
internal static class Overlaps
{
    // A line is hidden if another covers this fraction of its length.
    private const double Covered = 0.9;

    private const int Samples = 200;

    // In pixels.
    private const double DashLength = 8;

    // More than a chart's height in pixels.
    private const int Rows = 4096;

    /// <summary>For each line its dash and gap, or null if it hides none. Of m lines on one path, each gets 1/m of it.</summary>
    /// <param name="lines">In pixels, in the order in which they are drawn.</param>
    public static double[]?[] Dashes(ScreenPoint[][] lines)
    {
        HashSet<int>[] pixels = Array.ConvertAll(lines, PixelsOf);
        int[][] samples = Array.ConvertAll(pixels, line => Isochrones.Spread([.. line], Samples));
        bool Hides(int upper, int lower) =>
            samples[lower].Count(pixel => IsBeside(pixels[upper], pixel)) > Covered * samples[lower].Length;
        double[]? DashOf(int line)
        {
            int below = Enumerable.Range(0, line).Count(lower => Hides(line, lower));
            int above = Enumerable.Range(line + 1, lines.Length - line - 1).Count(upper => Hides(upper, line));
            return below == 0 ? null : [(above + 1) * DashLength, below * DashLength];
        }
        return [.. Enumerable.Range(0, lines.Length).Select(DashOf)];
    }

    private static bool IsBeside(HashSet<int> pixels, int pixel) =>
        pixels.Contains(pixel)
        || pixels.Contains(pixel - 1)
        || pixels.Contains(pixel + 1)
        || pixels.Contains(pixel - Rows)
        || pixels.Contains(pixel + Rows);

    private static HashSet<int> PixelsOf(ScreenPoint[] line)
    {
        HashSet<int> pixels = [];
        for (int k = 1; k < line.Length; k++)
        {
            ScreenVector segment = line[k] - line[k - 1];
            // The length is NaN at a gap.
            for (int along = 0; along < Math.Min(segment.Length, Rows); along++)
            {
                ScreenPoint point = line[k - 1] + segment * (along / segment.Length);
                pixels.Add((int)point.X * Rows + (int)point.Y);
            }
        }
        return pixels;
    }
}
