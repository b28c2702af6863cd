using static System.Math;

namespace PoroHpc.Tests.Accuracy;

/// <summary>Initial stress, and models whose cells and conditions come and go.</summary>
internal sealed class StageTests : Sandbox
{
    // The constrained modulus is 1.2e7.
    private const string Soil =
        "'lambda':4e6,'shearModulus':4e6,'biotCoefficient':1,'biotModulus':2e9,'viscosity':1e-3,'permeability':1e-12,'density':2000,'fluidDensity':1000";

    private static readonly string[] s_ground =
    [
        "gravity=[0,-10]",
        $"materials.0={{{Soil}}}",
        "initial.pressure=steady",
        "boundaries.2={'on':'ymax','pressure':0}",
    ];

    [TestCase("P1-P1", 1)]
    [TestCase("P2-P1", 3)]
    public void ExcavatingInOneStageOrFiveEndsAlike(string element, int ranks)
    {
        Outcome Dig(int stages, int onRanks) =>
            Run(
                Fault("column"),
                onRanks,
                [
                    .. s_ground,
                    "materials.0.k0=0.7",
                    "mesh.box={'size':[12,10],'cells':[12,10]}",
                    $"discretization.element={element}",
                    .. Enumerable
                        .Range(0, stages)
                        .Select(k =>
                            $"materials.{k + 1}={{{Soil},'k0':0.7,'where':'(x < 4)*(y > {5 + k})','during':[null,{1000 * (stages - k)}]}}"
                        ),
                    "boundaries.2={'on':'all','where':'(x > 0)*(x < 12)*(y > 0)','pressure':0}",
                    "time={'end':1e6,'steps':25,'growth':1.4}",
                    "output.probes.1={'name':'crest','at':[4,10]}",
                    "output.probes.2={'name':'pit','at':[1,8]}",
                ]
            );
        Outcome atOnce = Dig(1, 1);
        Outcome gradually = Dig(5, ranks);
        gradually.Matches(atOnce, 1e-4);
        foreach (string path in (string[])["crest.displacement.0", "base.effectiveStress.1"])
        {
            Assert.That(gradually["probes." + path], Is.EqualTo(atOnce["probes." + path]).Within(0.01).Percent);
        }
        Assert.That(gradually.Column("ymin.forceY")[^1], Is.EqualTo(2e4 * (120 - 20)).Within(1e-3).Percent);
        Assert.That(gradually.Column("time"), Is.SupersetOf(new[] { 1000, 2000, 3000, 4000, 5000.0 }));
        Assert.That(
            gradually.Column("pit.pressure").Select(double.IsNaN),
            Is.EqualTo(gradually.Column("time").Select(time => time > 3000))
        );
        Assert.That(gradually["massBalance"], Is.LessThan(1e-3));
    }

    // Six metres of ground get four lifts of dry fill. A point settles only under the lifts from its own on.
    [TestCase("{'steady':true,'end':4e5}", 1)]
    [TestCase("{'end':4e5,'tolerance':1e-3,'order':2}", 2)]
    public void FillInLiftsSettlesAsTheClosedFormSays(string time, int ranks)
    {
        const double Modulus = 1.2e7;
        const double Lift = 2e4;
        Outcome run = Run(
            Fault("column"),
            ranks,
            [
                .. s_ground,
                "discretization.element=P2-P1",
                $"time={time}",
                .. Enumerable
                    .Range(0, 4)
                    .Select(k =>
                        $"materials.{k + 1}={{{Soil.Replace("1000", "0")},'where':'y > {6 + k}','during':[{1e5 * k},null]}}"
                    ),
                "boundaries.2={'on':'all','where':'(y > 5.9)*(abs(x - 0.5) < 0.4)','pressure':0}",
                "output.probes=[{'name':'ground','at':[0.5,6]},{'name':'second','at':[0.5,8]},{'name':'fill','at':[0.5,6.5]}]",
            ]
        );
        // Each lift compresses all below it, and itself by half as much. Its new nodes start from zero.
        double second = Lift / Modulus * ((7 + 0.5) + 2 * 8);
        Assert.That(run["probes.ground.displacement.1"], Is.EqualTo(-4 * Lift * 6 / Modulus).Within(0.1).Percent);
        Assert.That(run["probes.second.displacement.1"], Is.EqualTo(-second).Within(0.1).Percent);
        Assert.That(run["probes.fill.effectiveStress.1"], Is.EqualTo(-3.5 * Lift).Within(0.1).Percent);
        Assert.That(run.Warnings, Is.Empty);
    }

    [TestCase("auto", 1)]
    [TestCase("implicit", 2)]
    public void ADrainThatOpensLaterGivesTerzaghiLater(string scheme, int order)
    {
        Outcome run = Run(
            Example("terzaghi"),
            order,
            $"time={{'end':3e6,'tolerance':{Pow(10, -6 + order)},'order':{order},'scheme':'{scheme}'}}",
            "boundaries.2={'on':'ymax','normalLoad':1e4}",
            "boundaries.3={'on':'ymax','pressure':0,'during':[1e6,null]}"
        );
        AssertFollows(run, "base.pressure", time => time <= 1e6 ? 1e4 : Series.Terzaghi(time - 1e6).Pressure, 0.01);
    }

    [Test]
    public void AWellThatShutsInIsOneWhoseRateStops()
    {
        Outcome Pump(string well) => Run(Fault("column"), $"wells=[{{'at':[0.5,3],{well}}}]");
        Assert.That(
            Pump("'rate':1e-6,'during':[150,420]").Column("base.pressure"),
            Is.EqualTo(Pump("'rate':'1e-6*(t > 150)*(t <= 420)'").Column("base.pressure")).Within(1e-3)
        );
    }

    // A spring that arrives at t = 100 carries nothing until a support is taken away at t = 200.
    [Test]
    public void ASupportThatGoesReleasesItsForce()
    {
        Outcome run = Run(
            Fault("column"),
            2,
            "time={'steady':true,'end':300}",
            "initial.loads=settled",
            "boundaries.1={'on':'ymin','displacement':{'y':-0.01},'during':[0,200]}",
            "boundaries.3={'on':'ymin','spring':1e6,'during':[100,null]}"
        );
        Assert.That(run.Column("base.displacementY"), Is.EqualTo(new[] { -0.01, -0.01, -0.01, -0.02 }).Within(1e-8));
        Assert.That(run.Column("ymin.forceY"), Is.All.EqualTo(1e4).Within(1e-2));
    }

    // Two metres are dug away above a bed of springs, which holds the floor down from then on.
    [Test]
    public void ASpringOnAFaceThatIsLaidOpenArrivesFreeOfForce()
    {
        string dry = Soil.Replace("1000", "0");
        Outcome run = Run(
            Fault("column"),
            2,
            [
                .. s_ground,
                $"materials=[{{{dry}}},{{{dry},'where':'y > 8','during':[null,1]}}]",
                "time={'steady':true,'end':2}",
                "boundaries.2={'on':'ymin','pressure':0}",
                "boundaries.3={'on':'all','where':'abs(y - 8) < 0.01','spring':1e7}",
                "output.probes.1.at=[0.5,8]",
                "discretization.element=P2-P1",
            ]
        );
        Assert.That(run["probes.top.displacement.1"], Is.EqualTo(4e4 / (1e7 + 1.2e7 / 8)).Within(1e-4).Percent);
    }

    [TestCase("'plate':{'axis':'x','force':-1e5}", 3)]
    [TestCase("'displacement':{'x':-0.01}", 1)]
    [TestCase("'normalDisplacement':-0.01", 2)]
    public void WeightlessFillBesideASupportThatHasMovedChangesNothing(string support, int ranks)
    {
        Outcome run = Run(
            Fault("column"),
            ranks,
            $"materials.1={{{Soil},'where':'y > 8','during':[1,null]}}",
            "time={'steady':true,'end':2}",
            "boundaries.0.on=xmin",
            $"boundaries.2={{'on':'xmax','pressure':0,{support}}}",
            "output.probes.1.at=[0.5,9]"
        );
        double[] stress = run.Column("base.effectiveStressXX");
        Assert.That(stress[2], Is.Negative.And.EqualTo(stress[1]).Within(1e-3).Percent);
        Assert.That(run["probes.top.effectiveStress.0"], Is.Zero.Within(1e-5 * -stress[1]));
    }

    [Test]
    public void APlateCarriesItsForceOverAStressThatIsOutOfBalance()
    {
        Outcome run = Run(
            Fault("column"),
            "initial={'loads':'settled','effectiveStress':{'yy':-3e4}}",
            "boundaries.2={'on':'ymax','plate':{'axis':'y','force':-1e4}}",
            "boundaries.3={'on':'ymax','pressure':0,'during':[500,null]}"
        );
        Assert.That(run.Column("ymax.forceY"), Is.All.EqualTo(-1e4).Within(1e-2));
        Assert.That(run.Column("top.displacementY"), Is.All.Zero.Within(1e-10));
    }

    [Test]
    public void StepsInTimeCanFollowADrainedState()
    {
        Run(Fault("column"), "time={'end':100,'steps':2,'order':2}", "--output out");
        Run(Fault("column"), "time={'end':200,'steady':true}", "--output out --resume");
        Outcome run = Run(Fault("column"), "time={'end':400,'steps':4,'order':2}", "--output out --resume");
        Assert.That(run.Column("top.displacementY")[3..], Is.All.EqualTo(-1e4 * 10 / 1.2e7).Within(1e-3).Percent);
        Assert.That(run["massBalance"], Is.LessThan(1e-4));
    }

    [TestCase("materials.0.k0=0.8")]
    [TestCase("initial.effectiveStress={'xx':'-8e3*(10 - y)','yy':'-1e4*(10 - y)','zz':'-8e3*(10 - y)'}")]
    [TestCase("initial.totalStress={'xx':'-18e3*(10 - y)','yy':'-2e4*(10 - y)','zz':'-18e3*(10 - y)'}")]
    public void GroundAtRestStaysAtRestUnderItsStatedStress(string stress)
    {
        Outcome run = Run(
            Fault("column"),
            2,
            [.. s_ground, stress, "discretization.element=P2-P1", "geometry=axisymmetric", "output.fields=final"]
        );
        Assert.That(run.Output, Does.Contain("the initial stress is in equilibrium"));
        Assert.That(run.Column("top.displacementY"), Is.All.Zero.Within(1e-12));
        Assert.That(run.Column("base.effectiveStressZZ"), Is.All.EqualTo(-8e4).Within(0.1));
        Assert.That(run.Column("xmax.forceX"), Is.All.EqualTo(-2 * PI * 9e5).Within(1));
        Assert.That(
            run.Field("totalStress").Select(cell => cell[0]),
            Is.EqualTo(run.Centroids().Select(at => -18e3 * (10 - at[1]))).Within(0.1)
        );
    }

    // The load is 1e4, and the stress carries 4e3 of it.
    [TestCase("sudden", -6e3 * 10 / 1.2e7, "released at t = 0")]
    [TestCase("settled", 0, "forces that the case does not list")]
    public void WhatIsOutOfBalanceIsReleasedUnlessItHasSettled(string loads, double settlement, string words)
    {
        string[] settings = ["initial.effectiveStress.yy=-4e3", $"initial.loads={loads}", "time={'steady':true}"];
        Outcome run = Run(Fault("column"), settings);
        Assert.That(run["probes.top.displacement.1"], Is.EqualTo(settlement).Within(1e-9));
        Assert.That(
            Execute([Executable, "check", Fault("column"), .. Set(settings)]) is var check
                ? check.Output + check.Error
                : "",
            Does.Contain("up to 6e+03").And.Contain(words)
        );
    }

    [Test]
    public void StressIsNotSmearedAcrossAnInterface()
    {
        Outcome run = Run(
            Fault("column"),
            3,
            "time={'steady':true}",
            $"materials.1={{{Soil.Replace("'lambda':4e6", "'lambda':0")},'where':'y > 5'}}",
            "output.probes=[{'name':'below','at':[0.5,4.99]},{'name':'on','at':[0.5,5]}]"
        );
        Assert.That(
            new[] { run["probes.below.effectiveStress.0"], run["probes.on.effectiveStress.0"] },
            Is.EqualTo(new[] { -1e4 / 3, 0 }).Within(1e-2)
        );
    }

    // One job ends on a change, and one in the middle of a stage.
    [TestCase("'steps':6,'order':2")]
    [TestCase("'tolerance':0.1")]
    public void AStagedRunResumesAsIfUnbroken(string stepping)
    {
        string[] settings =
        [
            .. s_ground,
            "materials.0.k0=0.9",
            $"materials.1={{{Soil},'where':'y > 8','during':[null,100]}}",
            $"materials.2={{{Soil},'where':'(y > 8)*(y < 9)','during':[300,null]}}",
            "boundaries.2={'on':'all','where':'(y > 7)*(abs(x - 0.5) < 0.4)','pressure':0}",
        ];
        string Until(double end) => $"time={{'end':{end},{stepping.Replace("6", $"{end / 100}")}}}";
        Outcome whole = Run(Fault("column"), [.. settings, Until(600)]);
        Run(Fault("column"), 2, [.. settings, Until(300), "--output out"]);
        Try(Fault("column"), 1, [.. settings, "materials.1.during=[null,200]", Until(600), "--output out --resume"])
            .Failed(2, "during");
        Run(Fault("column"), 1, [.. settings, Until(400), "--output out --resume"]);
        Outcome resumed = Run(Fault("column"), 3, [.. settings, Until(600), "--output out --resume"]);
        // Adaptive steps depend on the end.
        resumed.Matches(whole, stepping.Contains("steps") ? 1e-6 : 0.02);
    }

    [TestCase("geometry=axisymmetric mesh.box.origin=[-1,0]", "negative radius")]
    [TestCase("materials.0.k0=1", "materials[0].k0")]
    [TestCase("materials.0.during=[5,null]", "no cell present before the start")]
    [TestCase("boundaries.2.during=[5,5]", "boundaries[2].during[1]")]
    [TestCase("boundaries.1.during=[null,500]", "translation along y", "from t = 500 on, when boundaries[1] ends")]
    [TestCase("materials.1={SOIL,'where':'abs(y-5)<1','during':[null,500]}", "separate piece", "materials[1] ends")]
    [TestCase(
        "materials.1={SOIL,'where':'y>9','during':[null,500]} boundaries.2.during=[600,null]",
        "boundaries[2] never acts"
    )]
    [TestCase(
        "materials.1={SOIL,'where':'y>9','during':[null,500]} wells=[{'at':[0.5,9.9],'rate':1}]",
        "wells[0]",
        "t = 500"
    )]
    [TestCase("materials.1={SOIL,'where':'y>19','during':[null,500]}", "materials[1] has")]
    [TestCase("boundaries.3={'on':'everywhere','inflow':1}", "boundaries[3].on", "region")]
    [TestCase("boundaries.3={'on':'ymin','spring':'x-0.5'}", "boundaries[3].spring", "not be negative")]
    [TestCase("boundaries.3={'on':'ymin','leak':{'conductance':1}}", "boundaries[3].leak.pressure is missing")]
    [TestCase("time={'steady':true} boundaries.2.pressure=null", "time.steady")]
    [TestCase("time={'steady':true} boundaries.2.pressure=t", "time.end is missing")]
    [TestCase("initial.totalStress.xz=1", "initial.totalStress.xz")]
    public void FaultsAreRefusedBeforeTheRun(string settings, params string[] words)
    {
        Try(Fault("column"), 1, [.. settings.Replace("SOIL", Soil).Split(' '), "--output out"]).Failed(2, words);
        Assert.That(At("out/history.csv"), Does.Not.Exist);
    }
}
