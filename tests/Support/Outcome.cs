using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace PoroHpc.Tests.Support;

/// <summary>What a command left behind. The files are read without any of the product's code.</summary>
internal sealed partial record Outcome(int Code, string Output, string Error, string Folder)
{
    private JsonNode? _summary;

    public JsonNode Summary => _summary ??= JsonNode.Parse(File.ReadAllText(Path.Combine(Folder, "summary.json")))!;

    public string Warnings => string.Join('\n', Summary["warnings"]!.AsArray());

    public double[] Norms => [.. Summary["norms"]!.AsObject().Select(norm => (double)norm.Value!)];

    public (double Time, string File)[] Series =>
        [
            .. XDocument
                .Load(Path.Combine(Folder, "fields.pvd"))
                .Descendants("DataSet")
                .Select(entry =>
                    ((double)entry.Attribute("timestep")!, Path.Combine(Folder, (string)entry.Attribute("file")!))
                ),
        ];

    /// <summary>A number of the summary, by a dotted path that may hold list indices.</summary>
    public double this[string path] =>
        (double)
            path.Split('.')
                .Aggregate(Summary, (node, key) => (int.TryParse(key, out int index) ? node[index] : node[key])!);

    public Outcome Succeeded()
    {
        Assert.That(Code, Is.Zero, Output + Error);
        Assert.That(Output + Error, Does.Not.Contain("PETSc DEPRECATION"));
        // Read now, since the folder may be used again.
        _ = File.Exists(Path.Combine(Folder, "summary.json")) ? Summary : null;
        return this;
    }

    /// <summary>Asserts the exit code, and exactly one message, with these parts and no stack trace.</summary>
    public Outcome Failed(int code, params string[] parts)
    {
        string[] messages = [.. Error.Split('\n').Where(line => line.StartsWith("error: ", StringComparison.Ordinal))];
        Assert.That((Code, messages.Length), Is.EqualTo((code, 1)), Output + Error);
        Assert.That(Error, Does.Not.Contain("   at ").And.Not.Contain("this is a bug"));
        Array.ForEach(parts, part => Assert.That(messages[0], Does.Contain(part)));
        return this;
    }

    /// <summary>Norms are never zero by symmetry, so each is compared relatively.</summary>
    public void Matches(Outcome other, double tolerance) =>
        Assert.That(Norms, Is.EqualTo(other.Norms).Within(100 * tolerance).Percent);

    public double[] Column(string name, string file = "history.csv")
    {
        string[][] rows = [.. File.ReadLines(Path.Combine(Folder, file)).Select(line => line.Split(','))];
        Assert.That(rows[0], Does.Contain(name));
        return
        [
            .. rows.Skip(1)
                .Select(row =>
                    row[Array.IndexOf(rows[0], name)] is { Length: > 0 } cell ? double.Parse(cell) : double.NaN
                ),
        ];
    }

    /// <summary>A Float64 or Int64 array of the last VTU file, an entry for each point or cell.</summary>
    public double[][] Field(string name) => Field(Series[^1].File, name);

    /// <summary>The same for any VTU file.</summary>
    public static double[][] Field(string file, string name)
    {
        byte[] bytes = File.ReadAllBytes(file);
        int data = bytes.AsSpan().IndexOf("\"raw\">\n_"u8) + 8;
        Match array = ArrayTag()
            .Matches(System.Text.Encoding.ASCII.GetString(bytes, 0, data))
            .Single(match => match.Groups[2].Value == name);
        int start = data + int.Parse(array.Groups[4].Value) + 8;
        return
        [
            .. Enumerable
                .Range(0, (int)BitConverter.ToInt64(bytes, start - 8) / 8)
                .Select(k =>
                    array.Groups[1].Value == "Int64"
                        ? BitConverter.ToInt64(bytes, start + 8 * k)
                        : BitConverter.ToDouble(bytes, start + 8 * k)
                )
                .Chunk(array.Groups[3].Success ? int.Parse(array.Groups[3].Value) : 1),
        ];
    }

    /// <summary>The centroids of the last VTU file's cells.</summary>
    public double[][] Centroids()
    {
        double[][] points = Field("Points");
        return
        [
            .. Field("connectivity")
                .Chunk((int)Field("offsets")[0][0])
                .Select(cell =>
                    Enumerable.Range(0, 3).Select(i => cell.Average(node => points[(int)node[0]][i])).ToArray()
                ),
        ];
    }

    [GeneratedRegex(
        "type=\"(\\w+)\" Name=\"([\\w.]+)\"(?: NumberOfComponents=\"(\\d+)\")? format=\"appended\" offset=\"(\\d+)\""
    )]
    private static partial Regex ArrayTag();
}
