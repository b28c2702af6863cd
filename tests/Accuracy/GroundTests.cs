using static System.Math;

namespace PoroHpc.Tests.Accuracy;

/// <summary>Seven problems of geomechanics and biomechanics with closed forms. Each is within 1%, and nearer after refinement.</summary>
internal sealed class GroundTests : Sandbox
{
    private const string Column = """
        {
          'mesh': { 'box': { 'size': [0.25, 10], 'cells': [1, 20] } },
          'materials': [{ 'lambda': 2, 'shearModulus': 3, 'biotCoefficient': 0.6, 'biotModulus': 16, 'viscosity': 1, 'permeability': 1.5 }],
          'boundaries': [{ 'on': ['xmin', 'xmax', 'ymin'], 'normalDisplacement': 0 }],
          'output': { 'probes': [{ 'name': 'base', 'at': [0.125, 0] }] }
        }
        """;

    [Test]
    public void TheClosedFormsHaveTheirKnownValues()
    {
        (double stress, double centre, double rim) = Transforms.Disc(30);
        (double pressure, double settlement) = Transforms.ImpededColumn(2);
        Assert.That(
            new[] { stress, centre, rim, Transforms.Drain(1e5), pressure, settlement, Transforms.PerfusedColumn(300) },
            Is.EqualTo(new[] { -1701.16, 692.07, 0.0180465, 0.39503, 0.631074, -0.830069, 0.0222202 })
                .Within(0.005)
                .Percent
        );
    }

    [TestCase("P1-P1", 2)]
    [TestCase("P2-P1", 1)]
    public void AnUnconfinedDisc(string element, int ranks) =>
        AssertConverges(
            refine =>
                Run(
                    Example("disc"),
                    ranks,
                    $"mesh.refine={refine}",
                    $"discretization.element={element}",
                    Steps(refine, 300)
                ),
            run =>
                [
                    Error(run, "ymax.forceY", time => PI * Transforms.Disc(time).AxialStress),
                    Error(run, "centre.pressure", time => Transforms.Disc(time).CentrePressure),
                    Error(run, "rim.displacementX", time => Transforms.Disc(time).RimDisplacement),
                ]
        );

    [Test]
    public void AVerticalDrain() =>
        AssertConverges(
            refine => Run(Example("drain"), 1 + refine, $"mesh.refine={refine}", Steps(refine, 1e6)),
            run =>
                [
                    Error(
                        run,
                        "edge.displacementY",
                        time => -0.1 * 1e5 * 1.3 * 0.4 / (2e6 * 0.7) * Transforms.Drain(time)
                    ),
                ]
        );

    [Test]
    public void ImpededDrainage() =>
        AssertConverges(
            refine =>
                Run(
                    Case(Column),
                    1,
                    $"mesh.refine={refine}",
                    Steps(refine, 30),
                    "boundaries.1={'on':'ymax','normalLoad':1,'leak':{'conductance':0.15,'pressure':0}}",
                    "output.probes.1={'name':'top','at':[0.125,10]}"
                ),
            run =>
                [
                    Error(run, "base.pressure", time => Transforms.ImpededColumn(time).BasePressure),
                    Error(run, "top.displacementY", time => Transforms.ImpededColumn(time).TopDisplacement),
                ]
        );

    [Test]
    public void APerfusedColumn() =>
        AssertConverges(
            refine =>
                Run(
                    Case(Column),
                    1,
                    "mesh.box.size=[0.25,1]",
                    "mesh.box.cells=[4,20]",
                    $"mesh.refine={refine}",
                    Steps(refine, 1500),
                    "materials.0={'lambda':0.2,'shearModulus':0.4,'biotCoefficient':1,'storage':0,'viscosity':1,'permeability':1e-3}",
                    "materials.0.leak={'conductance':1e-3,'pressure':0.1}",
                    "boundaries.1={'on':'ymax','pressure':0}"
                ),
            run => [Error(run, "base.pressure", Transforms.PerfusedColumn)]
        );

    // Rudnicki's solution gives the values on the far boundary too.
    [Test]
    public void InjectionAtAPoint()
    {
        string file = Case(
            """
            {
              'definitions': {
                'r': 'sqrt(x^2 + y^2) + 1e-9', 'e': 'r/(2*sqrt(1e-11/(1e-10 + 0.64/2e10)*(t + 1e-9)))',
                'P': '1e-2/(4*pi*1e-11*r)*erfc(e)',
                'U': '1e-2*0.8/(8*pi*1e-11*2e10)*(erfc(e) + erf(e)/(2*e^2) - exp(-e^2)/(e*sqrt(pi)))'
              },
              'geometry': 'axisymmetric',
              'mesh': { 'box': { 'size': [100, 100], 'cells': [24, 24] } },
              'materials': [{ 'lambda': 8e9, 'shearModulus': 6e9, 'biotCoefficient': 0.8, 'storage': 1e-10, 'viscosity': 1, 'permeability': 1e-11 }],
              'wells': [{ 'at': [0, 0], 'rate': '1e-2/2' }],
              'boundaries': [{ 'on': 'ymin', 'displacement': { 'y': 0 } }, { 'on': ['xmax', 'ymax'], 'pressure': 'P', 'displacement': ['U*x/r', 'U*y/r'] }],
              'output': { 'probes': [{ 'name': 'near', 'at': [50, 0] }] }
            }
            """
        );
        var definitions = new Formulas.Definitions();
        foreach (
            (string name, System.Text.Json.Nodes.JsonNode? text) in Cases.CaseFile.Load(file).Json[
                "definitions"
            ]!.AsObject()
        )
        {
            definitions.Add(name, (string)text!, name);
        }
        double Exact(string name, double time) =>
            definitions
                .Parse(name, "")
                .Replace((Formulas.Expr.X, 50), (Formulas.Expr.Y, 0), (Formulas.Expr.Time, time))
                .Number;
        Assert.That(
            new[] { Exact("P", 1e5), Exact("U", 1e5) },
            Is.EqualTo(new[] { 1089566, 1.25324e-3 }).Within(1e-3).Percent
        );
        AssertConverges(
            refine => Run(file, 1, $"mesh.refine={refine}", Steps(refine, 1e5)),
            run =>
                [
                    Error(run, "near.pressure", time => Exact("P", time)),
                    Error(run, "near.displacementX", time => Exact("U", time)),
                ]
        );
    }

    // Geertsma's half-space ends 200 km away.
    [Test]
    public void ADepletedDiscReservoir()
    {
        string mesh = Gmsh(
            """
            SetFactory("OpenCASCADE");
            Rectangle(1) = {0, -2e5, 0, 2e5, 2e5};
            Rectangle(2) = {0, -1050, 0, 1000, 100};
            BooleanFragments{ Surface{1, 2}; Delete; }{}
            Physical Surface("reservoir") = {2};
            Physical Surface("rock") = {3};
            Physical Curve("base") = Curve In BoundingBox{-1, -200001, -1, 200001, -199999, 1};
            Field[1] = MathEval;
            Field[1].F = "60 + 0.4*sqrt((x - 1000)^2 + (y + 1000)^2)";
            Background Field = 1;
            """,
            "reservoir"
        );
        string file = Case(
            $$"""
            {
              'geometry': 'axisymmetric',
              'mesh': { 'file': '{{mesh}}' },
              'materials': [
                { 'youngsModulus': 1e10, 'poissonRatio': 0.25, 'biotCoefficient': 0, 'storage': 1e-10, 'viscosity': 1e-3, 'permeability': 1e-18 },
                { 'region': 'reservoir', 'youngsModulus': 1e10, 'poissonRatio': 0.25, 'biotCoefficient': 1, 'storage': 1e-10, 'viscosity': 1e-3, 'permeability': 1e-13 }
              ],
              'boundaries': [{ 'on': 'base', 'displacement': [0, 0] }, { 'on': 'reservoir', 'pressure': -1e7 }],
              'discretization': { 'element': 'P2-P1' },
              'time': { 'steady': true },
              'output': { 'probes': [{ 'name': 'axis', 'at': [0, 0] }, { 'name': 'edge', 'at': [1000, 0] }] }
            }
            """
        );
        AssertConverges(
            refine => Run(file, 1 + refine, $"mesh.refine={refine}"),
            run =>
                [
                    Abs(run["probes.axis.displacement.1"] / -0.036639 - 1),
                    Abs(run["probes.edge.displacement.1"] / -0.022344 - 1),
                ]
        );
    }

    [Test]
    public void ABoreholeUnderUnequalStresses()
    {
        string coarse = Gmsh(
            File.ReadAllText(Path.ChangeExtension(Example("borehole"), "geo")),
            "coarse",
            "-clscale",
            "1.6"
        );
        AssertConverges(
            refine => Run(Example("borehole"), 1 + refine, refine == 0 ? $"mesh.file={coarse}" : "mesh.refine=0"),
            run =>
                [
                    Abs(run["probes.east.pressure"] / 3.1573e6 - 1),
                    Abs(run["probes.north.pressure"] / 4.5070e6 - 1),
                    Abs(run["probes.east.totalStress.1"] / -29.158e6 - 1),
                    Abs(run["probes.north.totalStress.0"] / -50.078e6 - 1),
                ]
        );
    }

    // Refinement halves each step as well.
    private static string Steps(int refine, double end) =>
        $"time={{'end':{end},'steps':{60 << refine},'growth':{Pow(1.08, 1.0 / (1 << refine))},'order':2}}";

    // The largest error of a whole history, over its largest change.
    private static double Error(Outcome run, string column, Func<double, double> ofTime)
    {
        double[] expected = Array.ConvertAll(run.Column("time"), time => ofTime(time));
        return run.Column(column).Zip(expected, (a, b) => Abs(a - b)).Max()
            / expected.Max(value => Abs(value - expected[0]));
    }

    private static void AssertConverges(Func<int, Outcome> run, Func<Outcome, double[]> errors)
    {
        double[] coarse = errors(run(0));
        Outcome refined = run(1);
        double[] fine = errors(refined);
        TestContext.Out.WriteLine($"errors: {string.Join(", ", coarse.Zip(fine, (a, b) => $"{a:P3} to {b:P3}"))}");
        Assert.That(fine, Is.All.LessThan(0.01));
        Assert.That(fine.Max(), Is.LessThan(0.8 * coarse.Max()));
        Assert.That(refined["massBalance"], Is.LessThan(1e-3));
    }
}
