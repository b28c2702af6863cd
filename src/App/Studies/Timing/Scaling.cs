using PoroHpc.Cases;
using PoroHpc.Results;

namespace PoroHpc.Studies;

/// <summary>The runs of a study of strong or weak scaling: launched here, left to a scheduler, or collected from one.</summary>
internal static class Scaling
{
    /// <summary>A job for each rank count.</summary>
    /// <param name="weak">Whether the mesh grows with the rank count, from the case's own on the first.</param>
    public static JobPlan[] Plan(CaseFile file, int[] ranks, bool weak)
    {
        MeshSource mesh = new CaseReader(file).Mesh;
        Lazy<int> dimension = new(() => mesh.Box?.Cells.Length ?? mesh.File!.FindDimension());
        string Grown(double factor) =>
            mesh.Box is { } box
                ? $"mesh.box.cells=[{string.Join(',', box.Cells.Select(cells => Math.Max(1, Math.Round(cells * Math.Pow(factor, 1.0 / dimension.Value)))))}]"
                : $"mesh.refine={Math.Round(mesh.Refine + Math.Log2(factor) / dimension.Value, 4)}";
        return Array.ConvertAll(ranks, count => new JobPlan(count, weak ? [Grown((double)count / ranks[0])] : [], []));
    }

    /// <summary>Makes all runs. The repeats take turns, so that a machine that drifts is alike for all counts.</summary>
    public static void Launch(Jobs jobs, JobPlan[] plans, int repeats, Action<string> say)
    {
        using var output = new StudyOutput(jobs.Folder, say);
        List<StudyRun> runs = [];
        foreach (JobPlan plan in Enumerable.Range(0, repeats).SelectMany(repeat => plans.Select(plan => plan with { Repeat = repeat })))
        {
            JobEnd end = jobs.Require(plan);
            runs.Add(end.Run);
            say($"{plan.Ranks} rank(s): {end.Run.Seconds:F2} s{(end.WasDoneEarlier ? " (done earlier)" : "")}");
        }
        new ScalingReport(jobs.Case.Name, runs).Write(output, say);
    }

    /// <summary>Writes a Slurm script for each rank count, and says how to submit them and to collect their results.</summary>
    /// <param name="program">How the user starts this program.</param>
    public static void WriteScripts(Jobs jobs, JobPlan[] plans, int repeats, string program, Action<string> say)
    {
        using var output = new StudyOutput(jobs.Folder, say);
        string[] ResultsOf(JobPlan plan) => [.. Enumerable.Range(1, repeats).Select(repeat => Path.Combine(jobs.Folder, "runs", $"ranks-{plan.Ranks}-{repeat}"))];
        static string Typed(IEnumerable<string> words) => string.Join(' ', words.Select(Words.ForShell));
        Dictionary<string, string> scripts = plans.ToDictionary(
            plan => $"ranks-{plan.Ranks}.sbatch",
            plan => $"""
                #!/bin/bash
                #SBATCH --job-name=porohpc-{plan.Ranks}
                #SBATCH --ntasks={plan.Ranks}
                #SBATCH --exclusive
                # Give sbatch your site's partition, account and time limit. The job needs the modules that PoroHpc was built with.
                set -eu
                cd {Words.ForShell(Environment.CurrentDirectory)}
                {string.Join('\n', ResultsOf(plan).Select(results => Typed(jobs.Command(plan, results))))}

                """
        );
        output.WriteFiles(scripts);
        say($"wrote {scripts.Count} job script(s). Submit them, with your site's options for sbatch:");
        Array.ForEach([.. scripts.Keys], name => say($"  sbatch {Words.ForShell(Path.Combine(jobs.Folder, name))}"));
        say($"and once they have run:\n  {program} study scaling --output {Words.ForShell(jobs.Folder)} --collect {Typed(plans.SelectMany(ResultsOf))}");
    }

    /// <summary>Reports on runs that were done in jobs of their own. Those on one rank count are repeats.</summary>
    public static void Collect(string folder, IEnumerable<string> results, Action<string> say)
    {
        List<StudyRun> runs = [.. results.Select(path => new StudyRun(path, Summary.Read(path) ?? throw new InputFailure($"{path} has no summary.json"), null))];
        if (runs.Find(run => run.Status != "ok" || !(run.Number("seconds.beforeResume") == 0) || !(run.Number("ranks") > 0)) is { } bad)
        {
            throw new InputFailure($"{bad.Folder} is not of a run that finished in one job, so its time cannot be compared");
        }
        runs = [.. runs.OrderBy(run => run.Number("ranks"))];
        foreach (StudyRun run in runs)
        {
            LikeRuns.Require(runs[0], run);
            LikeRuns.Require(runs.Find(other => other.Number("ranks") == run.Number("ranks"))!, run);
        }
        using var output = new StudyOutput(folder, say);
        new ScalingReport("collected runs", runs).Write(output, say);
    }
}
