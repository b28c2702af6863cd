using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using PoroHpc.Storage;

namespace PoroHpc.Cases;

/// <summary>A case file as JSON, with <c>--set</c> applied. Nothing about its content has been checked.</summary>
internal sealed class CaseFile
{
    public const long MaxBytes = 16 << 20;

    private const string Backslashes =
        "In JSON a single backslash starts an escape; write a path with / or with two backslashes";

    private static readonly JsonDocumentOptions s_syntax = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
        AllowDuplicateProperties = false,
    };

    private CaseFile(string path, JsonObject json) => (FilePath, Json) = (path, json);

    public string FilePath { get; }

    public string Name => Path.GetFileNameWithoutExtension(FilePath);

    public JsonObject Json { get; }

    /// <summary>The paths of the mesh, its groups and the tables, as the case gives them.</summary>
    public IEnumerable<string> Attachments
    {
        get
        {
            IEnumerable<JsonNode?> Values(string path) => (Find(path) as JsonObject ?? []).Select(entry => entry.Value);
            IEnumerable<JsonNode?> tables =
                from definition in Values("definitions").OfType<JsonObject>()
                from key in (string[])["file", "points"]
                select definition[Member(definition, key)];
            return from path in tables.Prepend(Find("mesh.file")).Concat(Values("mesh.groups"))
                   where path?.GetValueKind() == JsonValueKind.String
                   select (string)path!;
        }
    }

    public static CaseFile Load(string path) => Parse(InputFile.ReadText(path, MaxBytes), path);

    /// <param name="path">What messages call it, and what its own paths are relative to.</param>
    public static CaseFile Parse(string text, string path)
    {
        try
        {
            var file = new CaseFile(
                path,
                JsonNode.Parse(text, null, s_syntax) as JsonObject
                    ?? throw new InputFailure($"{path}: a case must be a JSON object, in braces")
            );
            // Strings are decoded on first use, and a broken escape should show now.
            file.Json.ToJsonString();
            return file;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            string place = error is JsonException { LineNumber: long line } at
                ? $" line {line + 1}, column {at.BytePositionInLine + 1}:"
                : "";
            string hint =
                text.AsSpan().ContainsAny('\u201C', '\u201D')
                    ? " The file has typographic quotes; JSON needs straight ones."
                : FollowsBackslash(text, error) ? $" {Backslashes}."
                : "";
            throw new InputFailure($"{path}:{place} not valid JSON: {error.Message.Split(" LineNumber:")[0]}{hint}");
        }
    }

    /// <summary>A copy with assignments of the form <c>dotted.path=value</c> applied in order.</summary>
    public CaseFile With(params IEnumerable<string> assignments)
    {
        var copy = new CaseFile(FilePath, (JsonObject)Json.DeepClone());
        foreach (string assignment in assignments)
        {
            copy.Assign(assignment);
        }
        return copy;
    }

    /// <summary>A copy for a study that refines the mesh or the steps itself, and so needs the case's own.</summary>
    public CaseFile WithoutAccuracy() =>
        Find("accuracy") is null ? this
        : (Find("time.steps") ?? Find("time.tolerance") ?? Find("time.steady")) is not null ? With("accuracy=null")
        : throw new InputFailure($"{FilePath}: this study leaves accuracy out, since it sets the sizes itself. So it needs time.steps or time.tolerance");

    /// <summary>The value at a dotted path of keys, or null.</summary>
    public JsonNode? Find(string path) => Find(Json, path);

    /// <summary>The same within a part of the case.</summary>
    public static JsonNode? Find(JsonNode? part, string path) =>
        path.Split('.')
            .Aggregate(part, (node, name) => node is JsonObject holder ? holder[Member(holder, name)] : null);

    /// <summary>Resolves a path of the case, which may have been written on Windows.</summary>
    public string Resolve(string path)
    {
        string folder = Path.GetDirectoryName(FilePath) ?? "";
        string asGiven = Path.Combine(folder, path);
        return Path.Exists(asGiven) ? asGiven : Path.Combine(folder, path.Replace('\\', '/'));
    }

    /// <summary>The same for the value of a key. In JSON, the backslash of data\table.csv makes a tab, and the like.</summary>
    public string Resolve(string path, string key)
    {
        if (path.Any(char.IsControl) && !Path.Exists(Resolve(path)))
        {
            string written = JsonEncodedText
                .Encode(path, System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping)
                .Value;
            throw new InputFailure($"{key} is {Words.Quote(written)}. {Backslashes}");
        }
        return Resolve(path);
    }

    private static string Member(JsonObject holder, string name) =>
        holder
            .Select(entry => entry.Key)
            .FirstOrDefault(key => key.Equals(name, StringComparison.OrdinalIgnoreCase), name);

    // The faulty character of \users comes one after the escape's letter.
    private static bool FollowsBackslash(string text, Exception error) =>
        error is JsonException { LineNumber: long line, BytePositionInLine: long at }
        && Encoding
            .UTF8.GetBytes(text.Split('\n').ElementAtOrDefault((int)line) ?? "")
            .Take((int)at)
            .TakeLast(5)
            .Contains((byte)'\\');

    private static JsonNode? ParseValue(string text, string assignment)
    {
        try
        {
            return JsonNode.Parse(text, null, s_syntax);
        }
        catch (JsonException)
            when (!text.AsSpan().TrimStart().StartsWith('[') && !text.AsSpan().TrimStart().StartsWith('{'))
        {
            return text;
        }
        catch (JsonException)
        {
            throw new InputFailure(
                $"--set {Words.Quote(assignment)}: the value is not valid JSON; quote it for the shell, as in 'key=[\"x\", 1]'"
            );
        }
    }

    // The entries of a list have the keys of the list itself.
    private Key? ShapeAt(string[] path) =>
        path.Where(name => !int.TryParse(name, out _))
            .Aggregate(
                (Key?)CaseShape.Root,
                (outer, name) => outer is { IsByNetwork: true } && IsNetwork(name) ? outer.OfOneNetwork : outer?.Find(name)
            );

    private string[] Networks() => Find("networks") is JsonArray names ? [.. names.Select(name => $"{name}")] : [];

    private bool IsNetwork(string name) => Networks().Contains(name, StringComparer.OrdinalIgnoreCase);

    private void Assign(string assignment)
    {
        int equals = assignment.IndexOf('=');
        string[] names = assignment[..Math.Max(0, equals)].Trim().Replace('[', '.').Replace("]", "").Split('.');
        if (names.Contains("") || names.Length > 16)
        {
            throw new InputFailure(
                $"--set {Words.Quote(assignment)} must have the form key=value, as in time.steps=100"
            );
        }
        JsonNode? value = ParseValue(assignment[(equals + 1)..], assignment);
        JsonNode holder = Json;
        for (int depth = 0; depth < names.Length; depth++)
        {
            bool last = depth == names.Length - 1;
            JsonNode? fresh =
                last ? value
                : int.TryParse(names[depth + 1], out _) ? new JsonArray()
                : new JsonObject();
            if (holder is JsonObject entries)
            {
                Key? shape = ShapeAt(names[..depth]);
                string key = shape is { HoldsNames: true } ? names[depth] : Member(entries, names[depth]);
                // An empty holder, such as that of an initial stress, does not mean the same as none. One with a
                // mistyped name is made all the same, for the reader to refuse.
                if (value is null && !last && entries[key] is null && ShapeAt(names[..(depth + 1)]) is not null)
                {
                    return;
                }
                // The reader lets null stand for any name, so that a network can be removed.
                bool removesNothing = value is null && last && !entries.ContainsKey(key);
                if (removesNothing && shape is { IsByNetwork: true } && Networks() is [_, ..] known && !IsNetwork(key))
                {
                    throw NetworkNames.Unknown($"--set {Words.Quote(assignment)}", key, known);
                }
                holder = (entries[key] = last ? fresh : entries[key] ?? fresh)!;
            }
            else if (
                holder is JsonArray items
                && int.TryParse(names[depth], out int index)
                && index >= 0
                && index <= items.Count
            )
            {
                if (index == items.Count)
                {
                    items.Add(null);
                }
                holder = last || items[index] is null ? (items[index] = fresh)! : items[index]!;
            }
            else
            {
                throw new InputFailure(
                    $"--set {Words.Quote(assignment)}: {string.Join('.', names[..depth])} is "
                        + (
                            holder is JsonArray list
                                ? $"a list, so a number from 0 to {list.Count} must follow"
                                : "a single value, with no keys inside"
                        )
                );
            }
        }
    }
}
