namespace PoroHpc.Tests.Behaviour;

internal sealed class HingeTests : Sandbox
{
    private static readonly string s_case = Fault("hinge");

    [TestCase(1, "mesh.refine=2")]
    [TestCase(2, "discretization.element=P2-P1")]
    [TestCase(3, "mesh.refine=0")]
    public void APartThatTurnsAboutAVertexIsRefused(int ranks, string setting) =>
        Try(s_case, ranks, setting).Failed(2, "between (1, 1) and (2, 2) can turn about the one vertex", "at (1, 1)");

    [Test]
    public void CheckFindsItTooWithRanksThatOwnNothing() =>
        Execute([.. Launch(8), "check", s_case, "--set", "mesh.refine=0"]).Failed(2, "can turn about the one vertex");

    [TestCase("0,0,0 1,1,1", "the one vertex", "at (1, 1, 1)")]
    [TestCase("0,0,0 1,1,0", "the edge", "from (1, 1, 0) to (1, 1, 1)")]
    // A four-bar linkage: no block can move unless the other two do.
    [TestCase("0,0 1,1 2,2 3,1 4,0", "mechanism", "hinges")]
    [TestCase("0,0,0 1,1,0 2,2,0 3,1,0 4,0,0", "mechanism", "hinges")]
    // Three hinges in a line, at (1, 1), (2, 2) and (3, 3).
    [TestCase("0,0 1,1 2,2 3,3 4,3 4,2 4,1 4,0", "mechanism", "(2, 2)")]
    public void AMechanismIsRefused(string blocks, string kind, string place) =>
        Try(Blocks(blocks), 2).Failed(2, "can turn", kind, place);

    // A block on two hinges; an arch with three, neither half of which stands alone; and both in 3D.
    [TestCase("0,0 1,1 2,0", 1)]
    [TestCase("0,0 1,1 2,2 3,2 3,1 4,0", 3)]
    [TestCase("0,0,0 1,1,0 2,0,0", 2)]
    [TestCase("0,0,0 1,1,0 2,2,0 3,2,0 3,1,0 4,0,0", 1)]
    public void PartsThatHoldEachOtherCarryTheirWeight(string blocks, int ranks)
    {
        Outcome run = Run(Blocks(blocks), ranks);
        Assert.That(run.Column("all.forceY")[^1], Is.EqualTo(blocks.Split(' ').Length).Within(1e-5));
        Assert.That(run.Warnings, Does.Not.Contain("touch"));
    }

    [Test]
    public void ARollerStopsTheTurnOnlyIfItActsAcrossIt()
    {
        const string Roller = "{'on':'all','where':'x > 1.999','displacement':{'x':0}}";
        Run(s_case, 2, "boundaries.2=" + Roller);

        // The block turns about an edge along z, which a roller in z does not resist.
        Try(Blocks("0,0,0 1,1,0"), 1, "boundaries.1=" + Roller.Replace("'x':", "'z':"))
            .Failed(2, "can turn about the edge");
    }

    [Test]
    public void APlateStopsAPartFromTurning() =>
        Run(s_case, 2, "boundaries.1={'on':'all','where':'y > 1.999','plate':{'axis':'y','force':-1000}}");

    [Test]
    public void APlateDoesNotStopALinkageThatKeepsItsTopLevel() =>
        Try(
                Blocks("0,0 1,1 2,2 3,2 4,2 5,2 6,2 7,3 7,4 6,4 5,4 4,4 3,4 2,4 1,4 0,4"),
                1,
                "boundaries.1={'on':'all','where':'y > 4.999','plate':{'axis':'y','force':-1}}"
            )
            .Failed(2, "mechanism");

    // Blocks of unit weight, clamped at y = 0.
    private string Blocks(string origins)
    {
        string z = origins.Split(' ')[0].Count(c => c == ',') == 2 ? ", 0" : "";
        return Case(
            $$"""
            {
              'mesh': { 'file': '{{Write("blocks.msh", BlockMesh.Of(origins))}}', 'refine': 1 },
              'materials': [{ 'lambda': 1e4, 'shearModulus': 1e4, 'biotCoefficient': 1, 'biotModulus': 1e4, 'viscosity': 1, 'permeability': 1 }],
              'bodyForce': [0, -1{{z}}],
              'boundaries': [{ 'on': 'all', 'where': 'y < 1e-9', 'displacement': [0, 0{{z}}], 'pressure': 0 }],
              'time': { 'end': 1, 'steps': 1 }
            }
            """
        );
    }
}
