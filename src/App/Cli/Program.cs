using System.Runtime.InteropServices;
using PoroHpc.Runs;

namespace PoroHpc.Cli;

/// <summary>Starts the process, and turns every way that it can end into one message and an exit code.</summary>
internal static class Program
{
    // Linux's numbers; .NET has no names for these.
    private const PosixSignal UserSignal = (PosixSignal)10;
    private const PosixSignal FileTooLarge = (PosixSignal)25;

    private static readonly StopRequest s_stop = new();
    private static readonly Terminal s_terminal = new();

    private static int Main(string[] words)
    {
        // CommandLineParser asks Console for its width, which would send escape codes to what it takes for a terminal.
        Environment.SetEnvironmentVariable("TERM", "dumb");
        using var signals = new Owner();
        foreach (
            (PosixSignal signal, string name) in (ReadOnlySpan<(PosixSignal, string)>)
                [
                    (PosixSignal.SIGTERM, "SIGTERM"),
                    (PosixSignal.SIGHUP, "SIGHUP"),
                    (PosixSignal.SIGINT, "Ctrl-C"),
                    (UserSignal, "SIGUSR1"),
                ]
        )
        {
            // A second Ctrl-C ends the process at once.
            signals.Own(PosixSignalRegistration.Create(signal, context =>
                {
                    context.Cancel = signal != PosixSignal.SIGINT || !s_stop.IsSignalled;
                    s_stop.Signal(name);
                }));
        }
        signals.Own(PosixSignalRegistration.Create(FileTooLarge, context => context.Cancel = true));

        var arguments = new Arguments(words);
        var commands = new Commands(s_terminal, s_stop);
        try
        {
            if (arguments.NeedsPetsc)
            {
                return Solve(arguments, commands);
            }
            if (Launcher.Rank is null or 0)
            {
                commands.Serve(arguments.Parse(), arguments.Petsc);
            }
            return 0;
        }
        catch (Exception error)
        {
            // Without MPI, only the launcher's word tells the ranks apart. The others wait, lest it kill the one that speaks.
            Thread.Sleep(Launcher.Rank > 0 ? 2000 : 0);
            return Report(error, speak: Launcher.Rank is null or 0);
        }
    }

    private static int Solve(Arguments arguments, Commands commands)
    {
        // Starting MPI is mostly waiting.
        var parsing = new Task<object>(arguments.Parse);
        var coreIsNeeded = new CancellationTokenSource();
        var session = new Session(startThreads: () =>
        {
            parsing.Start();
            if (!Launcher.SharesCores)
            {
                Task.Run(() => Warmup.Run(coreIsNeeded.Token));
            }
        });
        if (session.World.Size > 1 || Environment.ProcessorCount == 1)
        {
            coreIsNeeded.Cancel();
        }
        if (Launcher.Mismatch(session.World.Size) is { } mismatch)
        {
            session.Dispose();
            throw mismatch;
        }
        int code = 0;
        try
        {
            StartPetsc(arguments.Petsc);
            commands.Solve(parsing.GetAwaiter().GetResult(), new Host(session.World, s_stop, s_terminal.Say));
            if (NativeObject.LiveCount > 0)
            {
                throw new InvalidOperationException($"{NativeObject.LiveCount} PETSc objects were not disposed");
            }
        }
        catch (Exception error) when (error is Failure || Abort(error))
        {
            code = Report(error, session.World.IsRoot);
        }
        session.Dispose();
        return code;
    }

    private static void StartPetsc(List<string> options)
    {
        try
        {
            Session.StartPetsc(options);
        }
        catch (PetscException error)
        {
            (bool all, bool lowest) = Session.MeetFailedRanks();
            throw new LoneFailure(new InputFailure($"PETSc cannot start with these options: {error.Message}"), lowest)
            {
                IsOnAllRanks = all,
            };
        }
    }

    // An exception filter, so it runs before any `using` block can unwind into a collective call that the other ranks
    // will never join. It does not return.
    private static bool Abort(Exception error)
    {
        (bool all, bool lowest) = error is LoneFailure lone
            ? (lone.IsOnAllRanks, lone.LowestRank)
            : Session.MeetFailedRanks();
        int code = Report(error, lowest);
        if (all)
        {
            Session.ExitTogether(code);
        }
        Thread.Sleep(lowest ? 100 : 5000);
        Session.Abort(code);
        return false;
    }

    /// <summary>Returns the exit code for an error, and prints its message if asked to.</summary>
    public static int Report(Exception error, bool speak)
    {
        (ExitCode code, string message) = error switch
        {
            Failure failure => (failure.Code, failure.Message),
            LoneFailure lone => (lone.Code, lone.Message),
            DllNotFoundException => (ExitCode.Machine, error.Message),
            IOException or UnauthorizedAccessException => (ExitCode.Machine, $"cannot write results: {error.Message}"),
            OutOfMemoryException or PetscException { IsOutOfMemory: true } => (
                ExitCode.Machine,
                $"out of memory{Memory.Need}; use more machines or fewer cells"
            ),
            OverflowException => (
                ExitCode.Machine,
                "a rank's part of the problem is too large for 32-bit indices; use more ranks"
            ),
            PetscException => (ExitCode.Machine, $"PETSc failed: {error.Message}"),
            _ => (
                ExitCode.Machine,
                $"this is a bug in PoroHpc: {error.GetType().Name}: {error.Message} (POROHPC_TRACE=1 shows where)"
            ),
        };
        if (speak)
        {
            s_terminal.Complain(
                (code == ExitCode.Stopped ? "" : "error: ")
                    + message
                    + (Environment.GetEnvironmentVariable("POROHPC_TRACE") == "1" ? "\n" + error : "")
            );
        }
        return (int)code;
    }
}
