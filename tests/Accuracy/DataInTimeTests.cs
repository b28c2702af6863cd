namespace PoroHpc.Tests.Accuracy;

/// <summary>Loads that a step could pass over. Whole histories are compared, relative to what changes.</summary>
internal sealed class DataInTimeTests : Sandbox
{
    // The storage of the sealed soil columns under no lateral strain.
    private const double Storage = 1 / 2e9 + 1 / 1.2e7;

    [Test]
    public void ATideIsNotAliased([Values(1, 2)] int order)
    {
        Outcome run = Run(Fault("tide-alias"), $"time.order={order}");
        double[] expected = ColumnSeries.BasePressure(
            run.Column("time"),
            t => 1e4 * Math.Sin(2 * Math.PI * t / 86400),
            10,
            1.2e-3
        );
        Assert.That(run.Column("base.pressure").Select(p => p - 2e4), Is.EqualTo(expected).Within(0.005 * 1e4));
        Assert.That(2e4 + expected[^1], Is.EqualTo(16446).Within(5));
    }

    [Test]
    public void AFloodIsNotSkipped([Values(1, 3)] int ranks)
    {
        Outcome run = Run(Fault("flood-skipped"), ranks);
        static double Flood(double t) => 5e4 * Math.Max(0, 1 - Math.Abs(t / 86400 - 100) / 5);
        AssertFollows(run, "top.pressure", Flood, share: 1e-12);
        double[] expected = ColumnSeries.BasePressure(run.Column("time"), Flood, 10, 1.2e-6);
        Assert.That(run.Column("base.pressure"), Is.EqualTo(expected).Within(0.03 * 408));
        Assert.That(run["probes.base.pressure"], Is.EqualTo(408).Within(1).Percent);
    }

    [Test]
    public void AShortWindowDeliversItsFluid(
        [Values("'tolerance':1e-4", "'steps':5")] string stepping,
        [Values(1, 2)] int ranks
    ) =>
        AssertFollows(
            Run(Fault("short-window"), ranks, $"time={{'end':31536000,{stepping}}}"),
            "base.pressure",
            t => 1e-6 * Math.Clamp(t - (1.0005e7 - 1800), 0, 3600) / Storage,
            share: 1e-3
        );

    [Test]
    public void FixedStepsLandOnTheJumpsOfATable([Values(100, 300)] int steps)
    {
        // While the well runs, the corner lags behind the mean by 0.6% of the end value.
        Outcome run = Run(Fault("rate-table"), 2, $"time.steps={steps}");
        AssertFollows(run, "corner.pressure", t => 1e-5 * Math.Min(t, 1e4) / (1e4 * 1e-10), share: 0.01);
        Assert.That(run["probes.corner.pressure"], Is.EqualTo(1e5).Within(0.1).Percent);
        Assert.That(run.Column("time"), Has.Length.EqualTo(steps + 2).And.Some.EqualTo(1e4));
        Assert.That(run.Warnings, Is.Empty);
    }

    [Test]
    public void AJumpOnAGridTimeActsFromThereOn(
        [Values("q", "1e-3*(t > 0.3)", "1e-3*(t >= 0.3)", "1e-3*(10*t >= 3)")] string source
    )
    {
        Outcome run = Run(Fault("rounded-jump"), $"source={source}");
        AssertFollows(run, "base.pressure", t => 1e-3 * Math.Max(0, t - 0.3) / Storage, share: 1e-3);
        Assert.That(run["steps"], Is.EqualTo(11));
    }

    [Test]
    public void FieldsAreWrittenAtEveryTimeAskedFor(
        [Values("'steps':50", "'steps':50,'order':2", "'tolerance':1e-2")] string stepping
    )
    {
        double[] times = [1e-3, 1, 10, 100, 2e6 + 1, 1e8 - 1, 1e8];
        Outcome run = Run(
            Fault("early-outputs"),
            2,
            "output.fields=all",
            $"output.times=[{string.Join(',', times)}]",
            $"time={{'end':1e8,{stepping}}}"
        );
        Assert.That(run.Series.Select(frame => frame.Time), Is.EqualTo(times));
    }

    [TestCase("tide-alias", "time={'end':1382400,'steps':16}", "boundaries[2].pressure")]
    [TestCase("flood-skipped", "time={'end':31536000,'steps':4}", "boundaries[2].pressure")]
    [TestCase("rate-table", "definitions.q.table=[[0,1e-5],[1e4,1e-5],[10001,0]]", "wells[0].rate")]
    [TestCase("rounded-jump", "source=exp(-((t - 0.55)/1e-4)^2)*x", "source")]
    public void FixedStepsSayWhatTheyMiss(string name, string setting, string key) =>
        Assert.That(Run(Fault(name), 2, setting).Warnings, Does.Contain($"{key} varies between t = "));

    [Test]
    public void AJumpWhoseTimeDependsOnTheRegionIsLandedOn([Values(1, 3)] int ranks)
    {
        // Each half of the column is fed for 0.07 s, between two grid times.
        Outcome run = Run(
            Fault("rounded-jump"),
            ranks,
            "definitions={'start':'if(y < 5, 0.21, 0.62)'}",
            "source=1e-3*(t > start)*(t < start + 0.07)",
            "materials.0.permeability=1e-5"
        );
        static double Fed(double t, double start) => 0.5e-3 * Math.Clamp(t - start, 0, 0.07);
        Assert.That(
            run["probes.base.pressure"],
            Is.EqualTo((Fed(1.1, 0.21) + Fed(1.1, 0.62)) / Storage).Within(0.1).Percent
        );
        Assert.That(run.Column("time"), Has.Some.EqualTo(0.28).Within(1e-12).And.Some.EqualTo(0.69).Within(1e-12));
    }

    [Test]
    public void ABriefPulseLateInALongRunDeliversItsFluid()
    {
        Outcome run = Run(
            Fault("rounded-jump"),
            "source=1e-2*(t > 3e11)*(t < 3e11 + 0.1)",
            "time={'end':6e11,'tolerance':1e-3}"
        );
        Assert.That(run["probes.base.pressure"], Is.EqualTo(1e-3 / Storage).Within(0.1).Percent);
    }

    [Test]
    public void AFormulaThatIsUndefinedOnlyAtTheStartIsAccepted()
    {
        // The source is the derivative of 1e-3 exp(-1/t).
        Outcome run = Run(Fault("rounded-jump"), "source=if(t > 0, 1e-3/t^2*exp(-1/t), 0)", "time.steps=200");
        AssertFollows(run, "base.pressure", t => t > 0 ? 1e-3 * Math.Exp(-1 / t) / Storage : 0, share: 1e-3);
    }

    [Test]
    public void APulseOfPermeabilityIsSeenBesideAFarLargerOne()
    {
        // The first pulse drains the column as 2e5 √π 500 s of the plain permeability would. The second comes after it.
        Outcome run = Run(
            Fault("rounded-jump"),
            "source=0",
            "mesh.box.cells=[1,20]",
            "boundaries=[{'on':['xmin','xmax'],'displacement':{'x':0}},{'on':'ymin','displacement':{'y':0}},{'on':'ymax','normalLoad':1e4,'pressure':0}]",
            "materials.0.permeability=2e-18",
            "materials.0.permeabilityLaw={'type':'formula','factor':'1 + 2e6*exp(-((t - 5.2e4)/500)^2) + 1e12*(t > 9.9e4)'}",
            "time={'end':1e5,'tolerance':1e-3}"
        );
        double timeFactor = 2e-15 / Storage * (9e4 + 2e6 * Math.Sqrt(Math.PI) * 500) / 100;
        double undrained = 1e4 / 1.2e7 / Storage;
        double terzaghi = Enumerable
            .Range(0, 50)
            .Sum(k =>
                4
                / Math.PI
                * Math.Pow(-1, k)
                / (2 * k + 1)
                * Math.Exp(-Math.Pow((2 * k + 1) * Math.PI / 2, 2) * timeFactor)
            );
        int between = Array.FindLastIndex(run.Column("time"), t => t <= 9.9e4);
        Assert.That(terzaghi, Is.InRange(0.2, 0.8));
        Assert.That(run.Column("base.pressure")[between], Is.EqualTo(undrained * terzaghi).Within(0.02 * undrained));
    }

    [Test]
    public void AMovingLoadIsFollowed()
    {
        string[] settings =
        [
            "mesh.box={'size':[10,10],'cells':[10,5]}",
            "boundaries.2.normalLoad=1e4*(abs(x - t/1e5) < 1)",
            "output.probes=[{'name':'a','at':[5,8]}]",
            "time.end=1e6",
        ];
        Outcome run = Run(Example("terzaghi"), 2, [.. settings, "time.steps=null", "time.tolerance=1e-3"]);
        Outcome reference = Run(Example("terzaghi"), [.. settings, "time.steps=2000"]);
        Assert.That(run.Column("a.pressure").Max(), Is.EqualTo(reference.Column("a.pressure").Max()).Within(5).Percent);
        Assert.That(run["steps"], Is.LessThan(2000));
    }
}
