using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace PoroHpc.Tests.Support;

/// <summary>A <see cref="RandomModel"/> with probes, for <c>accuracy</c>. Every other one has networks or heat.</summary>
internal static partial class WatchedModel
{
    private const double LeastTimeFactor = 0.3;

    /// <summary>Its layers, lenses and loads end on the lines of its mesh, so that uniform refinement converges fast enough to judge it.</summary>
    public static JsonObject Of(int seed)
    {
        JsonObject model = Draw(seed);
        var random = new Random(~seed);
        JsonNode box = model["mesh"]!["box"]!;
        double[] size = [.. box["size"]!.AsArray().Select(side => (double)side!)];
        int[] cells = [.. box["cells"]!.AsArray().Select(count => (int)(double)count!)];
        if (size.Length == 3)
        {
            cells = [2, 2, 3];
            box["cells"] = new JsonArray(2, 2, 3);
        }
        OpenTightMaterials(model, size[^1]);
        double OnGrid(string axis, double place)
        {
            double spacing = size[axis[0] - 'x'] / cells[axis[0] - 'x'];
            return Math.Max(1, Math.Round(place / spacing)) * spacing;
        }
        static double Number(Match match, int group) => double.Parse(match.Groups[group].Value);
        string text = model.ToJsonString().Replace("\\u003E", ">").Replace("\\u003C", "<").Replace("\\u002B", "+");
        text = Side().Replace(text, match => $"{match.Groups[1].Value} {match.Groups[2].Value} {OnGrid(match.Groups[1].Value, Number(match, 3))}");
        text = Band().Replace(text, match =>
        {
            string axis = match.Groups[1].Value;
            return $"abs({axis} - {OnGrid(axis, Number(match, 2))}) < {OnGrid(axis, Number(match, 3))}";
        });
        model = JsonNode.Parse(text)!.AsObject();

        JsonArray probes = [];
        for (int count = random.Next(1, 4); count > 0; count--)
        {
            double[] at = Array.ConvertAll(size, side => side * random.Next(8) switch { 0 => 0, 1 => 1, _ => 0.05 + 0.9 * random.NextDouble() });
            probes.Add(new JsonObject { ["name"] = $"p{count}", ["at"] = new JsonArray([.. at.Select(x => (JsonNode)x)]) });
        }
        model["output"]!["probes"] = probes;
        // No uniform mesh in 3D resolves the thin skins of early times.
        double earliest = size.Length == 3 ? 0.3 : 0.02;
        if (random.Next(3) > 0 || size.Length == 3)
        {
            double end = (double)model["time"]!["end"]!;
            model["output"]!["times"] = new JsonArray([.. Enumerable.Range(0, random.Next(1, 8)).Select(k => (JsonNode)(k == 0 ? end : end * (earliest + (1 - earliest) * random.NextDouble())))]);
        }
        return model;
    }

    // A model in 3D takes ten times as long to judge, so only one in five of those is kept.
    private static JsonObject Draw(int seed)
    {
        JsonObject model = seed % 2 == 0 ? RandomModel.Of(seed) : RandomNetworks.Of(seed);
        return model["mesh"]!["box"]!["size"]!.AsArray().Count == 3 && seed % 5 != 1 ? Draw(seed + 100_000) : model;
    }

    // No uniform mesh resolves the skin in which a very tight material drains.
    private static void OpenTightMaterials(JsonObject model, double height)
    {
        foreach (JsonNode? material in model["materials"]!.AsArray())
        {
            double least = LeastTimeFactor * height * height * 1e-3 / ((double)model["time"]!["end"]! * Math.Min(1e9, (double)material!["youngsModulus"]!));
            JsonNode Raised(JsonNode permeability) =>
                permeability is JsonArray axes ? new JsonArray([.. axes.Select(axis => Raised(axis!))]) : Math.Max(least, (double)permeability);
            foreach (JsonNode? fluid in material["networks"]?.AsObject().Select(network => network.Value) ?? [material])
            {
                fluid!["permeability"] = Raised(fluid["permeability"]!);
            }
        }
    }

    [GeneratedRegex(@"\b([xyz]) ([<>]) ([\d.]+(?:E[+-]\d+)?)")]
    private static partial Regex Side();

    [GeneratedRegex(@"abs\(([xyz]) - ([\d.]+(?:E[+-]\d+)?)\) < ([\d.]+(?:E[+-]\d+)?)")]
    private static partial Regex Band();
}
