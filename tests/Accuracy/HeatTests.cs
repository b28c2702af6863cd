namespace PoroHpc.Tests.Accuracy;

internal sealed class HeatTests : Sandbox
{
    /// <summary>Settings that warm the top of <see cref="NetworkTests.Column"/>.</summary>
    public static readonly string[] Heated =
    [
        "materials.0.porosity=0.3",
        "materials.0.thermal={'conductivity':1,'heatCapacity':2,'expansion':0.01,'fluidExpansion':0.1}",
        "materials.0.viscosity=exp(-0.1*temperature)",
        "boundaries.2.temperature=5",
    ];

    // K = 1, and the constrained modulus is 1.4.
    private const string Block = """
        {
          'mesh': { 'box': { 'size': [1, 1], 'cells': [4, 16] } },
          'materials': [{
            'bulkModulus': 1, 'shearModulus': 0.3, 'biotCoefficient': 0.8, 'storage': 0.5, 'porosity': 0.25, 'viscosity': 1, 'permeability': 1,
            'thermal': { 'conductivity': 3, 'heatCapacity': 2, 'expansion': 1e-3, 'fluidExpansion': 2e-2 }
          }],
          'boundaries': [{ 'on': ['xmin', 'xmax', 'ymin'], 'normalDisplacement': 0 }],
          'initial': { 'temperature': 20 },
          'time': { 'end': 1, 'steps': 4 },
          'output': { 'probes': [{ 'name': 'base', 'at': [0.5, 0] }, { 'name': 'top', 'at': [0.5, 1] }] }
        }
        """;

    private const double ThermalContent = 3e-3 * (0.8 - 0.25) + 0.25 * 2e-2;

    [TestCase(1, "time.scheme=auto")]
    [TestCase(1, "time={'end':3e7,'tolerance':1e-3,'order':2}")]
    [TestCase(3, "discretization.element=P1-P1")]
    public void ThePointSourceFollowsBookerAndSavvidou(int ranks, string setting)
    {
        Outcome run = Run(Example("heater"), ranks, setting);
        foreach (
            (string probe, double radius, char axis) in ((string, double, char)[])[("near", 1, 'X'), ("above", 2, 'Y')]
        )
        {
            AssertFollows(
                run,
                probe + ".temperature",
                time => 20 + NetworkSolutions.PointHeatSource(radius, time).Warming,
                0.02
            );
            AssertFollows(
                run,
                probe + ".pressure",
                time => NetworkSolutions.PointHeatSource(radius, time).Pressure,
                0.02
            );
            AssertFollows(
                run,
                $"{probe}.displacement{axis}",
                time => NetworkSolutions.PointHeatSource(radius, time).Displacement,
                0.02
            );
        }
        Assert.That(run["heatBalance"], Is.LessThan(1e-6));
        Assert.That(run["massBalance"], Is.LessThan(1e-3));
    }

    [TestCase("time.scheme=auto")]
    [TestCase("time.scheme=implicit")]
    [TestCase("time={'end':1,'tolerance':1e-3}")]
    public void ASealedBlockIsPressurisedByWarming(string setting)
    {
        Outcome run = Run(Case(Block), 2, "heatSource=6", "boundaries.0.on=all", setting);
        AssertFollows(run, "top.temperature", time => 20 + 3 * time, 1e-6);
        AssertFollows(run, "top.pressure", time => 3 * time * ThermalContent / 0.5, 0.005);
        AssertFollows(run, "top.effectiveStressXX", time => -3e-3 * 3 * time, 0.005);
        AssertFollows(run, "ymax.forceY", time => -3 * time * (3e-3 + 0.8 * ThermalContent / 0.5), 0.005);
    }

    // The temperature is 20 + 10 y, so the flux q through a viscosity η(T) needs the pressure q ∫ η dy.
    [Test]
    public void ASteadyFlowFeelsTheViscosity([Values] bool isInitial)
    {
        Outcome run = Run(
            Case(Block),
            2,
            [
                "materials.0.viscosity=exp(-0.1*(temperature - 20))",
                "boundaries.1={'on':'ymin','temperature':20,'inflow':0.01}",
                "boundaries.2={'on':'ymax','heatFlux':30,'pressure':0}",
                "output.fields=final",
                .. isInitial
                    ? (string[])["initial={'temperature':'steady','pressure':'steady'}"]
                    : ["time={'steady':true}"],
            ]
        );
        Assert.That(run.Column("top.temperature")[^1], Is.EqualTo(30).Within(1e-6));
        Assert.That(run.Column("base.pressure")[^1], Is.EqualTo(0.01 * (1 - Math.Exp(-1))).Within(0.5).Percent);
        Assert.That(run.Column("ymin.heatFlow")[^1], Is.EqualTo(-30).Within(1e-5));
        Assert.That(run.Field("darcyFlux").Average(flux => flux[1]), Is.EqualTo(0.01).Within(1e-6));
        double swelling = 0.8 * 0.01 * (1 - 2 / Math.E) + (isInitial ? 0 : 3e-3 * 5);
        Assert.That(run.Column("top.displacementY")[^1], Is.EqualTo(swelling / 1.4).Within(0.5).Percent);
    }

    [Test]
    public void ACellThatIsPlacedInWarmGroundStartsFreeOfStress()
    {
        const string Material =
            "'bulkModulus':1,'shearModulus':0.3,'biotCoefficient':0,'storage':1,'porosity':0.25,'viscosity':1,'permeability':1,'thermal':{'conductivity':3,'heatCapacity':2,'expansion':1e-3,'fluidExpansion':0}";
        Outcome run = Run(
            Case(Block),
            3,
            $"materials=[{{{Material}}},{{{Material},'where':'y > 0.9375','during':[0.5,null]}}]",
            "boundaries.1={'on':'everywhere','where':'y < 0.9375','temperature':30}",
            "boundaries.2={'on':'ymax','temperature':20,'during':[0.5,null]}",
            "output.probes.1.at=[0.5,0.97]"
        );
        Assert.That(run.Column("base.effectiveStressXX")[^1], Is.EqualTo(-0.03 * 0.6 / 1.4).Within(1e-6));
        Assert.That(run.Column("top.effectiveStressXX")[^1], Is.Zero.Within(1e-6));
    }

    [TestCase("plane-strain")]
    [TestCase("axisymmetric")]
    public void AManufacturedSolutionConverges(string geometry)
    {
        Outcome At(int n) =>
            Run(
                Case(Block),
                2,
                $"geometry={geometry}",
                $"mesh.box={{'origin':[1,0],'size':[1,1],'cells':[{n},{n}]}}",
                "definitions={'bump':'sin(pi*x)*sin(pi*y)','warm':'20 + x*y + 10*sin(t)*bump'}",
                "materials.0.thermal.expansion=0.01",
                "materials.0.viscosity=exp(-0.1*(temperature - 20))",
                "materials.0.permeabilityLaw={'type':'formula','factor':'exp(meanStress)*temperature/20'}",
                "boundaries=[{'on':'all','displacement':[0,0],'pressure':0,'temperature':'warm'}]",
                "initial.temperature=warm",
                "exact={'displacement':['0.02*t*bump','0.02*t^2*bump'],'pressure':'0.1*t*bump','temperature':'warm','derive':true}",
                $"time={{'end':1,'steps':{n},'order':2}}",
                "output.probes=null"
            );
        (Outcome coarse, Outcome fine) = (At(16), At(32));
        foreach (string norm in (string[])["temperatureL2", "pressureL2", "displacementL2"])
        {
            Assert.That(Order(coarse["errors." + norm], fine["errors." + norm]), Is.EqualTo(2).Within(0.15), norm);
        }
    }

    // Nothing but the temperature changes, so it alone sets the steps and the estimate.
    [Test]
    public void TheTimeErrorCoversTheTemperature()
    {
        string[] model =
        [
            "materials.0.thermal.expansion=0",
            "materials.0.thermal.fluidExpansion=0",
            "heatSource=sin(5*t)",
        ];
        static double Exact(double time) => 20 + (1 - Math.Cos(5 * time)) / 10;
        Outcome run = Run(Case(Block), [.. model, "time.steps=20"]);
        double error =
            run.Column("time").Zip(run.Column("top.temperature"), (time, value) => Math.Abs(value - Exact(time))).Max()
            / 0.2;
        Assert.That(run["timeError"], Is.InRange(error / 1.5, 1.5 * error));
        AssertFollows(
            Run(Case(Block), [.. model, "time={'end':1,'tolerance':1e-4,'order':2}"]),
            "top.temperature",
            Exact,
            0.005
        );
    }

    // Warming raises the content of the pores, but what it has expanded has not drained.
    [TestCase("time.order=2")]
    [TestCase("time={'end':3e7,'steps':30}")]
    public void TheTimeErrorOfSuddenWarmingIsRightToAFactorOfThree(string steps)
    {
        Outcome run = Run(Fault("sudden-heat"), 2, steps);
        Outcome fine = Run(Fault("sudden-heat"), "time={'end':3e7,'steps':600,'growth':1.005,'order':2}");
        double Error(string column) =>
            Math.Abs(run.Column(column)[^1] - fine.Column(column)[^1]) / fine.Column(column).Max(Math.Abs);
        double error = Math.Max(Error("mid.pressure"), Error("top.displacementY"));
        Assert.That(run["timeErrorAtEnd"], Is.InRange(error / 3, 3 * error));
        Assert.That(run["timeError"], Is.LessThan(0.2));
        Assert.That(run.Warnings, Is.Empty);
    }

    [Test]
    public void PlacedCellsNeedATemperatureToArriveAt() =>
        Try(Case(Block), 1, "initial.temperature=steady", "materials.0.during=[0.5,null]")
            .Failed(2, "the material that is placed later");

    [TestCase("materials.0.porosity=null", "porosity is missing; it must be given with thermal")]
    [TestCase("materials.0.thermal.heatCapacity=0", "heatCapacity is 0")]
    [TestCase("initial.temperature=steady", "the temperature in the body is undetermined")]
    [TestCase("materials.0.viscosity=10 - temperature", "where the temperature is 20")]
    [TestCase("definitions.temperature=5", "would hide the temperature")]
    [TestCase("boundaries.1={'on':'ymax','temperature':1,'heatFlux':1}", "both temperature and heatFlux")]
    [TestCase("-heat_pc_type nonsense", "-heat_pc_type nonsense")]
    public void BadInputIsRefusedByName(string setting, string message) =>
        Try(Case(Block), 1, setting).Failed(2, message);
}
