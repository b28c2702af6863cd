namespace PoroHpc.Tests.Behaviour;

/// <summary>Refinement follows the geometry of a second-order mesh, and says where straight facets limit an answer.</summary>
internal sealed class CurvedMeshTests : Sandbox
{
    // A quarter of a pipe with the radii 1 and 2.
    private const string Ring = """
        Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
        Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2}; Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
        Transfinite Curve{1:4} = 7; Transfinite Surface{1};
        """;

    private const string Plane = "Physical Surface(1) = {1}; Physical Curve(11) = {4}; Physical Curve(12) = {1, 3};";
    private const string Solid = "Physical Volume(1) = {e(1)}; Physical Surface(11) = {1};";

    private const string Pipe = """
        {
          'materials': [{'youngsModulus': 1e10, 'poissonRatio': 0.3, 'biotCoefficient': 1, 'storage': 0, 'viscosity': 1e-3, 'permeability': 1e-15}],
          'boundaries': [{'on': 12, 'normalDisplacement': 0}, {'on': 11, 'normalLoad': 1e6, 'pressure': 0}],
          'time': {'steady': true},
          'accuracy': {'tolerance': 0.003, 'of': ['wall.totalStressYY']},
          'output': {'probes': [{'name': 'wall', 'at': [1, 0]}]}
        }
        """;

    // Lamé's hoop stress at the wall.
    private const double Hoop = 1e6 * 5 / 3;

    [Test]
    public void TheStressOnACurvedWallConverges([Values(1, 3)] int ranks)
    {
        Outcome run = Run(Case(Pipe), ranks, "mesh.file=" + CommonMesh(Ring + "Recombine Surface{1};" + Plane, "-order", "2"));
        Assert.That(run.Warnings, Is.Empty);
        Assert.That(run["probes.wall.totalStress.1"], Is.EqualTo(Hoop).Within(0.3).Percent);
    }

    [TestCase("1", "mesh.curved=null")]
    [TestCase("2", "mesh.curved=false")]
    public void AFacetedWallIsNamedAndNotRefinedForEver(string order, string setting)
    {
        Outcome run = Run(Case(Pipe), 2, "mesh.file=" + CommonMesh(Ring + "Recombine Surface{1};" + Plane, "-order", order), setting);
        Assert.That(run.Warnings, Does.Contain("straight facets meet at 15 degrees").And.Contain("gmsh -order 2"));
        Assert.That(run["unknowns"], Is.LessThan(2000));
    }

    // The norm of a pressure of 1 is the root of the volume. Straight facets miss 1.1% of that, and two refinements leave a sixteenth.
    [TestCase(Plane, 1, "meshio-zlib-UInt64.vtu", "quadratic.e")]
    [TestCase("Recombine Surface{1};" + Plane, 1, "meshio-zlib-UInt64.vtu", "quadratic.e")]
    [TestCase("e() = Extrude{0, 0, 0.2}{ Surface{1}; Layers{1}; };" + Solid, 0.2, "meshio-zlib-UInt64.vtu", "quadratic.e")]
    [TestCase("Recombine Surface{1}; e() = Extrude{0, 0, 0.2}{ Surface{1}; Layers{1}; Recombine; };" + Solid, 0.2, "meshio-zlib-UInt64.vtu", "quadratic.e")]
    [TestCase("e() = Extrude{0, 0, 0.2}{ Surface{1}; Layers{1}; Recombine; };" + Solid, 0.2)]
    public void EveryFormatAndShapeGivesTheCurvedVolume(string cells, double height, params string[] twins)
    {
        string mesh = Gmsh(Ring + cells + "Mesh.SecondOrderIncomplete = 1;", "ring", "-order", "2");
        if (twins.Length > 0)
        {
            Execute("/usr/bin/python3", Path.Combine(Repository, "tests", "Support", "twins.py"), mesh, Folder).Succeeded();
        }
        string file = Case(
            """
            {
              'materials': [{'youngsModulus': 1, 'poissonRatio': 0, 'biotCoefficient': 0, 'storage': 1, 'viscosity': 1, 'permeability': 1}],
              'initial': {'pressure': 1}, 'time': {'end': 1, 'steps': 1}, 'boundaries': [{'on': 11, 'displacement': ZERO}]
            }
            """.Replace("ZERO", height == 1 ? "[0, 0]" : "[0, 0, 0]")
        );
        foreach (string name in (string[])[mesh, .. twins])
        {
            Outcome run = Run(file, 2, $"mesh={{'file':'{At(name)}','refine':2,'curved':true}}");
            Assert.That(1 - Math.Pow(run["norms.pressureL2"], 2) / (0.75 * Math.PI * height), Is.InRange(6e-4, 8e-4), name);
        }
    }
}
