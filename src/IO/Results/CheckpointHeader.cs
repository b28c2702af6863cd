using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using PoroHpc.Models;
using PoroHpc.Stepping;

namespace PoroHpc.Results;

/// <summary>A field in a checkpoint.</summary>
/// <param name="IsDisplacement">Whether it lives on the displacement's nodes, as opposed to the vertices.</param>
/// <param name="IsTemperature">Whether it has one value at a vertex, as opposed to one for each network.</param>
internal sealed record StoredField(
    string Name,
    bool IsDisplacement,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)] bool IsTemperature = false
)
{
    public static StoredField Of(NamedField field) =>
        new(field.Name, field.Kind == FieldKind.Displacement, field.Kind == FieldKind.Temperature);
}

/// <summary>What a checkpoint holds besides the values of its fields. docs/results.md describes the file.</summary>
/// <param name="Mesh">The mesh's fingerprint.</param>
/// <param name="Fields">In the order of the file. A field that is not listed is zero.</param>
/// <param name="Seconds">The wall time spent on the run so far, over all its jobs.</param>
/// <param name="Model">What decides the results, key by key. Version 1 has none.</param>
/// <param name="ProfileRows">How many rows the file of each line had.</param>
/// <param name="Networks">Their names, in the order of the pressure's components.</param>
internal sealed record CheckpointHeader(
    long Mesh,
    string Element,
    bool Gravity,
    RunState State,
    StoredField[] Fields,
    List<Frame> Frames,
    string[] Warnings,
    double Seconds,
    Dictionary<string, string>? Model = null,
    Dictionary<string, int>? ProfileRows = null,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string[]? Networks = null
)
{
    public const int Version = 2;

    private const int PrefixBytes = 24;

    private static ReadOnlySpan<byte> Magic => "POROHPC\n"u8;

    /// <summary>Reads the start of a file, and returns its format version and the header's JSON.</summary>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public static (int Version, string Json) ReadJson(Stream file, string path)
    {
        byte[] prefix = new byte[PrefixBytes];
        if (
            file.ReadAtLeast(prefix, PrefixBytes, throwOnEndOfStream: false) < PrefixBytes
            || !prefix.AsSpan().StartsWith(Magic)
        )
        {
            throw new InvalidDataException("it does not begin like a checkpoint");
        }
        int version = BinaryPrimitives.ReadInt32LittleEndian(prefix.AsSpan(8));
        int length = BinaryPrimitives.ReadInt32LittleEndian(prefix.AsSpan(12));
        if (length <= 0 || length > file.Length - PrefixBytes)
        {
            throw new InvalidDataException("it is truncated");
        }
        byte[] json = new byte[length];
        file.ReadExactly(json);
        if (XxHash64.HashToUInt64(json, version) != BinaryPrimitives.ReadUInt64LittleEndian(prefix.AsSpan(16)))
        {
            throw new InvalidDataException("its header fails its checksum");
        }
        return version is >= 1 and <= Version
            ? (version, Encoding.UTF8.GetString(json))
            : throw new InputFailure(
                $"{path} has format version {version}, and this PoroHpc reads versions up to {Version}; resume with a newer one"
            );
    }

    public static CheckpointHeader Parse(int version, string json) =>
        version == 1
            ? JsonSerializer.Deserialize(json, CheckpointJson.Default.Version1Header)!.Upgrade()
            : JsonSerializer.Deserialize(json, CheckpointJson.Default.CheckpointHeader)!;

    /// <summary>The start of a file.</summary>
    public byte[] ToBytes()
    {
        byte[] json = JsonSerializer.SerializeToUtf8Bytes(this, CheckpointJson.Default.CheckpointHeader);
        byte[] bytes = [.. Magic, .. new byte[16], .. json];
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(8), Version);
        BinaryPrimitives.WriteInt32LittleEndian(bytes.AsSpan(12), json.Length);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes.AsSpan(16), XxHash64.HashToUInt64(json, Version));
        return bytes;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals
)]
[JsonSerializable(typeof(CheckpointHeader))]
[JsonSerializable(typeof(Version1Header))]
internal sealed partial class CheckpointJson : JsonSerializerContext;
