using System.Diagnostics;
using System.IO.Hashing;
using PoroHpc.Cases;
using PoroHpc.Linear;

namespace PoroHpc.Runs;

/// <summary>Shows how far a run has come. Called on the root after every step, and must not allocate.</summary>
internal interface IProgressView
{
    void Show(int step, double time, double fraction);

    /// <summary>Announces one run of several.</summary>
    void Restart() { }
}

/// <summary>What the process offers its runs.</summary>
/// <param name="Say">Prints a line for the user. It is called on the root only.</param>
internal sealed record Host(Communicator World, StopRequest Stop, Action<string> Say)
{
    public static readonly string Version = typeof(Host).Assembly.GetName().Version!.ToString(3);

    /// <summary>Tells one build from another of the same version: a hash of the program, its native library and their PETSc.</summary>
    public static string Build => field ??= HashBuild();

    /// <summary>Prepares a simulation of a case, in a process that ends with a message if PETSc crashes. Collective.</summary>
    public (Simulation Simulation, CaseSettings Settings) Prepare(CaseFile file) => new Case(file, World).Prepare(Say, BlameCrashes);

    private static void BlameCrashes(PetscOptions options)
    {
        string given = options.GivenUnder("").Replace("-no_signal_handler", "").Trim();
        if (given.Length > 0)
        {
            Session.OnCrash(
                $"error: PETSc crashed with the options {given}. Try the run without them",
                (int)ExitCode.Input
            );
        }
        else
        {
            Session.OnCrash("error: the run crashed inside PETSc, MPI or another library", (int)ExitCode.Machine);
        }
    }

    // A module's id is a hash of its content. The native library holds the path and the release of PETSc.
    private static string HashBuild()
    {
        var hash = new XxHash64();
        Array.ForEach([typeof(Host), typeof(Simulation), typeof(Session)], type => hash.Append(type.Module.ModuleVersionId.ToByteArray()));
        hash.Append(File.Exists(Session.LibraryPath) ? File.ReadAllBytes(Session.LibraryPath) : []);
        return $"{hash.GetCurrentHashAsUInt64():x16}";
    }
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
