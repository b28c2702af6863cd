using PoroHpc.Formulas;
using PoroHpc.Measures;

namespace PoroHpc.Results;

internal enum FieldOutput
{
    All,
    Final,
    None,
}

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
        Times.Length > 0 ? TimeAxis.IndexOf(Times, time) >= 0 : last || step % Every == 0;

    public bool WantsFields(int step, double time, bool last) =>
        Fields switch
        {
            FieldOutput.All => IsOutputTime(step, time, last),
            FieldOutput.Final => last,
            _ => false,
        };
}
