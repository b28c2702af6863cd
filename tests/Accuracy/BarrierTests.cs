namespace PoroHpc.Tests.Accuracy;

/// <summary>
/// Something strong fills the norm of a residual. Something weak has as much effect, behind an aquitard or in a soft mode of
/// the body. The mesh is large enough for loose solves.
/// </summary>
internal sealed class BarrierTests : Sandbox
{
    private const string Model = """
        {
          'mesh': { 'box': { 'size': [10, 10], 'cells': [71, 71] } },
          'materials': [{ 'youngsModulus': 1e7, 'poissonRatio': 0.3, 'viscosity': 1e-3, 'biotCoefficient': 0, 'storage': 1e-10,
            'permeability': 'if(abs(y - 7.3) < 0.2, 1e-17, 1e-9)' }],
          'boundaries': [{ 'on': 'ymin', 'displacement': [0, 0] }, { 'on': 'ymax', 'normalLoad': 't', 'pressure': 0 }],
          'source': '1e-16*t',
          'wells': [{ 'at': [7, 9], 'rate': -2e-5 }],
          'time': { 'end': 1e4, 'steps': 4 }
        }
        """;

    private const string Seam =
        "boundaries=[{'on':'ymin','displacement':[0,0]},{'on':'xmin','where':'y < 5','normalLoad':'100*t'},{'on':'ymax','traction':[";

    private const string Squeezed =
        "boundaries=[{'on':['xmin','xmax'],'where':'(y > 3)*(y < 7)','normalLoad':'100*t'},";

    [TestCase(1)]
    [TestCase(2, "wells=null", "boundaries.1.pressure=0.01*t")]
    [TestCase(
        3,
        "wells.0.rate=-2e-9*t",
        "materials.0.permeability=1e-9",
        "materials.0.permeabilityLaw={'type':'formula','factor':'if((abs(y - 7.3) < 0.2)*(t > 5000), 1e-8, 1)'}"
    )]
    [TestCase(
        2,
        "networks=['a','b']",
        "materials.0={'youngsModulus':1e7,'poissonRatio':0.3,'viscosity':1e-3}",
        "materials.0.networks.a={'biotCoefficient':0,'storage':1e-10,'permeability':'if(abs(y - 7.3) < 0.2, 1e-17, 1e-9)'}",
        "materials.0.networks.b={'biotCoefficient':0,'storage':1e-10,'permeability':1e-13}",
        "boundaries=[{'on':'ymin','displacement':[0,0]},{'on':'ymax','normalLoad':'t','pressure':{'a':0}},{'on':'everywhere','pressure':{'b':'1e-3*t'}}]",
        "source={'a':'1e-16*t'}",
        "wells.0.network=a"
    )]
    // A few more iterations find the pressure inside this ring, so the trial sees only a little of its lag.
    [TestCase(
        1,
        "mesh.box.cells=[74,77]",
        "materials.0={'youngsModulus':4.1e9,'poissonRatio':0.3,'viscosity':1e-3,'biotCoefficient':0.3,'storage':1.28e-10}",
        "materials.0.permeability=6.15e-10*if(abs(sqrt((x - 5)^2 + (y - 4)^2) - 1.6) < 0.18, 1.18e-5, 1)",
        "boundaries.1.normalLoad=4.5e-4*t*(x < 3)",
        "source=5.5e-16*t",
        "wells=[{'at':[7,9.5],'rate':-4.2e-6}]",
        "time.steps=2"
    )]
    // The preconditioner sees the tight half, until that has become tighter still.
    [TestCase(
        2,
        "mesh.box.cells=[80,80]",
        "materials.0.storage=1e-12",
        "materials.0.permeability=if(y < 5, 1e-15, 1e-9)",
        "materials.0.permeabilityLaw={'type':'formula','factor':'if((y < 5)*(t > 9000), 0.102, 1)'}",
        "source=1e-18*t",
        "wells=[{'at':[7,9.5],'rate':'-6e-5*sin(t/1500)'}]"
    )]
    public void ThePressureBehindAnAquitardKeepsThePromise(int ranks, params string[] settings)
    {
        settings = [.. settings, "output.fields=all"];
        Outcome auto = Run(Case(Model), ranks, settings);
        Outcome direct = Reference(Case(Model), [.. settings, "solver.tolerance=1e-10", "-pressure_pc_type cholesky"]);
        Assert.That(Trajectory.Of(auto).DistanceFrom(Trajectory.Of(direct)), Is.LessThan(0.01));
        // The distance from infinitely small steps includes what the iteration has left.
        Assert.That(auto["timeError"], Is.EqualTo(direct["timeError"]).Within(0.3 * direct["timeError"] + auto["splittingError"]));
    }

    // Two soft seams, a slender column, and a block on soft springs, without and with a plate.
    [TestCase(1, "materials.0.youngsModulus=if(abs(y - 7.3) < 0.2, 1e4, 1e10)", Seam + "'2e-8*t^2',0]}]")]
    [TestCase(2, "materials.0.youngsModulus=if(abs(y - 7.3) < 0.2, 1e2, 1e10)", Seam + "'2e-10*t^2',0]}]")]
    [TestCase(
        3,
        "mesh.box={'size':[30,1],'cells':[420,14]}",
        "boundaries=[{'on':'xmin','displacement':[0,0]},{'on':'xmax','traction':['-100*t','1e-5*t^2']}]"
    )]
    [TestCase(2, Squeezed + "{'on':'ymin','spring':[600,600]},{'on':'ymax','traction':['2e-8*t^2',0]}]")]
    [TestCase(
        1,
        Squeezed
            + "{'on':'ymin','displacement':{'x':0}},{'on':'ymin','spring':[0,600]},{'on':'ymax','plate':{'axis':'y','force':'1e-7*t^2'}}]"
    )]
    public void AWeakLoadOnASoftModeKeepsThePromise(int ranks, params string[] settings)
    {
        settings = ["materials.0.youngsModulus=1e10", "source=0", "wells=null", "output.fields=all", .. settings];
        Outcome direct = Reference(Case(Model), [.. settings, "solver.tolerance=1e-10", "-elasticity_pc_type cholesky"]);
        Assert.That(
            Trajectory.Of(Run(Case(Model), ranks, settings)).DistanceFrom(Trajectory.Of(direct)),
            Is.LessThan(0.01)
        );
    }

    // The beam is nearly undrained, so bending shows in its pressure. A rigid settlement changes none of that.
    [TestCase("auto", "[300,10]", 1)]
    [TestCase("auto", "[420,14]", 2)]
    [TestCase("implicit", "[420,14]", 3)]
    public void ASettlingSupportHidesNoLoad(string scheme, string cells, int ranks)
    {
        double[] Pressures(double settlement, params string[] settings) =>
            Run(
                    Case(Model),
                    ranks,
                    [
                        $"mesh.box={{'size':[30,1],'cells':{cells}}}",
                        "materials.0={'youngsModulus':1e10,'poissonRatio':0.3,'viscosity':1e-3,'biotCoefficient':0.8,'storage':1e-10,'permeability':1e-21}",
                        $"boundaries=[{{'on':'xmin','displacement':[0,'-{settlement}*t']}},{{'on':'xmax','normalLoad':'t'}},{{'on':'ymax','normalLoad':'1e-8*t^2'}}]",
                        "source=0",
                        "wells=null",
                        $"time={{'end':1e4,'steps':12,'scheme':'{scheme}'}}",
                        "output.probes=[{'name':'root','at':[1,0]}]",
                        .. settings,
                    ]
                )
                .Column("root.pressure");
        double[] atRest = Pressures(0, "time.scheme=fixed-stress", "-elasticity_pc_type cholesky");
        Assert.That(Pressures(1e-5), Is.EqualTo(atRest).Within(0.01 * atRest.Max()));
    }

    // The block rocks so far that a step's whole load is below the round-off of its residual. It stays in proportion to the load.
    [Test]
    public void TheImplicitSchemeFollowsABlockThatRocksOnSoftSprings([Values(1, 2)] int ranks)
    {
        double[] sway = Run(
                Case(Model),
                ranks,
                "mesh.box.cells=[38,38]",
                "discretization.element=P2-P1",
                "materials.0={'youngsModulus':1e10,'poissonRatio':0.499,'viscosity':1e-3,'biotCoefficient':0,'storage':5e-11,'permeability':1e-20}",
                "boundaries=[{'on':'ymin','where':'abs(x - 5) < 0.3','spring':[2600,55000]},{'on':'ymax','traction':['3e-9*t^2',0]}]",
                "source=0",
                "wells=null",
                "time.scheme=implicit",
                "output.probes=[{'name':'top','at':[10,10]}]"
            )
            .Column("top.displacementX");
        Assert.That(sway.Select(value => value / sway[^1]), Is.EqualTo(new[] { 0, 1, 4, 9, 16 }.Select(n => n / 16.0)).Within(0.01));
    }

    [Test]
    public void APressureThatNothingDrivesStaysZeroInCoupledSolves()
    {
        Outcome run = Run(Case(Model), 2, "source=0", "wells=null", "time={'end':1,'steps':1,'scheme':'implicit'}");
        Assert.That(run["pressureRange.1"], Is.Zero);
        Assert.That(run["massBalance"], Is.Zero);
    }
}
