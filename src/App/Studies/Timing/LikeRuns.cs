using System.Text.Json.Nodes;
using PoroHpc.Cases;

namespace PoroHpc.Studies;

/// <summary>Which runs a scaling study may compare: those of one case, on one mesh or on one that grows with the ranks.</summary>
internal static class LikeRuns
{
    // How far the unknowns for each rank may differ in weak scaling, since a mesh grows in whole cells or refinements.
    private const double WeakFactor = 2;

    // What decides the work, besides the model and the mesh.
    private static readonly string[] s_settings =
    [
        "solver.tolerance",
        "output.fields",
        "output.every",
        "output.times",
    ];

    /// <exception cref="InputFailure">The two are not alike.</exception>
    public static void Require(StudyRun first, StudyRun other)
    {
        if ((InWork(first, other) ?? InMesh(first, other)) is { } difference)
        {
            throw new InputFailure(
                $"--collect: the times of {first.Folder} and {other.Folder} cannot be compared: {difference}. Collect runs "
                    + "of one case, on the same mesh or on meshes that grow with the ranks"
            );
        }
    }

    private static string? InWork(StudyRun first, StudyRun other)
    {
        (Dictionary<string, string> a, Dictionary<string, string> b) = (Work(first), Work(other));
        // An older summary does not have the user's options apart from the defaults.
        if (Provenance(first, "givenPetscOptions") is { } ofA && Provenance(other, "givenPetscOptions") is { } ofB)
        {
            (a["the list of PETSc options"], b["the list of PETSc options"]) = (ofA.ToJsonString(), ofB.ToJsonString());
        }
        return (
            from key in a.Keys.Union(b.Keys)
            let inA = a.GetValueOrDefault(key, "left out")
            let inB = b.GetValueOrDefault(key, "left out")
            where inA != inB
            select $"{key} is {inA} in one and {inB} in the other"
        ).FirstOrDefault();
    }

    private static string? InMesh(StudyRun first, StudyRun other)
    {
        double Ratio(string path) => other.Number(path) / first.Number(path);
        string Both(string path) => $"{Words.Number(first.Number(path), 9)} and {Words.Number(other.Number(path), 9)}";
        double growth = Ratio("unknowns") / Ratio("ranks");
        bool isStrong = Ratio("unknowns") == 1;
        bool isWeak = Ratio("ranks") != 1 && growth is >= 1 / WeakFactor and <= WeakFactor;
        return Ratio("mesh.dimension") != 1 ? $"their meshes have {Both("mesh.dimension")} dimensions"
            : isStrong && Math.Abs(Ratio("mesh.volume") - 1) > 1e-6 ? $"their volumes are {Both("mesh.volume")}"
            : !isStrong && !isWeak ? $"they have {Both("unknowns")} unknowns, on {Both("ranks")} ranks"
            : null;
    }

    private static Dictionary<string, string> Work(StudyRun trial)
    {
        JsonObject json =
            Provenance(trial, "case") as JsonObject
            ?? throw new InputFailure($"--collect: the summary.json in {trial.Folder} does not hold its case");
        Dictionary<string, string> work = ModelRecord.Of(json);
        foreach (string key in s_settings)
        {
            if (CaseFile.Find(json, key) is { } value)
            {
                work[key] = value.ToJsonString();
            }
        }
        return work;
    }

    private static JsonNode? Provenance(StudyRun trial, string name) => CaseFile.Find(trial.Summary, "provenance." + name);
}
