namespace PoroHpc.Studies;

/// <summary>Runs that were alike, and have finished. Their figures are medians, which one disturbed run does not move.</summary>
internal sealed record Repeats(StudyRun[] Runs)
{
    public double Seconds => Median(run => run.Seconds);

    /// <summary>From the fastest run to the slowest, as a fraction of the median. NaN for a single run.</summary>
    public double Spread => Runs.Length > 1 ? (Runs.Max(run => run.Seconds) - Runs.Min(run => run.Seconds)) / Seconds : double.NaN;

    /// <summary>A number of the summaries by its dotted path, or NaN.</summary>
    public double this[string path] => Median(run => run.Number(path));

    public double Median(Func<StudyRun, double> figure)
    {
        double[] sorted = [.. Runs.Select(figure).Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
