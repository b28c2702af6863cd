namespace PoroHpc.Tests.Accuracy;

internal sealed class NetworkTests : Sandbox
{
    public const string Column = """
        {
          'mesh': { 'box': { 'size': [0.0125, 1], 'cells': [1, 80] } },
          'networks': ['fast', 'slow'],
          'materials': [{
            'lambda': 0.5, 'shearModulus': 0.25, 'viscosity': 1,
            'networks': {
              'fast': { 'biotCoefficient': 0.6, 'storage': 0.1, 'permeability': 1 },
              'slow': { 'biotCoefficient': 0.4, 'storage': 0.05, 'permeability': 0.01 }
            },
            'transfer': [{ 'between': ['fast', 'slow'], 'coefficient': 0.5 }]
          }],
          'boundaries': [
            { 'on': ['xmin', 'xmax'], 'displacement': { 'x': 0 } }, { 'on': 'ymin', 'displacement': { 'y': 0 } },
            { 'on': 'ymax', 'normalLoad': 1, 'pressure': { 'fast': 0, 'slow': 0 } }
          ],
          'time': { 'end': 2, 'steps': 200, 'growth': 1.03, 'order': 2 },
          'output': { 'times': [0.1], 'probes': [{ 'name': 'base', 'at': [0, 0] }, { 'name': 'top', 'at': [0, 1] }] }
        }
        """;

    private const string Manufactured = """
        {
          'definitions': { 'bump': 'sin(pi*x)*sin(pi*y)' },
          'mesh': { 'box': { 'size': [1, 1], 'cells': [8, 8] } },
          'networks': ['a', 'b', 'c'],
          'materials': [{
            'lambda': 2, 'shearModulus': 1, 'viscosity': 1,
            'networks': {
              'a': { 'biotCoefficient': 0.5, 'storage': 0.1, 'permeability': 1, 'permeabilityLaw': { 'type': 'exponential', 'exponent': 1 } },
              'b': { 'biotCoefficient': 0.3, 'storage': 0, 'permeability': [0.5, 0.1], 'leak': { 'conductance': 2, 'pressure': 1 } },
              'c': { 'biotCoefficient': '0.1 + 0.1*x', 'storage': 1, 'permeability': 0.2, 'permeabilityLaw': { 'type': 'formula', 'factor': '1 + p^2' } }
            },
            'transfer': [{ 'between': ['a', 'b'], 'coefficient': 3 }, { 'between': ['c', 'b'], 'coefficient': '1 + y' }]
          }],
          'boundaries': [{ 'on': 'all', 'displacement': [0, 0], 'pressure': { 'a': 0, 'b': 0, 'c': 0 } }],
          'exact': {
            'displacement': ['0.1*sin(t)*bump', '0.1*t*bump*x'],
            'pressure': { 'a': 'sin(t)*bump', 'b': 't^2*bump*y', 'c': '-t*bump*cos(x)' },
            'derive': true
          },
          'time': { 'end': 1, 'steps': 8, 'order': 2 }
        }
        """;

    /// <summary>Settings that make the column large enough for multigrid, with one network that drains at the top alone.</summary>
    public static readonly string[] Footing =
    [
        "mesh.box={'size':[1,1],'cells':[48,48]}",
        "boundaries.2={'on':'ymax','normalLoad':'x < 0.3','pressure':{'fast':0}}",
        "time={'end':0.1,'steps':4}",
    ];

    [TestCase(1, "time.scheme=auto")]
    [TestCase(3, "time={'end':2,'tolerance':1e-4,'order':2}")]
    [TestCase(2, "time.scheme=implicit")]
    [TestCase(1, "time.scheme=fixed-stress")]
    [TestCase(1, "discretization.element=P2-P1")]
    [TestCase(2, "geometry=axisymmetric")]
    public void TheTwoNetworkColumnFollowsItsSeries(int ranks, string setting)
    {
        Outcome run = Run(Case(Column), ranks, setting);
        AssertFollows(run, "base.pressure.fast", time => NetworkSolutions.TwoNetworkColumn(time)[0], 0.005);
        AssertFollows(run, "base.pressure.slow", time => NetworkSolutions.TwoNetworkColumn(time)[1], 0.005);
        (double[] fast, double[] slow) = (run.Column("base.pressure.fast"), run.Column("base.pressure.slow"));
        int early = Array.FindIndex(run.Column("time"), time => time > 0.1 - 1e-9);
        double[] found = [fast[early], slow[early], fast[^1], slow[^1]];
        TestContext.Out.WriteLine(string.Join(' ', found));
        Assert.That(found, Is.EqualTo((double[])[0.531212, 1.189793, 0.050709, 0.151304]).Within(0.5).Percent);
        Assert.That(run.Column("base.pressure"), Is.EqualTo(fast.Zip(slow, (a, b) => 0.6 * a + 0.4 * b)).Within(1e-12));
        Assert.That(run.Column("base.totalStressYY"), Is.All.EqualTo(-1).Within(0.01));
        Assert.That(
            run.Column("ymax.inflow"),
            Is.EqualTo(run.Column("ymax.inflow.fast").Zip(run.Column("ymax.inflow.slow"), (a, b) => a + b))
                .Within(1e-12)
        );
        Assert.That(run["massBalance"], Is.LessThan(1e-3));
    }

    [TestCase(0.0, "{'biotCoefficient':0.5,'storage':0.075,'permeability':0.505}", 1)]
    [TestCase(1e8, null, 2)]
    [TestCase(1e30, null, 1)]
    public void EqualOrMergedNetworksAreOne(double transfer, string? equal, int ranks)
    {
        string[] common = [.. Footing, "time.couplingTolerance=1e-6"];
        string[] networks = equal is null
            ? []
            : [$"materials.0.networks={{'fast':{equal},'slow':{equal}}}", "boundaries.2.pressure.slow=0"];
        Outcome two = Run(
            Case(Column),
            ranks,
            [.. common, .. networks, $"materials.0.transfer.0.coefficient={transfer}"]
        );
        Outcome one = Run(
            Case(Column),
            [
                .. common,
                "networks=null",
                "boundaries.2.pressure=0",
                "materials.0={'lambda':0.5,'shearModulus':0.25,'viscosity':1,'biotCoefficient':1,'storage':0.15,'permeability':1.01}",
            ]
        );
        // No fluid has passed at t = 0, however strong the transfer.
        foreach (
            (string ofTwo, string ofOne) in ((string, string)[])
                [
                    ("base.pressure.fast", "base.pressure"),
                    ("base.pressure.slow", "base.pressure"),
                    ("top.displacementY", "top.displacementY"),
                    ("ymax.inflow", "ymax.inflow"),
                ]
        )
        {
            Assert.That(two.Column(ofTwo)[1..], Is.EqualTo(one.Column(ofOne)[1..]).Within(0.01).Percent, ofTwo);
        }
    }

    // The flows between the initial pressures are then 10¹⁰ times all others, and must cancel without rounding those away.
    [TestCase("fixed-stress", 1)]
    [TestCase("implicit", 2)]
    public void UnequalInitialPressuresMergeAtOnce(string scheme, int ranks)
    {
        Outcome With(double transfer) =>
            Run(
                Case(Column),
                ranks,
                "initial.pressure={'fast':'1 + y','slow':-3}",
                $"time={{'end':0.1,'steps':3,'scheme':'{scheme}'}}",
                $"materials.0.transfer.0.coefficient={transfer}"
            );
        (Outcome merged, Outcome strong) = (With(1e30), With(1e7));
        merged.Matches(strong, 1e-5);
        Assert.That(merged["iterations.nonlinear"], Is.LessThanOrEqualTo(2 * strong["iterations.nonlinear"]));
    }

    [TestCase("P1-P1", 1, 1)]
    [TestCase("P2-P1", 2, 3)]
    public void ThreeNetworksConvergeAtTheTheoreticalOrders(string element, int energyOrder, int ranks)
    {
        Outcome At(int n) =>
            Run(
                Case(Manufactured),
                ranks,
                $"mesh.box.cells=[{n},{n}]",
                $"time.steps={n}",
                $"discretization.element={element}"
            );
        (Outcome coarse, Outcome fine) = (At(16), At(32));
        double OrderOf(string norm) =>
            Order((double)coarse.Summary["errors"]![norm]!, (double)fine.Summary["errors"]![norm]!);
        foreach (string suffix in (string[])["", ".a", ".b", ".c"])
        {
            Assert.That(OrderOf("pressureL2" + suffix), Is.EqualTo(2).Within(0.15), suffix);
            Assert.That(OrderOf("pressureH1" + suffix), Is.EqualTo(1).Within(0.1), suffix);
        }
        Assert.That(OrderOf("displacementEnergy"), Is.EqualTo(energyOrder).Within(0.15));
        Assert.That(OrderOf("displacementL2"), Is.GreaterThan(1.85));
    }

    // Fed at the rate g, the sealed network stands g/w above the other, which carries all of it to the top.
    [Test]
    public void ASteadyStatePassesFluidFromOneNetworkToTheOther([Values] bool isInitial)
    {
        Outcome run = Run(
            Case(Column),
            2,
            [
                "boundaries.2={'on':'ymax','pressure':{'fast':0}}",
                "source={'slow':2}",
                "materials.0.networks.slow.permeability=1e-9",
                .. isInitial
                    ? (string[])["initial.pressure=steady", "time={'end':1,'steps':2}"]
                    : ["time={'steady':true}"],
                "output.times=null",
            ]
        );
        Assert.That(run.Column("base.pressure.fast")[^1], Is.EqualTo(1).Within(1e-3));
        Assert.That(run.Column("base.pressure.slow")[^1], Is.EqualTo(5).Within(1e-3));
        Assert.That(run.Column("ymax.inflow.fast")[^1], Is.EqualTo(-2 * 0.0125).Within(1e-7));
    }

    [TestCase("semi-explicit")]
    [TestCase("stabilized")]
    public void SingleSweepsFollowAWeaklyCoupledColumn(string scheme)
    {
        string[] weak = ["materials.0.lambda=100", "time={'end':0.1,'steps':100}"];
        Run(Case(Column), 2, [.. weak, $"time.scheme={scheme}"])
            .Matches(Run(Case(Column), [.. weak, "time.scheme=implicit"]), 0.01);
    }

    [Test]
    public void RanksWithoutCellsChangeNothing()
    {
        string[] tiny = ["mesh.box.cells=[1,1]", "time.steps=3", .. HeatTests.Heated];
        Run(Case(Column), 5, tiny).Matches(Run(Case(Column), tiny), 1e-6);
    }

    [Test]
    public void ARunWithNetworksAndHeatResumesOnOtherRanks()
    {
        string[] model =
        [
            .. HeatTests.Heated,
            "output.fields=all",
            "output.lines=[{'name':'up','from':[0,0],'to':[0,1],'points':3}]",
            "output.times=null",
        ];
        Outcome whole = Run(Case(Column), [.. model, "time={'end':0.2,'steps':8,'order':2}"]);
        Run(Case(Column), 2, [.. model, "time={'end':0.1,'steps':4,'order':2}", "--output split"]);
        Try(Case(Column), 1, [.. model, "networks=['slow','fast']", "--resume", "--output split"])
            .Failed(2, "written with the networks fast, slow");
        Outcome resumed = Run(
            Case(Column),
            3,
            [.. model, "time={'end':0.2,'steps':8,'order':2}", "--resume", "--output split"]
        );
        resumed.Matches(whole, 1e-6);
        Assert.That(
            resumed.Column("temperature", "lines/up.csv"),
            Is.EqualTo(whole.Column("temperature", "lines/up.csv")).Within(1e-6)
        );
        Assert.That(
            resumed.Field("pressure.slow").Max(value => value[0]),
            Is.EqualTo(whole.Field("pressure.slow").Max(value => value[0])).Within(1e-6)
        );
        Assert.That(
            File.ReadAllText(Path.Combine(resumed.Folder, "report.html")),
            Does.Contain("pressure, slow").And.Contain("heat flow")
        );
    }

    [Test]
    public void RemovingALeakThatANetworkLacksChangesNothing() =>
        Run(Case(Column), "time.steps=2", "materials.0.networks.fast.leak.pressure=null")
            .Matches(Run(Case(Column), "time.steps=2"), 1e-12);

    [TestCase("boundaries.2.pressure={'fats':0}", "\"fats\" is not a network; the networks are fast, slow")]
    [TestCase("boundaries.2.pressure.fats=null", "\"fats\" is not a network; the networks are fast, slow")]
    [TestCase("boundaries.2.pressure={'fast:x':0}", "is not a network")]
    [TestCase("boundaries.2.pressure=0", "by the names of the networks: fast, slow")]
    [TestCase("boundaries.2.inflow={'slow':1}", "prescribes that network's pressure")]
    [TestCase(
        "materials.0.networks.slow=null",
        "networks.slow is missing; it must be given for each of the networks: fast, slow"
    )]
    [TestCase("materials.0.networks.slow.storge=1", "did you mean storage?")]
    [TestCase("materials.0.storage=1", "be given under networks")]
    [TestCase("materials.0.transfer.0.between=['fast','blood']", "one of the networks: fast, slow")]
    [TestCase("materials.0.transfer.0.coefficient=-1", "coefficient is -1")]
    [TestCase("wells=[{'at':[0,0.5],'rate':1}]", "network is missing; it must be one of the networks: fast, slow")]
    [TestCase("networks=['a','b','c','d','e','f','g','h','i']", "from 1 to 8 names")]
    [TestCase("networks=['fast','<b>']", "letters, digits")]
    [TestCase("initial.pressure={'fast':'steady'}", "as a whole can be steady")]
    [TestCase("networks=null", "unless the key networks")]
    [TestCase("heatSource=1", "no material has thermal")]
    [TestCase("materials.0.viscosity=temperature", "in a material with thermal")]
    [TestCase("-pressure_pc_type mg", "needs a model with one network")]
    public void BadInputIsRefusedByName(string setting, string message) =>
        Try(Case(Column), 1, setting).Failed(2, message);

    [TestCase("{'biotCoefficient':0,'fluidBulkModulus':2,'permeability':0.01}", true)]
    [TestCase("{'biotCoefficient':0,'fluidBulkModulus':2,'permeability':0.01,'porosity':0.1}", false)]
    [TestCase("{'biotCoefficient':0,'storage':0.05,'permeability':0.01}", false)]
    public void ANetworkThatGetsNoPorosityIsPointedOut(string slow, bool warns)
    {
        Outcome run = Run(
            Case(Column),
            2,
            "materials.0.porosity=0.3",
            $"materials.0.networks.slow={slow}",
            "time.steps=2"
        );
        Assert.That(
            run.Summary["warnings"]!
                .ToJsonString()
                .Contains("slow gets no share of the porosity", StringComparison.Ordinal),
            Is.EqualTo(warns)
        );
    }

    // The walls fix the change of volume, so the network that stores has the pressure α 0.001/storage, also at its drain.
    [Test]
    public void ASqueezedConfinedColumnNeedsStorageInWhatPushes()
    {
        string[] squeezed =
        [
            "boundaries.2={'on':'ymax','displacement':{'y':-1e-3},'pressure':{'fast':0}}",
            "materials.0.networks.slow.storage=0",
            "time.steps=1",
        ];
        Try(Case(Column), 2, squeezed).Failed(2, "the pressure of slow", "ramp the load");
        Outcome run = Run(Case(Column), [.. squeezed, "materials.0.networks.slow.biotCoefficient=0"]);
        Assert.That(run.Column("top.pressure.fast")[0], Is.EqualTo(0.6e-3 / 0.1).Within(1e-8));
    }

    [Test]
    public void ASteadyNetworkThatNothingDrainsIsRefused() =>
        Try(
                Case(Column),
                2,
                "time={'steady':true}",
                "materials.0.transfer=null",
                "boundaries.2.pressure={'fast':0}",
                "output.times=null"
            )
            .Failed(2, "the pressure of slow");
}
