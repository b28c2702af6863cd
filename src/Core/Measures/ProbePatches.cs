using PoroHpc.Fem;
using PoroHpc.Meshes;
using PoroHpc.Models;

namespace PoroHpc.Measures;

/// <summary>
/// The cells around each probe that its stress is recovered from: two rings of them, all of the probe's material. On an
/// interface, that is the later material. The patches do not depend on the rank count. Construction is collective.
/// </summary>
internal sealed class ProbePatches
{
    // A probe with a smaller barycentric coordinate than this lies on the face opposite that corner.
    private const double OnFace = 10 * CellFinder.Tolerance;

    private readonly Communicator _world;
    private readonly Mesh _mesh;
    private readonly CellLookup _cells;

    public ProbePatches(Communicator world, Problem problem, int probeCount, List<ProbeLocation> locations)
    {
        _world = world;
        _mesh = problem.Mesh;
        _cells = new CellLookup(_mesh.Cells, _mesh.CornerCount, _mesh.Vertices.Numbering.Count);
        int[] materialOf = problem.Materials.MaterialOf;
        List<long>[] supports = FromAllRanks(
            probeCount,
            locations.SelectMany(location =>
                Corners(location.Probe, location.Cell).Where((_, a) => location.Point.Barycentric[a] > OnFace)
            )
        );
        int[][] holding = Array.ConvertAll(
            supports,
            vertices => Touching(vertices).Where(cell => vertices.All(vertex => Has(cell, vertex))).ToArray()
        );
        double[] materials = Array.ConvertAll(
            holding,
            cells => cells.Select(cell => (double)materialOf[cell]).DefaultIfEmpty(-1).Max()
        );
        world.Reduce(materials, Reduction.Max);
        int[] OfMaterial(IEnumerable<int> cells, int probe) =>
            [.. cells.Where(cell => materialOf[cell] == materials[probe])];
        Holding = [.. holding.Select(OfMaterial)];
        int[][] ring = [.. supports.Select(Touching).Select(OfMaterial)];
        List<long>[] ofRing = FromAllRanks(
            probeCount,
            ring.SelectMany((cells, probe) => cells.SelectMany(cell => Corners(probe, cell)))
        );
        Cells = [.. ofRing.Select(Touching).Select(OfMaterial)];
    }

    /// <summary>For each probe, the owned cells of its patch.</summary>
    public int[][] Cells { get; }

    /// <summary>Those of them that the probe lies in or on.</summary>
    public int[][] Holding { get; }

    private Corner[] Corners(int probe, int cell) =>
        Array.ConvertAll(
            _mesh.Corners(cell).ToArray(),
            vertex => new Corner(probe, _mesh.Vertices.Numbering.Global(vertex))
        );

    // Each probe's vertices from all ranks, by their global numbers.
    private List<long>[] FromAllRanks(int probeCount, IEnumerable<Corner> corners)
    {
        List<long>[] vertices = [.. Enumerable.Range(0, probeCount).Select(_ => new List<long>())];
        Array.ForEach(_world.Union(corners.ToArray()), corner => vertices[corner.Probe].Add(corner.Vertex));
        return vertices;
    }

    private IEnumerable<int> Touching(List<long> vertices)
    {
        Numbering numbering = _mesh.Vertices.Numbering;
        return vertices
            .Where(vertex =>
                numbering.Owner(vertex) == _world.Rank || Array.BinarySearch(numbering.Ghosts, vertex) >= 0
            )
            .SelectMany(vertex => _cells.Around(numbering.Local(vertex)).ToArray())
            .Distinct()
            .Where(_mesh.Owns);
    }

    private bool Has(int cell, long vertex) => Array.Exists(Corners(0, cell), corner => corner.Vertex == vertex);

    private readonly record struct Corner(int Probe, long Vertex);
}
