using PoroHpc.Cases;

namespace PoroHpc.Tests.Accuracy;

/// <summary>
/// What docs/schemes.md says of time.tolerance, on random smooth or kinked loads. POROHPC_LOADS=200 runs the sample that it
/// reports.
/// </summary>
internal sealed class RandomLoadTests : Sandbox
{
    // In units in which the load and the run's length are 1.
    private const string Column = """
        {
          'mesh': { 'box': { 'size': [0.125, 1], 'cells': [1, 8] } },
          'materials': [{ 'lambda': 100, 'shearModulus': 100, 'biotCoefficient': 1, 'storage': 0, 'viscosity': 1, 'permeability': 1 }],
          'boundaries': [
            { 'on': ['xmin', 'xmax'], 'displacement': { 'x': 0 } }, { 'on': 'ymin', 'displacement': { 'y': 0 } }, { 'on': 'ymax', 'pressure': 0 }
          ],
          'time': { 'end': 1 }
        }
        """;

    [Test]
    public void AdaptiveStepsAgreeWithTenThousandFixedOnes()
    {
        List<(int Seed, int Order, double Tolerance, int Steps, double Error, double Estimate)> results = [];
        for (int seed = 0; seed < (Setting("POROHPC_LOADS") ?? 5); seed++)
        {
            var random = new Random(seed);
            CaseFile model = Model(random);
            int order = 1 + seed % 2;
            double tolerance = Math.Pow(10, -random.Next(2, 5));
            Trajectory run = Trajectory.Of(model.With($"time.tolerance={tolerance}", $"time.order={order}"));
            Assert.That(run.Failure, Is.Null, $"seed {seed}");
            Trajectory reference = Trajectory.Of(
                model.With(
                    "time.steps=10000",
                    "time.order=2",
                    "time.couplingTolerance=1e-5",
                    $"output.times=[{string.Join(',', run.Times)}]"
                )
            );
            results.Add((seed, order, tolerance, run.Steps, run.DistanceFrom(reference), run.Estimates.Time));
        }
        foreach (var group in results.GroupBy(result => (result.Order, result.Tolerance)).OrderBy(group => group.Key))
        {
            TestContext.Out.WriteLine(
                $"{group.Key}: {group.Count()} loads; median steps {Median(group.Select(result => (double)result.Steps))}; "
                    + $"median error {Median(group.Select(result => result.Error)):g2}; worst {group.MaxBy(result => result.Error)}; "
                    + $"timeError right: {group.Count(result => result.Estimate / result.Error is >= 1 / 3.0 and <= 3)}"
            );
        }
        Assert.That(results.Where(result => !(result.Error <= Promised(result.Order, result.Tolerance))), Is.Empty);
    }

    // Nothing drains, so the pressure is the integral of the source over what a volume stores, and no error fades.
    [Test]
    public void StepErrorsThatAddUpPastThePromiseGetAWarning()
    {
        Outcome run = Run(
            Case(Column),
            "source=abs(sin(60*pi*t)) - 0.6",
            "boundaries.2={'on':'ymax','normalLoad':0}",
            "time={'end':1,'tolerance':1e-3,'order':2}",
            "output.probes=[{'name':'base','at':[0,0]}]"
        );
        double error = Math.Abs(run.Column("base.pressure")[^1] / (300 * (2 / Math.PI - 0.6)) - 1);
        Assert.That(error, Is.GreaterThan(Promised(order: 2, tolerance: 1e-3)));
        Assert.That(run["timeErrorAtEnd"], Is.InRange(error / 3, 3 * error));
        Assert.That(run.Warnings, Does.Contain("the errors of the steps add up"));
    }

    private static double Promised(int order, double tolerance) => 2 * Math.Pow(tolerance, order / (order + 1.0));

    private static string Term(Random random)
    {
        double at = 0.05 + 0.9 * random.NextDouble();
        double width = Math.Pow(10, -2.3 + 2 * random.NextDouble());
        double frequency = 2 * Math.PI * (random.Next(2) == 0 ? random.Next(1, 17) : 16 * random.NextDouble());
        string shape = random.Next(9) switch
        {
            0 => $"sin({frequency}*t)",
            1 => $"abs(sin({frequency / 2}*t))",
            2 => $"exp(-((t - {at})/{width})^2)",
            3 => $"max(0, 1 - abs(t - {at})/{width})",
            4 => $"min(1, max(0, (t - {at})/{width}))",
            5 => $"(1 + tanh((t - {at})/{width}))/2",
            6 => $"sin({frequency / 2}*t^2)*exp(-t/{at})",
            7 => $"max(0, sin({frequency}*t))^{random.Next(1, 9)}",
            _ => "measured",
        };
        return $"{(random.Next(2) == 0 ? -1 : 1) * Math.Pow(10, -random.NextDouble())}*{shape}";
    }

    private CaseFile Model(Random random)
    {
        string load = string.Join(" + ", Enumerable.Range(0, random.Next(1, 4)).Select(_ => Term(random)));
        IEnumerable<string> rows = Enumerable
            .Range(0, 12)
            .Select(row => $"[{(row + 0.8 * random.NextDouble()) / 12},{row * random.NextDouble() / 12}]");
        string[] places = ["boundaries.2.pressure", "boundaries.2.normalLoad", "source"];
        return CaseFile
            .Load(Case(Column))
            .With(
                $"definitions.measured={{\"table\":[{string.Join(',', rows)}]}}",
                $"{places[random.Next(3)]}={load}",
                // Consolidation takes from a hundredth of the run to ten times its length.
                $"materials.0.permeability={Math.Pow(10, -1 + 3 * random.NextDouble()) / 300}",
                $"materials.0.storage={(random.Next(2) == 0 ? 0 : 0.02)}"
            );
    }
}
