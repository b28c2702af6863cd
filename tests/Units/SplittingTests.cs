using PoroHpc.Meshes;

namespace PoroHpc.Tests.Units;

/// <summary>Cells that are pinched or warped, as in the layered grids of geology.</summary>
internal sealed class SplittingTests
{
    [TestCase("pinched.exo", 1.0 / 3)]
    [TestCase("warped.exo", 20_000)]
    [TestCase("warped_ok.exo", 20_000)]
    public void TheFaultyFilesHaveTheirVolumes(string name, double volume)
    {
        var mesh = new LoadedMesh(LoadedMesh.FaultyFile(name));
        Assert.That(mesh.Volume, Is.EqualTo(volume).Within(1e-10).Percent);
        Assert.That(mesh.Warnings, Is.Empty);
    }

    [TestCase("0 0 0,1 0 0,1 1 0,1 1 0", "3 1 1 2 3 4", 0.5, TestName = "A quadrilateral that is a triangle")]
    [TestCase("0 0 0,1 0 0,1 1 0,1 1 0,0 1 0", "2 1 1 2 3,2 1 1 3 4,2 1 1 4 5", 1, TestName = "A flat triangle")]
    [TestCase(
        "0 0 0,1 0 0,0 1 0,0 0 1,0 0 1,-1 0 0",
        "4 1 1 2 3 4,4 1 1 3 4 5,4 1 1 3 6 5",
        1.0 / 3,
        TestName = "A flat tetrahedron"
    )]
    [TestCase("0 0 0,1 0 0,0 1 0,0 1 0,0 0 1", "7 1 1 2 3 4 5", 1.0 / 6, TestName = "A pyramid that is a tetrahedron")]
    [TestCase("0 0 0,1 0 0,0 1 0,1e-17 0 0,1 0 1,0 1 1", "6 1 1 2 3 4 5 6", 1.0 / 3, TestName = "A rounded pinch")]
    [TestCase(
        "0 0 0,1 0 0,1 1 0,0 1 0,0 0 1,0 0 1,0 0 1,0 0 1",
        "5 1 1 2 3 4 5 6 7 8",
        1.0 / 3,
        TestName = "A hexahedron that is a pyramid"
    )]
    public void NodesThatCoincideInACellAreOne(string nodes, string cells, double volume)
    {
        var mesh = LoadedMesh.OfGmsh(nodes.Split(','), cells.Split(','));
        Assert.That(mesh.Volume, Is.EqualTo(volume).Within(1e-14));
        Assert.That(mesh.Mesh.PartCount, Is.EqualTo(1));
    }

    [Test]
    public void AMeshThatIsFlatAllOverIsRefused() =>
        Assert.That(
            () => LoadedMesh.OfGmsh(["0 0 0", "1 0 0", "0 1 0"], ["6 1 1 2 3 1 2 3"]),
            Throws.Exception.With.Message.Contains("every cell is degenerate")
        );

    [Test]
    public void ACellWhoseFacesCrossIsStillRefused() =>
        Assert.That(
            () => LoadedMesh.OfGmsh("0 0 0,1 0 0,0 1 0,0 0 -0.3,1 0 1,0 1 1".Split(','), ["6 1 1 2 3 4 5 6"]),
            Throws.Exception.With.Message.Contains("folded")
        );

    // Between flat ends, a prism that is twisted by θ has the volume A h (2 + cos θ) / 3. A pyramid over the saddle z = x y,
    // with its apex above the middle, has A h / 3, where A is the base's area in plan.
    [TestCase(5, "1 0 0,0 1 0,-1 0 0,0 -1 0,0.6 0.8 1,-0.8 0.6 1,-0.6 -0.8 1,0.8 -0.6 1", 2 * 2.6 / 3)]
    [TestCase(6, "1 0 0,0 1 0,-1 -1 0,0.6 0.8 1,-0.8 0.6 1,0.2 -1.4 1", 1.5 * 2.6 / 3)]
    [TestCase(7, "-1 -1 1,1 -1 -1,1 1 1,-1 1 -1,0 0 0.5", 4 * 0.5 / 3)]
    public void AWarpedCellIsReadWhateverItsNumbering(int type, string nodes, double volume)
    {
        string[] points = nodes.Split(',');
        var random = new Random(type);
        for (int trial = 0; trial < 100; trial++)
        {
            int[] order = [.. Enumerable.Range(0, points.Length).OrderBy(_ => random.Next())];
            IEnumerable<int> corners = points.Select((_, corner) => Array.IndexOf(order, corner) + 1);
            var mesh = LoadedMesh.OfGmsh(order.Select(k => points[k]), [$"{type} 1 {string.Join(' ', corners)}"]);
            Assert.That(mesh.Volume, Is.EqualTo(volume).Within(10).Percent);
        }
    }

    // A box of 400 × 400 × 30, in layers whose inner horizons are rough, and which pinch out at random pillars.
    [Test]
    public void LayersThatWarpAndPinchOutFillTheirBox([Values] bool hasWedges, [Values] bool repeatsNumbers)
    {
        const int Pillars = 5;
        const int Horizons = 6;
        var random = new Random(23);
        for (int trial = 0; trial < 25; trial++)
        {
            int[] numbers = [.. Enumerable.Range(1, Pillars * Pillars * Horizons).OrderBy(_ => random.Next())];
            double[][] points = new double[numbers.Length][];
            for (int node = 0; node < numbers.Length; node++)
            {
                (int pillar, int horizon) = Math.DivRem(node, Horizons);
                double below = horizon == 0 ? 0 : points[numbers[node - 1] - 1][2];
                double z = horizon switch
                {
                    0 => 0,
                    1 => 5 + 10 * random.NextDouble(),
                    Horizons - 1 => 30,
                    _ => below + (random.Next(5) < trial % 5 ? 0 : 0.1 + 2 * random.NextDouble()),
                };
                points[numbers[node] - 1] = [100 * (pillar % Pillars), 100 * (pillar / Pillars), z];
                numbers[node] = repeatsNumbers && horizon > 0 && z == below ? numbers[node - 1] : numbers[node];
            }
            List<string> elements = [];
            double thinLayers = 0;
            foreach (int first in Enumerable.Range(0, Pillars * (Pillars - 1)).Where(k => k % Pillars < Pillars - 1))
            {
                int[] square = [first, first + 1, first + 1 + Pillars, first + Pillars];
                int[][] bases = hasWedges && first % 2 == 0 ? [square[..3], [first, .. square[2..]]] : [square];
                foreach (int[] pillars in bases)
                {
                    IEnumerable<int> Face(int horizon) =>
                        pillars.Select(pillar => numbers[pillar * Horizons + horizon]);
                    double Height(int horizon) => Face(horizon).Average(node => points[node - 1][2]);
                    thinLayers += 1e4 / bases.Length * (Height(Horizons - 2) - Height(1));
                    elements.Add($"{pillars.Length - 1} 9 {string.Join(' ', Face(2))}");
                    elements.AddRange(
                        Enumerable
                            .Range(0, Horizons - 1)
                            .Select(layer =>
                                $"{9 - pillars.Length} {(layer is 0 or Horizons - 2 ? 1 : 2)} "
                                + string.Join(' ', Face(layer).Concat(Face(layer + 1)))
                            )
                    );
                }
            }
            string heights = string.Concat(points.Select((point, k) => $"{k + 1} {point[2]}\n"));
            var mesh = LoadedMesh.OfGmsh(
                points.Select(point => string.Join(' ', point)),
                elements,
                $"$NodeData\n1\n\"z\"\n0\n3\n0\n1\n{points.Length}\n{heights}$EndNodeData\n"
            );
            double SizeOf(int number) =>
                mesh.SizeOf(Array.FindIndex(mesh.Mesh.Groups, group => group.Number == number));

            Assert.That(mesh.Warnings, Is.Empty);
            Assert.That(mesh.Volume, Is.EqualTo(400 * 400 * 30).Within(1e-9).Percent);
            Assert.That(mesh.SizeOf(Group.All), Is.EqualTo(2 * 400 * 400 + 4 * 400 * 30).Within(1e-6), "cracks");
            Assert.That(SizeOf(2), Is.EqualTo(thinLayers).Within(10).Percent);
            Assert.That(SizeOf(9), Is.InRange(400 * 400, 1.01 * 400 * 400), "an inner horizon");
            Assert.That(
                mesh.Field("z").OnVertices,
                Is.EqualTo(mesh.Mesh.Vertices.Coordinates.Chunk(3).Select(point => point[2])).Within(1e-12)
            );
        }
    }
}
