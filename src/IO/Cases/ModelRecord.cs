using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace PoroHpc.Cases;

/// <summary>
/// All of a case that decides its results, as a short text for each key, such as "10000" for boundaries[2].normalLoad. A
/// checkpoint keeps it, so that resuming can say what has changed.
/// </summary>
internal static class ModelRecord
{
    private const int LongestText = 48;

    // The mesh and the tables count by what they hold, wherever their files are.
    private static readonly string[] s_leftOut = ["mesh", "solver", "accuracy", "$schema"];

    /// <summary>The keys that are written out in the case, which are all but the mesh and the tables.</summary>
    public static Dictionary<string, string> Of(JsonObject json)
    {
        Dictionary<string, string> record = [];
        foreach ((string name, JsonNode? value) in json)
        {
            Key? shape = CaseShape.Root.Find(name);
            if (shape?.Name == "definitions")
            {
                foreach ((string defined, JsonNode? formula) in value as JsonObject ?? [])
                {
                    Add(record, $"definitions.{defined}", formula as JsonValue, shape: null);
                }
            }
            else if (shape?.Name == "output")
            {
                foreach ((string member, JsonNode? places) in value as JsonObject ?? [])
                {
                    if (shape.Find(member) is { Name: "probes" or "lines" } list)
                    {
                        Add(record, $"output.{list.Name}", places, list);
                    }
                }
            }
            else if (shape is not null && !s_leftOut.Contains(shape.Name))
            {
                Add(record, shape.Name, value, shape);
            }
        }
        if (record.GetValueOrDefault("geometry") == "plane-strain")
        {
            record.Remove("geometry");
        }
        return record;
    }

    /// <summary>Stands for content too long to keep.</summary>
    public static string Digest(ReadOnlySpan<byte> content) => $"{XxHash64.HashToUInt64(content):x16}";

    private static void Add(Dictionary<string, string> record, string key, JsonNode? node, Key? shape)
    {
        if (node is JsonArray items)
        {
            for (int k = 0; k < items.Count; k++)
            {
                Add(record, $"{key}[{k}]", items[k], shape);
            }
        }
        else if (node is JsonObject members)
        {
            foreach ((string name, JsonNode? value) in members)
            {
                Key? inner = shape?.Find(name);
                Add(record, $"{key}.{inner?.Name ?? name}", value, inner);
            }
        }
        else if (node is not null)
        {
            record[key] = TextOf(node, isWord: shape?.Words is not null);
        }
    }

    // 1e4 and "10000" are the same value.
    private static string TextOf(JsonNode value, bool isWord)
    {
        string text = value.GetValueKind() == JsonValueKind.String ? ((string)value!).Trim() : value.ToJsonString();
        return double.TryParse(text, System.Globalization.NumberStyles.Float, null, out double number) ? $"{number}"
            : isWord ? text.ToLowerInvariant()
            : text.Length <= LongestText ? text
            : $"{text[..(LongestText / 2)]}... ({Digest(Encoding.UTF8.GetBytes(text))})";
    }
}
