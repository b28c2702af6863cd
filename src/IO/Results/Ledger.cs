using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using PoroHpc.Adaptivity;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Storage;

namespace PoroHpc.Results;

/// <summary>
/// What the finished runs of <c>accuracy</c> have found, beside the checkpoint of the present one: their watched histories, and how
/// each mesh was refined. Any rank count can read it. docs/results.md describes the files. Every method is collective.
/// </summary>
/// <param name="identity">Stands for the case.</param>
internal sealed class Ledger(Communicator world, string results, string identity)
{
    private const int Version = 1;
    private const string Folder = "checkpoint/passes";

    private Content _content = new(Version, identity, [], []);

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

    public void Save() =>
        world.OnRoot(() =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Index)!);
            Files.Replace(Index, JsonSerializer.SerializeToUtf8Bytes(_content, LedgerJson.Default.Content));
        });

    /// <summary>Keeps how a mesh is to be refined after the run with a number, and returns that.</summary>
    public Marked Write(int number, Mesh mesh, Marked marked)
    {
        (Vec lengths, NaturalOrder order) = OnEdgesOf(mesh);
        using (lengths)
        {
            marked.SquaredLengths.CopyTo(lengths.Owned);
            order.ToSlab(lengths);
        }
        SharedFile.Write(world, PathOf(number), file => file.Write<double>(order.Slab, order.SlabOffset));
        _content.Meshes[number] = new StoredMarks(world.Reduce(order.Checksum(0), Reduction.Sum), marked.Source, marked.Share);
        Save();
        return marked;
    }

    public Marked? ReadMarks(int number, Mesh mesh)
    {
        if (!_content.Meshes.TryGetValue(number, out StoredMarks? stored))
        {
            return null;
        }
        (Vec lengths, NaturalOrder order) = OnEdgesOf(mesh);
        using (lengths)
        {
            world.Together(() =>
            {
                using FileStream file = File.Exists(PathOf(number)) ? File.OpenRead(PathOf(number)) : throw Damaged(PathOf(number));
                file.Position = order.SlabOffset;
                _ = file.ReadAtLeast(MemoryMarshal.AsBytes(order.Slab.AsSpan()), order.Slab.Length * sizeof(double), throwOnEndOfStream: false);
            });
            order.FromSlab(lengths);
            return world.Reduce(order.Checksum(0), Reduction.Sum) == stored.Checksum ? new Marked([.. lengths.Owned], stored.Source, stored.Share) : throw Damaged(PathOf(number));
        }
    }

    private static InputFailure Damaged(string path) => new($"{path} is missing or damaged; run without --resume to start again");

    private string PathOf(int number) => Path.Combine(results, Folder, $"mesh-{number}.bin");

    // Quadratic elements have the nodes that marks are given at.
    private (Vec Field, NaturalOrder Order) OnEdgesOf(Mesh mesh)
    {
        var space = new Space(world, mesh, order: 2, components: 1);
        return (space.CreateVector(), new NaturalOrder(world, space));
    }

    internal sealed record StoredMarks(long Checksum, double[] Source, double Share);

    internal sealed record Content(int Version, string Identity, Dictionary<int, RunRecord> Runs, Dictionary<int, StoredMarks> Meshes);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Ledger.Content))]
internal sealed partial class LedgerJson : JsonSerializerContext;
