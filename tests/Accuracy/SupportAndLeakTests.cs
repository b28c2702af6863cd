using static System.Math;

namespace PoroHpc.Tests.Accuracy;

/// <summary>Axisymmetry, rollers, springs and leaks, against manufactured solutions and against the same body stated otherwise.</summary>
internal sealed class SupportAndLeakTests : Sandbox
{
    private const string Soil =
        "'youngsModulus': 100, 'poissonRatio': 0.3, 'biotCoefficient': 0.9, 'storage': 1e-3, 'viscosity': 1, 'permeability': 0.01";

    // The right side stands on springs and leaks. Its traction and the pressure behind the leak make the solution exact.
    [TestCase("plane-strain", "P1-P1", 1, 1)]
    [TestCase("plane-strain", "P2-P1", 2, 2)]
    [TestCase("axisymmetric", "P1-P1", 1, 3)]
    [TestCase("axisymmetric", "P2-P1", 2, 1)]
    public void ManufacturedErrorsFallAtTheTheoreticalOrders(
        string geometry,
        string element,
        int energyOrder,
        int ranks
    )
    {
        string hoop = geometry == "axisymmetric" ? "ux/x" : "0";
        string file = Case(
            $$"""
            {
              'definitions': {
                'a': '0.02*(1 + t)', 'ux': 'a*sin(2*x)*cos(y)', 'uy': 'a*cos(x)*sin(2*y + 1)', 'P': '0.1*(1 + t)*cos(x)*exp(-y)',
                'exx': '2*a*cos(2*x)*cos(y)', 'div': 'exx + 2*a*cos(x)*cos(2*y + 1) + {{hoop}}', 'k': '3 + y', 'c': '2 - y'
              },
              'geometry': '{{geometry}}',
              'materials': [{ 'lambda': 2, 'shearModulus': 1, 'biotCoefficient': 0.8, 'biotModulus': 2, 'viscosity': 2, 'permeability': 1.5,
                'permeabilityLaw': { 'type': 'formula', 'factor': 'exp(meanStress + 2*strainXX)' },
                'leak': { 'conductance': '1 + x*y', 'pressure': 't*y' } }],
              'boundaries': [
                { 'on': 'all', 'where': 'x < 1 - 1e-9', 'displacement': ['ux', 'uy'], 'pressure': 'P' },
                { 'on': 'xmax', 'spring': 'k', 'traction': ['2*exx + 2*div - 0.8*P + k*ux', '-a*(sin(2*x)*sin(y) + sin(x)*sin(2*y + 1))'] },
                { 'on': 'xmax', 'spring': [0, 5], 'traction': [0, '5*uy'] },
                { 'on': 'xmax', 'leak': { 'conductance': 'c', 'pressure': 'P - 0.75*exp(8/3*div + 2*exx)*P*tan(x)/c' } }
              ],
              'initial': { 'pressure': 'P', 'loads': 'settled' },
              'exact': { 'displacement': ['ux', 'uy'], 'pressure': 'P', 'derive': true },
              'discretization': { 'element': '{{element}}' },
              'time': { 'end': 1, 'steps': 2, 'couplingTolerance': 1e-6 }
            }
            """
        );
        Write("mesh.msh", new TestMesh(2, 16, Jitter: 0.15).ToString());
        Outcome coarse = Run(file, "mesh.file=mesh.msh");
        Outcome fine = Run(file, ranks, "mesh.file=mesh.msh", "mesh.refine=1");
        double OrderOf(string norm) => Order(coarse["errors." + norm], fine["errors." + norm]);
        Assert.That(
            new[]
            {
                OrderOf("pressureL2") - 2,
                OrderOf("pressureH1") - 1,
                OrderOf("displacementL2") - 2,
                OrderOf("displacementEnergy") - energyOrder,
            },
            Is.All.GreaterThan(-0.2)
        );
    }

    // Multigrid meets the rollers in all. Only triangles are refined, since a tetrahedron is cut by the order of its corners.
    [TestCase(2, 6, "P2-P1", 3, "implicit")]
    [TestCase(2, 20, "P1-P1", 2, "auto")]
    [TestCase(3, 4, "P2-P1", 1, "auto")]
    [TestCase(3, 8, "P1-P1", 2, "stabilized")]
    public void ARotatedModelGivesTheRotatedAnswer(int d, int cells, string element, int ranks, string scheme)
    {
        double[] Turn(double[] v)
        {
            double[] w = [0.8 * v[0] - 0.6 * v[1], 0.6 * v[0] + 0.8 * v[1], v[2]];
            return d == 2 ? w : [w[0], 0.96 * w[1] - 0.28 * w[2], 0.28 * w[1] + 0.96 * w[2]];
        }
        Outcome Solve(Func<double[], double[]> map, string sides, int onRanks)
        {
            string Vector(params double[] v) => $"[{string.Join(',', map(v)[..d])}]";
            Write("mesh.msh", new TestMesh(d, cells, Jitter: 0.2, Untidy: true) { Map = map }.ToString());
            return Run(
                Case(
                    $$"""
                    {
                      'mesh': { 'file': 'mesh.msh', 'refine': {{3 - d}} }, 'gravity': {{Vector(0, -1, 0)}},
                      'materials': [{ {{Soil}}, 'density': 2, 'fluidDensity': 1, 'k0': 0.45 }],
                      'boundaries': [{{sides}}, { 'on': 'ymax', 'pressure': 0, 'traction': {{Vector(
                        0.3,
                        -1,
                        0
                    )}}, 'spring': 10 }],
                      'initial': { 'pressure': 'steady' },
                      'discretization': { 'element': '{{element}}' },
                      'time': { 'end': 0.5, 'steps': 3, 'scheme': '{{scheme}}', 'couplingTolerance': 1e-6 },
                      'output': { 'probes': [{ 'name': 'in', 'at': {{Vector(0.9, 0.6, d == 3 ? 0.2 : 0)}} }] }
                    }
                    """
                ),
                onRanks
            );
        }
        string front = d == 3 ? ", { 'on': ['zmin', 'zmax'], 'displacement': { 'z': 0 } }" : "";
        Outcome upright = Solve(
            point => point,
            "{ 'on': 'xmin', 'displacement': { 'x': '-1e-3*t' } }, { 'on': 'xmax', 'displacement': { 'x': 0 } }, { 'on': 'ymin', 'displacement': { 'y': 0 } }"
                + front,
            1
        );
        Outcome turned = Solve(
            Turn,
            $"{{ 'on': ['xmax', 'ymin'{(d == 3 ? ", 'zmin', 'zmax'" : "")}], 'normalDisplacement': 0 }}, {{ 'on': 'xmin', 'normalDisplacement': '1e-3*t' }}",
            ranks
        );
        double[][] Vectors(Outcome run, string name) =>
            [
                .. Enumerable
                    .Range(0, 4)
                    .Select(row => "XYZ".Select((axis, i) => i < d ? run.Column(name + axis)[row] : 0).ToArray()),
            ];
        foreach (string name in (string[])["in.displacement", "xmin.force", "ymin.force", "ymax.force"])
        {
            double[] expected = [.. Vectors(upright, name).SelectMany(Turn)];
            Assert.That(
                Vectors(turned, name).SelectMany(v => v),
                Is.EqualTo(expected).Within(1e-5 * expected.Max(Abs)),
                name
            );
        }
        double[] MeanStress(Outcome run) =>
            [
                .. Enumerable
                    .Range(0, 4)
                    .Select(row => "XYZ".Sum(axis => run.Column($"in.effectiveStress{axis}{axis}")[row])),
            ];
        Assert.That(turned.Column("in.pressure"), Is.EqualTo(upright.Column("in.pressure")).Within(1e-5));
        Assert.That(MeanStress(turned), Is.EqualTo(MeanStress(upright)).Within(1e-5));
    }

    // Lamé's thick ring, stretched from within. Its faces are curved, and it slides along none of them.
    [TestCase("P1-P1")]
    [TestCase("P2-P1")]
    public void RollersFollowACurvedFace(string element)
    {
        static double[] Bend(double[] p) => [(1 + p[0]) * Cos(1.2 * p[1] + 0.2), (1 + p[0]) * Sin(1.2 * p[1] + 0.2), 0];
        Write("ring.msh", new TestMesh(2, 24, Jitter: 0.2) { Map = Bend }.ToString());
        Outcome run = Run(
            Case(
                $$"""
                {
                  'definitions': { 'f': '1e-3*(4/(x^2 + y^2) - 1)/3' },
                  'mesh': { 'file': 'ring.msh' }, 'materials': [{ {{Soil}} }],
                  'boundaries': [{ 'on': 'all', 'normalDisplacement': 0, 'pressure': 0 }, { 'on': 'xmin', 'normalDisplacement': -1e-3 }],
                  'exact': { 'displacement': ['f*x', 'f*y'], 'pressure': 0 },
                  'discretization': { 'element': '{{element}}' }, 'time': { 'steady': true }
                }
                """
            ),
            2
        );
        Assert.That(run["errors.displacementL2"], Is.LessThan(2e-3));
    }

    // On a graded mesh the facets alone would stop the ring from turning.
    [TestCase("'normalDisplacement':0", 1)]
    [TestCase("'spring':100", 3)]
    public void ARoundFaceDoesNotStopARotation(string support, int ranks)
    {
        static double[] Bend(double[] p) => [(1 + p[0]) * Cos(4 * p[1]), (1 + p[0]) * Sin(4 * p[1]), 0];
        Write("ring.msh", new TestMesh(2, 16, Jitter: 0.2) { Map = Bend, Grading = 1.3 }.ToString());
        string[] settings =
        [
            $"mesh={{'file':'{At("ring.msh")}'}}",
            "output.probes=null",
            $"boundaries=[{{'on':'xmax',{support}}},{{'on':'xmin','normalLoad':1}}]",
        ];
        Try(Fault("column"), ranks, settings).Failed(2, "rotation about z but the facets");
        Run(
            Fault("column"),
            ranks,
            [.. settings, "boundaries.2={'on':'ymin','where':'x > 1.9','displacement':{'y':0}}"]
        );
    }

    [Test]
    public void ALaterRollerOverrulesAnEarlierDisplacement()
    {
        Outcome run = Run(
            Fault("column"),
            2,
            "boundaries=[{'on':'all','displacement':[0,0]},{'on':'ymax','normalDisplacement':-0.01,'pressure':0}]"
        );
        Assert.That(run.Column("top.displacementY"), Is.All.EqualTo(-0.01).Within(1e-12));
    }

    [Test]
    public void AnAxisymmetricModelAgreesWithItsWedge()
    {
        const double Angle = 0.15;
        string wedge = Gmsh(
            $$"""
            SetFactory("OpenCASCADE");
            Rectangle(1) = {0, 0, 0, 1, 1};
            v[] = Extrude{ {0, 1, 0}, {0, 0, 0}, {{Angle}} }{ Surface{1}; };
            Physical Volume("body") = {v[1]};
            Physical Surface("ymin") = Surface In BoundingBox{-2, -0.01, -2, 2, 0.01, 2};
            Physical Surface("ymax") = Surface In BoundingBox{-2, 0.99, -2, 2, 1.01, 2};
            Physical Surface("xmax") = Surface In BoundingBox{0.9, -1, -2, 2, 2, 2};
            Physical Surface("cuts") = {1, v[0]};
            Mesh.MeshSizeMax = 0.07;
            """,
            "wedge"
        );
        Outcome Solve(string zero, double share, params string[] settings) =>
            Run(
                Case(
                    $$"""
                    {
                      'gravity': [0, -1{{zero}}], 'materials': [{ {{Soil}}, 'density': 2, 'fluidDensity': 1 }],
                      'wells': [{ 'from': [0, 0.2{{zero}}], 'to': [0, 0.6{{zero}}], 'rate': {{-0.01 * share}} }],
                      'boundaries': [
                        { 'on': 'ymin', 'normalDisplacement': 0 },
                        { 'on': 'ymax', 'plate': { 'axis': 'y', 'force': {{-3 * share}} }, 'pressure': 0 },
                        { 'on': 'xmax', 'spring': 40, 'normalLoad': 'y/2', 'leak': { 'conductance': 0.02, 'pressure': '1 - y' } }
                      ],
                      'initial': { 'pressure': '1 - y' }, 'discretization': { 'element': 'P2-P1' }, 'time': { 'end': 0.5, 'steps': 5 },
                      'output': { 'probes': [{ 'name': 'in', 'at': [0.6, 0.5{{zero}}] }] }
                    }
                    """
                ),
                2,
                settings
            );
        double share = Angle / (2 * PI);
        Outcome ring = Solve("", 1, "geometry=axisymmetric", "mesh.box={'size':[1,1],'cells':[20,20]}");
        Outcome solid = Solve(", 0", share, $"mesh.file={wedge}", "boundaries.3={'on':'cuts','normalDisplacement':0}");
        foreach (
            string column in (string[])
                [
                    "in.pressure",
                    "in.displacementX",
                    "in.displacementY",
                    "in.effectiveStressZZ",
                    "ymin.forceY",
                    "xmax.inflow",
                ]
        )
        {
            double[] expected = Array.ConvertAll(
                ring.Column(column),
                value => column.StartsWith("in.", StringComparison.Ordinal) ? value : value * share
            );
            Assert.That(solid.Column(column), Is.EqualTo(expected).Within(0.01 * expected.Max(Abs)), column);
        }
    }

    [Test]
    public void ForcesAndFlowsAddUp([Values(1, 3)] int ranks)
    {
        Outcome run = Run(
            Fault("column"),
            ranks,
            "time={'steady':true}",
            "initial.pressure=5e6",
            "materials.0.leak={'conductance':1e-12,'pressure':5.1e6}",
            "boundaries.1={'on':'ymin','spring':[0,2e6],'leak':{'conductance':3e-10,'pressure':5e6}}",
            "boundaries.2={'on':'ymax','normalLoad':1e4}"
        );
        double Last(string column) => run.Column(column)[^1];
        Assert.That(Last("ymin.forceY"), Is.EqualTo(1e4).Within(1e-4).Percent);
        // Between the two leaks the pressure is 5.1e6 − A cosh(k (10 − y)), with k² = c/κ.
        double k = Sqrt(1e-3);
        double outflow = 1e5 / (1 / 3e-10 + 1 / (1e-9 * k * Tanh(10 * k)));
        Assert.That(
            new[] { -Last("ymin.inflow"), Last("volumeLeak.inflow") },
            Is.All.EqualTo(outflow).Within(0.05).Percent
        );
        Assert.That(run["massBalance"], Is.LessThan(1e-6));
    }
}
