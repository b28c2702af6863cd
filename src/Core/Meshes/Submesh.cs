namespace PoroHpc.Meshes;

/// <summary>
/// A mesh without some of its cells. It keeps all vertices and their numbers, so fields on the whole mesh are fields on
/// it. Faces that the missing cells lay open join the outer boundary.
/// </summary>
internal static class Submesh
{
    /// <summary>Collective.</summary>
    /// <param name="cells">The local cells to keep, ascending. Ranks that share a cell agree on it.</param>
    public static Mesh Of(Communicator world, Mesh whole, int[] cells)
    {
        int[] corners = Select(whole.Cells, whole.CornerCount, cells);
        var lookup = new CellLookup(corners, whole.CornerCount, whole.Vertices.Numbering.Count);
        int[] oldLabels = Select(whole.CellLabels, 1, cells);
        int[] bodies = Pieces.Number(world, whole.Vertices.Numbering, lookup, sharedCorners: 1);
        int[] parts = Pieces.Number(world, whole.Vertices.Numbering, lookup, sharedCorners: whole.Dimension);
        Label[] ofCell = [.. oldLabels.Select((label, cell) => new Label(label, bodies[cell], parts[cell]))];
        Label[] labels = world.Union(ofCell.ToHashSet());
        Dictionary<Label, int> indexOf = labels.Index().ToDictionary(label => label.Item, label => label.Index);
        var mesh = new Mesh(
            whole.Dimension,
            whole.Vertices,
            corners,
            Array.ConvertAll(ofCell, label => indexOf[label]),
            Array.ConvertAll(labels, label => new CellLabel(whole.Labels[label.Old].Groups, label.Body, label.Part)),
            Patches(whole, cells, lookup),
            whole.Groups
        )
        {
            Coarsenings = whole.Coarsenings,
            BoundaryReach = whole.BoundaryReach,
            Edges = new Edges(whole.Edges, Select(whole.Edges.OfCell, Simplex.EdgeCount(whole.Dimension), cells)),
        };
        mesh.Fields = Array.ConvertAll(whole.Fields, field => field.OnSomeCells(cells).Completed(world, mesh));
        return mesh;
    }

    /// <summary>The entries of some cells, from a list that has the same number for each.</summary>
    public static T[] Select<T>(T[] entries, int perCell, int[] cells)
    {
        var selected = new T[cells.Length * perCell];
        for (int n = 0; n < cells.Length; n++)
        {
            entries.AsSpan(cells[n] * perCell, perCell).CopyTo(selected.AsSpan(n * perCell));
        }
        return selected;
    }

    // A patch moves to a remaining cell that has all its vertices. So do the facets of the missing cells.
    private static Patch[] Patches(Mesh whole, int[] cells, CellLookup remaining)
    {
        IEnumerable<Patch> ofMissingCells =
            from cell in Enumerable.Range(0, whole.CellCount)
            where Array.BinarySearch(cells, cell) < 0
            from opposite in Enumerable.Range(0, whole.CornerCount)
            select new Patch(cell, Simplex.Facet(whole.Dimension, opposite), Group.All);
        List<Patch> patches = [];
        foreach (Patch patch in whole.Patches.Concat(ofMissingCells))
        {
            int[] vertices = whole.VerticesOf(patch);
            if (vertices.Min() < whole.OwnedVertices && remaining.Find(vertices) is int cell and >= 0)
            {
                patches.Add(new Patch(cell, remaining.CornerBits(cell, vertices), patch.Group));
            }
        }
        return [.. patches];
    }

    private readonly record struct Label(int Old, int Body, int Part);
}
