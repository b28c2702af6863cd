using System.Collections.Concurrent;
using System.Diagnostics;

namespace PoroHpc.Tests.Support;

/// <summary>A test that runs the real program, in a folder of its own.</summary>
internal abstract class Sandbox
{
    // What several tests need is made once, and kept until all have run.
    private static readonly Lazy<string> s_common = new(CreateCommonFolder);
    private static readonly ConcurrentDictionary<string, Lazy<Outcome>> s_made = [];

    private int _runs;

    protected string Folder { get; } = Directory.CreateTempSubdirectory("porohpc-test-").FullName;

    /// <summary>Whether every run gets a process of its own, as a test of the process itself needs. Others go to <see cref="WarmRanks"/>.</summary>
    protected bool Launches { get; set; }

    [TearDown]
    public void RemoveFolder() => Directory.Delete(Folder, recursive: true);

    protected static string[] Launch(int ranks) => ranks == 1 ? [Executable] : [Mpiexec, "-n", $"{ranks}", Executable];

    /// <summary>As <see cref="Launch"/>, with one of this folder's C files preloaded into each rank, and its variables set.</summary>
    protected string[] LaunchPreloaded(int ranks, string name, params string[] variables)
    {
        string library = At(name + ".so");
        Execute("cc", "-shared", "-fPIC", "-o", library, Path.Combine(Repository, "tests", "Support", name + ".c"))
            .Succeeded();
        string preloads = $"{library} {CleanEnvironment["LD_PRELOAD"]}";
        return [.. Launch(ranks)[..^1], "env", $"LD_PRELOAD={preloads}", .. variables, Executable];
    }

    protected string At(string name) => Path.Combine(Folder, name);

    protected string Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(At(name))!);
        File.WriteAllText(At(name), text);
        return At(name);
    }

    /// <summary>Writes a case whose JSON uses single quotes.</summary>
    protected string Case(string json, string name = "case.json") => Write(name, json.Replace('\'', '"'));

    protected Running Start(string[] command, params (string, string?)[] environment)
    {
        // Ranks wait for each other by yielding, and a busy lone run beside them would take their turn each time.
        string[] priority = command[0] == Executable ? ["nice"] : [];
        return new Running(Process.Start(Command(Folder, [.. priority, .. command], environment))!, ResultsOf(command));
    }

    protected Outcome Execute(params string[] command)
    {
        int program = Array.IndexOf(command, Executable);
        int ranks = program == 3 && command[0] == Mpiexec ? int.Parse(command[2]) : 1;
        string[] words = command[(program + 1)..];
        if (Launches || !command.AsSpan()[..(program + 1)].SequenceEqual(Launch(ranks)) || !WarmRanks.CanRun(ranks, words))
        {
            return Start(command).Wait();
        }
        (int code, string output, string error) = WarmRanks.Run(ranks, Folder, words);
        return new Outcome(code, output, error, ResultsOf(command));
    }

    /// <summary>Runs a case with <see cref="Set"/>'s assignments, in a new results folder unless they name one.</summary>
    protected Outcome Try(string file, int ranks, params string[] settings) =>
        Execute([
            .. Launch(ranks),
            "run",
            file,
            .. Set(
                settings.Any(word => word.StartsWith("--output", StringComparison.Ordinal))
                    ? settings
                    : [.. settings, $"--output out{++_runs}"]
            ),
        ]);

    /// <summary>As <see cref="Try"/>, for a run that must finish. It writes the final fields only if asked to.</summary>
    protected Outcome Run(string file, int ranks, params string[] settings) =>
        Try(file, ranks, ["output.fields=none", .. settings]).Succeeded();

    protected Outcome Run(string file, params string[] settings) => Run(file, 1, settings);

    /// <summary>As <see cref="Run(string, string[])"/>, but once for all tests that ask for the same. Files that it names must not differ.</summary>
    protected Outcome Reference(string file, params string[] settings) =>
        Once([File.ReadAllText(file), .. settings], folder => Run(file, [.. settings, "--output " + folder]));

    /// <summary>As <see cref="Gmsh"/>, but once for all tests, which must leave the file alone.</summary>
    protected string CommonMesh(string geometry, params string[] options)
    {
        Outcome made = Once([geometry, .. options], folder =>
        {
            File.Move(Gmsh(geometry, "common", options), Path.Combine(Directory.CreateDirectory(folder).FullName, "mesh.msh"));
            return new Outcome(0, "", "", folder);
        });
        return Path.Combine(made.Folder, "mesh.msh");
    }

    /// <summary>Meshes a geometry with Gmsh itself.</summary>
    protected string Gmsh(string geometry, string name, params string[] options)
    {
        Require("gmsh");
        Execute(["gmsh", Write(name + ".geo", geometry + "\n"), "-3", "-v", "2", "-o", At(name + ".msh"), .. options])
            .Succeeded();
        return At(name + ".msh");
    }

    private static Outcome Once(string[] key, Func<string, Outcome> makeIn) =>
        s_made.GetOrAdd(string.Join('\n', key), _ => new(() => makeIn(Path.Combine(s_common.Value, Path.GetRandomFileName())))).Value;

    private static string CreateCommonFolder()
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("porohpc-common-");
        AppDomain.CurrentDomain.ProcessExit += (_, _) => folder.Delete(recursive: true);
        return folder.FullName;
    }

    private string ResultsOf(string[] command) =>
        At(Array.LastIndexOf(command, "--output") is int output and >= 0 ? command.ElementAtOrDefault(output + 1) ?? "" : "");
}

internal sealed class Running(Process process, string results)
{
    private readonly Task<string> _output = process.StandardOutput.ReadToEndAsync();
    private readonly Task<string> _error = process.StandardError.ReadToEndAsync();

    public Process Process => process;

    /// <summary>The limit only keeps a hang from stalling the suite.</summary>
    public Outcome Wait(int seconds = 400)
    {
        process.StandardInput.Close();
        if (!process.WaitForExit(TimeSpan.FromSeconds(seconds)))
        {
            process.Kill(entireProcessTree: true);
            Assert.Fail($"the command hangs: {string.Join(' ', process.StartInfo.ArgumentList)}");
        }
        using (process)
        {
            return new Outcome(process.ExitCode, _output.Result, _error.Result, results);
        }
    }

    /// <summary>Waits until history.csv has that many rows, or the run has ended.</summary>
    public Running Reach(int rows)
    {
        string path = Path.Combine(results, "history.csv");
        while (!process.HasExited && !(File.Exists(path) && File.ReadAllLines(path).Length > rows))
        {
            Thread.Sleep(1);
        }
        return this;
    }
}
