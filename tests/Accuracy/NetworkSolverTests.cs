using static PoroHpc.Tests.Accuracy.NetworkTests;

namespace PoroHpc.Tests.Accuracy;

internal sealed class NetworkSolverTests : Sandbox
{
    public const string Reservoir = """
        { 'mesh': { 'box': { 'size': [10000, 20], 'cells': [90, 60] } }, 'networks': ['a', 'b'],
          'materials': [{ 'youngsModulus': 1e10, 'poissonRatio': 0.25, 'viscosity': 1e-3,
            'networks': { 'a': { 'biotCoefficient': 0.2, 'storage': 1e-11, 'permeability': 'if(abs(y - 10) < 2, 1e-18, 1e-12)' },
              'b': { 'biotCoefficient': 0.6, 'storage': 1e-10, 'permeability': 'if(abs(y - 10) < 2, 1e-19, 1e-16)' } },
            'transfer': [{ 'between': ['a', 'b'], 'coefficient': 1e-16 }] }],
          'wells': [{ 'at': [5000, 4], 'rate': -1e-5, 'network': 'a' }],
          'boundaries': [{ 'on': 'ymin', 'displacement': [0, 0] }, { 'on': 'ymax', 'pressure': { 'a': 0 } }],
          'time': { 'end': 1e7, 'steps': 4 } }
        """;

    [Test]
    public void IterationsDoNotDependOnTheTransfer([Values] bool isNested)
    {
        string[] mesh = isNested
            ? []
            : [$"mesh={{'file':'{Write("jittered.msh", new TestMesh(2, 48, Jitter: 0.2).ToString())}'}}"];
        double[] perSolve =
        [
            .. from transfer in (double[])[0, 1, 1e4, 1e9]
            let run = Run(
                Case(Column),
                [
                    .. Footing,
                    .. mesh,
                    "materials.0.networks.slow.permeability=1e-8",
                    $"materials.0.transfer.0.coefficient={transfer}",
                ]
            )
            select IterationsPerSolve(run),
        ];
        TestContext.Out.WriteLine(string.Join(' ', perSolve));
        Assert.That(perSolve.Max(), Is.LessThan(2 * perSolve.Min()));
    }

    // The fast network's pressure is tiny, and behind the barrier it is a mode that multigrid is slow to find.
    [TestCase("auto", 71, 1e-3, 1)]
    [TestCase("auto", 71, 1e-5, 2)]
    [TestCase("stabilized", 43, 1e-6, 3)]
    public void ASmallPermeableNetworkIsSolvedBesideALargeTightOne(string scheme, int cells, double source, int ranks)
    {
        string[] model =
        [
            $"mesh.box={{'size':[1,1],'cells':[{cells},{cells}]}}",
            "materials.0.networks.fast={'biotCoefficient':0,'storage':1e-3,'permeability':'if(abs(y - 0.73) < 0.02, 1e-2, 1e4)'}",
            "materials.0.networks.slow={'biotCoefficient':0.8,'storage':1e-3,'permeability':1e-3}",
            "materials.0.transfer=null",
            "boundaries.2.normalLoad=t*(x < 0.3)",
            $"source={{'fast':{source}}}",
            $"time={{'end':1,'steps':4,'scheme':'{scheme}'}}",
            "output={'fields':'all'}",
        ];
        Outcome run = Run(Case(Column), ranks, model);
        Outcome direct = Reference(Case(Column), [.. model, "-pressure_pc_type cholesky", "time.couplingTolerance=1e-4"]);
        Assert.That(
            Trajectory.Of(run).DistanceFrom(Trajectory.Of(direct)),
            Is.LessThan(scheme == "auto" ? 0.01 : 1e-4)
        );
    }

    [TestCase("-pressure_pc_type gamg -pressure_ksp_type gmres")]
    [TestCase("-pressure_ksp_type fcg")]
    [TestCase("time.scheme=implicit")]
    public void OtherSolversGiveTheSameAnswer(string setting)
    {
        string[] common = [.. Footing, "time.couplingTolerance=1e-6"];
        Run(Case(Column), 3, [.. common, setting]).Matches(Run(Case(Column), common), 1e-5);
    }

    // Six networks take the kernels for two groups of lanes.
    [Test]
    public void SixEqualNetworksAreOneUnderMultigrid()
    {
        string[] names = ["a", "b", "c", "d", "e", "f"];
        string ForAll(string value) => $"{{{string.Join(',', names.Select(name => $"'{name}':{value}"))}}}";
        string[] common = [.. Footing, "time.couplingTolerance=1e-6", "materials.0.transfer=null"];
        Outcome six = Run(
            Case(Column),
            2,
            [
                .. common,
                $"networks=['{string.Join("','", names)}']",
                "boundaries.2.pressure=" + ForAll("0"),
                "materials.0.networks=" + ForAll("{'biotCoefficient':'1/6','storage':0.025,'permeability':0.2}"),
            ]
        );
        Outcome one = Run(
            Case(Column),
            [
                .. common,
                "networks=['fast']",
                "materials.0.networks={'fast':{'biotCoefficient':1,'storage':0.15,'permeability':1.2}}",
            ]
        );
        Assert.That(six.Column("base.pressure.f"), Is.EqualTo(one.Column("base.pressure")).Within(0.01).Percent);
        Assert.That(IterationsPerSolve(six), Is.LessThan(15));
    }

    // The permeable layer fills the residual, and the error in the tight ones lags behind it. Yet multigrid sees them all.
    [TestCase(0.0, 1)]
    [TestCase(1e-9, 2)]
    public void NetworksInLayersTakeAboutTheIterationsOfOne(double transfer, int ranks)
    {
        const string Layers = "if(y < 3, 1e-11, if(y < 8, 1e-16, 1e-14))";
        string ground = Case(
            $$"""
            {
              'mesh': { 'box': { 'size': [10, 10], 'cells': [80, 80] } },
              'materials': [{ 'youngsModulus': 1e7, 'poissonRatio': 0.3, 'viscosity': 1e-3, 'biotCoefficient': 1,
                'storage': 2e-10, 'permeability': '{{Layers}}' }],
              'boundaries': [{ 'on': 'ymin', 'displacement': [0, 0] }, { 'on': 'ymax', 'normalLoad': '0.01*t*(x < 3)', 'pressure': 0 }],
              'time': { 'end': 4e6, 'steps': 4 }
            }
            """
        );
        Outcome two = Run(
            ground,
            ranks,
            "networks=['a','b']",
            "materials.0={'youngsModulus':1e7,'poissonRatio':0.3,'viscosity':1e-3}",
            $"materials.0.networks.a={{'biotCoefficient':0.9,'storage':1e-10,'permeability':'{Layers}'}}",
            $"materials.0.networks.b={{'biotCoefficient':0.1,'storage':1e-10,'permeability':'1e-4*{Layers}'}}",
            $"materials.0.transfer=[{{'between':['a','b'],'coefficient':{transfer}}}]",
            "boundaries.1.pressure={'a':0,'b':0}"
        );
        Assert.That(IterationsPerSolve(two), Is.LessThan(1.5 * IterationsPerSolve(Run(ground, ranks))));
    }

    // Nested levels of these flat cells soon have no line in the aquitard.
    [TestCase(1, "auto")]
    [TestCase(3, "auto")]
    [TestCase(2, "implicit")]
    public void AThinReservoirWithAnAquitardGetsAggregates(int ranks, string scheme)
    {
        string model = Case(Reservoir);
        Outcome run = Run(model, ranks, "output.fields=all", $"time.scheme={scheme}");
        Outcome direct = Run(model, "output.fields=all", "time.scheme=fixed-stress", "-pressure_pc_type cholesky");
        Assert.That(run.Output, Does.Contain("switching to aggregates"));
        Assert.That(IterationsPerSolve(run), Is.LessThan(40));
        Assert.That(Trajectory.Of(run).DistanceFrom(Trajectory.Of(direct)), Is.LessThan(0.01));
    }

    [Test]
    public void NetworksThatConductAlongDifferentAxesEndAtAFactorisation()
    {
        RequirePackages("mumps");
        string[] settings =
        [
            "mesh.box={'size':[200,20],'cells':[61,56]}",
            "materials.0.networks.a.permeability=[2e-13,2e-18]",
            "materials.0.networks.b.permeability=[2e-20,1e-14]",
            "wells.0.at=[86,4]",
            "output.fields=all",
        ];
        Outcome run = Run(Case(Reservoir), 2, settings);
        Outcome direct = Reference(Case(Reservoir), [.. settings, "time.scheme=implicit", "-pressure_pc_type cholesky"]);
        Assert.That(run.Output, Does.Contain("switching to aggregates").And.Contain("switching to cholesky"));
        Assert.That(Trajectory.Of(run).DistanceFrom(Trajectory.Of(direct)), Is.LessThan(0.01));
    }

    [Test]
    public void LongThinCellsTakeAFewDozenIterations()
    {
        string mesh = Write("graded.msh", new TestMesh(2, 72) { Grading = 3 }.ToString());
        Outcome run = Run(Case(Column), 2, [.. Footing, $"mesh={{'file':'{mesh}'}}", "solver.tolerance=1e-8"]);
        TestContext.Out.WriteLine(IterationsPerSolve(run));
        Assert.That(IterationsPerSolve(run), Is.LessThan(40));
    }

    private static double IterationsPerSolve(Outcome run) =>
        run["iterations.pressure"] / run["iterations.pressureSolves"];
}
