namespace PoroHpc.Tests.Accuracy;

/// <summary>The problems of Altmann and Maier, against their figures and against DOLFINx.</summary>
internal sealed class PaperTests : Sandbox
{
    // From their figure 4.3, at a step of 1/4.
    [TestCase("semi-explicit", null, 0.0439178062850828, 0.071081202726522)]
    [TestCase("implicit", 1, 0.10560710234203, 0.0540777296347439)]
    [TestCase("implicit", 2, 0.0191160822669004, 0.00908470344962249)]
    public void ErrorsMatchThePaper(string scheme, int? cap, double pressure, double displacement)
    {
        Outcome run = Run(
            Example("square"),
            2,
            "mesh.box.cells=[64,64]",
            "time.steps=4",
            $"time.scheme={scheme}",
            $"time.maxIterations={cap?.ToString() ?? "null"}"
        );
        Assert.That(
            new[] { run["errors.pressureL2"], run["errors.displacementL2"] },
            Is.EqualTo(new[] { pressure, displacement }).Within(1).Percent
        );
    }

    // From bench/dolfinx_peer.py at full size.
    [TestCase("square", 0.4994073, 0.2724355)]
    [TestCase("cube", 0.5228545, 0.1510169)]
    public void NormsMatchThePeer(string example, double pressure, double energy)
    {
        Outcome run = Run(Example(example));
        Assert.That(
            new[] { run["norms.pressureL2"], run["norms.displacementEnergy"] },
            Is.EqualTo(new[] { pressure, energy }).Within(1e-3).Percent
        );
        Assert.That(run.Summary["coupling"], Is.Null, "the bound decides, so nothing is measured");
    }

    [Test]
    public void BothSchemesSolveSandstoneInSiUnits()
    {
        Outcome decoupled = Run(Example("network"), "mesh.box.cells=[32,32]");
        Outcome coupled = Run(Example("network"), "mesh.box.cells=[32,32]", "time.scheme=implicit");
        // Their figure 4.1 has errors of 0.00165 and 0.00019 at this step, on opposite sides at worst.
        Assert.That(decoupled["norms.pressureL2"], Is.EqualTo(coupled["norms.pressureL2"]).Within(0.185).Percent);
        Assert.That(decoupled.Warnings, Does.Contain("past the semi-explicit scheme's limit"));
    }

    [Test]
    public void SecondOrderBeatsThePapersSchemeWithAnEighthOfTheSteps() =>
        Assert.That(Run(Example("square"), "time.order=2", "time.steps=8")["errors.pressureL2"], Is.LessThan(2e-4));

    [Test]
    public void TheQuickReproductionFollowsTheFiguresThatNeedNoFineMesh()
    {
        Outcome run = Execute(Executable, "reproduce", "--quick", "--output", "paper").Succeeded();
        string[] sources = [.. File.ReadLines(At("paper/reproduction.csv")).Skip(1).Select(line => line.Split(',')[0])];
        double[] x = run.Column("x", "reproduction.csv");
        double[] deviations = run.Column("deviationPercent", "reproduction.csv");
        double[] chosen =
        [
            .. deviations.Where((_, k) => sources[k] == "figure 4.1" || (sources[k] == "figure 4.4" && x[k] <= 1.7)),
        ];
        Assert.That(chosen, Has.Length.EqualTo(28 + 24).And.All.InRange(-1, 1));
        Assert.That(sources.Distinct().Count(), Is.EqualTo(6));
    }
}
