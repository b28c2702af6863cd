using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using PoroHpc.Measures;
using PoroHpc.Storage;

namespace PoroHpc.Results;

/// <summary>The parts of summary.json that both its writer and its readers need.</summary>
internal static class Summary
{
    public const int FormatVersion = 1;

    // Two meshes that are both so far off tell little of the true error.
    private const double LargestFairError = 0.2;

    /// <summary>JSON has no NaN or infinity; they become null.</summary>
    public static JsonNode? Number(double value) => double.IsFinite(value) ? JsonValue.Create(value) : null;

    public static JsonArray Numbers(IEnumerable<double> values) => [.. values.Select(Number)];

    public static double NumberOf(JsonNode? node) =>
        node is JsonValue value && double.TryParse(value.ToJsonString(), out double number) ? number : double.NaN;

    public static JsonObject Of(Norms norms) =>
        new(Norms.Names.Zip(norms.Values, (name, value) => KeyValuePair.Create(name, Number(value))));

    public static Norms NormsOf(JsonNode? node)
    {
        double[] values = Array.ConvertAll(Norms.Names, name => NumberOf(node?[name]));
        return new Norms(values[0], values[1], values[2], values[3]);
    }

    public static void Write(string folder, JsonObject summary)
    {
        using var text = new MemoryStream();
        using (
            var writer = new Utf8JsonWriter(
                text,
                new JsonWriterOptions { Indented = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }
            )
        )
        {
            summary.WriteTo(writer);
        }
        text.WriteByte((byte)'\n');
        Files.Replace(Path.Combine(folder, ResultFolder.Summary), text.GetBuffer().AsSpan(0, (int)text.Length));
    }

    /// <summary>Reads a summary, given its path or its folder. Returns null if there is none.</summary>
    public static JsonObject? Read(string path)
    {
        path = Directory.Exists(path) ? Path.Combine(path, ResultFolder.Summary) : path;
        try
        {
            return !File.Exists(path) ? null
                : JsonNode.Parse(InputFile.ReadText(path, 1 << 28)) is JsonObject summary
                && NumberOf(summary["formatVersion"]) == FormatVersion
                    ? summary
                : throw new InputFailure($"{path} is not a PoroHpc summary of format version {FormatVersion}");
        }
        catch (JsonException error)
        {
            throw new InputFailure($"{path} is not valid JSON, at line {error.LineNumber + 1}");
        }
    }

    /// <summary>The norms of all fields, and any errors, under a row of titles.</summary>
    public static string[][] NormTable(
        JsonObject summary,
        Func<double, string> formatNorm,
        Func<double, string> formatError
    )
    {
        JsonNode? errors = summary["errors"];
        return
        [
            ["norm", "value", .. errors is null ? [] : (string[])["relative error"]],
            .. from norm in summary["norms"]?.AsObject() ?? []
            let error = errors is null ? [] : (string[])[formatError(NumberOf(errors[norm.Key]))]
            select (string[])[norm.Key, formatNorm(NumberOf(norm.Value)), .. error],
        ];
    }

    /// <summary>The probes' values at the end, under a row of titles.</summary>
    public static string[][] ProbeTable(JsonObject summary, Func<double, string> format)
    {
        IEnumerable<char> axes = "XYZ".Take((int)NumberOf(summary["mesh"]!["dimension"]));
        JsonObject probes = summary["probes"]!.AsObject();
        string[] scalars =
        [
            .. probes
                .Take(1)
                .SelectMany(probe => probe.Value!.AsObject())
                .Where(entry => entry.Value is not JsonArray)
                .Select(entry => entry.Key)
                .Except(["pressure"]),
        ];
        string[] Row(string name, JsonNode probe)
        {
            double[] displacement = [.. probe["displacement"]!.AsArray().Select(NumberOf)];
            double roundOff = 1e-14 * displacement.Max(Math.Abs);
            return
            [
                Words.OneLine(name),
                .. displacement
                    .Select(value => Math.Abs(value) < roundOff ? 0 : value)
                    .Prepend(NumberOf(probe["pressure"]))
                    .Concat(scalars.Select(scalar => NumberOf(probe[scalar])))
                    .Select(value => double.IsNaN(value) ? "absent" : format(value)),
            ];
        }
        return
        [
            ["probe", "pressure", .. axes.Select(axis => $"displacement{axis}"), .. scalars],
            .. probes.Select(probe => Row(probe.Key, probe.Value!)),
        ];
    }

    /// <summary>An error estimate in words. One that is null is unknown.</summary>
    public static string Percent(JsonNode? estimate) => estimate is null ? "unknown" : Words.Percent(NumberOf(estimate));

    /// <summary>The three error estimates, a line each.</summary>
    public static string DescribeEstimates(JsonObject summary)
    {
        string Fraction(string name) => Percent(summary[name]);
        return $"splittingError: {Fraction("splittingError")} of a field's largest change, from the converged scheme\n"
            + $"timeError: {Fraction("timeError")} at worst and {Fraction("timeErrorAtEnd")} at the end, from infinitely small steps\n"
            + $"meshError: {DescribeMeshError(summary)}";
    }

    public static string DescribeMeshError(JsonObject summary) =>
        summary["meshError"] is { } error
            ? $"{Percent(error)}{(NumberOf(error) > LargestFairError ? " or more" : "")} of its largest change in the worst watched column, from infinitely small cells"
            : "not estimated, though it is usually the largest. --accuracy estimate finds it, and --accuracy 0.01 refines until it is within 1%";

    /// <summary>The errors of the watched columns, worst first, under a row of titles.</summary>
    public static string[][] ColumnTable(JsonObject summary) =>
        [
            ["watched column", "error from the mesh", "from the steps", "of a change of"],
            .. from column in summary["columnErrors"]?.AsObject() ?? []
            orderby NumberOf(column.Value!["mesh"]) + NumberOf(column.Value!["time"]) descending
            select (string[])[Words.OneLine(column.Key), Percent(column.Value!["mesh"]), Percent(column.Value!["time"]), Words.Number(NumberOf(column.Value!["change"]), 3)],
        ];

    public static string[][] PhaseTable(JsonObject summary)
    {
        JsonNode seconds = summary["seconds"]!;
        double total = NumberOf(seconds["total"]);
        string[] names = ["startup", .. Phases.Names[1..], Phases.Names[0], "total"];
        return
        [
            ["phase", "seconds", "share"],
            .. names
                .Where(name => NumberOf(seconds[name]) >= 0.0005)
                .Select(name =>
                    (string[])[name, $"{NumberOf(seconds[name]):F3}", $"{100 * NumberOf(seconds[name]) / total:F1}%"]
                ),
        ];
    }
}
