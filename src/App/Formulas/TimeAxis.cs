namespace PoroHpc.Formulas;

/// <summary>The times of a run, from 0 to <paramref name="End"/>, and how finely they can be told apart.</summary>
internal readonly record struct TimeAxis(double End)
{
    /// <summary>Times that are closer than this differ by round-off only, as 0.1*3 and 0.3 do.</summary>
    public double RoundOff(double time) => 1e-14 * Math.Abs(time) + 1e-15 * End;

    /// <summary>Switches that count as one lie within this distance of their common time.</summary>
    public double Margin(double time) => 4 * RoundOff(time);

    /// <summary>Whether an interval is too short to be divided further.</summary>
    public bool IsInstant(double start, double end) => end - start <= RoundOff(end);
}
