namespace PoroHpc.Meshes;

/// <summary>
/// Finds nodes that lie within an edge of a neighbouring cell, as local refinement leaves them. The facets on both sides then
/// count as outer ones, so two outer edges leave one vertex in the same direction.
/// </summary>
internal static class HangingNodes
{
    // Relative to the long edge: how far from it the node may lie, and how far from its ends it must.
    private const double Gap = 1e-4;
    private const double Margin = 1e-2;

    /// <summary>The vertices that hang on an edge from one that this rank owns, ascending.</summary>
    public static SortedSet<int> Find(Mesh mesh)
    {
        int d = mesh.Dimension;
        Patch[] surface = Array.FindAll(mesh.Patches, patch => patch.Group == Group.All);
        int[] corners = [.. surface.SelectMany(mesh.VerticesOf)];
        var facetsAt = Graph.CellsOfNodes(corners, d, mesh.OwnedVertices);
        Graph neighbours = facetsAt.NodesOfCells(corners, d, mesh.Vertices.Numbering.Count);
        SortedSet<int> hanging = [];
        // The corners of a sliver are nearly in line too, but they share a cell.
        Lazy<CellLookup> cells = new(() => new CellLookup(mesh.Cells, d + 1, mesh.Vertices.Numbering.Count));
        for (int from = 0; from < neighbours.Rows; from++)
        {
            foreach (int to in neighbours[from])
            {
                Vector3 edge = mesh.Point(to) - mesh.Point(from);
                foreach (int vertex in neighbours[from])
                {
                    Vector3 offset = mesh.Point(vertex) - mesh.Point(from);
                    if (IsWithin(offset, edge) && cells.Value.Find([to, vertex, from]) < 0)
                    {
                        hanging.Add(vertex);
                    }
                }
            }
        }
        return hanging;
    }

    private static bool IsWithin(Vector3 offset, Vector3 edge)
    {
        double fraction = offset * edge / (edge * edge);
        Vector3 miss = offset - fraction * edge;
        return fraction is > Margin and < 1 - Margin && miss * miss < Gap * Gap * (edge * edge);
    }
}
