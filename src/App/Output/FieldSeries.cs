using PoroHpc.Physics;
using PoroHpc.Stepping;

namespace PoroHpc.Output;

internal sealed record Frame(int Step, double Time);

/// <summary>
/// fields.pvd and the VTU files. A file is written in the background while the run goes on, and gets its name and its
/// entry in the series only once every rank's part is there. Every method is collective.
/// </summary>
internal sealed class FieldSeries(Communicator world, Problem problem, string folder, List<Frame> frames) : IDisposable
{
    private const string Subfolder = "fields",
        Stem = "step-";

    private VtuWriter? _writer;
    private (Task Writing, Frame Frame)? _pending;

    /// <summary>The complete ones.</summary>
    public List<Frame> Frames => frames;

    /// <summary>The field files in a results folder, named relative to it.</summary>
    public static IEnumerable<(string Name, int Step)> FilesIn(string folder) =>
        from path in Directory.Exists(Path.Combine(folder, Subfolder))
            ? Directory.GetFiles(Path.Combine(folder, Subfolder), Stem + "*")
            : []
        let name = Subfolder + "/" + Path.GetFileName(path)
        let step = int.TryParse(Path.GetFileName(path)[Stem.Length..].Split('.')[0], out int number) ? number : -1
        where name == NameOf(step) || name == NameOf(step) + Files.Partial
        select (name, step);

    /// <summary>Drops the files past the step that a run resumes from; it will write them again.</summary>
    public void Rewind(int step) =>
        world.OnRoot(() =>
        {
            if (frames.Count > 0 || File.Exists(Path.Combine(folder, ResultFolder.Series)))
            {
                WriteIndex();
            }
            FilesIn(folder)
                .Where(file => file.Step > step)
                .ToList()
                .ForEach(file => File.Delete(Path.Combine(folder, file.Name)));
        });

    public void Write(Snapshot state)
    {
        Complete();
        var frame = new Frame(state.Step, state.Time);
        if (frames.Count > 0 && frames[^1].Step == frame.Step)
        {
            return;
        }
        VtuWriter writer = _writer ??= new VtuWriter(world, problem);
        string path = PathOf(frame) + Files.Partial;
        writer.Capture(state);
        Files.Discarding(
            world,
            path,
            () =>
                world.OnRoot(() =>
                {
                    Directory.CreateDirectory(Path.Combine(folder, Subfolder));
                    writer.WriteFrame(path);
                })
        );
        _pending = (Task.Run(() => writer.WritePart(path)), frame);
    }

    /// <summary>Waits for the file being written.</summary>
    public void Complete()
    {
        if (_pending is not (Task writing, Frame frame))
        {
            return;
        }
        _pending = null;
        string path = PathOf(frame);
        Files.Discarding(world, path + Files.Partial, () => world.Together(writing.GetAwaiter().GetResult));
        frames.Add(frame);
        world.OnRoot(() =>
        {
            File.Move(path + Files.Partial, path, overwrite: true);
            WriteIndex();
        });
    }

    public void Dispose() =>
        _pending?.Writing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();

    private static string NameOf(int step) => $"{Subfolder}/{Stem}{step:D6}.vtu";

    private string PathOf(Frame frame) => Path.Combine(folder, NameOf(frame.Step));

    private void WriteIndex() =>
        Files.Replace(
            Path.Combine(folder, ResultFolder.Series),
            $"""
            <?xml version="1.0"?>
            <VTKFile type="Collection" version="1.0" byte_order="LittleEndian">
            <Collection>
            {string.Join(
                '\n',
                frames.Select(frame => $"<DataSet timestep=\"{frame.Time}\" part=\"0\" file=\"{NameOf(frame.Step)}\"/>")
            )}
            </Collection>
            </VTKFile>

            """
        );
}
