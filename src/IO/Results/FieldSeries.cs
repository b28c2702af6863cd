using System.Text;
using PoroHpc.Measures;
using PoroHpc.Stepping;
using PoroHpc.Storage;

namespace PoroHpc.Results;

internal sealed record Frame(int Step, double Time);

/// <summary>
/// fields.pvd and the VTU files. A file gets its name and its entry in the series only once all of it is on the disk. On
/// one rank it is written in the background while the run goes on. Every method is collective.
/// </summary>
internal sealed class FieldSeries(Communicator world, string folder) : IDisposable
{
    private const string Subfolder = "fields";
    private const string Stem = "step-";
    private const string IndexStart = """
        <?xml version="1.0"?>
        <VTKFile type="Collection" version="1.0" byte_order="LittleEndian">
        <Collection>

        """;
    private const string IndexEnd = "</Collection>\n</VTKFile>\n";

    private VtuWriter? _writer;
    private GrowingFile? _index;
    private (Task Writing, Frame Frame)? _pending;

    /// <summary>The complete ones.</summary>
    public List<Frame> Frames { get; } = [];

    private string IndexPath => Path.Combine(folder, ResultFolder.Series);

    /// <summary>The field files in a results folder, named relative to it.</summary>
    public static IEnumerable<(string Name, int Step)> FilesIn(string folder) =>
        from path in Directory.Exists(Path.Combine(folder, Subfolder))
            ? Directory.GetFiles(Path.Combine(folder, Subfolder), Stem + "*")
            : []
        let name = Subfolder + "/" + Path.GetFileName(path)
        let step = int.TryParse(Path.GetFileName(path)[Stem.Length..].Split('.')[0], out int number) ? number : -1
        where name == NameOf(step) || name == NameOf(step) + Files.Partial
        select (name, step);

    /// <summary>Goes on from a checkpoint's frames. Files past its step are dropped, since the run will write them again.</summary>
    public void Resume(List<Frame> frames, int step, Action<string> warn)
    {
        bool[] isWhole = world.Broadcast(
            world.Together(() => world.IsRoot ? frames.Select(frame => VtuWriter.IsWhole(PathOf(frame))).ToArray() : [])
        );
        Frames.AddRange(frames.Where((_, k) => isWhole[k]));
        if (frames.Where((_, k) => !isWhole[k]).ToArray() is [Frame first, ..] lost)
        {
            warn(
                $"{lost.Length} of the {frames.Count} field files before the checkpoint are missing or cut short, the first of them "
                    + $"{NameOf(first.Step)} at t = {Words.Number(first.Time)}; {ResultFolder.Series} leaves them out"
            );
        }
        world.OnRoot(() =>
        {
            if (Frames.Count > 0 || File.Exists(IndexPath))
            {
                _index = new GrowingFile(IndexPath, IndexStart + string.Concat(Frames.Select(Entry)), IndexEnd);
            }
            foreach ((string name, _) in FilesIn(folder).Where(file => file.Step > step).ToList())
            {
                File.Delete(Path.Combine(folder, name));
            }
        });
    }

    public void Write(Snapshot state, NodalStress stress)
    {
        Complete();
        var frame = new Frame(state.Step, state.Time);
        if (Frames.Count > 0 && Frames[^1].Step == frame.Step)
        {
            return;
        }
        VtuWriter writer = _writer = _writer?.Problem == state.Problem ? _writer : new VtuWriter(world, state.Problem);
        writer.Capture(state, stress);
        void WriteFile() => SharedFile.Write(world, PathOf(frame) + Files.Partial, writer.WriteTo);
        if (world.Size == 1)
        {
            _pending = (Task.Run(WriteFile), frame);
            return;
        }
        WriteFile();
        List(frame);
    }

    /// <summary>Waits until all frames so far, and their entries in the series, are on the disk.</summary>
    public void Secure()
    {
        Complete();
        world.OnRoot(() => _index?.Secure());
    }

    public void Dispose()
    {
        _pending?.Writing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        _index?.Dispose();
    }

    private static string NameOf(int step) => $"{Subfolder}/{Stem}{step:D6}.vtu";

    private static string Entry(Frame frame) =>
        $"<DataSet timestep=\"{frame.Time}\" part=\"0\" file=\"{NameOf(frame.Step)}\"/>\n";

    private string PathOf(Frame frame) => Path.Combine(folder, NameOf(frame.Step));

    private void Complete()
    {
        if (_pending is (Task writing, Frame frame))
        {
            _pending = null;
            writing.GetAwaiter().GetResult();
            List(frame);
        }
    }

    private void List(Frame frame)
    {
        world.OnRoot(() =>
        {
            File.Move(PathOf(frame) + Files.Partial, PathOf(frame), overwrite: true);
            _index ??= new GrowingFile(IndexPath, IndexStart, IndexEnd);
            _index.Append(Encoding.UTF8.GetBytes(Entry(frame)));
        });
        Frames.Add(frame);
    }
}
