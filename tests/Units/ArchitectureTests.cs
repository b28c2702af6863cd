using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Json.Schema;
using PoroHpc.Cases;

namespace PoroHpc.Tests.Units;

internal sealed partial class ArchitectureTests
{
    private static readonly string[] s_folders =
    [
        "Cli",
        "Studies",
        "Runs",
        "Cases",
        "Output",
        "Stepping",
        "Schemes",
        "Equations",
        "Solvers",
        "Physics",
        "Elements",
        "Meshes",
        "Formulas",
        "Common",
    ];

    private static readonly string s_schema = Path.Combine(Repository, "docs", "case.schema.json");

    [Test]
    public void AFolderUsesOnlyThoseBelowIt()
    {
        string app = Path.Combine(Repository, "src", "App");
        string[] files = Directory.GetFiles(app, "*.cs", SearchOption.AllDirectories);
        Assert.That(files, Has.Length.GreaterThan(50));
        foreach (string file in files)
        {
            string folder = Path.GetRelativePath(app, file).Split('/')[0];
            string text = File.ReadAllText(file);
            Assert.That(s_folders, Does.Contain(folder));
            Assert.That(text, Does.Contain($"namespace PoroHpc.{folder}"), file);
            // A sibling namespace can be named with or without its parent.
            IEnumerable<string> used = Reference()
                .Matches(text)
                .Select(match => match.Groups[1].Value + match.Groups[2].Value)
                .Where(s_folders.Contains);
            Assert.That(
                used.Where(other => Array.IndexOf(s_folders, other) < Array.IndexOf(s_folders, folder)),
                Is.Empty,
                file
            );
        }
    }

    [Test]
    public void TheProgramHasNoPublicTypes() => Assert.That(typeof(CaseFile).Assembly.GetExportedTypes(), Is.Empty);

    [Test]
    public void TheSchemaFileIsWhatTheCodeWrites() =>
        Assert.That(
            JsonNode.DeepEquals(JsonNode.Parse(File.ReadAllText(s_schema)), CaseShape.Schema()),
            "write it again with: ./run.sh schema > docs/case.schema.json"
        );

    [Test]
    public void TheSchemaAcceptsTheExamplesAndNoTypingError()
    {
        var schema = JsonSchema.FromText(File.ReadAllText(s_schema));
        bool Valid(CaseFile file) => schema.Evaluate(JsonSerializer.SerializeToElement(file.Json)).IsValid;
        Assert.That(
            Directory.GetFiles(Path.Combine(Repository, "examples"), "*.json").Select(CaseFile.Load),
            Is.Not.Empty.And.All.Matches<CaseFile>(Valid)
        );
        Assert.That(Valid(CaseFile.Load(Example("terzaghi")).With("materials.0.viscocity=1")), Is.False);
    }

    [Test]
    public void TheCaseReferenceNamesEveryKey()
    {
        static IEnumerable<string> Names(Key key) =>
            (key.Keys ?? []).SelectMany(inner => Names(inner).Append(inner.Name).Concat(inner.Words ?? []));
        string page = File.ReadAllText(Path.Combine(Repository, "docs", "case.md"));
        Assert.That(
            Names(CaseShape.Root).Where(name => !Regex.IsMatch(page, $"[`.]{Regex.Escape(name)}[`.\\[]")),
            Is.Empty
        );
    }

    [GeneratedRegex(@"PoroHpc\.(\w+)|(?<![\w.])(\w+)\.[A-Z]\w+\.[A-Z]")]
    private static partial Regex Reference();
}
