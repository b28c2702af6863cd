using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace PoroHpc.Cases;

/// <summary>Finds the names that the formulas in a part of a case use. Any other text counts as a formula here.</summary>
internal static partial class Mentions
{
    public static IEnumerable<string> In(JsonNode? node) =>
        node switch
        {
            JsonArray items => items.SelectMany(In),
            JsonObject members => members.SelectMany(member => In(member.Value)),
            _ when node?.GetValueKind() == JsonValueKind.String => NamesIn((string)node!),
            _ => [],
        };

    /// <summary>The definitions that some parts of a case use, directly or through other definitions.</summary>
    public static HashSet<string> OfDefinitions(CaseFile file, IEnumerable<JsonNode?> parts)
    {
        JsonObject definitions = file.Find("definitions") as JsonObject ?? [];
        HashSet<string> used = [];
        Stack<string> names = new(parts.SelectMany(In));
        while (names.TryPop(out string? name))
        {
            // Tables and data in space are recorded by their values, so only a formula leads on.
            if (definitions.ContainsKey(name) && used.Add(name) && definitions[name] is JsonValue formula)
            {
                In(formula).ToList().ForEach(names.Push);
            }
        }
        return used;
    }

    private static IEnumerable<string> NamesIn(string formula) => Name().Matches(formula).Select(name => name.Value);

    [GeneratedRegex(@"\b[\p{L}_]\w*")]
    private static partial Regex Name();
}
