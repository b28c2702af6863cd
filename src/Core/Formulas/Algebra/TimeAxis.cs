namespace PoroHpc.Formulas;

/// <summary>
/// The times of a run, from 0 to <paramref name="End"/>, and the one rule for telling them apart: times that differ by
/// less than <see cref="Resolution"/> of their size are the same, as 0.3 and 3 × 0.1 are.
/// </summary>
internal readonly record struct TimeAxis(double End)
{
    /// <summary>Some 500 units in the last place. A pulse of a tenth of a second still counts after ten thousand years.</summary>
    public const double Resolution = 1e-13;

    /// <summary>The last number that is the same time as a given one.</summary>
    public static double Latest(double time) => time * (1 + Math.CopySign(Resolution, time));

    /// <summary>The first such number.</summary>
    public static double Earliest(double time) => time / (1 + Math.CopySign(Resolution, time));

    public static bool IsBefore(double time, double other) => Latest(time) < other;

    public static bool AreSame(double time, double other) => !IsBefore(time, other) && !IsBefore(other, time);

    /// <summary>The nearest number of 13 digits. Cases and checkpoints know a time by it.</summary>
    public static double Rounded(double time)
    {
        Span<char> text = stackalloc char[32];
        time.TryFormat(text, out int length, "E12");
        return double.Parse(text[..length]);
    }

    /// <summary>
    /// How near two switches in formulas must be to count as one. Even at t = 0 that is not zero, since a formula's
    /// other terms leave round-off there.
    /// </summary>
    public double RoundOff(double time) => Resolution * Math.Abs(time) + 1e-15 * End;

    /// <summary>Switches that count as one lie within this distance of their common time.</summary>
    public double Margin(double time) => 4 * RoundOff(time);

    /// <summary>Whether an interval is too short to be divided further.</summary>
    public bool IsInstant(double start, double end) => end - start <= RoundOff(end);

    /// <summary>The place of a time among ascending ones, or -1. Of several that are the same, it is the first.</summary>
    public static int IndexOf(double[] times, double time)
    {
        int at = Array.BinarySearch(times, Earliest(time));
        return at >= 0 ? at : ~at < times.Length && AreSame(times[~at], time) ? ~at : -1;
    }
}
