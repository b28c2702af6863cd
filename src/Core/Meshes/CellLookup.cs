namespace PoroHpc.Meshes;

/// <summary>Finds local cells by their vertices.</summary>
internal sealed class CellLookup(int[] corners, int cornerCount, int vertexCount)
{
    private readonly Graph _cellsOfVertex = Graph.CellsOfNodes(corners, cornerCount, vertexCount);

    public int CellCount => corners.Length / cornerCount;

    public int CornerCount => cornerCount;

    public ReadOnlySpan<int> Corners(int cell) => corners.AsSpan(cell * cornerCount, cornerCount);

    public ReadOnlySpan<int> Around(int vertex) => _cellsOfVertex[vertex];

    /// <summary>The first cell that has all these vertices, or -1.</summary>
    public int Find(ReadOnlySpan<int> vertices)
    {
        foreach (int cell in Around(vertices[0]))
        {
            if (int.PopCount(CornerBits(cell, vertices)) == vertices.Length)
            {
                return cell;
            }
        }
        return -1;
    }

    /// <summary>The corners of a cell that are among the vertices, as bits.</summary>
    public int CornerBits(int cell, ReadOnlySpan<int> vertices)
    {
        int bits = 0;
        for (int a = 0; a < cornerCount; a++)
        {
            bits |= vertices.Contains(Corners(cell)[a]) ? 1 << a : 0;
        }
        return bits;
    }
}
