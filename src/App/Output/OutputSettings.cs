using PoroHpc.Stepping;

namespace PoroHpc.Output;

internal enum FieldOutput
{
    All,
    Final,
    None,
}

internal sealed record Probe(string Key, string Name, double[] At);

/// <param name="Times">Ascending. When there are any, these alone are the output times.</param>
internal sealed record OutputSettings(
    string Directory,
    FieldOutput Fields,
    int Every,
    double[] Times,
    Probe[] Probes,
    ProfileLine[] Lines,
    int? CheckpointEvery,
    double CheckpointMinutes
)
{
    /// <summary>Whether profiles are written after this step, and with <see cref="FieldOutput.All"/> the fields.</summary>
    public bool IsOutputTime(int step, double time, bool last) =>
        Times.Length > 0
            ? IsListed(time, last ? Landings.SameAsEnd : 2 * Landings.SameTime)
            : last || step % Every == 0;

    public bool WantsFields(int step, double time, bool last) =>
        Fields switch
        {
            FieldOutput.All => IsOutputTime(step, time, last),
            FieldOutput.Final => last,
            _ => false,
        };

    // A step that lands on a jump or on the end may miss a listed time by this share of it.
    private bool IsListed(double time, double slack)
    {
        int at = Array.BinarySearch(Times, time * (1 - slack));
        return at >= 0 || (~at < Times.Length && Times[~at] <= time * (1 + slack));
    }
}
