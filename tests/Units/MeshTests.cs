using System.Text;
using PoroHpc.Common;
using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.MeshFiles;

namespace PoroHpc.Tests.Units;

internal sealed class MeshTests : Sandbox
{
    // Hexahedra, prisms, pyramids and tetrahedra fill a 3 by 1 by 1 block.
    private const string Mixed = """
        Point(1) = {0, 0, 0, 0.5}; Extrude{0, 1, 0}{ Point{1}; Layers{2}; }
        a() = Extrude{0, 0, 1}{ Line{1}; Layers{2}; Recombine; };
        b() = Extrude{1, 0, 0}{ Surface{a(1)}; Layers{2}; Recombine; };
        c() = Extrude{1, 0, 0}{ Surface{b(0)}; };
        d() = Extrude{-1, 0, 0}{ Line{1}; Layers{2}; };
        e() = Extrude{0, 0, 1}{ Surface{d(1)}; Layers{2}; Recombine; };
        Physical Volume("block: all", 7) = {b(1), c(1), e(1)};
        Physical Volume("tetrahedra", 8) = {c(1)};
        Physical Surface("far end", 7) = {c(0)};
        """;

    [Test]
    public void QuadratureIsExactToItsDegree([Range(1, 3)] int dimension, [Range(1, 6)] int degree)
    {
        // The mean of λ₀^a λ₁^b over a simplex is a! b! d! / (a + b + d)!.
        static double Factorial(int n) => n < 2 ? 1 : n * Factorial(n - 1);
        var rule = Quadrature.Of(dimension, degree);
        for (int a = 0; a <= degree; a++)
        {
            Assert.That(
                rule.Points.Zip(rule.Weights, (point, weight) =>
                        weight * Math.Pow(point[0], a) * Math.Pow(point[^1], degree - a)
                    )
                    .Sum(),
                Is.EqualTo(Factorial(a) * Factorial(degree - a) * Factorial(dimension) / Factorial(degree + dimension))
                    .Within(1e-14)
            );
        }
    }

    [Test]
    public void RanksShareABoxWithoutGapsOrOverlap()
    {
        var random = new Random(3);
        for (int trial = 0; trial < 200; trial++)
        {
            int d = random.Next(2, 4);
            int ranks = random.Next(1, 20);
            var box = new Box(
                new double[d],
                [.. Enumerable.Range(0, d).Select(_ => 0.1 + 10 * random.NextDouble())],
                [.. Enumerable.Range(0, d).Select(_ => random.Next(1, 8))],
                d == 2 && trial % 2 == 0
            );
            Mesh[] parts = [.. Enumerable.Range(0, ranks).Select(rank => BoxMesh.Build(box, 1, rank, ranks))];
            long[] natural = [.. parts.SelectMany(part => part.Vertices.Natural[..part.OwnedVertices])];
            Assert.That(natural.Order(), Is.EqualTo(Enumerable.Range(0, BoxMesh.Build(box, 1, 0, 1).OwnedVertices)));
            Assert.That(
                parts.Sum(part => part.OwnedCells().Sum(cell => new Geometry(part).Volumes[cell])),
                Is.EqualTo(box.Size.Aggregate((a, b) => a * b)).Within(1e-10).Percent
            );
            Assert.That(
                parts.All(part =>
                    part.Vertices.Numbering.Ghosts.Select(ghost => natural[ghost])
                        .SequenceEqual(part.Vertices.Natural[part.OwnedVertices..])
                )
            );
        }
    }

    [Test]
    public void BoxLevelsInterpolateLinearFunctionsForAnyCellCount()
    {
        var random = new Random(4);
        for (int trial = 0; trial < 100; trial++)
        {
            int d = random.Next(2, 4);
            Mesh mesh = BoxMesh.Build(
                new Box(
                    new double[d],
                    [.. Enumerable.Range(0, d).Select(_ => Math.Pow(10, random.NextDouble()))],
                    [.. Enumerable.Range(0, d).Select(_ => random.Next(2, 14))],
                    d == 2 && trial % 2 == 0
                ),
                1,
                0,
                1
            );
            double[] fine = mesh.Vertices.Coordinates;
            foreach (Coarsening level in mesh.Coarsenings)
            {
                Assert.That(
                    Enumerable
                        .Range(0, fine.Length)
                        .Max(k =>
                            Math.Abs(
                                fine[k]
                                    - Enumerable
                                        .Range(k / d * level.Width, level.Width)
                                        .Sum(n =>
                                            level.Parents[n] < 0
                                                ? 0
                                                : level.Weights[n] * level.Coordinates[level.Parents[n] * d + k % d]
                                        )
                            )
                        ),
                    Is.LessThan(1e-10)
                );
                fine = level.Coordinates;
            }
            Assert.That(fine, Has.Length.LessThanOrEqualTo(24), "the last level is one square or cube");
        }
    }

    [Test]
    public void ABoxIsCutWellForAnyRankCount([Values(2, 3)] int d)
    {
        int cells = d == 2 ? 1000 : 200;
        double[][] lines = [.. Enumerable.Repeat(Enumerable.Range(0, cells + 1).Select(line => (double)line).ToArray(), d)];
        foreach (int ranks in Enumerable.Range(1, 130).Concat([509, 1009]))
        {
            var lattice = Lattice.Create(lines, crossed: false, ranks);
            double[][] sides = [.. Enumerable.Range(0, ranks).Select(lattice.Block).Select(block => Enumerable.Range(0, d).Select(axis => (double)block.High[axis] - block.Low[axis]).ToArray())];
            static double Volume(double[] block) => block.Aggregate((a, b) => a * b);
            double mean = Math.Pow(cells + 1, d) / ranks;
            Assert.That(sides.Average(Volume), Is.EqualTo(mean).Within(1e-6).Percent);
            Assert.That(sides.Max(Volume) / mean, Is.LessThan(1.1), $"the balance of {ranks}");
            // A cube has the least surface for its volume.
            Assert.That(sides.Average(block => block.Sum(side => Volume(block) / side)) / (d * Math.Pow(mean, 1 - 1.0 / d)), Is.LessThan(1.15), $"the surfaces of {ranks}");
        }
    }

    [TestCase("-format msh22")]
    [TestCase("-format msh22 -bin")]
    [TestCase("-format msh40")]
    [TestCase("-format msh41")]
    [TestCase("-format msh41 -bin -save_parametric")]
    [TestCase("-format msh41 -order 2")]
    [TestCase("-format msh22 -order 3")]
    [TestCase("-format msh41 -bin -part 3")]
    public void MixedCellsAreSplitConformingly(string options)
    {
        Mesh mesh = Load(File.ReadAllBytes(Gmsh(Mixed, "mixed", options.Split(' '))));
        var geometry = new Geometry(mesh);
        int Group(string name) => Array.FindIndex(mesh.Groups, group => group.Name == name);
        double Area(string name) => mesh.Patches.Where(patch => patch.Group == Group(name)).Sum(geometry.Area);
        double Volume(string name) =>
            mesh.OwnedCells()
                .Where(cell => mesh.Labels[mesh.CellLabels[cell]].Groups.Contains(Group(name)))
                .Sum(cell => geometry.Volumes[cell]);
        // A face that neighbours had cut differently would count as outer boundary.
        Assert.That(
            new[] { geometry.Volumes.Sum(), Volume("block: all"), Volume("tetrahedra"), Area("all"), Area("far end") },
            Is.EqualTo(new[] { 3, 3, 1, 14, 1 }).Within(1e-9)
        );
    }

    [TestCase("-format msh22")]
    [TestCase("-format msh22 -bin")]
    [TestCase("-format msh40")]
    [TestCase("-format msh41")]
    [TestCase("-format msh41 -bin")]
    public void MutatedFilesGiveAMeshOrARefusal(string options)
    {
        byte[] sample = File.ReadAllBytes(Gmsh(Mixed, "mixed", options.Split(' ')));
        var random = new Random(5);
        int refused = Enumerable
            .Range(0, 1500)
            .Count(trial => Mutation.IsRefused(() => Load(Mutation.Of(sample, random)), $"mutation {trial}"));
        Assert.That(refused, Is.InRange(300, 1490), "the mutations must reach both outcomes");
    }

    [TestCase("\n5 0.5 0.5 0\n", "\n5 0.5 0.5 0.1\n", "surface mesh: node 5")]
    [TestCase("\n5 0.5 0.5 0\n", "\n5 0.25 0 0\n", "is degenerate")]
    [TestCase("\n5 0.5 0.5 0\n", "\n5 0.9 0.1 0\n", "overlaps its neighbour")]
    [TestCase("\n5 0.5 0.5 0\n", "\n5 0.5 half 0\n", "line 19, in $Nodes: expected a number")]
    [TestCase("\n5 0.5 0.5 0\n", "\n50 0.5 0.5 0\n", "uses node 5")]
    [TestCase("$Nodes\n9\n", "$Nodes\n2000000000\n", "2000000000 nodes are declared")]
    [TestCase("$EndElements\n", "", "truncated")]
    [TestCase("2.2 0 8", "3.0 0 8", "msh41")]
    public void ABadFileIsRefusedWithItsPlace(string from, string to, string part) =>
        Assert.That(
            () => Load(Encoding.UTF8.GetBytes(new TestMesh(2, 2).ToString().Replace(from, to))),
            Throws.TypeOf<InputFailure>().With.Message.Contains(part)
        );

    [Test]
    public void AConcaveQuadrilateralIsCutAlongItsInnerDiagonal([Values("1 2 3 4", "4 3 2 1")] string corners)
    {
        Mesh mesh = Load(
            Encoding.UTF8.GetBytes(
                $"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 1 0\n3 2 0 0\n4 1 3 0\n$EndNodes\n$Elements\n1\n1 3 0 {corners}\n$EndElements\n"
            )
        );
        Assert.That(new Geometry(mesh).Volumes.Sum(), Is.EqualTo(2).Within(1e-14));
    }

    private static Mesh Load(byte[] bytes) =>
        MeshBuilder.Build(new MeshFile("mesh", "test.msh", Regions: null, Groups: []).Read(bytes, _ => { }), 1, _ => { }).Mesh;
}
