using System.IO.Pipes;
using System.Runtime.InteropServices;
using System.Text.Json;
using PoroHpc.Cli;
using PoroHpc.Common;
using PoroHpc.Interop;
using PoroHpc.Linear;
using PoroHpc.Runs;
using PoroHpc.Tests.Behaviour;

namespace PoroHpc.Tests.Support;

/// <summary>One command line for ranks that are already running, and the files that get what the root prints.</summary>
internal sealed record Request(string Folder, string[] Words, string Output, string Error);

/// <summary>What the tests' own assembly does when it is started as a program, under mpiexec.</summary>
internal static class TestProgram
{
    public static string[] Command(int ranks, params string[] arguments) =>
        [.. ranks == 1 ? [] : (string[])[Mpiexec, "-n", $"{ranks}"], "dotnet", typeof(TestProgram).Assembly.Location, .. arguments];

    private static void Main(string[] arguments)
    {
        using var session = Session.Start();
        switch (arguments)
        {
            case ["serve", string pipe]:
                Serve(session.World, pipe);
                break;
            case ["groups"]:
                LibraryTests.RunInGroups(session.World);
                break;
            case ["refine"]:
                RefinementTests.RefineAtRandom(session.World);
                break;
            case ["misuse", string how]:
                LibraryTests.Misuse(session, how);
                break;
        }
    }

    // Each rank waits on a pipe of its own, since one that waited in MPI would keep a core busy.
    private static void Serve(Communicator world, string name)
    {
        using var pipe = new NamedPipeClientStream(name);
        pipe.Connect();
        using var reader = new StreamReader(pipe);
        while (reader.ReadLine() is { } line)
        {
            Request request = JsonSerializer.Deserialize<Request>(line)!;
            Directory.SetCurrentDirectory(request.Folder);
            if (world.IsRoot)
            {
                Redirect(1, request.Output);
                Redirect(2, request.Error);
            }
            pipe.WriteByte((byte)Execute(world, new Arguments(request.Words)));
        }
    }

    private static int Execute(Communicator world, Arguments arguments)
    {
        var terminal = new Terminal();
        var stop = new StopRequest();
        Dictionary<string, string> options = Options.Parse(arguments.Petsc);
        Array.ForEach([.. options], option => Options.Set(option.Key, option.Value));
        int code = 0;
        try
        {
            new Commands(terminal, stop).Solve(arguments.Parse(), new Host(world, stop, terminal.Say));
        }
        catch (Failure failure)
        {
            code = Program.Report(failure, world.IsRoot);
        }
        // The next run must find PETSc's database as a new process would.
        Array.ForEach([.. options.Keys], Options.Clear);
        using var job = new Job(world, _ => { });
        new PetscOptions(job, new Dictionary<string, string>()).Dispose();
        return NativeObject.LiveCount == 0 ? code : throw new InvalidOperationException("a PETSc object is still alive");
    }

    private static void Redirect(int descriptor, string path)
    {
        using FileStream file = File.Create(path);
        if (dup2((int)file.SafeFileHandle.DangerousGetHandle(), descriptor) < 0)
        {
            throw new IOException($"cannot print to {path}");
        }
    }

    [DllImport("libc")]
    private static extern int dup2(int from, int to);
}
