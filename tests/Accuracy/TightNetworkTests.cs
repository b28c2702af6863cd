namespace PoroHpc.Tests.Accuracy;

/// <summary>Networks that store fluid and conduct none, as the matrix of Warren and Root's rock does.</summary>
internal sealed class TightNetworkTests : Sandbox
{
    private static readonly string[] s_drained =
    [
        "boundaries.2.pressure={'cracks':0}",
        "materials.0.transfer.0.coefficient=1e-11",
    ];

    // The block stays uniform, so M p' = w (p₂ − p₁) (1, −1), with M = diag(storage) + α αᵀ/H and H = 1.2e9.
    [TestCase(1, "P1-P1")]
    [TestCase(3, "P2-P1")]
    public void ASealedBlockEqualisesAsItsTwoEquationsSay(int ranks, string element)
    {
        (double m11, double m12, double m22) = (2e-10 + 0.36 / 1.2e9, 0.18 / 1.2e9, 1e-11 + 0.09 / 1.2e9);
        double determinant = m11 * m22 - m12 * m12;
        double matrix = (m22 * 0.6 - m12 * 0.3) / determinant / 1200;
        double cracks = (m11 * 0.3 - m12 * 0.6) / determinant / 1200;
        double final = 0.9 / 1200 / (m11 + 2 * m12 + m22);
        double rate = 1e-13 * (m11 + 2 * m12 + m22) / determinant;
        Outcome run = Run(Fault("warren-root"), ranks, "time.order=2", $"discretization.element={element}");
        AssertFollows(run, "m.pressure.cracks", time => final + (cracks - final) * Math.Exp(-rate * time), 0.002);
        AssertFollows(run, "m.pressure.matrix", time => final + (matrix - final) * Math.Exp(-rate * time), 0.002);
        Assert.That(run.Column("m.pressure.cracks")[50], Is.EqualTo(1.028e6).Within(0.1).Percent);
    }

    [Test]
    public void ItIsTheLimitOfASmallPermeabilityUnderMultigrid()
    {
        string[] model = [.. s_drained, "mesh.box.cells=[72,72]", "time={'end':100,'steps':5}"];
        Run(Fault("warren-root"), 2, [.. model, "output.fields=final"])
            .Matches(Run(Fault("warren-root"), [.. model, "materials.0.networks.matrix.permeability=1e-25"]), 1e-3);
    }

    [Test]
    public void ItDrainsThroughItsTransferAlone()
    {
        string[] steady = [.. s_drained, "time={'steady':true}"];
        Outcome run = Run(Fault("warren-root"), 2, steady);
        Assert.That(run["probes.m.displacement.1"], Is.EqualTo(-0.5e6 / 1.2e9).Within(1e-4).Percent);
        Try(Fault("warren-root"), 2, [.. steady, "materials.0.transfer.0.coefficient=1e-11*(x < 0.5)"])
            .Failed(2, "networks.matrix.permeability", "steady flow");
    }

    [Test]
    public void WithoutStorageOrTransferItIsRefused() =>
        Try(Fault("warren-root"), 1, "materials.0.transfer=null", "materials.0.networks.matrix.storage=0")
            .Failed(2, "networks.matrix.permeability is 0", "storage");
}
