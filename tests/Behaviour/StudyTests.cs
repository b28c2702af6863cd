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

    [Test]
    public void ScalingStudiesLaunchTheirRuns([Values] bool weak)
    {
        Outcome study = Study(1, "scaling", "sharpness", "--ranks 1,4" + (weak ? " --weak" : ""));
        (double[] seconds, double[] unknowns) = (
            study.Column("seconds", "scaling.csv"),
            study.Column("unknowns", "scaling.csv")
        );
        Assert.That(study.Column("ranks", "scaling.csv"), Is.EqualTo(new[] { 1, 4 }));
        Assert.That(unknowns, Is.EqualTo(new[] { 1635, weak ? 3 * (33 * 33 + 32 * 32) : 1635 }));
        Assert.That(
            study.Column("efficiency", "scaling.csv")[1],
            Is.EqualTo(seconds[0] / seconds[1] * unknowns[1] / unknowns[0] / 4).Within(1e-9)
        );
        Assert.That(
            Study(1, "scaling", "sharpness", "--ranks 1,4" + (weak ? " --weak" : "")).Output.Split("(done earlier)"),
            Has.Length.EqualTo(3)
        );
    }

    [Test]
    public void ScalingStudiesCollectRunsFromOtherJobs()
    {
        (Outcome two, Outcome one) = (Run(Example("sharpness"), 2), Run(Example("sharpness")));
        Outcome study = Execute(Executable, "study", "scaling", "--collect", two.Folder, one.Folder, "--output", "out")
            .Succeeded();
        Assert.That(
            study.Column("seconds", "scaling.csv"),
            Is.EqualTo(new[] { one["seconds.total"], two["seconds.total"] })
        );
    }

    [Test]
    public void AMissingLauncherIsBadInput() =>
        Execute(Executable, "study", "scaling", Example("sharpness"), "--launcher", "none-such").Failed(2, "none-such");

    private Outcome Study(int ranks, string kind, string example, string options) =>
        Execute([.. Launch(ranks), "study", kind, Example(example), .. options.Split(' '), "--output", "out"])
            .Succeeded();
}
