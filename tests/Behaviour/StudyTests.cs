namespace PoroHpc.Tests.Behaviour;

internal sealed class StudyTests : Sandbox
{
    [TestCase(
        "--in time --schemes semi-explicit,implicit:1 --set mesh.box.cells=[48,48] --set time.steps=8",
        "pressureL2Order",
        1
    )]
    [TestCase("--in space --set mesh.box.cells=[4,4] --set time.order=2 --set time.steps=32", "pressureL2Order", 2)]
    [TestCase("--in both --set mesh.box.cells=[4,4] --set time.steps=8", "displacementEnergyOrder", 1)]
    public void ConvergenceStudiesFindTheOrder(string options, string column, int order)
    {
        double[] orders =
        [
            .. Study(2, "convergence", "square", options).Column(column, "convergence.csv").Where(double.IsFinite),
        ];
        Assert.That(orders, Has.Length.GreaterThanOrEqualTo(2).And.All.EqualTo(order).Within(0.2));
        Assert.That(
            File.ReadAllText(At("out/report.html")),
            Does.Contain("<svg").And.Contain("Error against run time")
        );
    }

    [Test]
    public void AFinerRunStandsInForTheExactSolution()
    {
        const string Options =
            "--in space --levels 2 --set mesh.box.cells=[6,6] --set time.steps=16 --set time.order=2";
        double exact = Study(1, "convergence", "square", Options).Column("pressureH1", "convergence.csv")[0];
        Assert.That(
            Study(3, "convergence", "square", Options + " --reference").Column("pressureH1", "convergence.csv")[0],
            Is.EqualTo(exact).Within(2).Percent
        );
    }

    [Test]
    public void ASweepGoesOnPastFailuresAndPicksUpWhereItStopped()
    {
        const string Options = "--key materials.0.biotCoefficient --values 0.5,-1,3,1";
        Assert.That(
            Execute(
                Executable,
                "study",
                "sweep",
                Example("sharpness"),
                "--key",
                "materials.0.biotCoefficient",
                "--values",
                "0.5",
                "--wall-limit",
                "0s",
                "--output",
                "out"
            ).Code,
            Is.EqualTo(75)
        );
        Study(2, "sweep", "sharpness", "--key materials.0.biotCoefficient --range 0.5:1:2");
        Outcome sweep = Study(2, "sweep", "sharpness", Options);
        Assert.That(sweep.Output.Split("(done earlier)"), Has.Length.EqualTo(3));
        Assert.That(
            File.ReadLines(At("out/sweep.csv")).Skip(1).Select(line => line.Split(',')[1]),
            Is.EqualTo(new[] { "ok", "refused", "unstable", "ok" })
        );
        Assert.That(
            sweep.Column("pressureL2", "sweep.csv")[3],
            Is.EqualTo(Run(Example("sharpness"))["norms.pressureL2"]).Within(1e-4).Percent
        );
        Assert.That(File.Exists(At("out/earlier-1/sweep.csv")));
    }

    // Drained, the column has settled by the load times its height over the constrained modulus, 1.2e7.
    [Test]
    public void ASweepLeadsWithTheProbesAndOverlaysTheirHistories()
    {
        Outcome sweep = Study(
            1,
            "sweep",
            "terzaghi",
            "--key boundaries.2.normalLoad --values 1200,2400,6000 --set time={\"steady\":true} "
                + "--set output.probes=[{\"name\":\"top,<b>\",\"at\":[0,10]}]"
        );
        string[][] table =
        [
            .. sweep.Output.Split('\n')[3..7].Select(line => line.Split(' ', StringSplitOptions.RemoveEmptyEntries)),
        ];
        Assert.That(
            table[0],
            Is.EqualTo(new[] { "boundaries.2.normalLoad", "top,<b>.displacementY", "timeErrorAtEnd", "status" })
        );
        Assert.That(table[1..].Select(row => row[1]), Is.EqualTo(new[] { "-0.001", "-0.002", "-0.005" }));

        string report = File.ReadAllText(At("out/report.html"));
        string[] charts = report.Split("<h2>Histories")[1].Split("</figure>");
        Assert.That(charts[0], Does.Contain(": pressure"), "it ends at zero, but does not start there");
        string overlay = charts[1];
        Assert.That(overlay, Does.Contain("top,&lt;b&gt;: displacement y").And.Match("</i>1200.*</i>2400.*</i>6000"));
        Assert.That(overlay.Split("stroke-width:1.6"), Has.Length.EqualTo(1 + 3), "a curve for each run");
        Assert.That(
            report,
            Does.Not.Contain("<b>").And.Not.Contain("displacementX</th>").And.Not.Contain("displacement x")
        );
        Assert.That(report, Does.Match("Left out as zero.*pressure.*displacementX"));
        Assert.That(
            File.ReadLines(At("out/sweep.csv")).First(),
            Does.Contain("displacementX").And.Contain("totalStressYY")
        );
    }

    [Test]
    public void ASweepHasTheNormsOfAllFields()
    {
        Outcome run = Run(Example("heater"), "time.steps=2");
        Assert.That(run.Output, Does.Contain("temperatureL2"));
        Assert.That(
            Study(1, "sweep", "heater", "--key time.steps --values 1,2").Column("temperatureL2", "sweep.csv")[1],
            Is.EqualTo(run["norms.temperatureL2"]).Within(1e-4).Percent
        );
    }

    [Test]
    public void ASweepOverADefinitionThatNothingUsesIsRefused() =>
        Execute(Executable, "study", "sweep", Example("square"), "--key", "definitions.nu", "--values", "1,2")
            .Failed(2, "no formula", "did you mean mu?");

    private Outcome Study(int ranks, string kind, string example, string options) =>
        Execute([.. Launch(ranks), "study", kind, Example(example), .. options.Split(' '), "--output", "out"])
            .Succeeded();
}
