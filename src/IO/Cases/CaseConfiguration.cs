using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Configuration;

namespace PoroHpc.Cases;

/// <summary>
/// A case as configuration, refusing unknown keys on the way. The stock JSON provider cannot serve: it forgets whether
/// a section was a list or an object, and it would merge the definitions M and m.
/// </summary>
internal sealed class CaseConfiguration(CaseFile file) : ConfigurationProvider, IConfigurationSource
{
    /// <summary>The value of a section that is an object, and the start of that of a list, before its length.</summary>
    public const string ObjectMark = "\0{";
    public const string ListMark = "\0[";

    private readonly bool _hasNetworks = file.Find("networks") is not null;

    public IConfigurationProvider Build(IConfigurationBuilder builder) => this;

    public override void Load() => Add(file.Json, CaseShape.Root, "case", "");

    private void Add(JsonNode? node, Key? shape, string path, string label)
    {
        if (node is JsonArray items)
        {
            Data[path] = ListMark + items.Count;
            for (int k = 0; k < items.Count; k++)
            {
                Add(items[k], shape, ConfigurationPath.Combine(path, $"{k}"), $"{label}[{k}]");
            }
        }
        else if (node is JsonObject entries)
        {
            Data[path] = ObjectMark;
            foreach ((string name, JsonNode? value) in entries)
            {
                AddEntry(name, value, shape, path, label.Length == 0 ? name : $"{label}.{name}");
            }
        }
        else if (node is not null)
        {
            Data[path] =
                node.GetValueKind() == JsonValueKind.String ? ((string)node!).Replace('\0', ' ') : node.ToJsonString();
        }
    }

    private void AddEntry(string name, JsonNode? value, Key? shape, string path, string label)
    {
        bool isNetwork = shape is { IsByNetwork: true } && (_hasNetworks || shape.Name == "networks");
        Key? key = isNetwork ? shape!.OfOneNetwork : shape?.Find(name);
        if (key is null && shape?.Keys is not null)
        {
            throw new InputFailure(
                $"{file.FilePath}: {Words.Quote(label)} is not a known key; {Words.Suggest(name, shape.Keys.Select(known => known.Name))}"
            );
        }
        string inner = ConfigurationPath.Combine(
            path,
            isNetwork || shape is { HoldsNames: true } ? Section.CaseSensitive(name) : name
        );
        if (value is not null && Data.ContainsKey(inner))
        {
            throw new InputFailure($"{file.FilePath}: {Words.Quote(label)} is given twice; keys ignore letter case");
        }
        // A table's rows can be a million, and TableReader takes them from the JSON.
        bool isTable = value is not null && shape is null && name.Equals("table", StringComparison.OrdinalIgnoreCase);
        Add(isTable ? new JsonArray() : value, key, inner, label);
    }
}
