using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using PoroHpc.Adaptivity;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Storage;

namespace PoroHpc.Results;

/// <summary>
/// What the finished runs of <c>accuracy</c> have found, beside the checkpoint of the present one: their watched histories and their
/// edges' errors. Any rank count can read it. docs/results.md describes the files. Every method is collective.
/// </summary>
/// <param name="identity">Stands for the case.</param>
internal sealed class Ledger(Communicator world, string results, string identity)
{
    private const int Version = 1;
    private const string Folder = "checkpoint/passes";

    private Content _content = new(Version, identity, [], [], [], []);

    /// <summary>Whether it goes on from an earlier job's.</summary>
    public bool IsRead { get; private set; }

    /// <summary>By their numbers.</summary>
    public IReadOnlyDictionary<int, RunRecord> Runs => _content.Runs;

    private string Index => Path.Combine(results, Folder, "ledger.json");

    public static string InnerFolder(string results) => Path.Combine(results, Folder, "twin");

    /// <summary>The names of all its files, relative to the results folder. Not collective.</summary>
    public static IEnumerable<string> FilesIn(string results) =>
        Path.Combine(results, Folder) is var folder && Directory.Exists(folder)
            ? Directory.GetFiles(folder, "*", SearchOption.AllDirectories).Select(path => Path.GetRelativePath(results, path))
            : [];

    /// <summary>Takes up the one in the folder, if there is one of this case.</summary>
    public bool TryRead()
    {
        string json = world.FromRoot(() => File.Exists(Index) ? File.ReadAllText(Index) : "null");
        try
        {
            Content? stored = JsonSerializer.Deserialize(json, LedgerJson.Default.Content);
            IsRead = stored?.Version == Version && stored.Identity == identity;
            _content = IsRead ? stored! : _content;
            return IsRead;
        }
        catch (JsonException)
        {
            throw Damaged(Index);
        }
    }

    public void Add(int number, RunRecord record)
    {
        _content.Runs[number] = record;
        Save();
    }

    /// <summary>Stores the errors of a run's edges, and returns them.</summary>
    public double[] Keep(PassRun run, double[] edgeErrors)
    {
        (Vec field, NaturalOrder order) = OnEdgesOf(run.Mesh);
        using (field)
        {
            edgeErrors.CopyTo(field.Owned);
            order.ToSlab(field);
        }
        SharedFile.Write(world, PathOf(run.Number), file => file.Write<double>(order.Slab, order.SlabOffset));
        _content.Checksums[run.Number] = world.Reduce(order.Checksum(0), Reduction.Sum);
        Save();
        return edgeErrors;
    }

    public void Save() =>
        world.OnRoot(() =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Index)!);
            Files.Replace(Index, JsonSerializer.SerializeToUtf8Bytes(_content, LedgerJson.Default.Content));
        });

    /// <summary>Takes note of a run that is asked for. If it has another under that number, it forgets that and all later ones, and says so.</summary>
    /// <param name="key">Stands for its mesh and its steps.</param>
    public bool Departs(PassRun run, string key)
    {
        bool departs = _content.Keys.GetValueOrDefault(run.Number, key) != key;
        foreach (int number in departs ? _content.Keys.Keys.Where(number => number >= run.Number).ToArray() : [])
        {
            _content.Keys.Remove(number);
            _content.Runs.Remove(number);
            _content.Checksums.Remove(number);
            _content.Limits.Remove(number + 1);
        }
        _content.Keys[run.Number] = key;
        return departs;
    }

    /// <summary>See <see cref="IPassRunner.LimitOf"/>. It is saved when that run begins.</summary>
    public long LimitOf(int number, long present) => _content.Limits[number] = _content.Limits.GetValueOrDefault(number, present);

    /// <summary>Those that it keeps of a run, or null.</summary>
    public double[]? ReadEdgeErrors(PassRun run)
    {
        if (!_content.Checksums.TryGetValue(run.Number, out long checksum))
        {
            return null;
        }
        string path = PathOf(run.Number);
        (Vec field, NaturalOrder order) = OnEdgesOf(run.Mesh);
        using (field)
        {
            world.Together(() =>
            {
                using FileStream file = File.Exists(path) ? File.OpenRead(path) : throw Damaged(path);
                file.Position = order.SlabOffset;
                _ = file.ReadAtLeast(MemoryMarshal.AsBytes(order.Slab.AsSpan()), order.Slab.Length * sizeof(double), throwOnEndOfStream: false);
            });
            order.FromSlab(field);
            return world.Reduce(order.Checksum(0), Reduction.Sum) == checksum ? [.. field.Owned] : throw Damaged(path);
        }
    }

    private static InputFailure Damaged(string path) => new($"{path} is missing or damaged; run without --resume to start again");

    private string PathOf(int number) => Path.Combine(results, Folder, $"edges-{number}.bin");

    // Quadratic elements have the nodes that edges' errors are given at.
    private (Vec Field, NaturalOrder Order) OnEdgesOf(Mesh mesh)
    {
        var space = new Space(world, mesh, order: 2, components: 1);
        return (space.CreateVector(), new NaturalOrder(world, space));
    }

    internal sealed record Content(int Version, string Identity, Dictionary<int, RunRecord> Runs, Dictionary<int, long> Checksums, Dictionary<int, string> Keys, Dictionary<int, long> Limits);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Ledger.Content))]
internal sealed partial class LedgerJson : JsonSerializerContext;
