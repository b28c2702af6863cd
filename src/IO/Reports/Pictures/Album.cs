using System.IO.Hashing;
using System.Text.Json;
using PoroHpc.Measures;
using PoroHpc.Results;
using PoroHpc.Stepping;
using PoroHpc.Storage;

namespace PoroHpc.Reports;

/// <summary>
/// Collects the report's pictures on the root as the run goes. Past a fixed size it drops output times, so that the rest
/// stay about evenly spread. A file beside the checkpoint keeps them for --resume. Every method is collective.
/// </summary>
internal sealed class Album(Communicator world, string folder, Probe[] probes)
{
    /// <summary>Relative to the results folder. It holds the XXH64 of the rest, and then the data as JSON.</summary>
    private const int Version = 1;
    private const int MostBytes = 3_000_000;
    private const int MostMoments = 100;

    private SceneSampler? _sampler;
    private bool _isSaved = true;

    /// <summary>Filled on the root alone.</summary>
    public PictureData Data { get; private set; } = new([], []);

    /// <summary>The last step that this job has added.</summary>
    public int LastStep { get; private set; } = -1;

    private string FilePath => Path.Combine(folder, ResultFolder.Pictures);

    public void Add(Snapshot state, NodalStress stress)
    {
        if (_sampler?.Problem != state.Problem)
        {
            _sampler = new SceneSampler(world, state.Problem, probes);
            Memory.Recycle(state.Problem.Mesh.CellCount);
        }
        PackedField[] fields = _sampler.Measure(Quantity.Of(state, stress));
        LastStep = state.Step;
        _isSaved = false;
        if (!world.IsRoot)
        {
            return;
        }
        Scene scene = _sampler.Scene;
        // A resumed run's scene replaces its stored twin, which may be from an earlier release.
        Data.Scenes.RemoveAll(known => known.Id == scene.Id);
        Data.Scenes.Add(scene);
        Data.Moments.RemoveAll(moment => moment.Step == state.Step);
        Data.Moments.Add(new Moment(state.Step, state.Time, scene.Id, fields));
        DropUnusedScenes();
        while (Data.Moments.Count > 2 && (Data.Moments.Count > MostMoments || Bytes() > MostBytes))
        {
            DropAMoment();
        }
    }

    public void Save()
    {
        if (_isSaved)
        {
            return;
        }
        _isSaved = true;
        world.OnRoot(() =>
        {
            byte[] json = JsonSerializer.SerializeToUtf8Bytes(Data, PictureJson.Default.PictureData);
            Directory.CreateDirectory(Path.GetDirectoryName(FilePath)!);
            Files.Replace(FilePath, [.. XxHash64.Hash(json, Version), .. json]);
        });
    }

    /// <summary>Takes up the saved pictures as far as a step. If they are lost or damaged, the report shows fewer times.</summary>
    public void Resume(int step)
    {
        // The file may have later steps, which this job will compute anew.
        _isSaved = false;
        world.OnRoot(() =>
        {
            bool isThere = new FileInfo(FilePath) is { Exists: true, Length: > sizeof(ulong) and < 10 * MostBytes };
            byte[] bytes = isThere ? File.ReadAllBytes(FilePath) : new byte[sizeof(ulong)];
            ReadOnlySpan<byte> json = bytes.AsSpan(sizeof(ulong));
            if (bytes.AsSpan().StartsWith(XxHash64.Hash(json, Version)))
            {
                Data = JsonSerializer.Deserialize(json, PictureJson.Default.PictureData)!;
                Data.Moments.RemoveAll(moment => moment.Step > step);
            }
        });
    }

    private int Bytes() =>
        Data.Moments.Sum(moment => moment.Fields.Sum(field => field.Shares.Length))
        + Data.Scenes.Sum(scene =>
            scene.Points.Length + scene.Sheets.Sum(sheet => sheet.Triangles.Length + sheet.Outline.Length)
        );

    // The one whose loss leaves the smallest gap in steps. The first and the last stay.
    private void DropAMoment()
    {
        List<Moment> moments = Data.Moments;
        moments.RemoveAt(Enumerable.Range(1, moments.Count - 2).MinBy(k => moments[k + 1].Step - moments[k - 1].Step));
        DropUnusedScenes();
    }

    private void DropUnusedScenes() =>
        Data.Scenes.RemoveAll(scene => !Data.Moments.Exists(moment => moment.Scene == scene.Id));
}
