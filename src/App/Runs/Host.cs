using System.Diagnostics;
using PoroHpc.Solvers;

namespace PoroHpc.Runs;

/// <summary>Shows how far a run has come. Called on the root after every step, and must not allocate.</summary>
internal interface IProgressView
{
    void Show(int step, double time, double fraction);
}

/// <summary>What the process offers its runs.</summary>
/// <param name="Say">Prints a line for the user. It is called on the root only.</param>
internal sealed record Host(Session Session, PetscOptions Options, StopRequest Stop, Action<string> Say)
{
    public static readonly string Version = typeof(Host).Assembly.GetName().Version!.ToString(3);

    public Communicator World => Session.World;
}

/// <summary>A wish that the run end after the current step: by signal, or because the time is nearly up.</summary>
internal sealed class StopRequest
{
    private readonly long _start = Stopwatch.GetTimestamp();
    private volatile string? _signal;

    public double WallLimit { get; set; } = double.PositiveInfinity;

    /// <summary>Since the process entered its main function.</summary>
    public double Seconds => Stopwatch.GetElapsedTime(_start).TotalSeconds;

    public string Reason => _signal ?? (double.IsFinite(WallLimit) ? "the wall-time limit" : "a signal");

    public bool IsSignalled => _signal is not null;

    public void Signal(string name) => _signal = name;

    /// <summary>Whether to stop rather than begin work that takes this long. Collective.</summary>
    public bool IsDue(Communicator world, double nextSeconds) =>
        world.Any(IsSignalled || Seconds + nextSeconds >= WallLimit);
}
