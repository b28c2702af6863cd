using System.IO.Hashing;
using System.Text;
using System.Text.Json.Nodes;
using PoroHpc.Cases;
using PoroHpc.MeshFiles;
using PoroHpc.Runs;
using PoroHpc.Storage;

namespace PoroHpc.Studies;

/// <summary>One run of a study.</summary>
/// <param name="Summary">Null if the run was refused before it began.</param>
/// <param name="Problem">Why it did not finish well, or null.</param>
internal sealed record StudyRun(string Folder, JsonObject? Summary, string? Problem)
{
    /// <summary>The case, for a run that was made in this process and can be read back.</summary>
    public CaseFile? Case { get; init; }

    public string Status => (string?)Summary?["status"] ?? "refused";

    /// <summary>The wall time, over all the jobs that the run took.</summary>
    public double Seconds => Number("seconds.total") + Number("seconds.beforeResume");

    /// <summary>A number of the summary by its dotted path, or NaN.</summary>
    public double Number(string path) =>
        Results.Summary.NumberOf(
            path.Split('.').Aggregate((JsonNode?)Summary, (node, key) => (node as JsonObject)?[key])
        );

    /// <summary>
    /// The run's folder within a study. It is named for all that decides the results, so a study that is started again
    /// finds its finished runs, and never takes another's for its own.
    /// </summary>
    public static string FolderOf(string study, CaseFile file, string settings)
    {
        var hash = new XxHash64();
        hash.Append(Encoding.UTF8.GetBytes($"{Host.Build} {settings} {file.Json.ToJsonString()}"));
        foreach (string path in file.Attachments.Select(file.Resolve).Where(File.Exists))
        {
            byte[] bytes = InputFile.ReadBytes(path, Array.MaxLength);
            hash.Append(bytes);
            foreach (string piece in MeshFile.Sources(path, bytes).Where(File.Exists))
            {
                using FileStream stream = InputFile.Open(piece);
                hash.Append(stream);
            }
        }
        return Path.Combine(study, "runs", $"{hash.GetCurrentHashAsUInt64():x16}");
    }

    /// <summary>The trial in a folder, if it has come to an end that running it again would not change.</summary>
    public static StudyRun? Finished(string folder, JsonObject? summary) =>
        (string?)summary?["status"] is "ok" or "unstable" or "diverged"
            ? new(folder, summary, (string?)summary!["message"])
            : null;
}
