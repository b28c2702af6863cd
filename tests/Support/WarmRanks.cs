using System.Collections.Concurrent;
using System.Diagnostics;
using System.IO.Pipes;
using System.Text;
using System.Text.Json;
using PoroHpc.Interop;
using PoroHpc.Linear;

namespace PoroHpc.Tests.Support;

/// <summary>
/// MPI jobs that stay up, and run one command line after another through the program's own code. A small run is otherwise
/// mostly the start of MPI and compiling. They end when the tests do.
/// </summary>
internal sealed class WarmRanks : IDisposable
{
    private const int MostRanks = 3;

    private static readonly ConcurrentBag<WarmRanks>[] s_idle = [.. Enumerable.Range(0, MostRanks + 1).Select(_ => new ConcurrentBag<WarmRanks>())];

    private readonly Process _job;
    private readonly NamedPipeServerStream[] _pipes;
    private readonly Task<string> _complaints;

    private WarmRanks(int ranks)
    {
        string name = "porohpc-" + Guid.NewGuid().ToString("N");
        _pipes = [.. Enumerable.Range(0, ranks).Select(_ => new NamedPipeServerStream(name, PipeDirection.InOut, ranks))];
        string[] priority = ranks == 1 ? ["nice"] : [];
        _job = Process.Start(Command(Path.GetTempPath(), [.. priority, .. TestProgram.Command(ranks, "serve", name)]))!;
        _ = _job.StandardOutput.ReadToEndAsync();
        _complaints = _job.StandardError.ReadToEndAsync();
        if (Task.WaitAny(Task.WhenAll(_pipes.Select(pipe => pipe.WaitForConnectionAsync())), _job.WaitForExitAsync()) > 0)
        {
            Assert.Fail($"the ranks did not start: {_complaints.Result}");
        }
    }

    /// <summary>Whether a command needs no process of its own. PETSc reads all but a solver's options as it starts or ends.</summary>
    public static bool CanRun(int ranks, string[] words) =>
        ranks <= MostRanks
        && words is ["run" or "check", ..]
        && !words.Contains("--help")
        && words.Where(Options.IsName).All(name => PetscOptions.Prefixes.Any(prefix => name.StartsWith("-" + prefix, StringComparison.Ordinal)));

    public static (int Code, string Output, string Error) Run(int ranks, string folder, string[] words)
    {
        WarmRanks job = s_idle[ranks].TryTake(out WarmRanks? idle) ? idle : new WarmRanks(ranks);
        var request = new Request(folder, words, Path.GetTempFileName(), Path.GetTempFileName());
        int[] codes = job.Send(request);
        (string output, string error) = (File.ReadAllText(request.Output), File.ReadAllText(request.Error));
        Array.ForEach([request.Output, request.Error], File.Delete);
        if (codes.Distinct().ToArray() is not [>= 0])
        {
            job.Dispose();
            Assert.Fail($"the ranks hang, crash or disagree ({string.Join(' ', codes)}): {string.Join(' ', words)}\n{output}{error}{job._complaints.Result}");
        }
        s_idle[ranks].Add(job);
        return (codes[0], output, error);
    }

    public void Dispose()
    {
        _job.Kill(entireProcessTree: true);
        Array.ForEach(_pipes, pipe => pipe.Dispose());
    }

    // Returns each rank's exit code, which is -1 if it has gone. The limit only keeps a hang from stalling the suite.
    private int[] Send(Request request)
    {
        byte[] line = Encoding.UTF8.GetBytes(JsonSerializer.Serialize(request) + "\n");
        Array.ForEach(_pipes, pipe => pipe.Write(line));
        using var limit = new Timer(_ => _job.Kill(entireProcessTree: true), null, TimeSpan.FromSeconds(400), Timeout.InfiniteTimeSpan);
        return Array.ConvertAll(_pipes, pipe => pipe.ReadByte());
    }
}
