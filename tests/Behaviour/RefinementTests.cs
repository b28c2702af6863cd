using PoroHpc.Fem;
using PoroHpc.Interop;
using PoroHpc.Meshes;

namespace PoroHpc.Tests.Behaviour;

/// <summary>Local refinement with random edges, which reach every way of cutting a cell.</summary>
internal sealed class RefinementTests : Sandbox
{
    /// <summary>Writes down what must hold of each refined unit box: the volume, the inner facets with one cell, the vertices, and a fingerprint.</summary>
    public static void RefineAtRandom(Communicator world)
    {
        for (int seed = 0; seed < 12; seed++)
        {
            int d = 2 + seed % 2;
            Mesh mesh = BoxMesh.Build(new Box(new double[d], [.. Enumerable.Repeat(1.0, d)], [.. Enumerable.Repeat(1 + seed / 4, d)], false), 1, world.Rank, world.Size);
            for (int pass = 0; pass < 5 - d; pass++)
            {
                Nodes middles = new Midpoints(world, mesh).Nodes;
                double[] lengths = [.. middles.Natural[..middles.Numbering.OwnedCount].Select(node => 0.1 * Math.Pow(60, new Random((int)node * 7919 + seed).NextDouble()))];
                mesh = Distribution.Balance(world, LocalRefinement.Refine(world, mesh, lengths, growth: d + 1));
            }
            var geometry = new Geometry(mesh);
            double volume = world.Reduce(mesh.OwnedCells().Sum(cell => geometry.Volumes[cell]), Reduction.Sum);
            string line = $"{volume:F9} {world.Reduce((long)InnerFacetsWithOneCell(mesh), Reduction.Sum)} {mesh.Vertices.Numbering.GlobalCount} {mesh.Fingerprint(world)}";
            if (world.IsRoot)
            {
                File.AppendAllLines($"on-{world.Size}.txt", [line]);
            }
        }
    }

    [Test]
    public void TheMeshIsConformingAndTheSameOnAnyRankCount()
    {
        string[] LinesOn(int ranks)
        {
            Execute(TestProgram.Command(ranks, "refine")).Succeeded();
            return File.ReadAllLines(At($"on-{ranks}.txt"));
        }
        string[] alone = LinesOn(1);
        Assert.That(alone, Has.Length.EqualTo(12).And.All.StartWith("1.000000000 0 "));
        Assert.That(int.Parse(alone[^1].Split(' ')[2]), Is.GreaterThan(1000));
        Assert.That(LinesOn(2), Is.EqualTo(alone));
        Assert.That(LinesOn(3), Is.EqualTo(alone));
    }

    // The mesh is graded, and has about 20 vertices for each rank.
    [Test]
    public void RefinedRanksAreInBalanceAndKeepTheirLevels()
    {
        string mesh = CommonMesh(File.ReadAllText(Path.Combine(Repository, "bench", "ground.geo")), "-clscale", "14");
        string[] settings = [$"mesh.file={mesh}", "mesh.refine=2", "time={'end':1e6,'steps':2}"];
        (Outcome one, Outcome seven) = (Run(Path.Combine(Repository, "bench", "ground.json"), settings), Run(Path.Combine(Repository, "bench", "ground.json"), 7, settings));
        Assert.That(seven["loadImbalance"], Is.LessThan(1.1));
        Assert.That(seven.Output, Does.Contain("nested meshes").And.Not.Contain("resists"));
        Assert.That(seven["iterations.elasticity"], Is.LessThan(1.5 * one["iterations.elasticity"]));
        seven.Matches(one, 1e-3);
    }

    // A rank has all cells around the vertices that it owns.
    private static int InnerFacetsWithOneCell(Mesh mesh) =>
        (
            from cell in Enumerable.Range(0, mesh.CellCount)
            from opposite in mesh.Corners(cell).ToArray()
            let facet = mesh.Corners(cell).ToArray().Where(corner => corner != opposite).Order().ToArray()
            where facet[0] < mesh.OwnedVertices
            where !Enumerable.Range(0, mesh.Dimension).Any(axis => facet.All(corner => mesh.Point(corner)[axis] == 0) || facet.All(corner => mesh.Point(corner)[axis] == 1))
            group cell by string.Join(' ', facet)
        ).Count(cells => cells.Count() != 2);
}
