using System.Diagnostics;

namespace PoroHpc.Common;

internal enum Phase
{
    Other,
    Mesh,
    Assembly,
    SolverSetup,
    Coupling,
    Loads,
    Permeability,
    Elasticity,
    Pressure,
    Coupled,
    Output,
    Estimates,
    Heat,
}

/// <summary>Wall time by phase. Phases nest, and time counts for the innermost. Each is also a PETSc log stage.</summary>
internal sealed class Phases
{
    public static readonly string[] Names =
    [
        "other",
        "mesh",
        "assembly",
        "solverSetup",
        "coupling",
        "loads",
        "permeability",
        "elasticity",
        "pressure",
        "coupled",
        "output",
        "estimates",
        "heat",
    ];

    private static LogStage[]? s_stages;
    private readonly double[] _seconds = new double[Names.Length];
    private readonly Traffic _earlier = Traffic.SoFar;
    private long _since = Stopwatch.GetTimestamp();
    private Phase _current;

    /// <summary>The seconds so far, in the order of <see cref="Names"/>.</summary>
    public ReadOnlySpan<double> Seconds
    {
        get
        {
            SwitchTo(_current);
            return _seconds;
        }
    }

    /// <summary>What this rank has sent since the clock began.</summary>
    public Traffic Traffic => Traffic.SoFar - _earlier;

    public Scope Enter(Phase phase)
    {
        s_stages ??= Array.ConvertAll(Names, name => new LogStage(char.ToUpperInvariant(name[0]) + name[1..]));
        s_stages[(int)phase].Push();
        return new Scope(this, SwitchTo(phase));
    }

    private Phase SwitchTo(Phase phase)
    {
        long now = Stopwatch.GetTimestamp();
        Phase before = _current;
        _seconds[(int)before] += (double)(now - _since) / Stopwatch.Frequency;
        _current = phase;
        _since = now;
        return before;
    }

    public readonly struct Scope(Phases phases, Phase outer) : IDisposable
    {
        public void Dispose()
        {
            phases.SwitchTo(outer);
            LogStage.Pop();
        }
    }
}
