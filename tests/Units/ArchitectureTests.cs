using System.Reflection;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Json.Schema;
using PoroHpc.Cases;
using PoroHpc.Cli;
using PoroHpc.Interop;

namespace PoroHpc.Tests.Units;

internal sealed partial class ArchitectureTests
{
    private static readonly string[] s_layers =
    [
        "Cli",
        "Studies",
        "Runs",
        "Cases",
        "Reports",
        "Results",
        "MeshFiles",
        "Storage",
        "Adaptivity",
        "Measures",
        "Stepping",
        "Physics",
        "Linear",
        "Schedule",
        "Models",
        "Fem",
        "Meshes",
        "Formulas",
        "Common",
    ];

    private static readonly string[] s_sources =
    [
        .. ((string[])["App", "IO", "Core"]).SelectMany(project =>
            Directory.GetFiles(Path.Combine(Repository, "src", project), "*.cs", SearchOption.AllDirectories)
        ),
    ];

    private static readonly string s_schema = Path.Combine(Repository, "docs", "case.schema.json");

    // A file at the top of a project belongs to its public face, and may use all of the project.
    [Test]
    public void AFolderUsesOnlyThoseBelowIt()
    {
        Assert.That(s_sources, Has.Length.GreaterThan(50));
        foreach (string file in s_sources)
        {
            if (Path.GetRelativePath(Repository, file).Split('/') is not [_, _, string layer, _, ..])
            {
                continue;
            }
            string text = File.ReadAllText(file);
            Assert.That(s_layers, Does.Contain(layer));
            Assert.That(text, Does.Contain($"namespace PoroHpc.{layer};"), file);
            // A sibling namespace can be named with or without its parent.
            IEnumerable<string> used = Reference()
                .Matches(text)
                .Select(match => match.Groups[1].Value + match.Groups[2].Value)
                .Where(s_layers.Contains);
            Assert.That(used.Where(other => Array.IndexOf(s_layers, other) < Array.IndexOf(s_layers, layer)), Is.Empty, file);
        }
    }

    [Test]
    public void NoFolderHoldsOverThirtyFiles() =>
        Assert.That(s_sources.CountBy(file => Path.GetDirectoryName(file)!).Where(folder => folder.Value > 30), Is.Empty);

    [Test]
    public void TheCoreTouchesNoFile() =>
        Assert.That(
            s_sources.Where(file =>
                file.Contains("/src/Core/") && Regex.IsMatch(File.ReadAllText(file), @"\b(File|Directory|Console)\.|FileStream|MpiFile")
            ),
            Is.Empty
        );

    // A line may be added to that file with care, and none may ever go.
    [Test]
    public void ThePublicMembersAreThoseThatArePromised()
    {
        const BindingFlags Declared = BindingFlags.Public | BindingFlags.Instance | BindingFlags.Static | BindingFlags.DeclaredOnly;
        string[] members =
        [
            .. from project in (Type[])[typeof(Session), typeof(Simulation), typeof(Case), typeof(Program)]
               from type in project.Assembly.GetExportedTypes()
               from member in type.GetMembers(Declared).OfType<MethodBase>().Concat<MemberInfo>(type.GetFields(Declared))
               select Regex.Replace($"{type.FullName}: {member}", @"(?<=[ (\[])(System|PoroHpc)\.(\w+\.)*", ""),
        ];
        string[] promised = File.ReadAllLines(Path.Combine(Repository, "tests", "Formats", "public-members.txt"));
        Assert.That(promised.Except(members), Is.Empty, "these have gone");
        Assert.That(string.Join('\n', members.Except(promised)), Is.Empty, "these are new");
    }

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
