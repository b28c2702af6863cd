using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>Cuts the ranks' parts out of a whole mesh. Each takes time in proportion to its own size.</summary>
internal sealed class MeshCutter
{
    private readonly Mesh _whole;
    private readonly Graph _verticesOfRank;
    private readonly Graph _cellsOfRank;
    private readonly Graph _patchesOfCell;
    private readonly long[] _offsets;

    // Each vertex's number once they are sorted by their owners.
    private readonly long[] _global;

    /// <param name="owners">The rank of each vertex.</param>
    public MeshCutter(Mesh whole, int[] owners, Graph verticesOfRank)
    {
        _whole = whole;
        _verticesOfRank = verticesOfRank;
        _cellsOfRank = Graph.CellsOfNodes(RanksOfCorners(whole, owners), whole.CornerCount, verticesOfRank.Rows);
        _patchesOfCell = Graph.CellsOfNodes(Array.ConvertAll(whole.Patches, patch => patch.Cell), 1, whole.CellCount);
        _offsets = Array.ConvertAll(verticesOfRank.Start, start => (long)start);
        _global = new long[owners.Length];
        for (int k = 0; k < _global.Length; k++)
        {
            _global[verticesOfRank.Items[k]] = k;
        }
    }

    public MeshPart PartOf(int rank)
    {
        ReadOnlySpan<int> cells = _cellsOfRank[rank];
        long[] corners = new long[cells.Length * _whole.CornerCount];
        int[] labels = new int[cells.Length];
        List<Patch> patches = [];
        for (int n = 0, next = 0; n < cells.Length; n++)
        {
            foreach (int vertex in _whole.Corners(cells[n]))
            {
                corners[next++] = _global[vertex];
            }
            foreach (int patch in _patchesOfCell[cells[n]])
            {
                patches.Add(_whole.Patches[patch] with { Cell = n });
            }
            labels[n] = _whole.CellLabels[cells[n]];
        }
        var numbering = Numbering.Covering(_offsets, rank, corners);
        int[] vertices = new int[numbering.Count];
        double[] coordinates = new double[vertices.Length * _whole.Dimension];
        for (int local = 0; local < vertices.Length; local++)
        {
            vertices[local] = _verticesOfRank.Items[numbering.Global(local)];
            _whole.Position(vertices[local]).CopyTo(coordinates.AsSpan(local * _whole.Dimension));
        }
        return new MeshPart(
            numbering.Ghosts,
            Array.ConvertAll(vertices, vertex => (long)vertex),
            coordinates,
            Array.ConvertAll(corners, numbering.Local),
            labels,
            [.. patches],
            _whole.Bulges is { } bulges ? Submesh.Select(bulges, Simplex.EdgeCount(_whole.Dimension) * _whole.Dimension, [.. cells]) : [],
            Array.ConvertAll(_whole.Fields, field => field.Select(_cellsOfRank[rank], vertices))
        );
    }

    // The owner of each corner, or -1 where an earlier corner of its cell has the same.
    [MethodImpl(Kernel.Hot)]
    private static int[] RanksOfCorners(Mesh whole, int[] owners)
    {
        int[] corners = whole.Cells;
        int[] ranks = new int[corners.Length];
        for (int first = 0; first < corners.Length; first += whole.CornerCount)
        {
            for (int k = first; k < first + whole.CornerCount; k++)
            {
                int rank = owners[corners[k]];
                for (int earlier = first; earlier < k; earlier++)
                {
                    rank = ranks[earlier] == rank ? -1 : rank;
                }
                ranks[k] = rank;
            }
        }
        return ranks;
    }
}
