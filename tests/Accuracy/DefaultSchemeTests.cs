using System.Text.RegularExpressions;

namespace PoroHpc.Tests.Accuracy;

/// <summary>
/// Models on which a decoupled scheme goes wrong unless it checks its true residual. Each runs with default settings, and
/// its whole history is compared, relative to what changes.
/// </summary>
internal sealed class DefaultSchemeTests : Sandbox
{
    // The rock of the columns: E = 2e10, Poisson's ratio 0.25, α = 0.8 and storage 5e-11, under no lateral strain.
    private const double Oedometer = 2.4e10;
    private const double PressurePerLoad = 0.8 / (0.64 + 5e-11 * Oedometer);

    [Test]
    public void ADepletedLayerSettlesFromItsFirstStepOn([Values(1, 10)] int steps, [Values(1, 3)] int ranks)
    {
        Outcome run = Run(Fault("one-step"), ranks, $"time.steps={steps}");
        Assert.That(run.Column("top.displacementY")[1..], Is.All.EqualTo(-0.8e6 * 10 / Oedometer).Within(0.1).Percent);
        Assert.That(run.Warnings, Is.Empty);
    }

    [Test]
    public void ALateLoadRestsOnTheFluidWithoutRinging([Values(1, 2)] int ranks)
    {
        Outcome run = Run(Fault("late-load"), ranks);
        AssertFollows(run, "base.pressure", t => t > 1e4 ? 1e6 * PressurePerLoad : 0, share: 1e-4);
        Assert.That(run.Column("time"), Has.Some.EqualTo(1e4).And.Some.InRange(1e4 + 1e-9, 1.01e4));
    }

    [Test]
    public void AnUndrainedCycleFollowsItsLoad()
    {
        Outcome run = Run(Fault("undrained-cycle"));
        AssertFollows(
            run,
            "base.pressure",
            t => 1e6 * PressurePerLoad * Math.Sin(2 * Math.PI * t / 86400),
            share: 1e-4
        );
        Assert.That(run.Column("base.pressure").Max(), Is.EqualTo(434783).Within(0.01).Percent);
    }

    [Test]
    public void ASlowRampTakesAsFewStepsAsWithTheImplicitScheme()
    {
        Outcome run = Run(Fault("ramp-steps"));
        AssertFollows(run, "top.displacementY", t => -0.8e6 * 10 / Oedometer * t / 1e8, share: 1e-4);
        Assert.That(
            run["steps"],
            Is.LessThan(40).And.EqualTo(Run(Fault("ramp-steps"), "time.scheme=implicit")["steps"]).Within(3)
        );
    }

    [Test]
    public void ASealedCellHoldsWhatIsPumpedIn([Values(1, 2, 3)] int ranks)
    {
        // The walls keep the volume, so the mean pressure is the fluid over the storage. The corner is 24 below it.
        Outcome run = Run(Fault("sealed-cell"), ranks);
        AssertFollows(run, "corner.pressure", t => 1e-5 * t / (1e4 * 1e-10), share: 1e-3);
        Assert.That(run["probes.corner.pressure"], Is.EqualTo(99976).Within(0.1).Percent);
        Assert.That(run.Column("massBalance"), Is.All.LessThan(1e-3));
    }

    [Test]
    public void ASoftLensInRockFillsAsWithTheImplicitScheme([Values(1, 2, 3)] int ranks)
    {
        Outcome run = AssertFollowsTheImplicitScheme("soft-lens", ranks);
        Assert.That(run.Column("l.pressure")[16], Is.EqualTo(969533).Within(0.5).Percent);
    }

    [Test]
    public void ASteepLawIsFollowedAsWithTheImplicitScheme([Values(1, 3)] int ranks) =>
        Assert.That(
            AssertFollowsTheImplicitScheme("output-matters", ranks)["probes.base.pressure"],
            Is.EqualTo(59983).Within(1).Percent
        );

    [Test]
    public void WhatIsWrittenChangesNothing(
        [Values("time.scheme=auto", "time.scheme=semi-explicit", "time={'end':1000,'tolerance':1e-2,'order':2}")]
            string stepping
    )
    {
        string Results(params string[] output)
        {
            Outcome run = Run(Fault("output-matters"), [stepping, .. output]);
            return File.ReadAllText(Path.Combine(run.Folder, "history.csv"))
                + run.Warnings
                + run["splittingError"]
                + run["timeError"];
        }
        string plain = Results();
        Assert.That(Results("output.fields=all"), Is.EqualTo(plain));
        Assert.That(Results("output.fields=all", "output.every=3", "output.checkpointEvery=2"), Is.EqualTo(plain));
    }

    [Test]
    public void AHydrostaticStateHidesNoChange([Values(1, 2)] int ranks)
    {
        // The tight lower half keeps all of its source, under no lateral strain.
        Outcome run = Run(Fault("hydrostatic"), ranks);
        AssertFollows(run, "base.pressure", t => 9e6 + 1e-14 * t / (1 / 5e9 + 1 / 3e9), share: 1e-3);
        AssertFollows(run, "top.displacementY", t => 9.193e-3 * t / 3e9, share: 0.01);
        Assert.That(run.Warnings, Is.Empty);
    }

    [Test]
    public void ABackgroundPressureHidesNoTide()
    {
        Outcome run = Run(Fault("background"));
        double diffusivity = 1e-11 / (1e-10 + 1 / 1.2e9);
        double[] expected = ColumnSeries.BasePressure(
            run.Column("time"),
            t => 100 * Math.Sin(2 * Math.PI * t / 86400),
            10,
            diffusivity
        );
        Assert.That(run.Column("base.pressure").Select(p => p - 3e7), Is.EqualTo(expected).Within(0.005 * 100));
        Assert.That(expected[^1], Is.EqualTo(96.3).Within(0.1));
    }

    [Test]
    public void AConstantAddedToThePressureChangesNothing(
        [Values("auto", "stabilized", "fixed-stress", "implicit")] string scheme,
        [Values("'steps':20", "'tolerance':1e-2,'order':1")] string stepping
    )
    {
        Outcome With(double background) =>
            Run(
                Fault("background"),
                $"initial.pressure={background}",
                $"boundaries.2.pressure={background} + 100*sin(2*pi*t/86400)",
                $"time={{'end':5e4,'scheme':'{scheme}',{stepping}}}"
            );
        Outcome plain = With(0);
        Outcome shifted = With(3e7);
        Assert.That(shifted.Column("time"), Is.EqualTo(plain.Column("time")));
        Assert.That(
            shifted.Column("base.pressure").Select(p => p - 3e7),
            Is.EqualTo(plain.Column("base.pressure")).Within(1e-6 * 100)
        );
        Assert.That(shifted["timeError"], Is.EqualTo(plain["timeError"]).Within(1).Percent);
        Assert.That(shifted["massBalance"], Is.EqualTo(plain["massBalance"]).Within(1e-6));
    }

    [Test]
    public void TheStabilizedSchemeSaysHowFarItLags()
    {
        // It reaches 46,479 of 200,000.
        Outcome run = Run(Fault("stabilized-lag"));
        Assert.That(run["probes.base.pressure"], Is.EqualTo(46479).Within(1));
        Assert.That(run["splittingError"], Is.InRange(0.77 / 1.5, 0.77 * 1.5));
        Assert.That(run.Warnings, Does.Match(@"stabilized scheme lags .* about \d+%"));
        Assert.That(run["massBalance"], Is.GreaterThan(0.2), "most of the fluid is nowhere");
        AssertFollows(
            Run(Fault("stabilized-lag"), "time.scheme=null"),
            "base.pressure",
            t => 2e9 * 1e-6 * t,
            share: 0.01
        );
    }

    [Test]
    public void WaterOnlyLeavesALoadedColumn([Values("'tolerance':1e-3", "'steps':1000", "'steps':10")] string stepping)
    {
        Outcome run = Run(Fault("flow-reversal"), $"time={{'end':1e6,'order':2,{stepping}}}");
        Assert.That(run.Column("ymax.inflow")[1..], Is.All.Negative);
    }

    [Test]
    public void AFlowThatEndsWithinTheFirstStepDoesNotComeBack()
    {
        double[] inflows = Run(Fault("one-step"), "time.steps=10", "time.order=2").Column("ymax.inflow");
        Assert.That(inflows[2..], Is.All.EqualTo(0).Within(-1e-4 * inflows[1]));
    }

    [Test]
    public void NoIterationStallsOnceNothingChanges(
        [Values("auto", "fixed-stress")] string scheme,
        [Values(1, 2)] int ranks
    )
    {
        Outcome run = Run(
            Example("terzaghi"),
            ranks,
            "mesh.box={'size':[10,100],'cells':[4,20]}",
            "materials.0.density=2200",
            "materials.0.fluidDensity=1000",
            "gravity=[0,-10]",
            "initial.pressure=steady",
            "discretization.element=P2-P1",
            "output.probes=[{'name':'base','at':[0,0]},{'name':'top','at':[0,100]}]",
            $"time={{'end':3e10,'steps':100,'order':2,'scheme':'{scheme}'}}"
        );
        Assert.That(run.Column("top.displacementY")[30..], Is.All.EqualTo(-1e4 * 100 / 1.2e7).Within(1e-3).Percent);
        Assert.That(run.Column("iterations")[50..], Is.All.LessThan(4));
        Assert.That(run.Column("coupledIterations")[1..], Is.All.Zero);
    }

    [Test]
    public void ASealedPermeableBodyKeepsItsMeanPressure(
        [Values("auto", "implicit", "fixed-stress")] string scheme,
        [Values(1, 2)] int ranks
    )
    {
        // The lid's wave moves a thousand times more fluid about than its mean squeezes in. Only that mean raises the pressure.
        Outcome run = Run(
            Fault("rounded-jump"),
            ranks,
            "source=0",
            "mesh.box={'size':[10,10],'cells':[12,12]}",
            "materials.0.permeability=1e-8",
            "boundaries=[{'on':['xmin','xmax'],'displacement':{'x':0}},{'on':'ymin','displacement':[0,0]},{'on':'ymax','displacement':{'y':'-1e-2*(cos(pi*x/10) + 1e-3)*t/3e8'}}]",
            $"time={{'end':3e8,'steps':6,'scheme':'{scheme}'}}"
        );
        AssertFollows(run, "base.pressure", t => 2e9 * 1e-6 * t / 3e8, share: 0.01);
        Assert.That(run.Warnings, Is.Empty);
    }

    [Test]
    public void ShearThatMovesNoFluidRaisesNoWarning()
    {
        Outcome run = Run(
            Fault("rounded-jump"),
            "source=0",
            "boundaries=[{'on':'all','displacement':['1e-4*y*t',0]},{'on':'ymax','pressure':0}]"
        );
        Assert.That(run.Column("base.pressure"), Is.All.EqualTo(0).Within(1e-6 * 4e6 * 1e-4));
        Assert.That(run.Warnings, Is.Empty);
    }

    [Test]
    public void AtWeakCouplingMostStepsAreOneCycleOfEachOfThePapersSolves()
    {
        Outcome run = Run(Example("square"), "mesh.box.cells=[52,52]", "time.scheme=auto");
        Assert.That((string)run.Summary["scheme"]!, Is.EqualTo("semi-explicit"));
        Assert.That(run.Column("iterations").Count(sweeps => sweeps == 1), Is.GreaterThan(0.8 * 64));
    }

    [Test]
    public void TheClosingLinesGiveTheProbesAndBothEstimates()
    {
        Outcome run = Run(Fault("output-matters"), 2);
        string printed = Regex.Match(run.Output, @"\nbase +([\d.]+) ").Groups[1].Value;
        Assert.That(double.Parse(printed), Is.EqualTo(run.Column("base.pressure")[^1]).Within(1e-4).Percent);
        Assert.That(run.Output, Does.Match(@"splittingError: [\d.e-]+%"));
        Assert.That(run.Output, Does.Contain($"timeError: {Math.Round(100 * run["timeError"])}% at worst"));
    }

    [Test]
    public void CappedSweepsThatMissTheToleranceSaySo() =>
        Assert.That(Run(Fault("soft-lens"), "time.maxIterations=1").Warnings, Does.Contain("time.maxIterations at 1"));

    private Outcome AssertFollowsTheImplicitScheme(string name, int ranks)
    {
        Outcome run = Run(Fault(name), ranks, "output.fields=all");
        Outcome reference = Reference(Fault(name), "output.fields=all", "time.scheme=implicit");
        Assert.That(Trajectory.Of(run).DistanceFrom(Trajectory.Of(reference)), Is.LessThan(0.01));
        Assert.That(run.Warnings, Is.Empty);
        return run;
    }
}
