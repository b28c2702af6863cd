namespace PoroHpc.Tests.Behaviour;

/// <summary>Probes and wells on the unit circle or sphere, which the mesh has only as facets.</summary>
internal sealed class CurvedBoundaryTests : Sandbox
{
    // A regular octagon with a vertex on each axis. Midway along a side it is cos(π/8) from the centre.
    private const string Octagon = """
        SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Transfinite Curve{1} = 9;
        """;
    private const string Ball = """
        SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.4;
        """;
    private const string OnCircle = "['cos(pi/8)','sin(pi/8)']";
    private const string OnFacet = "['cos(pi/8)^2','cos(pi/8)*sin(pi/8)']";

    [TestCase(1, "mesh.refine=0")]
    [TestCase(2, "discretization.element=P2-P1")]
    [TestCase(3, "mesh.refine=3")]
    public void AProbeOnTheCircleTakesTheNearestValue(int ranks, string setting)
    {
        Outcome run = Run(Model(Octagon), ranks, setting, Probe(OnCircle));
        double x = Math.Pow(Math.Cos(Math.PI / 8), 2);
        Assert.That(run.Column("a.pressure")[^1], Is.EqualTo(x).Within(1e-7));
        Assert.That(run.Column("a.displacementX")[^1], Is.EqualTo(x / 100).Within(1e-9));
        Assert.That(run.Warnings, Does.Not.Contain("probe"));
    }

    [Test]
    public void ProbesOnASphereDoNotDependOnTheRanks()
    {
        double[] angles = [.. Enumerable.Range(1, 24).Select(k => 0.13 * k)];
        IEnumerable<string> probes = angles.Select(
            (a, k) => $"{{'name':'p{k}','at':['cos({a})','sin({a})*cos({5 * a})','sin({a})*sin({5 * a})']}}"
        );
        string file = Model(Ball);
        double[] Pressures(int ranks)
        {
            Outcome run = Run(file, ranks, $"output.probes=[{string.Join(',', probes)}]");
            return [.. angles.Select((_, k) => run.Column($"p{k}.pressure")[^1])];
        }
        double[] serial = Pressures(1);

        // The pressure is x, and a facet 0.6 across is at most 0.06 from the sphere.
        Assert.That(serial, Is.EqualTo(Array.ConvertAll(angles, Math.Cos)).Within(0.06));
        Assert.That(Pressures(3), Is.EqualTo(serial).Within(1e-9));
    }

    [Test]
    public void APointFurtherOutIsRefusedWithItsDistance()
    {
        // 1.2 − cos(π/8) = 0.2761
        const string Point = "['1.2*cos(pi/8)','1.2*sin(pi/8)']";
        string file = Model(Octagon);
        Try(file, 3, Probe(Point)).Failed(2, "output.probes[0]", "outside the mesh", "distance of 0.2761");
        Try(file, 2, $"wells=[{{'at':{Point},'rate':1}}]").Failed(2, "wells[0]", "distance of 0.2761");
    }

    [TestCase("'at':")]
    [TestCase("'from':[0,0],'to':")]
    public void AWellOnTheCircleActsAtTheNearestPoint(string place)
    {
        string file = Model(Octagon);
        Outcome Inject(int ranks, string end) =>
            Run(
                file,
                ranks,
                "boundaries.0.pressure=null",
                "time.scheme=implicit",
                $"wells=[{{{place}{end},'rate':1}}]"
            );
        Inject(3, OnCircle).Matches(Inject(1, OnFacet), 1e-6);
    }

    [Test]
    public void RanksThatOwnNothingTakePart() =>
        Assert.That(
            Run(
                    Model(Octagon),
                    5,
                    "mesh={'box':{'size':[1,1],'cells':[1,1]}}",
                    Probe("[0.3,1.001]"),
                    "wells=[{'at':[1.001,0.5],'rate':1}]"
                )
                .Column("a.pressure")[^1],
            Is.EqualTo(0.3).Within(1e-9)
        );

    private static string Probe(string point) => $"output.probes=[{{'name':'a','at':{point}}}]";

    // On the boundary the pressure is x, and the displacement x/100.
    private string Model(string geometry) =>
        Case(
            $$"""
            {
              'mesh': { 'file': '{{Gmsh(geometry, "round")}}' },
              'materials': [{ 'lambda': 100, 'shearModulus': 100, 'biotCoefficient': 1, 'biotModulus': 1, 'viscosity': 1, 'permeability': 1 }],
              'boundaries': [{ 'on': 'all', 'displacement': ['x/100', 0{{(
                geometry == Ball ? ", 0" : ""
            )}}], 'pressure': 'x' }],
              'time': { 'end': 1, 'steps': 1 }
            }
            """
        );
}
