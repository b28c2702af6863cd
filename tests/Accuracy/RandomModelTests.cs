using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using PoroHpc.Cases;
using PoroHpc.Physics;

namespace PoroHpc.Tests.Accuracy;

/// <summary>
/// The promise of auto, and the worth of the error estimates, on random models. POROHPC_MODELS=1000 runs the sample that
/// docs/schemes.md reports, and POROHPC_FIRST_SEED picks another.
/// </summary>
internal sealed class RandomModelTests : Sandbox
{
    private const int Refinement = 16;

    private static readonly string[] s_tight = ["time.scheme=implicit", "solver.tolerance=1e-11"];

    private static readonly string s_kept = Path.Combine(Repository, "tests", "Faults", "random");

    private static IEnumerable<string> KeptModels => Directory.GetFiles(s_kept).Select(path => Path.GetFileName(path));

    private static IEnumerable<int> Seeds(int quick) =>
        Enumerable.Range(Setting("POROHPC_FIRST_SEED") ?? 0, Setting("POROHPC_MODELS") ?? quick);

    [Test]
    public void AutoStaysWithinItsToleranceOfTheImplicitScheme(
        [Values(1e-2, 1e-4)] double tolerance,
        [Values] bool withNetworksOrHeat
    )
    {
        List<(int Seed, double Distance, double Sweeps)> results = [];
        foreach (int seed in Seeds(quick: withNetworksOrHeat ? 30 : 60))
        {
            CaseFile model = Model(seed, withNetworksOrHeat);
            Trajectory reference = Trajectory.Finished(model.With(s_tight));
            Trajectory auto = Trajectory.Finished(
                tolerance == 1e-2 ? model : model.With($"time.couplingTolerance={tolerance}")
            );
            double distance = auto.DistanceFrom(reference, RandomModel.TypicalSizes(seed));
            results.Add((seed, distance, (double)auto.Iterations / auto.Steps));
        }
        TestContext.Out.WriteLine(
            $"{results.Count} models; median sweeps a step {Median(results.Select(result => result.Sweeps)):F1}; "
                + $"worst: {string.Join(", ", results.OrderBy(result => -result.Distance).Take(5))}"
        );
        Assert.That(results.Where(result => !(result.Distance <= tolerance)), Is.Empty);
    }

    // A network that drains can change a thousand times less than a tight one beside it, and is owed the same share.
    [Test]
    public void ThePromiseHoldsForEachOfUnlikeNetworks()
    {
        List<(int Seed, double Distance, double Sweeps)> results = [];
        foreach (int seed in Seeds(quick: 20))
        {
            CaseFile model = CaseFile.Load(Write($"{seed}.json", RandomNetworks.Unlike(seed).ToJsonString()));
            Trajectory reference = Trajectory.Finished(model.With(s_tight));
            Trajectory auto = Trajectory.Finished(model);
            double distance = auto.DistanceFrom(reference, RandomModel.TypicalSizes(seed));
            results.Add((seed, distance, (double)auto.Iterations / auto.Steps));
        }
        TestContext.Out.WriteLine(
            $"{results.Count} models; mean sweeps a step {results.Average(result => result.Sweeps):F2}; "
                + $"worst: {string.Join(", ", results.OrderBy(result => -result.Distance).Take(5))}"
        );
        Assert.That(results.Where(result => !(result.Distance <= 0.01)), Is.Empty);
    }

    // Random models that have once failed. They are files, since a seed draws another model when the generator changes.
    [TestCaseSource(nameof(KeptModels))]
    public void AutoAndTheImplicitSchemeAgreeOnKeptModels(string name)
    {
        CaseFile model = CaseFile.Load(Path.Combine(s_kept, name));
        JsonNode sizes = model.Json["definitions"]!;
        var typical = new FieldSizes((double)sizes["typicalDisplacement"]!, (double)sizes["typicalPressure"]!);
        Trajectory coupled = Trajectory.Finished(model.With(s_tight));
        Assert.That(Trajectory.Finished(model).DistanceFrom(coupled, typical), Is.LessThan(0.01));
    }

    [Test]
    public void TheProgramKeepsThePromiseOnAnyRankCount([Range(0, 3)] int seed)
    {
        string file = Write("model.json", RandomModel.Of(seed).ToJsonString());
        Outcome auto = Run(file, 2 + seed % 2, "output.fields=all");
        Outcome reference = Run(file, [.. s_tight, "output.fields=all"]);
        Assert.That(
            Trajectory.Of(auto).DistanceFrom(Trajectory.Of(reference), RandomModel.TypicalSizes(seed)),
            Is.LessThan(0.01)
        );
    }

    // Even seeds get a box with nested levels, and odd ones a jittered Gmsh mesh with aggregates, half of them graded.
    [TestCaseSource(nameof(Seeds), new object[] { 4 })]
    public void ThePromiseHoldsWhereMultigridIsUsed(int seed) => AssertPromiseOnALargeMesh(RandomModel.Of(seed), seed);

    [TestCaseSource(nameof(Seeds), new object[] { 3 })]
    public void ThePromiseHoldsForNetworksAndHeatUnderMultigrid(int seed) =>
        AssertPromiseOnALargeMesh(RandomNetworks.Of(seed), seed);

    [TestCaseSource(nameof(Seeds), new object[] { 2 })]
    public void ThePromiseHoldsForUnlikeNetworksUnderMultigrid(int seed) =>
        AssertPromiseOnALargeMesh(RandomNetworks.Unlike(seed), seed);

    private void AssertPromiseOnALargeMesh(JsonObject model, int seed)
    {
        double[] size = [.. model["mesh"]!["box"]!["size"]!.AsArray().Select(side => (double)side!)];
        int degree = (string)model["discretization"]!["element"]! == "P2-P1" ? 2 : 1;
        int cells = (size.Length == 2 ? 72 : 20) / degree;
        var mesh = new TestMesh(size.Length, cells, Jitter: seed % 4 == 3 ? 0 : 0.2, Untidy: true)
        {
            Size = size,
            Grading = seed % 4 == 3 ? 2.5 : 1,
        };
        string[] large =
        [
            seed % 2 == 0
                ? $"mesh.box.cells=[{string.Join(',', size.Select(_ => cells))}]"
                : $"mesh={{'file':'{Write("large.msh", mesh.ToString())}'}}",
            $"time.steps={Math.Min(8, (int)model["time"]!["steps"]!)}",
            "output.fields=all",
        ];
        string file = Write("model.json", model.ToJsonString());
        Outcome reference = Run(file, [.. large, "time.scheme=implicit", "solver.tolerance=1e-9"]);
        Outcome auto = Run(file, 1 + seed % 3, large);
        double distance = Trajectory.Of(auto).DistanceFrom(Trajectory.Of(reference), RandomModel.TypicalSizes(seed));
        TestContext.Out.WriteLine($"seed {seed}: distance {distance:g2}");
        Assert.That(distance, Is.LessThan(0.01));
    }

    // The least shares are some way below those of the full sample, which a quick one scatters about.
    [TestCase("auto", 0.7)]
    [TestCase("stabilized", 0.8)]
    [TestCase("semi-explicit", 0.8)]
    public void TheSplittingErrorIsMostlyRightToAFactorOfThree(string scheme, double leastShare)
    {
        List<(int, double, double)> results = [];
        foreach (int seed in Seeds(quick: 40))
        {
            CaseFile model = Model(seed).With(scheme == "stabilized" ? ["time.order=1"] : []);
            model = scheme == "semi-explicit" ? WeaklyCoupled(model) : model;
            Trajectory reference = Trajectory.Finished(model.With(s_tight));
            Trajectory run = Trajectory.Finished(model.With($"time.scheme={scheme}"));
            results.Add((seed, run.Estimates.Splitting, run.DistanceFrom(reference, RandomModel.TypicalSizes(seed))));
        }
        AssertMostlyRight(results, leastShare);
    }

    [Test]
    public void TheTimeErrorIsMostlyRightToAFactorOfThree([Values] bool withNetworksOrHeat)
    {
        List<(int, double, double)> results = [];
        foreach (int seed in Seeds(quick: withNetworksOrHeat ? 12 : 20))
        {
            CaseFile model = Model(seed, withNetworksOrHeat);
            JsonNode time = model.Json["time"]!;
            Trajectory run = Trajectory.Finished(model);
            Trajectory reference = Trajectory.Finished(
                model.With(
                    $"time.steps={Refinement * (int)time["steps"]!}",
                    $"time.growth={Math.Pow((double)time["growth"]!, 1.0 / Refinement)}",
                    $"output.times=[{string.Join(',', JustAfterJumps(model))}]",
                    "time.order=2",
                    "time.couplingTolerance=1e-5"
                )
            );
            results.Add((seed, run.Estimates.Time, run.DistanceFrom(reference, RandomModel.TypicalSizes(seed))));
        }
        AssertMostlyRight(results, leastShare: 0.9);
    }

    // Infinitely small steps see the pressure that a sudden load raises, however soon it drains. So must the reference.
    private static IEnumerable<double> JustAfterJumps(CaseFile model) =>
        Regex
            .Matches(model.Json.ToJsonString().Replace("\\u003E", ">"), @"\bt > ([\d.eE+-]+)")
            .Select(jump => double.Parse(jump.Groups[1].Value) + 1e-9 * (double)model.Json["time"]!["end"]!)
            .Distinct()
            .Order();

    // Errors under 1e-5 are all alike to a user, and so are those above 100%.
    private static void AssertMostlyRight(List<(int Seed, double Estimate, double Error)> results, double leastShare)
    {
        (int Seed, double Ratio, double Error)[] ratios =
        [
            .. results
                .Select(result =>
                    (
                        result.Seed,
                        Ratio: Math.Clamp(result.Estimate, 1e-5, 1) / Math.Clamp(result.Error, 1e-5, 1),
                        result.Error
                    )
                )
                .OrderBy(result => result.Ratio),
        ];
        double share = ratios.Average(result => result.Ratio is >= 1 / 3.0 and <= 3 ? 1.0 : 0);
        TestContext.Out.WriteLine(
            $"{ratios.Length} models; right: {share:P1}; too small: {ratios.Count(result => result.Ratio < 1 / 3.0)}; "
                + $"median error {Median(results.Select(result => result.Error)):g2}, largest {results.Max(result => result.Error):g2}\n"
                + $"lowest: {string.Join(", ", ratios.Take(6))}\nhighest: {string.Join(", ", ratios.TakeLast(6))}"
        );
        Assert.That(share, Is.GreaterThanOrEqualTo(leastShare));
    }

    // Each material stores five times what its skeleton can, which keeps the coupling under 0.2.
    private static CaseFile WeaklyCoupled(CaseFile model) =>
        model.With([
            .. model.Json["materials"]!
                .AsArray()
                .Select((material, m) => $"materials.{m}.storage={15 / (double)material!["youngsModulus"]!}"),
        ]);

    private CaseFile Model(int seed, bool withNetworksOrHeat = false) =>
        CaseFile.Load(
            Write($"{seed}.json", (withNetworksOrHeat ? RandomNetworks.Of(seed) : RandomModel.Of(seed)).ToJsonString())
        );
}
