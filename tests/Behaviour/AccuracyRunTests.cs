using System.Text.Json.Nodes;

namespace PoroHpc.Tests.Behaviour;

/// <summary>What a user meets with the key <c>accuracy</c>: its messages, files, limits and restarts.</summary>
internal sealed class AccuracyRunTests : Sandbox
{
    private const string Drained = """
        SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 10}; Point(9) = {0.5, 5, 0}; Point{9} In Surface{1};
        Physical Surface("clay") = {1}; Physical Point("well") = {9};
        Physical Curve("ymin") = {1}; Physical Curve("xmax") = {2}; Physical Curve("ymax") = {3}; Physical Curve("xmin") = {4};
        """;

    private static readonly string s_column = Example("column");

    // Far from its limit, a strip load on a block of 8 cells.
    private static readonly string[] s_strip =
    [
        "mesh.box={'size':[10,10],'cells':[2,2]}",
        "boundaries.2={'on':'ymax','pressure':0}",
        "boundaries.3={'on':'ymax','where':'x < 5','normalLoad':1e4}",
        "time={'end':1e6,'steps':6,'growth':1.5}",
        "output.times=[2e5,1e6]",
        "output.probes=[{'name':'below','at':[1,7]},{'name':'top','at':[0,10]}]",
        "accuracy.tolerance=0.03",
    ];

    [Test]
    public void APlainRunSaysThatItsMeshIsNotJudged()
    {
        Outcome run = Run(s_column, "--accuracy off");
        Assert.That(run.Output, Does.Contain("meshError: not estimated").And.Contain("usually the largest").And.Contain("--accuracy estimate"));
        Assert.That(run.Summary.AsObject().TryGetPropertyValue("meshError", out JsonNode? error) && error is null);
        Assert.That(run["mesh.cells"], Is.EqualTo(20));
    }

    [Test]
    public void AnEstimateLeavesTheResultsAndFindsTheirError([Values(1, 3)] int ranks)
    {
        string[] settings = ["mesh.box.cells=[1,5]", "time.order=2", "output.times=[2e5,5e5,1e6]"];
        (Outcome plain, Outcome run) = (Run(s_column, ranks, [.. settings, "--accuracy off"]), Run(s_column, ranks, [.. settings, "--accuracy estimate"]));
        Assert.That(run.Column("base.pressure"), Is.EqualTo(plain.Column("base.pressure")));
        double[] exact = [.. run.Column("time").Select(time => time > 0 ? Series.Terzaghi(time).Pressure : 1e4)];
        double error = Measure.Worst(run, new() { ["base.pressure"] = exact }, [2e5, 5e5, 1e6, run["time"]]).Error;
        Assert.That((double)run.Summary["columnErrors"]!["base.pressure"]!["mesh"]! / error, Is.InRange(0.5, 2));
    }

    [Test]
    public void TheResultsAreThoseOfTheLastPass()
    {
        Outcome run = Try(s_column, 2, s_strip).Succeeded();
        JsonNode last = run.Summary["passes"]!.AsArray()[^1]!;
        Assert.That(((double)last["unknowns"]!, (double)last["steps"]!), Is.EqualTo((run["unknowns"], run["steps"])));
        Assert.That(run.Column("step"), Is.EqualTo(Enumerable.Range(0, (int)run["steps"] + 1)));
        Assert.That(run.Series.Select(entry => entry.Time), Is.EqualTo(new[] { 2e5, 1e6 }));
        Assert.That(run["meshError"], Is.InRange(1e-3, 0.03));
        string report = File.ReadAllText(Path.Combine(run.Folder, "report.html"));
        // The passes, the bands around the histories, and the mesh.
        Assert.That(((string[])["<th>pass</th>", "fill-opacity", "class=\"cells\""]).Where(part => !report.Contains(part)), Is.Empty);
    }

    // They show nothing of the solution's curvature, lock if they are split badly, and leave a rank with nothing.
    [Test]
    public void TwoNeedlesAreEnoughOnAnyRankCount()
    {
        string[] settings = ["mesh.box.cells=[1,1]", "time.steps=null", "output.times=[1e5,1e6]"];
        (Outcome one, Outcome three) = (Run(s_column, 1, settings), Run(s_column, 3, settings));
        foreach (Outcome run in (Outcome[])[one, three])
        {
            Assert.That(run["probes.base.pressure"], Is.EqualTo(Series.Terzaghi(0.2 * 100 / 1.2e-5).Pressure).Within(0.01 * 2277));
        }
    }

    [TestCase("--accuracy 0.1")]
    [TestCase("--accuracy estimate")]
    [TestCase("--accuracy estimate --set mesh.refine=5")]
    public void AStoppedRunResumesWithinItsPassOnAnyRankCount(string setting)
    {
        string[] settings = [.. s_strip, "time={'end':1e6,'steps':4,'growth':1.5}", "output.times=[1e6]", setting, "output.fields=none"];
        Outcome whole = Run(s_column, settings);
        (Outcome part, int jobs) = (Try(s_column, 1, [.. settings, "--wall-limit 0s", "--output out"]), 1);
        for (; part.Code == 75; jobs++)
        {
            part = Try(s_column, 1 + jobs % 3, [.. settings, .. jobs < 24 ? (string[])["--wall-limit 0s"] : [], "--output out --resume"]);
            Assert.That(part.Output, Does.Contain("resuming after step"));
        }
        Assert.That(jobs, Is.GreaterThan(10));
        Assert.That(part.Succeeded().Column("step"), Is.EqualTo(Enumerable.Range(0, (int)part["steps"] + 1)));
        Assert.That(part["probes.top.displacement.1"], Is.EqualTo(whole["probes.top.displacement.1"]).Within(2).Percent);
        Assert.That(part["meshError"], setting.Contains("estimate") ? Is.EqualTo(whole["meshError"]).Within(30).Percent : Is.LessThan(0.1));
    }

    [Test]
    public void ARunThatStopsShortWarnsAndCanGoOnWithMoreRoom()
    {
        string[] settings = [.. s_strip, "accuracy.tolerance=0.01", "--output out"];
        Outcome cramped = Run(s_column, [.. settings, "accuracy.maxUnknowns=600"]);
        Assert.That(cramped.Warnings, Does.Contain("has an error of about").And.Contain("accuracy.maxUnknowns"));
        Assert.That((cramped["meshError"] > 0.01, cramped["unknowns"] <= 600), Is.EqualTo((true, true)));
        Outcome roomy = Run(s_column, 2, [.. settings, "--resume"]);
        Assert.That((roomy.Warnings, roomy["meshError"] < 0.01), Is.EqualTo(("", true)));
    }

    [Test]
    public void AnotherCaseIsNotResumed()
    {
        Try(s_column, 1, "--wall-limit 0s", "--output out");
        Try(s_column, 1, "accuracy.tolerance=0.02", "--output out --resume").Failed(2, "another case", "Run without --resume");
    }

    // Its error at t = 0 is traced through the steady equations, which its heat does not have.
    [Test]
    public void AnInsulatedBodyMayStartFromASteadyFlow() => Assert.That(RunRandom(113, 0.03)["meshError"], Is.LessThan(0.03));

    // Its first two meshes are 12% and 10% off.
    [Test]
    public void TwoMeshesThatAgreeByChanceAreNotTrusted()
    {
        double[] truth = Run(Write("uniform.json", WatchedModel.Of(125).ToJsonString()), "mesh.refine=3", "discretization.element=P2-P1").Column("p1.displacementY");
        Assert.That(RunRandom(125, 0.03).Column("p1.displacementY")[^1], Is.EqualTo(truth[^1]).Within(0.03 * truth.Max(value => Math.Abs(value - truth[0]))));
    }

    // The pressure at the base has fallen by 0.5 Pa of 10,000.
    [Test]
    public void AColumnThatHardlyMovesIsNamed() =>
        Assert.That(
            Run(s_column, "time={'end':2.33e5}", "output.times=[2.33e5]", "accuracy={'tolerance':0.1,'of':'base.pressure'}").Warnings,
            Does.Contain("is verified for base.pressure only against a thousandth")
        );

    [Test]
    public void AnEstimateIsNotAddedToAnotherRun()
    {
        Run(s_column, "--accuracy off", "time.steps=4", "--output out");
        Try(s_column, 2, "--accuracy estimate", "time.steps=4", "--output out --resume").Failed(2, "another case", "--accuracy off");
    }

    [Test]
    public void APassThatHasLostItsHistoryIsNotResumed()
    {
        Try(s_column, 1, "--wall-limit 0s", "--output out");
        File.Delete(At("out/history.csv"));
        Try(s_column, 2, "--output out --resume").Failed(2, "history.csv", "has lost rows");
    }

    [Test]
    public void AFailureOnAFinerMeshSaysSoAndLeavesASummary()
    {
        Outcome run = Try(s_column, 2, "mesh.box.cells=[1,5]", "initial.pressure=1e3*log(abs(y-9))");
        run.Failed(2, "initial.pressure");
        Assert.That(run.Warnings, Does.Contain("finer than the case's"));
    }

    [Test]
    public void APressureInAWellGetsAWarningAtAnyTolerance([Values("0.3", "estimate")] string accuracy) =>
        Assert.That(
            Run(s_column, $"--accuracy {accuracy}", "wells=[{'at':[0.5,5],'rate':1e-12}]", "output.probes=[{'name':'in','at':[0.5,5]}]", "time.steps=4").Warnings,
            Does.Contain("in.pressure is singular")
        );

    [Test]
    public void AColumnThatDoesNotConvergeIsGivenUp()
    {
        Outcome run = Run(
            s_column,
            "mesh={'file':'" + CommonMesh(Drained) + "'}",
            "boundaries.3={'on':'well','pressure':-1e4}",
            "time={'steady':true}",
            "accuracy={'tolerance':0.001,'of':'well.inflow'}"
        );
        Assert.That(run.Warnings, Does.Contain("well.inflow has an error").And.Contain("does not converge").And.Contain("worst edge is at (0."));
    }

    [Test]
    public void AProbeInAWellIsGivenUpAndTheOthersAreMet()
    {
        Outcome run = Run(
            s_column,
            "mesh.box={'size':[10,10],'cells':[4,4]}",
            "boundaries.2.normalLoad=0",
            "wells=[{'at':[5,5],'rate':1e-9}]",
            "time={'steady':true}",
            "accuracy.of=['well.pressure','off.pressure']",
            "output.probes=[{'name':'well','at':[5,5]},{'name':'off','at':[2,2]}]"
        );
        Assert.That(run.Warnings, Does.Contain("well.pressure has an error").And.Contain("singular").And.Not.Contain("off.pressure"));
        Assert.That(run["unknowns"], Is.LessThan(2e5));
    }

    [Test]
    public void APressureOnAPointGetsAWarningInAnyRun([Values(1, 3)] int ranks) =>
        Assert.That(
            Run(s_column, ranks, "--accuracy off", "time.steps=2", "mesh={'file':'" + CommonMesh(Drained) + "'}", "boundaries.3={'on':'well','pressure':0}").Warnings,
            Does.Contain("boundaries[3] holds the pressure on a point or a line")
        );

    [TestCase("y > 7.9", "x < 5", "materials[1].where cuts")]
    [TestCase("abs(y - 6) < 0.1", "x < 5", "materials[1].where cuts")]
    [TestCase("y > 5", "x < 4.8", "boundaries[3].where cuts")]
    [TestCase("y > 5", "x < 5", null)]
    public void AWhereThatTheMeshDoesNotFollowGetsAWarning(string layer, string load, string? warning)
    {
        string stiff = $"materials.1={{'where':'{layer}','youngsModulus':1e8,'poissonRatio':0.25,'biotCoefficient':1,'storage':0,'viscosity':1e-3,'permeability':1e-15}}";
        Outcome run = Run(s_column, 2, [.. s_strip, stiff, $"boundaries.3.where={load}", "--accuracy estimate"]);
        Assert.That(run.Warnings, warning is null ? Does.Not.Contain(".where") : Does.Contain(warning));
    }

    [TestCase("boundaries.3={'on':'ymax','normalLoad':'if(x<2.2,1e4,0)*min(1,t/1e5)'}", "boundaries[3] has a jump that cuts through facets")]
    [TestCase("materials.0.youngsModulus=if(y>7.9,1e7,3e7)", "materials[0] has a jump that cuts through cells")]
    [TestCase("materials.0.permeability=if(y>7.5,1e-12,if(y>4.9,1e-15,1e-16))", "materials[0] has a jump that cuts through cells at (")]
    [TestCase("source=1e-9*(x+y<4)", "source has a jump")]
    [TestCase("boundaries.3={'on':'ymax','normalLoad':'if(x<5,1e4,0)'}", null)]
    [TestCase("boundaries.3={'on':'ymax','normalLoad':'if(x<2.2,1e4*(2.2-x),0)'}", null)]
    public void SoDoesAJumpWithinAFormula(string setting, string? warning) =>
        Assert.That(Run(s_column, 3, [.. s_strip, setting, "--accuracy estimate"]).Warnings, warning is null ? Does.Not.Contain("jump") : Does.Contain(warning));

    [Test]
    public void AFlowThatIsInfiniteAfterAJumpIsGivenUp()
    {
        Outcome run = Run(s_column, "mesh.box.cells=[1,4]", "accuracy.of=ymax.inflow", "accuracy.maxUnknowns=5000", "output.times=null", "time.steps=null");
        Assert.That(run.Warnings, Does.Contain("ymax.inflow has an error").And.Contain("output.times"));
    }

    // The flow's largest change is infinite, and no measure of an error.
    [Test]
    public void WithOutputTimesItIsMetAtThose()
    {
        double[] times = [1e4, 1e5, 1e6];
        Outcome run = Run(s_column, "mesh.box.cells=[1,4]", "accuracy.of=ymax.inflow", $"output.times=[{string.Join(',', times)}]", "time.steps=null");
        static double Exact(double time) => (Series.Terzaghi(1.001 * time).Displacement - Series.Terzaghi(0.999 * time).Displacement) / (0.002 * time);
        double[] flows = Array.ConvertAll(times, time => run.Column("ymax.inflow")[Array.IndexOf(run.Column("time"), time)]);
        Assert.That(flows, Is.EqualTo(times.Select(Exact)).Within(0.01 * Math.Abs(Exact(times[0]))));
        Assert.That((double)run.Summary["columnErrors"]!["ymax.inflow"]!["change"]!, Is.EqualTo(-Exact(times[0])).Within(1).Percent);
    }

    [TestCase("--accuracy 1%", "a fraction such as 0.01")]
    [TestCase("--accuracy 1", "accuracy.tolerance")]
    [TestCase("accuracy=0.01", "be an object")]
    [TestCase("accuracy.estimate=true", "both")]
    [TestCase("accuracy.of=base.presure", "base.pressure")]
    [TestCase("accuracy.maxUnknowns=200", "the finer one that is to judge it would pass 200")]
    [TestCase("accuracy.of=time", "no result")]
    public void BadInputIsRefused(string setting, string message) => Try(s_column, 2, setting).Failed(2, message);

    [Test]
    public void WithoutProbesTheNormsAreWatched()
    {
        Outcome run = Run(s_column, "output.probes=null", "output.times=[2e5,1e6]");
        Assert.That(Measure.Watched(run), Is.EquivalentTo(["pressureL2", "displacementL2"]));
        double exact = Math.Sqrt(10 * Enumerable.Range(0, 1000).Average(k => Math.Pow(Series.TerzaghiPressure(2e5, (k + 0.5) / 100), 2)));
        double[] norms = run.Column("pressureL2");
        Assert.That(norms[Array.IndexOf(run.Column("time"), 2e5)], Is.EqualTo(exact).Within(0.01 * (norms[0] - norms[^1])));
    }

    [Test]
    public void TheLibraryStepsThroughTheLastPass()
    {
        double pressure = InProcess.With(host =>
        {
            using Simulation run = PoroHpc.Case.Open(s_column, host.World).With("mesh.box.cells.1", 2).Start();
            run.Finish();
            return run["base.pressure"];
        });
        Assert.That(pressure, Is.EqualTo(Series.Terzaghi(0.2 * 100 / 1.2e-5).Pressure).Within(0.01 * 2277));
    }

    [Test]
    public void AConvergenceStudyReportsTheProbesHistories()
    {
        Outcome study = Execute(Executable, "study", "convergence", s_column, "--set", "time.steps=10", "--output", "study").Succeeded();
        Assert.That(study.Output, Does.Contain("history against the finest run").And.Contain("base.pressure"));
        double[] errors = study.Column("probeHistories", "convergence.csv");
        Assert.That(errors[0], Is.GreaterThan(1.3 * errors[1]).And.InRange(0.01, 0.3));
    }

    private Outcome RunRandom(int seed, double tolerance) =>
        Run(Write("random.json", WatchedModel.Of(seed).ToJsonString()), $"--accuracy {tolerance}", "discretization.element=null", "time.order=null");
}
