using System.Text.RegularExpressions;

namespace PoroHpc.Tests.Behaviour;

/// <summary>
/// Follows each page as a reader would: a block whose first line is a comment with a file name is saved under that name,
/// and each sh block is run. Blocks for other machines, or that take minutes, are marked shell instead.
/// </summary>
internal sealed partial class ManualTests : Sandbox
{
    private static readonly string[] s_pages =
    [
        "README.md",
        .. Directory
            .GetFiles(Path.Combine(Repository, "docs"), "*.md")
            .Select(path => "docs/" + Path.GetFileName(path))
            .Order(),
    ];

    private static IEnumerable<string> PagesWithCommands => s_pages.Where(page => Text(page).Contains("```sh\n"));

    private static IEnumerable<string> Examples =>
        Directory
            .GetFiles(Path.Combine(Repository, "examples"), "*.json")
            .Select(Path.GetFileNameWithoutExtension)
            .Order()!;

    public ManualTests() => Launches = true;

    [TestCaseSource(nameof(PagesWithCommands))]
    public void APagesCommandsWorkAsWritten(string page)
    {
        Require("gmsh");
        Directory.CreateSymbolicLink(At("examples"), Path.Combine(Repository, "examples"));
        File.CreateSymbolicLink(At("run.sh"), Path.Combine(Repository, "run.sh"));
        foreach (
            (string language, string body) in Block()
                .Matches(Text(page))
                .Select(block => (block.Groups[1].Value, block.Groups[2].Value))
        )
        {
            if (FileName().Match(body) is { Success: true } name)
            {
                Write(name.Groups[1].Value, body);
            }
            else if (language == "sh")
            {
                Start(
                        ["bash", "-ec", body],
                        ("PATH", Path.GetDirectoryName(Executable) + ":" + CleanEnvironment["PATH"])
                    )
                    .Wait()
                    .Succeeded();
            }
        }
    }

    [TestCaseSource(nameof(s_pages))]
    public void LinksLeadSomewhere(string page) =>
        Assert.That(
            Link()
                .Matches(Text(page))
                .Select(link => link.Groups[1].Value)
                .Where(target => !Path.Exists(Path.Combine(Repository, Path.GetDirectoryName(page)!, target))),
            Is.Empty
        );

    [TestCaseSource(nameof(Examples))]
    public void EveryExampleCanBeCopiedAndChecked(string example)
    {
        Execute(Executable, "new", "work/mine", "--from", example).Succeeded();
        Assert.That(
            Execute([
                    Executable,
                    "check",
                    "work/mine.json",
                    .. Set(
                        example switch
                        {
                            "cube" => "mesh.box.cells=[4,4,4]",
                            "square" or "network" => "mesh.box.cells=[8,8]",
                            _ => "mesh.refine=0",
                        }
                    ),
                ])
                .Succeeded()
                .Output,
            Does.Contain("is valid")
        );
    }

    private static string Text(string page) => File.ReadAllText(Path.Combine(Repository, page));

    [GeneratedRegex(@"^```(\w*)\n(.*?)^```", RegexOptions.Multiline | RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex(@"^(?://|#) ([\w-]+\.(?:geo|json|csv|py))\b")]
    private static partial Regex FileName();

    [GeneratedRegex(@"\]\((?!https?:|#)([^)#]+)")]
    private static partial Regex Link();
}
