namespace PoroHpc.Tests.Accuracy;

internal sealed class SchemeTests : Sandbox
{
    [Test]
    public void SemiExplicitStepsFinishInsideTheirLimit() =>
        Assert.That(Run(Example("sharpness"), "materials.0.biotCoefficient=1.5").Warnings, Does.Not.Contain("limit"));

    [Test]
    public void AnUnstableRunEndsWithAdviceAndKeepsItsResults([Values(1, 3)] int ranks)
    {
        Outcome run = Try(Example("sharpness"), ranks, "materials.0.biotCoefficient=3").Failed(3, "unstable", "auto");
        Assert.That((string)run.Summary["status"]!, Is.EqualTo("unstable"));
        Assert.That(run.Warnings, Does.Contain("past the semi-explicit scheme's limit"));
        Assert.That(run.Column("step"), Has.Length.EqualTo(run["steps"] + 1).And.Length.EqualTo(run.Series.Length));
    }

    [TestCase("time.order=2", "materials.0.biotCoefficient=1.5")]
    [TestCase("time.steps=4", "materials.0.biotCoefficient=5")]
    [TestCase("time.stopWhenUnstable=false", "materials.0.biotCoefficient=3")]
    public void OtherInstabilitiesAreCaughtToo(string setting, string coupling) =>
        Try(Example("sharpness"), 1, setting, coupling, "output.fields=none").Failed(3, "unstable");

    [Test]
    public void LoadsThatAlternateAreNotTakenForInstability() =>
        Assert.That(
            Run(
                Example("sharpness"),
                "source=300*t*cos(32*pi*t)",
                "initial.pressure=0",
                "materials.0.biotCoefficient=0.3"
            )["steps"],
            Is.EqualTo(32)
        );

    [Test]
    public void AutoFollowsTheImplicitSchemeAtAnyCoupling([Values(0.05, 1, 1.6, 2, 3, 5)] double alpha)
    {
        Outcome auto = Run(Example("sharpness"), "time.scheme=auto", $"materials.0.biotCoefficient={alpha}");
        Assert.That((string)auto.Summary["scheme"]!, Is.EqualTo(alpha <= 1 ? "semi-explicit" : "fixed-stress"));
        Assert.That(auto.Output, Does.Contain("chosen by auto"));
        if (alpha > 1)
        {
            auto.Matches(
                Run(Example("sharpness"), "time.scheme=implicit", $"materials.0.biotCoefficient={alpha}"),
                0.01
            );
            // On a clamped body the coupling tends to α²M/(λ + 2μ).
            Assert.That(auto["coupling"], Is.EqualTo(alpha * alpha / 3).Within(5).Percent);
        }
    }

    [Test]
    public void ConvergedSweepsAreTheImplicitScheme([Values(4, 32)] int steps) =>
        Run(Example("sharpness"), 2, "time.scheme=fixed-stress", "materials.0.biotCoefficient=5", $"time.steps={steps}")
            .Matches(
                Run(
                    Example("sharpness"),
                    "time.scheme=implicit",
                    "materials.0.biotCoefficient=5",
                    $"time.steps={steps}"
                ),
                1e-5
            );

    [Test]
    public void AutoFollowsAPermeabilityThatUpsetsSingleSweeps()
    {
        string[] steep =
        [
            // A weakly coupled column that swells a little and opens a lot. With long steps, each undoes the last.
            "materials.0.permeabilityLaw={'type':'exponential','exponent':700}",
            "materials.0.biotCoefficient=0.1",
            "initial.pressure=0",
            "source=0.1",
            "time.end=80",
            "time.steps=4",
            "boundaries=[{'on':['xmin','xmax'],'displacement':{'x':0}},{'on':'ymin','displacement':{'y':0},'pressure':0}]",
            "mesh.box.cells=[2,16]",
        ];
        Assert.That(
            Run(Example("sharpness"), steep).Warnings,
            Does.Contain("more than tenfold").And.Contain("lags behind")
        );
        Outcome auto = Run(Example("sharpness"), [.. steep, "time.scheme=auto"]);
        Assert.That(auto.Warnings, Does.Not.Contain("permeability"));
        auto.Matches(Run(Example("sharpness"), [.. steep, "time.scheme=fixed-stress"]), 0.01);
    }

    [Test]
    public void AJumpInTheLoadRestartsTheScheme(
        [Values("'steps':200,'order':2", "'steps':200,'scheme':'stabilized'", "'tolerance':1e-4,'order':2")]
            string stepping
    )
    {
        // The second load arrives halfway, and the two responses add up.
        Outcome run = Run(
            Example("terzaghi"),
            "boundaries.2.normalLoad=if(t > 1e6, 2e4, 1e4)",
            $"time={{'end':2e6,{stepping}}}"
        );
        Assert.That(
            run["probes.base.pressure"],
            Is.EqualTo(Series.Terzaghi(2e6).Pressure + Series.Terzaghi(1e6).Pressure).Within(0.2).Percent
        );
        // Just after the jump the new load rests on the fluid alone. An extrapolation across the jump would overshoot that.
        Assert.That(
            run.Column("base.pressure").Max(),
            Is.EqualTo(1e4 + Series.Terzaghi(1e6).Pressure).Within(0.5).Percent
        );
    }

    [Test]
    public void AdaptiveStepsLandOnCornersAndOutputTimes()
    {
        Outcome run = Run(
            Example("terzaghi"),
            "definitions.load={'table':[[0,0],[1234.5,1e4],[7e5,1e4],[7e5,0]]}",
            "boundaries.2.normalLoad=load",
            "time={'end':1e6,'tolerance':1e-2}",
            "output.fields=all",
            "output.times=[333.25,9e5]"
        );
        Assert.That(run.Column("time"), Is.SupersetOf(new[] { 333.25, 1234.5, 7e5, 9e5, 1e6 }).And.Ordered);
        Assert.That(run.Series.Select(frame => frame.Time), Is.EqualTo(new[] { 333.25, 9e5 }));
    }

    [Test]
    public void AdaptiveStepsRetryWhenASolveFails()
    {
        // A few Jacobi iterations suffice only while the step is small enough for the mass matrix to dominate.
        string[] weak =
        [
            "mesh.box.cells=[32,32]",
            "materials.0.biotCoefficient=0.1",
            "discretization.stabilize=true",
            "-pressure_pc_type jacobi -pressure_ksp_max_it 20",
            "time.end=0.5",
        ];
        Try(Example("sharpness"), 1, [.. weak, "time.steps=16"]).Failed(3, "pressure solve");
        Outcome run = Run(Example("sharpness"), [.. weak, "time.steps=null", "time.tolerance=0.1", "time.scheme=auto"]);
        Assert.That(run["iterations.rejectedSteps"], Is.Positive);
        Assert.That(
            run["norms.pressureL2"],
            Is.EqualTo(Run(Example("sharpness"), [.. weak[..3], "time.end=0.5", "time.steps=400"])["norms.pressureL2"])
                .Within(2)
                .Percent
        );
    }

    // The load arrives in a step whose splitting error is measured. A law of time does not lag.
    [TestCase("exp(3000*strain)", true)]
    [TestCase("1 + 100*(t > 0.5)", false)]
    public void OnlyAPermeabilityThatLagsGetsTheWarningOfALeap(string factor, bool warns)
    {
        string model = Case(
            """
            { 'mesh': { 'box': { 'size': [1, 1], 'cells': [4, 4] } },
              'materials': [{ 'youngsModulus': 1e4, 'poissonRatio': 0.25, 'viscosity': 1, 'biotCoefficient': 1, 'storage': 0.1, 'permeability': 1e-3 }],
              'boundaries': [{ 'on': 'ymin', 'displacement': [0, 0] }, { 'on': 'ymax', 'pressure': 0, 'normalLoad': '50*(t > 0.5)' }],
              'time': { 'end': 1, 'steps': 40, 'scheme': 'semi-explicit' } }
            """
        );
        Outcome run = Run(model, 2, $"materials.0.permeabilityLaw={{'type':'formula','factor':'{factor}'}}");
        Assert.That(run.Warnings.Contains("more than tenfold", StringComparison.Ordinal), Is.EqualTo(warns));
    }

    [Test]
    public void GrowingStepsHaveTheirRatioAndEndOnTime()
    {
        Outcome run = Run(Example("terzaghi"), "time={'end':15,'steps':4,'growth':2}");
        Assert.That(run.Column("time"), Is.EqualTo(new[] { 0, 1, 3, 7, 15 }).Within(1e-12));
    }
}
