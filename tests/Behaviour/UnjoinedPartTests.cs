namespace PoroHpc.Tests.Behaviour;

internal sealed class UnjoinedPartTests : Sandbox
{
    private const string Kernel = "SetFactory(\"OpenCASCADE\"); Mesh.MeshSizeMax = 0.4;\n";
    private const string Square = Kernel + "Rectangle(1) = {0, 0, 0, 1, 1};";
    private const string Cube = Kernel + "Box(1) = {0, 0, 0, 1, 1, 1};";

    private static readonly string s_faults = Path.Combine(Repository, "tests", "Faults");

    [TestCase(1)]
    [TestCase(3)]
    public void TouchingPartsAreCounted(int ranks) =>
        Assert.That(
            Run(Path.Combine(s_faults, "unglued.json"), ranks, "mesh.refine=1").Warnings,
            Does.Contain("joint.msh has 2 parts that touch").And.Contain("BooleanFragments").And.Contain("Coherence")
        );

    [TestCase("BooleanFragments{ Surface{1, 2}; Delete; }{}")]
    [TestCase("Coherence;")]
    public void TheAdviceJoinsThem(string advice)
    {
        string mesh = Gmsh(File.ReadAllText(Path.Combine(s_faults, "joint.geo")) + advice, "joined");
        Outcome run = Run(Path.Combine(s_faults, "unglued.json"), $"mesh.file={mesh}");

        // The steady pressure falls linearly from 10,000 at x = 0 to nothing at x = 2.
        Assert.That(run.Column("a.pressure")[^1], Is.EqualTo(7500).Within(0.1).Percent);
        Assert.That(run.Warnings, Does.Not.Contain("parts"));
    }

    [TestCase(Square + "Rectangle(2) = {1, 0.13, 0, 1, 0.71};", TestName = "Meshes that do not match")]
    [TestCase(Cube + "Box(2) = {1, 0.13, 0.17, 1, 0.71, 0.6};", TestName = "Faces that do not match")]
    [TestCase(Square + "Rectangle(2) = {0.77, 0.13, 0, 1, 1};", TestName = "Overlap")]
    [TestCase(
        Kernel + "Rectangle(1) = {0, 0, 0, 5, 5}; Disk(2) = {2.5, 2.5, 0, 0.3};",
        TestName = "One within another"
    )]
    [TestCase(
        Kernel + "Rectangle(1) = {0, 0.19, 0, 0.39, 0.01}; Rectangle(2) = {0.1, 0, 0, 0.01, 0.3};",
        TestName = "Bars that cross between their nodes"
    )]
    [TestCase(
        Square
            + "Disk(2) = {0.5, 0.5, 0, 0.3}; BooleanDifference{ Surface{1}; Delete; }{ Surface{2}; Delete; }"
            + "Disk(3) = {0.5, 0.5, 0, 0.3}; Rotate{ {0, 0, 1}, {0.5, 0.5, 0}, 0.2 }{ Surface{3}; }",
        TestName = "A disk in a hole"
    )]
    [TestCase(
        "Point(1) = {0, 0, 0, 0.3}; Point(2) = {0, 1, 0, 0.3}; Point(3) = {-1, 0, 0, 0.3}; Point(4) = {1, 0, 0, 0.3};"
            + "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1}; Line(4) = {1, 2}; Line(5) = {2, 4}; Line(6) = {4, 1};"
            + "Curve Loop(1) = {1:3}; Plane Surface(1) = {1}; Curve Loop(2) = {4:6}; Plane Surface(2) = {2};",
        TestName = "A line drawn twice between shared points"
    )]
    public void EveryKindOfContactIsFound(string geometry) =>
        Assert.That(Check(geometry), Does.Contain("has 2 parts that touch or overlap"));

    [Test]
    public void APartThatStandsAloneIsNotSaidToTouch() =>
        Assert.That(
            Check(Square + "Rectangle(2) = {1, 0, 0, 1, 1}; Rectangle(3) = {3, 0, 0, 1, 1};"),
            Does.Contain("has 3 parts, of which 2 touch")
        );

    [TestCase(Square + "Rectangle(2) = {1.01, 0, 0, 1, 1};")]
    [TestCase(Cube + "Sphere(2) = {1.3, 1.3, 1.3, 0.45};")]
    [TestCase(Square + "Rectangle(2) = {1, 1, 0, 1, 1}; Coherence;")]
    public void PartsThatAreApartOrShareTheirNodesGetNoWarning(string geometry) =>
        Assert.That(Check(geometry), Does.Not.Contain("touch"));

    // Checks a model that is clamped all round.
    private string Check(string geometry)
    {
        string zero = geometry.Contains("Box") ? "[0, 0, 0]" : "[0, 0]";
        string file = Case(
            $$"""
            {
              'mesh': { 'file': '{{Gmsh(geometry, "parts")}}' },
              'materials': [{ 'lambda': 1, 'shearModulus': 1, 'biotCoefficient': 1, 'biotModulus': 1, 'viscosity': 1, 'permeability': 1 }],
              'boundaries': [{ 'on': 'all', 'displacement': {{zero}}, 'pressure': 0 }],
              'time': { 'end': 1, 'steps': 1 }
            }
            """
        );
        Outcome check = Execute(Executable, "check", file).Succeeded();
        return check.Output + check.Error;
    }
}
