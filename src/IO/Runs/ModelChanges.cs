using System.Text.Json.Nodes;
using PoroHpc.Cases;
using PoroHpc.Meshes;
using PoroHpc.Models;
using PoroHpc.Results;

namespace PoroHpc.Runs;

/// <summary>Keeps the results of one model from passing for those of another, when a run resumes.</summary>
internal sealed class ModelChanges
{
    private const int MostNamed = 5;
    private const string Groups = "the mesh's regions and boundaries";

    // These say how far a run goes, which resuming is meant to change.
    private static readonly string[] s_extent = ["time.end", "time.steps"];

    // Parts of the keys that the stored fields count from, so that they would mean something else after a change.
    private static readonly string[] s_ofTheFields =
    [
        "geometry",
        "initial.totalStress",
        "initial.effectiveStress",
        ".k0",
    ];

    private readonly Job _job;
    private readonly CaseSettings _case;

    /// <summary>Collective.</summary>
    public ModelChanges(Job job, CaseSettings @case, Problem problem)
    {
        _job = job;
        _case = @case;
        Record = job.World.IsRoot ? ModelRecord.Of(@case.File.Json) : [];
        foreach (NamedTable table in @case.Tables)
        {
            Record[$"definitions.{table.Name}"] = table.Identity;
        }
        foreach ((DataSource data, MeshField field) in @case.Data.Zip(problem.Whole.Mesh.Fields))
        {
            Record[$"definitions.{data.Name}"] =
                $"data in space ({field.Fingerprint(job.World, problem.Whole.Mesh):x16})";
        }
        Record[Groups] = $"{problem.Whole.Mesh.GroupFingerprint(job.World):x16}";
    }

    /// <summary>What a checkpoint keeps of the model. It is complete on the root.</summary>
    public Dictionary<string, string> Record { get; }

    /// <summary>Refuses a changed case if no step is left to feel the change, and otherwise warns of it. Collective.</summary>
    public void Check(CheckpointHeader checkpoint, bool isFinished, string folder) =>
        _job.World.OnRoot(() =>
        {
            List<Change> changes = Compare(checkpoint.Model, folder, isFinished ? [] : s_extent);
            if (changes.Count == 0)
            {
                return;
            }
            string time = Words.Number(checkpoint.State.Progress.Time);
            string list = string.Join("; ", changes.Take(MostNamed).Select(change => change.Text));
            list += changes.Count > MostNamed ? $"; and {changes.Count - MostNamed} more" : "";
            if (isFinished)
            {
                throw new InputFailure(
                    $"{_case.File.FilePath}: {list}. The run in {folder} has already ended, at t = {time}, so its results are "
                        + "those of the case as it was. Run without --resume, or raise time.end to go on from there"
                );
            }
            if (changes.Find(ShiftsTheFields) is { } basic)
            {
                throw new InputFailure(
                    $"{_case.File.FilePath}: {basic.Text}. The run in {folder} cannot go on with that; run without --resume"
                );
            }
            _job.Warn(
                $"the case has changed since its checkpoint: {list}. The results up to t = {time} are those of the case as it was, "
                    + $"and the change acts from then on{Exceptions(changes)}"
            );
        });

    // What acts through the state at t = 0 cannot act later.
    private string Exceptions(List<Change> changes)
    {
        Model model = _case.Setup.Model;
        bool IsUnder(params string[] keys) =>
            changes.Exists(change => keys.Any(key => change.Key.StartsWith(key, StringComparison.Ordinal)));
        bool hasSettled = model.InitialStress is null ? model.Gravity is not null : !model.ReleasesImbalance;
        return (IsUnder("initial.pressure", "initial.temperature") ? ". The initial state stays as it was" : "")
            + (
                hasSettled && IsUnder("gravity", "materials", "boundaries", "bodyForce", "definitions", "initial.loads")
                    ? ". The settled state is found anew, as if its ground, supports and loads had always been as they are now. "
                        + "To have a change of those move the body, give it a \"during\""
                    : ""
            );
    }

    // The initial stress may also change through a definition that it uses.
    private bool ShiftsTheFields(Change change)
    {
        if (change.Key.Split('.', 2) is not ["definitions", string name])
        {
            return s_ofTheFields.Any(change.Key.Contains);
        }
        CaseFile file = _case.File;
        IEnumerable<JsonNode?> ratios =
            from material in file.Find("materials") as JsonArray ?? []
            select CaseFile.Find(material, "k0");
        return Mentions
            .OfDefinitions(file, [file.Find("initial.totalStress"), file.Find("initial.effectiveStress"), .. ratios])
            .Contains(name);
    }

    private List<Change> Compare(Dictionary<string, string>? stored, string folder, string[] ignored)
    {
        Dictionary<string, string> present = Record;
        if (stored is null)
        {
            // A checkpoint of version 1 has no record. The summary beside it has the case, without its tables' files.
            present = ModelRecord.Of(_case.File.Json);
            stored = CaseOfSummary(folder) is { } json ? ModelRecord.Of(json) : present;
        }
        return
        [
            .. from key in present.Keys.Union(stored.Keys).Except(ignored)
            let now = present.GetValueOrDefault(key)
            let before = stored.GetValueOrDefault(key)
            where now != before
            select new Change(key, before, now),
        ];
    }

    private static JsonObject? CaseOfSummary(string folder)
    {
        try
        {
            return (Summary.Read(folder)?["provenance"] as JsonObject)?["case"] as JsonObject;
        }
        catch (InputFailure)
        {
            return null;
        }
    }

    private sealed record Change(string Key, string? Before, string? Now)
    {
        public string Text =>
            Key == Groups
                ? $"{Groups} are not as they were"
                : $"{Key} is {Now ?? "left out"}, and was {Before ?? "left out"}";
    }
}
