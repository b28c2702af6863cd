namespace PoroHpc.Tests.Units;

/// <summary>One small case for each feature, in the test process, against a closed form. They are the quick check after an edit.</summary>
internal sealed class SmallCaseTests
{
    // Terzaghi's column: its height, its load and its constrained modulus.
    private const double Height = 10;
    private const double Load = 1e4;
    private const double Modulus = 1.2e7;
    private const string Drained = "time={'steady':true}";
    private const string Thermal = "materials.0.thermal={'conductivity':2,'heatCapacity':2e6,'expansion':1e-5,'fluidExpansion':3e-4}";

    // Fields that are linear in space and time are in both elements' spaces, and both orders in time follow them exactly.
    [Test]
    public void LinearFieldsAreMetExactly(
        [Values("plane-strain", "axisymmetric", "3D")] string geometry,
        [Values("P1-P1", "P2-P1")] string element,
        [Values("auto", "fixed-stress", "implicit")] string scheme
    )
    {
        bool is3D = geometry == "3D";
        string u = is3D ? "['x*t', '(y + 2*z)*t', '-z*t']" : "['x*t', '-3*y*t']";
        Solve(
            $$"""
            { 'mesh': { 'box': { 'size': {{(is3D ? "[1, 1, 1], 'cells': [3, 2, 3]" : "[1, 1], 'cells': [4, 3]")}} } },
              'materials': [{ 'lambda': 2, 'shearModulus': 1, 'biotCoefficient': 0.8, 'storage': 0.1, 'viscosity': 2, 'permeability': 3 }],
              'exact': { 'displacement': {{u}}, 'pressure': '(1 + 2*y)*t', 'derive': true },
              'boundaries': [{ 'on': 'all', 'displacement': {{u}}, 'pressure': '(1 + 2*y)*t' }],
              'discretization': { 'element': '{{element}}', 'stabilize': false },
              'time': { 'end': 1, 'steps': 3, 'scheme': '{{scheme}}', 'order': {{(element == "P1-P1" ? 1 : 2)}} } }
            """,
            is3D ? [] : ["geometry=" + geometry],
            run =>
            {
                run.Finish();
                double[][] points = [.. run.Field("position").Chunk(is3D ? 3 : 2)];
                Assert.That(run.Field("pressure"), Is.EqualTo(points.Select(at => 1 + 2 * at[1])).Within(1e-5));
                Assert.That(
                    run.Field("displacement"),
                    Is.EqualTo(points.SelectMany(at => is3D ? (double[])[at[0], at[1] + 2 * at[2], -at[2]] : [at[0], -3 * at[1]])).Within(1e-5)
                );
            }
        );
    }

    [Test]
    public void AColumnFollowsTerzaghi([Values("P1-P1", "P2-P1")] string element, [Values(1, 2)] int order, [Values] bool isAdaptive) =>
        Follow(
            "terzaghi",
            ["discretization.element=" + element, $"time.order={order}", "mesh.box.cells=[1,40]", .. isAdaptive ? ["time.steps=null", "time.tolerance=1e-3"] : (string[])[]],
            "base.pressure",
            time => Series.Terzaghi(time).Pressure,
            0.01 * Load
        );

    // Two equal networks that each carry half are one.
    [TestCase(0)]
    [TestCase(1e-6)]
    public void EqualNetworksFollowTerzaghi(double transfer) =>
        Follow(
            "terzaghi",
            [
                "mesh.box.cells=[1,40]",
                "networks=['a','b']",
                "materials.0={'youngsModulus':1e7,'poissonRatio':0.25,'viscosity':1e-3}",
                .. "ab".Select(name => $"materials.0.networks.{name}={{'biotCoefficient':0.5,'storage':0,'permeability':5e-16}}"),
                $"materials.0.transfer=[{{'between':['a','b'],'coefficient':{transfer}}}]",
                "boundaries.2.pressure={'a':0,'b':0}",
            ],
            "base.pressure.b",
            time => Series.Terzaghi(time).Pressure,
            0.01 * Load
        );

    [Test]
    public void APlateFollowsMandel([Values("P1-P1", "P2-P1")] string element) =>
        Follow("mandel", ["discretization.element=" + element, "mesh.box.cells=[40,2]"], "centre.pressure", time => Series.Mandel(time).Pressure, 0.01 * 2.5e6);

    [TestCase("top.displacementY", -Load * Height / Modulus, "boundaries.2.normalLoad=null", "boundaries.2.traction=[0,-1e4]")]
    [TestCase("top.displacementY", -Load * Height / Modulus, "boundaries.0.displacement=null", "boundaries.0.normalDisplacement=0")]
    [TestCase("top.displacementY", -Load * Height / Modulus - Load / 2e6, "boundaries.1.displacement=null", "boundaries.1.spring=2e6")]
    [TestCase("ymin.forceY", Load, "boundaries.1.displacement=null", "boundaries.1.spring=[0,2e6]")]
    [TestCase("ymax.forceY", -0.01 * Modulus / Height, "boundaries.2.normalLoad=null", "boundaries.2.displacement.y=-0.01")]
    [TestCase("base.pressure", 1e-9 * Height / 1e-12, "boundaries.1.inflow=1e-9")]
    [TestCase("base.pressure", 3e3 / 2, "boundaries.1.leak={'conductance':1e-13,'pressure':3e3}")]
    [TestCase("ymax.inflow", -2e-10 * Height, "source=2e-10")]
    [TestCase("ymax.inflow", -3e-9, "wells=[{'at':[0.5,4],'rate':3e-9}]")]
    [TestCase("base.pressure", 1e4 * Height, "gravity=[0,-10]", "materials.0.density=2000", "materials.0.fluidDensity=1000", "initial.pressure=steady")]
    [TestCase("base.temperature", 0.4 * Height / 2, "materials.0.porosity=0.3", Thermal, "boundaries.1.heatFlux=0.4", "boundaries.2.temperature=0")]
    [TestCase("top.displacementY", (2e7 * 1e-5 * 20 - Load) * Height / Modulus, "materials.0.porosity=0.3", Thermal, "boundaries.2.temperature=20")]
    [TestCase("top.displacementY", -Load * Height / Modulus, "time.end=2", "boundaries.3={'on':'ymax','displacement':{'y':0},'during':[null,1]}")]
    public void ADrainedColumnHasItsClosedForm(string column, double expected, params string[] settings) =>
        Solve(
            File.ReadAllText(Example("terzaghi")),
            ["mesh.box.cells=[1,10]", Drained, .. settings],
            run =>
            {
                run.Finish();
                Assert.That(run[column], Is.EqualTo(expected).Within(1e-4).Percent);
            }
        );

    private static void Follow(string example, string[] settings, string column, Func<double, double> exact, double tolerance) =>
        Solve(
            File.ReadAllText(Example(example)),
            settings,
            run =>
            {
                while (!run.IsFinished)
                {
                    run.Step();
                    Assert.That(run[column], Is.EqualTo(exact(Math.Max(run.Time, 1))).Within(tolerance), $"at t = {run.Time}");
                }
            }
        );

    private static void Solve(string json, string[] settings, Action<Simulation> check) =>
        InProcess.On(world =>
        {
            using Simulation run = Case.Parse(json.Replace('\'', '"'), world).With(settings.Select(text => text.Replace('\'', '"'))).Start();
            check(run);
        });
}
