namespace PoroHpc.Tests.Accuracy;

/// <summary>Kinds of fault that users of other solvers have met. Tolerances of 1e-6 leave room for solves to 1e-8.</summary>
internal sealed class PitfallTests : Sandbox
{
    private const string Block = """
        {
          'mesh': { 'box': { 'size': [1, 1, 1], 'cells': [4, 4, 4] } },
          'materials': [{ 'lambda': 1e7, 'shearModulus': 1e7, 'biotCoefficient': 1, 'storage': 0, 'viscosity': 1e-3, 'permeability': 1e-13 }],
          'boundaries': [
            { 'on': 'xmin', 'displacement': { 'x': 0 } }, { 'on': 'ymin', 'displacement': { 'y': 0 } }, { 'on': 'zmin', 'displacement': { 'z': 0 } },
            { 'on': 'zmax', 'normalLoad': '1e4*(1 + x*y)', 'pressure': 0 }
          ],
          'time': { 'end': 20, 'steps': 4 }
        }
        """;

    // Until the well stops, all that is left of its rate and of the flow to the drain is round-off.
    [Test]
    public void ASteadyWellLeavesTheImplicitSchemeAtRest()
    {
        Outcome run = Run(
            Fault("column"),
            "wells=[{'at':[0.3,2.2],'rate':'1e-5*(t < 500)'}]",
            "initial={'pressure':'steady','loads':'settled'}",
            "time.scheme=implicit"
        );
        double[] pressure = run.Column("base.pressure");
        Assert.That(pressure[..6], Is.All.EqualTo(1e-5 * 7.8 / 1e-9).Within(0.1).Percent);
        Assert.That(pressure[^1], Is.LessThan(0.9 * pressure[0]));
    }

    [Test]
    public void ASourceIsPerVolumeInAnyUnits([Values(1, 1000)] double size)
    {
        Outcome run = Run(
            Case(Block),
            $"mesh.scale={size}",
            "materials.0.storage=1e-9",
            "source=1e-9",
            "boundaries=[{'on':'all','displacement':[0,0,0]}]",
            "time.scheme=fixed-stress"
        );
        Assert.That(
            new[] { run["pressureRange.0"], run["pressureRange.1"] },
            Is.EqualTo(new[] { 5, 20 }).Within(1e-3).Percent
        );
    }

    [Test]
    public void NoToleranceIsAbsolute([Values(1e-9, 1e6)] double factor, [Values("auto", "implicit")] string scheme)
    {
        Outcome plain = Run(Example("terzaghi"), $"time.scheme={scheme}");
        Outcome scaled = Run(Example("terzaghi"), $"time.scheme={scheme}", $"boundaries.2.normalLoad={1e4 * factor}");
        Assert.That(
            scaled.Column("base.pressure").Select(p => p / factor),
            Is.EqualTo(plain.Column("base.pressure")).Within(1e-4).Percent
        );
    }

    [Test]
    public void PressureStartsAtTheLoadAndDoesNotOvershoot()
    {
        Outcome run = Run(Example("terzaghi"), "time.end=10", "time.steps=10");
        Outcome raw = Run(
            Example("terzaghi"),
            "time.end=10",
            "time.steps=10",
            "discretization.stabilize=false",
            "time.scheme=implicit"
        );
        Assert.That(run.Column("base.pressure")[0], Is.EqualTo(1e4).Within(1e-4).Percent);
        Assert.That(new[] { run["pressureRange.0"], run["pressureRange.1"] }, Is.All.InRange(-100, 10100));
        Assert.That(
            raw["pressureRange.1"],
            Is.GreaterThan(2e4),
            "without the stabilisation it overshoots, so the case can tell"
        );
    }

    [Test]
    public void AStripLoadGivesNoCheckerboard([Values("P1-P1", "P2-P1")] string element)
    {
        Outcome run = Run(
            Example("terzaghi"),
            "mesh.box={'size':[1,1],'cells':[16,16]}",
            "materials.0.permeability=1e-18",
            "time={'end':1,'steps':1}",
            "output={'fields':'final'}",
            "boundaries.2={'on':'ymax','where':'x < 0.25','normalLoad':1e4}",
            $"discretization.element={element}"
        );
        // Away from the load's edge, a vertex differs from its neighbours' mean by curvature alone. A checkerboard does by its amplitude.
        Dictionary<(double, double), double> p = run.Field("Points")
            .Zip(run.Field("pressure"))
            .ToDictionary(node => (16 * node.First[0], 16 * node.First[1]), node => node.Second[0]);
        double roughness = Enumerable
            .Range(1, 15)
            .Max(i =>
                Enumerable
                    .Range(1, 12)
                    .Max(j => Math.Abs(p[(i, j)] - (p[(i - 1, j)] + p[(i + 1, j)] + p[(i, j - 1)] + p[(i, j + 1)]) / 4))
            );
        Assert.That(roughness, Is.LessThan(0.01 * 1e4));
        Assert.That(p.Values.Max(), Is.InRange(0.8e4, 1.3e4));
    }

    [Test]
    public void SignsAreThoseOfTheManual()
    {
        Outcome run = Run(
            Case(Block),
            2,
            "boundaries.3={'on':['xmax','ymax','zmax'],'normalLoad':1000}",
            "output.fields=final"
        );
        Assert.That(run.Field("pressure").Select(p => p[0]), Is.All.EqualTo(1000).Within(1e-3));
        Assert.That(run.Field("totalStress"), Is.All.EqualTo(new[] { -1000, -1000, -1000, 0, 0, 0.0 }).Within(1e-3));
        Assert.That(run.Field("effectiveStress").SelectMany(stress => stress), Is.All.EqualTo(0).Within(1e-3));
    }

    [TestCase(
        "'type':'kozeny-carman','porosity':0.3,'minStrain':-0.75,'maxStrain':0.75",
        0.265 * 0.265 * 0.265 / 0.027 * 0.49 / (0.735 * 0.735)
    )]
    [TestCase("'type':'quadratic','porosity':0.3", 0.265 * 0.265 / 0.09)]
    [TestCase(
        "'type':'network','porosity':0.3,'thresholdPorosity':0.1,'floor':0.01",
        (1 - 0.7 * 1.0512710963760241 - 0.1) / 0.2 + 0.01
    )]
    [TestCase("'type':'exponential','exponent':20", 1 / Math.E)]
    [TestCase("'type':'holmes-mow','porosity':0.3,'power':2,'exponent':'2/0.0975'", 0.25 * 0.25 / 0.09 / Math.E)]
    [TestCase("'type':'formula','factor':'1 + 4*strain + 0*p'", 0.8)]
    public void TheLawActsOnPermeabilityAndFlow(string law, double factor)
    {
        // 5% compression, under a pressure drop too small to strain the body.
        Outcome run = Compressed(0.05, law);
        Assert.That(run.Field("permeability").Select(k => k[0]), Is.All.EqualTo(1e-13 * factor).Within(1e-3).Percent);
        Assert.That(
            run.Field("darcyFlux").Select(flux => flux[2]),
            Is.All.EqualTo(1e-10 * factor).Within(1e-2).Percent
        );
        Assert.That(
            new[] { run.Column("zmin.inflow")[^1], -run.Column("zmax.inflow")[^1] },
            Is.All.EqualTo(1e-10 * factor).Within(1e-2).Percent
        );
        Assert.That(run.Warnings, Is.Empty);
    }

    [TestCase("'type':'kozeny-carman','porosity':0.1")]
    [TestCase("'type':'holmes-mow','porosity':0.1,'power':1.5,'exponent':1")]
    public void PorosityCannotGoNegative(string law)
    {
        Outcome run = Compressed(0.2, law);
        Assert.That(run.Warnings, Does.Contain("reached its clamp").And.Contain("small-strain"));
        Assert.That(run.Field("permeability").Select(k => k[0]), Is.All.InRange(1e-30, 1e-16));
    }

    [Test]
    public void GroundStandsStillUnderItsOwnWeight([Values("P1-P1", "P2-P1")] string element)
    {
        Outcome run = Run(
            Example("terzaghi"),
            2,
            "mesh.box.size=[10,100]",
            "materials.0.density=2200",
            "materials.0.fluidDensity=1000",
            "gravity=[0,-10]",
            "initial.pressure=steady",
            "boundaries.2.normalLoad=null",
            "time.steps=5",
            "output.fields=final",
            $"discretization.element={element}"
        );
        // Its weight would settle it by 5 m, and gravity alone would drive a flux of 1e-8.
        Assert.That(run.Field("displacement").SelectMany(u => u), Is.All.EqualTo(0).Within(5e-6));
        Assert.That(run.Field("darcyFlux").SelectMany(flux => flux), Is.All.EqualTo(0).Within(1e-13));
        Assert.That(run["probes.base.pressure"], Is.EqualTo(1e6).Within(1e-4).Percent);
        Assert.That(run.Column("ymin.forceY"), Is.All.EqualTo(2.2e7).Within(1e-4).Percent);
        // P1 has one stress in a cell, across which the overburden changes by 55 kPa.
        Assert.That(
            run.Field("totalStress").Select(stress => stress[1]),
            Is.EqualTo(run.Centroids().Select(x => -22000 * (100 - x[1]))).Within(element == "P1-P1" ? 55e3 / 4 : 2)
        );
    }

    [Test]
    public void StressIsTheSameInEveryCellOnAnyRankCount([Range(1, 4)] int ranks)
    {
        Outcome run = Run(
            Case(Block),
            ranks,
            $"mesh={{'file':'{Write("layers.msh", new TestMesh(3, 6, 0.2).ToString())}'}}",
            "output.fields=final",
            "initial.loads=settled",
            "materials.1={'region':'high','lambda':1e9,'shearModulus':3e9,'biotCoefficient':1,'storage':0,'viscosity':1,'permeability':1}",
            "boundaries.0.on=['xmin','xmax']",
            "boundaries.1.on=['ymin','ymax']",
            "boundaries.3.normalLoad=1e4"
        );
        Assert.That(
            run.Field("totalStress").Select(stress => stress[2]),
            Has.Exactly(6 * 216).Items.And.All.EqualTo(-1e4).Within(0.05)
        );
        Assert.That(
            run.Field("dilatation").Select(s => s[0]),
            Is.EqualTo(run.Centroids().Select(x => x[2] < 0.5 ? -1e4 / 3e7 : -1e4 / 7e9)).Within(1e-3).Percent
        );
    }

    [Test]
    public void ImportedMeshesAgreeWithTheBoxHoweverTheyAreListed(
        [Values] bool untidy,
        [Values("P1-P1", "P2-P1")] string element
    ) =>
        Run(
                Case(Block),
                3,
                $"mesh={{'file':'{Write("cube.msh", new TestMesh(3, 4, 0, untidy).ToString())}'}}",
                $"discretization.element={element}"
            )
            .Matches(Run(Case(Block), $"discretization.element={element}"), 1e-6);

    [Test]
    public void RegionsGoByPhysicalGroupAndNotByEntity([Values("msh22", "msh41")] string format)
    {
        string mesh = Gmsh(
            """
            SetFactory("OpenCASCADE");
            Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 2, 1}; Rectangle(3) = {3, 0, 0, 4, 1};
            BooleanFragments{ Surface{1:3}; Delete; }{}
            Physical Surface(2) = {1, 2}; Physical Surface(1) = {3}; Physical Curve(2) = Curve In BoundingBox{-0.1, -1, -1, 0.1, 2, 1};
            """,
            "strip",
            "-format",
            format
        );
        string Material(int region, int modulus) =>
            $"{{'region':{region},'lambda':0,'shearModulus':{modulus},'biotCoefficient':0,'storage':1,'viscosity':1,'permeability':1}}";
        Outcome run = Run(
            Case(
                $"{{'mesh':{{'file':'{mesh}'}},'materials':[{Material(1, 1000)},{Material(2, 10)}],'time':{{'end':1,'steps':1}}}}"
            ),
            "boundaries=[{'on':2,'displacement':[0,0]},{'on':'all','where':'x > 6.999','traction':[0.1,0]}]",
            "output.probes=[{'name':'end','at':[7,0.5]}]"
        );
        Assert.That(run["probes.end.displacement.0"], Is.EqualTo(0.1 * (3 / 20.0 + 4 / 2000.0)).Within(1e-4).Percent);
        Assert.That(run.Column("2.forceX")[^1], Is.EqualTo(-0.1).Within(1e-4).Percent);
    }

    [Test]
    public void UntidyFilesLoad([Values] bool groups)
    {
        // Gaps in the numbers, an unused node, a cell listed once for each group, a group of points and an inner curve.
        string names = groups
            ? "$PhysicalNames\n4\n2 1 \"rock: upper part\"\n2 2 \"everything\"\n1 1 \"inner fault\"\n0 5 \"pin\"\n$EndPhysicalNames\n"
            : "";
        string elements = groups
            ? "6\n1 15 2 5 1 10\n2 1 2 1 9 10 35\n3 2 2 1 1 10 20 35\n4 2 2 2 1 10 20 35\n5 2 2 2 1 10 35 4000000\n9 15 2 0 3 77\n"
            : "2\n1 2 0 10 20 35\n2 2 0 10 35 4000000\n";
        Write(
            "untidy.msh",
            $"a remark\n$Comments\n$Nodes\n$EndComments\n$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{names}$Nodes\n5\n10 0 0 0\n20 1 0 0\n77 9 9 9\n35 1 1 0\n4000000 0 1 0\n$EndNodes\n$Elements\n{elements}$EndElements\n"
        );
        Outcome run = Run(
            Case(
                "{'mesh':{'file':'untidy.msh','refine':2},'materials':[{'lambda':1,'shearModulus':1,'biotCoefficient':0,'storage':1,'viscosity':1,'permeability':1}],'time':{'end':1e9,'steps':1}}"
            ),
            3,
            groups
                ? "boundaries=[{'on':'pin','displacement':[0.01,0]},{'on':'inner fault','displacement':{'y':0},'pressure':3}]"
                : "boundaries=[{'on':'all','displacement':[0.01,0],'pressure':3}]",
            groups ? "materials.0.region=everything" : "materials.0.region=null"
        );
        Assert.That(
            new[] { run["mesh.cells"], run["mesh.volume"], run["norms.pressureL2"], run["norms.displacementL2"] },
            Is.EqualTo(new[] { 32, 1, 3, 0.01 }).Within(1e-4).Percent
        );
    }

    private Outcome Compressed(double strain, string law) =>
        Run(
            Case(Block),
            $"materials.0.permeabilityLaw={{{law}}}",
            "initial={'loads':'settled','pressure':'steady'}",
            "output.fields=final",
            "time.end=1e9",
            $"boundaries=[{{'on':'all','displacement':[0,0,'{-strain}*z']}},{{'on':'zmin','pressure':1}},{{'on':'zmax','pressure':0}}]"
        );
}
