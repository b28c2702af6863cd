using System.Collections.Concurrent;
using System.Text.Json.Nodes;

namespace PoroHpc.Tests.Accuracy;

/// <summary>
/// The promise of <c>accuracy</c> on random models, against much finer uniform runs. POROHPC_MODELS and POROHPC_FIRST_SEED choose
/// a larger sample, such as the one that docs/accuracy.md reports.
/// </summary>
internal sealed class RandomAccuracyTests : Sandbox
{
    // Errors under this are all alike to a user, and so are those above 100%.
    private const double Negligible = 1e-4;

    // The limit on the truth's mesh, and the most that one refinement is hoped to cut its error by.
    private const double MostUnknowns = 2e5;
    private const double BestGain = 8;

    private static readonly int[] s_quick = [0, 2, 3, 4];

    [Test]
    public void TheToleranceIsMetAndTheEstimateIsRight()
    {
        int[] seeds = Setting("POROHPC_MODELS") is { } count ? [.. Enumerable.Range(Setting("POROHPC_FIRST_SEED") ?? 0, count)] : s_quick;
        ConcurrentBag<Trial?> tried = [];
        var partitioner = Partitioner.Create(seeds, EnumerablePartitionerOptions.NoBuffering);
        Parallel.ForEach(partitioner, new ParallelOptions { MaxDegreeOfParallelism = 2 }, seed => tried.Add(Try(seed)));
        List<Trial> trials = [.. tried.OfType<Trial>()];
        Assert.That(trials, Has.Count.AtLeast(0.75 * seeds.Length), "the models that uniform refinement can judge");
        double within = trials.Average(trial => trial.Error <= trial.Tolerance ? 1.0 : 0);
        double right = trials.Average(trial => trial.EstimateOverError is >= 1 / 3.0 and <= 3 ? 1.0 : 0);
        TestContext.Out.WriteLine(
            $"{trials.Count} models; within the tolerance: {within:P1}; warn: {trials.Count(trial => trial.Warns)}; estimate right: {right:P1}; "
                + $"median error over tolerance: {Median(trials.Select(trial => trial.Error / trial.Tolerance)):F2}"
        );
        Assert.That(trials.Where(trial => !trial.Warns && !(trial.Error <= 2 * trial.Tolerance)), Is.Empty);
        Assert.That(within, Is.GreaterThanOrEqualTo(0.95));
        Assert.That(right, Is.GreaterThanOrEqualTo(0.9));
    }

    // Null if no affordable uniform mesh comes within half of the tolerance.
    private Trial? Try(int seed)
    {
        JsonObject model = WatchedModel.Of(seed);
        string file = Write($"{seed}.json", model.ToJsonString());
        Outcome Solve(string name, params string[] settings) => Run(file, [.. settings, $"--output {seed}-{name}"]);
        int d = model["mesh"]!["box"]!["size"]!.AsArray().Count;
        // A uniform mesh in 3D cannot be fine enough to judge 1%.
        double tolerance = d == 3 || seed % 4 < 2 ? 0.03 : 0.01;
        Outcome adapted = Solve("adapted", $"--accuracy {tolerance}", "discretization.element=null", "time.order=null", "accuracy.maxUnknowns=2e5");

        double[] times = adapted.Column("time");
        string[] Steps(int parts) =>
            [
                $"time={{'end':{times[^1]},'steps':1,'order':2,'couplingTolerance':1e-4}}",
                $"output.times=[{string.Join(',', times.Zip(times[1..]).SelectMany(step => Enumerable.Range(1, parts).Select(k => k == parts ? step.Second : step.First + (step.Second - step.First) * k / parts)))}]",
            ];
        Outcome Uniform(int level, int parts) => Solve($"{level}-{parts}", [.. Steps(parts), "discretization.element=P2-P1", $"mesh.refine={level}"]);
        Outcome given = Solve("given", [.. Steps(1), "--accuracy estimate"]);
        (Outcome rough, Outcome smooth) = (Uniform(1, 1), Uniform(1, 4));

        double[] At(Outcome run, string column)
        {
            (double[] own, double[] values) = (run.Column("time"), run.Column(column));
            return Array.ConvertAll(times, time => values[own.Index().MinBy(row => Math.Abs(row.Item - time)).Index]);
        }
        string[] columns = Measure.Watched(adapted);
        double[] outputTimes = [.. model["output"]!["times"]?.AsArray().Select(time => (double)time!) ?? []];
        Physics.FieldSizes typical = RandomModel.TypicalSizes(seed);
        double LeastChange(string column) => 1e-5 * (column.Contains("displacement") ? typical.Displacement : column.Contains("pressure") ? typical.Pressure : 1);

        // The truth is refined until what Richardson adds to it is a fifth of the tolerance, or it is too dear.
        (Outcome fine, Outcome less, int finest) = (Uniform(2, 1), rough, 2);
        double Doubt() => Measure.Worst(less, columns.ToDictionary(column => column, column => At(fine, column)), outputTimes, LeastChange).Error / 3;
        int LevelsLeft() => (int)Math.Max(0, Math.Log(MostUnknowns / fine["unknowns"], 1 << d));
        bool IsHopeless() => Doubt() > Math.Pow(BestGain, LevelsLeft()) * tolerance / 2;
        while (Doubt() > tolerance / 5 && LevelsLeft() > 0 && !IsHopeless())
        {
            (less, fine) = (fine, Uniform(++finest, 1));
        }
        if (IsHopeless())
        {
            TestContext.Progress.WriteLine($"seed {seed}, {d}D: not judged; the truth moves by {Doubt() / tolerance:F1} times the tolerance at level {finest}");
            return null;
        }
        // Richardson's limits, in space and then in time.
        double[] InSpace(string column) => [.. At(fine, column).Zip(At(less, column), (a, b) => a + (a - b) / 3)];
        double[] InBoth(string column) => [.. InSpace(column).Zip(At(smooth, column), At(rough, column)).Select(row => row.First + (row.Second - row.Third) * 16 / 15)];

        (double error, string worst) = Measure.Worst(adapted, columns.ToDictionary(column => column, InBoth), outputTimes, LeastChange);
        double ofGiven = Measure.Worst(given, columns.ToDictionary(column => column, InSpace), times[1..], LeastChange).Error;
        var trial = new Trial(seed, tolerance, error, adapted.Warnings.Contains("accuracy.tolerance"), Math.Clamp(given["meshError"], Negligible, 1) / Math.Clamp(ofGiven, Negligible, 1));
        TestContext.Progress.WriteLine(
            $"seed {seed}, {d}D: {error / tolerance:F2} of {tolerance} in {worst}, said {adapted["meshError"] / tolerance:F2}{(trial.Warns ? ", warns" : "")}; "
                + $"{adapted["unknowns"]} unknowns, {adapted["steps"]} steps, {adapted["seconds.total"]:F1} s; truth within {Doubt() / tolerance:F2} at level {finest}; "
                + $"estimate {trial.EstimateOverError:F2} of {ofGiven:g2}"
        );
        return trial;
    }

    private sealed record Trial(int Seed, double Tolerance, double Error, bool Warns, double EstimateOverError);
}
