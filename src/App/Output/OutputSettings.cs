namespace PoroHpc.Output;

internal enum FieldOutput
{
    All,
    Final,
    None,
}

internal sealed record Probe(string Key, string Name, double[] At);

/// <param name="Times">Ascending. When there are any, fields are written at these alone.</param>
internal sealed record OutputSettings(
    string Directory,
    FieldOutput Fields,
    int Every,
    double[] Times,
    Probe[] Probes,
    int? CheckpointEvery
)
{
    public bool WantsFields(int step, double time, bool last) =>
        Fields switch
        {
            FieldOutput.All when Times.Length > 0 => IsListed(time),
            FieldOutput.All => last || step % Every == 0,
            FieldOutput.Final => last,
            _ => false,
        };

    // The last step ends on the end time, which a listed time may miss by round-off.
    private bool IsListed(double time) =>
        Array.BinarySearch(Times, time * (1 - 1e-9)) is var at
        && (at >= 0 || (~at < Times.Length && Times[~at] <= time * (1 + 1e-9)));
}
