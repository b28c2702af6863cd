using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>The edges of a rank's cells.</summary>
internal sealed class Edges
{
    [MethodImpl(Kernel.Hot)]
    public Edges(Mesh mesh)
    {
        int vertexCount = mesh.Vertices.Numbering.Count;
        int perCell = Simplex.EdgeCount(mesh.Dimension);
        Graph graph = Neighbours = Graph
            .CellsOfNodes(mesh.Cells, mesh.CornerCount, vertexCount)
            .NodesOfCells(mesh.Cells, mesh.CornerCount, vertexCount);
        int[] ofEntry = OfEntry = Session.LargeArray<int>(graph.Items.Length);
        int[] nextBelow = graph.Start[..^1];
        int count = 0;
        for (int vertex = 0; vertex < vertexCount; vertex++)
        {
            for (int k = graph.Start[vertex]; k < graph.Start[vertex + 1]; k++)
            {
                if (graph.Items[k] > vertex)
                {
                    ofEntry[k] = ofEntry[nextBelow[graph.Items[k]]++] = count++;
                }
                else if (graph.Items[k] == vertex)
                {
                    ofEntry[k] = -1;
                }
            }
        }
        Count = count;
        int[] ofCell = OfCell = Session.LargeArray<int>(checked(mesh.CellCount * perCell));
        for (int cell = 0; cell < mesh.CellCount; cell++)
        {
            ReadOnlySpan<int> corners = mesh.Corners(cell);
            for (int e = 0; e < perCell; e++)
            {
                ofCell[cell * perCell + e] = ofEntry[
                    graph.Find(corners[Simplex.EdgeCorners[2 * e]], corners[Simplex.EdgeCorners[2 * e + 1]])
                ];
            }
        }
    }

    /// <summary>The same edges, for a mesh that has only some of the cells.</summary>
    public Edges(Edges whole, int[] ofCell)
    {
        Count = whole.Count;
        Neighbours = whole.Neighbours;
        OfEntry = whole.OfEntry;
        OfCell = ofCell;
    }

    public int Count { get; }

    /// <summary>For each local vertex, itself and those that it shares a cell with. Complete for owned vertices.</summary>
    public Graph Neighbours { get; }

    /// <summary>The edge of each entry of <see cref="Neighbours"/>, and -1 on the diagonal.</summary>
    public int[] OfEntry { get; }

    /// <summary>The edges of each cell, in the order of <see cref="Simplex.EdgeCorners"/>.</summary>
    public int[] OfCell { get; }
}
