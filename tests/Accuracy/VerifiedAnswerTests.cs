namespace PoroHpc.Tests.Accuracy;

/// <summary>
/// From coarse meshes, <c>accuracy.tolerance</c> must truly be met on the classical problems. The tighter ones take minutes, and
/// run only with <c>./run.sh test --filter Category=Thorough</c>.
/// </summary>
[TestFixture(0.03, 2)]
[TestFixture(0.01, 1, Explicit = true, Category = "Thorough")]
[TestFixture(0.003, 1, Explicit = true, Category = "Thorough")]
internal sealed class VerifiedAnswerTests(double tolerance, int ranks) : Sandbox
{
    // Half of a strip on ground that reaches so far that its end does not show.
    private const string Strip = """
        Point(1) = {0, 0, 0, 0.5}; Point(2) = {1, 0, 0, 0.5};
        Point(3) = {1e5, 0, 0, 8e4}; Point(4) = {1e5, -1e5, 0, 8e4}; Point(5) = {0, -1e5, 0, 8e4};
        Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5}; Line(5) = {5, 1};
        Curve Loop(1) = {1:5}; Plane Surface(1) = {1};
        Physical Surface("ground") = {1}; Physical Curve("load") = {1}; Physical Curve("free") = {2};
        Physical Curve("far") = {3, 4}; Physical Curve("axis") = {5};
        Field[1] = MathEval; Field[1].F = "0.5 + 0.5*sqrt(x^2 + y^2)"; Background Field = 1;
        Mesh.MeshSizeExtendFromBoundary = 0; Mesh.MeshSizeFromPoints = 0;
        """;

    [Test]
    public void Terzaghi()
    {
        // The series is slow at t = 0, where the answer is plain.
        static (double Pressure, double Displacement) At(double time) => time > 0 ? Series.Terzaghi(time) : (1e4, 0);
        AssertMeets(
            Verified(Example("terzaghi"), "mesh.box.cells=[1,4]", "time.steps=null"),
            [],
            ("base.pressure", time => At(time).Pressure),
            ("top.displacementY", time => At(time).Displacement)
        );
    }

    [Test]
    public void Mandel()
    {
        double[] times = [20, 100, 300, 1000, 2000];
        // Undrained, Poisson's ratio is 0.44.
        static (double Pressure, double Displacement) At(double time) => time > 0 ? Series.Mandel(time) : (2.4e6, -10 * 6e8 * (1 - 0.44) / (2 * 2.475e9 * 100));
        AssertMeets(
            Verified(Example("mandel"), ["mesh.box.cells=[4,1]", "time.steps=10", .. Listed(times)]),
            times,
            ("centre.pressure", time => At(time).Pressure),
            ("corner.displacementY", time => At(time).Displacement)
        );
    }

    [Test]
    public void Cryer()
    {
        double[] times = [0.005, 0.01, 0.02, 0.05];
        AssertMeets(
            Verified(Example("cryer"), [Coarse("cryer", 5), "time={'end':0.05}", "boundaries.3.normalLoad=1e-3", .. Listed(times)]),
            times,
            ("centre.pressure", time => 1e-3 * (time > 0 ? Series.Cryer(time) : 0.6 / (0.36 + 4.0 / 16)))
        );
    }

    [Test]
    public void McNameeAndGibson()
    {
        string file = Case(
            """
            {
              'materials': [{'youngsModulus': 1e7, 'poissonRatio': 0, 'biotCoefficient': 1, 'storage': 0, 'viscosity': 1, 'permeability': 1e-7}],
              'boundaries': [
                {'on': 'axis', 'displacement': {'x': 0}}, {'on': 'far', 'displacement': [0, 0]},
                {'on': ['load', 'free'], 'pressure': 0}, {'on': 'load', 'normalLoad': 1e4}
              ],
              'time': {'end': 0.1},
              'accuracy': {'of': ['below.pressure', 'centre.displacementY']},
              'output': {'times': [0.1], 'probes': [{'name': 'below', 'at': [0, -1]}, {'name': 'centre', 'at': [0, 0]}]}
            }
            """
        );
        Outcome run = Verified(file, "mesh.file=" + CommonMesh(Strip));
        (double[] pressures, double[] rises) = (run.Column("below.pressure"), run.Column("centre.displacementY"));
        Assert.That(pressures[^1], Is.EqualTo(5812.27).Within(tolerance * pressures.Max(pressure => Math.Abs(pressure - 5000))));
        Assert.That(rises[0] - rises[^1], Is.EqualTo(3.55703e-4).Within(100 * tolerance).Percent);
    }

    [Test]
    public void TheBoreholesHoopStress()
    {
        double[] times = [1, 3, 10];
        string geometry = Geometry("borehole").Replace("{5, 0, 0}", "{100, 0, 0}").Replace("{0, 5, 0}", "{0, 100, 0}");
        string mesh = "mesh.file=" + CommonMesh(geometry, "-clscale", "6", "-order", "2");
        Assert.That(Transforms.HoopStress(0.12, Math.PI / 2, 10), Is.EqualTo(-50.078e6).Within(0.002).Percent);
        AssertMeets(
            Verified(Example("borehole"), [mesh, "accuracy.of=['east.totalStressYY','north.totalStressXX']", .. Listed(times)]),
            times,
            ("east.totalStressYY", time => Transforms.HoopStress(0.12, 0, time)),
            ("north.totalStressXX", time => Transforms.HoopStress(0.12, Math.PI / 2, time))
        );
    }

    [Test]
    public void Barron() =>
        AssertMeets(
            Verified(Example("drain"), "mesh.box.cells=[4,1]", "time={'end':1e6}"),
            [],
            ("edge.displacementY", time => -0.1 * 1e5 * 1.3 * 0.4 / (2e6 * 0.7) * Transforms.Drain(time))
        );

    [Test]
    public void BookerAndSavvidou()
    {
        // The source is made narrow enough to pass for a point.
        Outcome run = Verified(Example("heater"), Coarse("heater", 6), "time={'end':3e7}", "definitions.width=0.02");
        static IEnumerable<(string, Func<double, double>)> At(string probe, double radius, char axis) =>
            [
                (probe + ".temperature", time => 20 + NetworkSolutions.PointHeatSource(radius, time).Warming),
                (probe + ".pressure", time => NetworkSolutions.PointHeatSource(radius, time).Pressure),
                (probe + ".displacement" + axis, time => NetworkSolutions.PointHeatSource(radius, time).Displacement),
            ];
        AssertMeets(run, [], [.. At("near", 1, 'X'), .. At("above", 2, 'Y')]);
    }

    private static string Geometry(string example) => File.ReadAllText(Path.ChangeExtension(Example(example), "geo"));

    private static string[] Listed(double[] times) => ["output.every=null", $"output.times=[{string.Join(',', times)}]"];

    private string Coarse(string example, int scale) => "mesh.file=" + CommonMesh(Geometry(example), "-clscale", $"{scale}", "-order", "2");

    private Outcome Verified(string file, params string[] settings)
    {
        Outcome run = Run(file, ranks, [.. settings, $"--accuracy {tolerance}"]);
        TestContext.Out.WriteLine($"{run["unknowns"]} unknowns, {run["steps"]} steps, {run["seconds.total"]:F1} s, said {run["meshError"] / tolerance:F2}");
        Assert.That(run.Warnings, Is.Empty);
        return run;
    }

    private void AssertMeets(Outcome run, double[] times, params (string Column, Func<double, double> At)[] exact)
    {
        (double error, string column) = Measure.Worst(run, exact.ToDictionary(one => one.Column, one => run.Column("time").Select(one.At).ToArray()), times);
        TestContext.Out.WriteLine($"{error / tolerance:F2} of the tolerance in {column}");
        Assert.That(error, Is.LessThan(tolerance), column);
    }
}
