namespace PoroHpc.Meshes;

/// <summary>The cells of a distributed mesh that have an outer facet. They are few enough for one rank to look at its walls and gaps.</summary>
internal static class Skin
{
    /// <summary>Those cells as a whole mesh on the root, with their labels and their outer facets; null on the other ranks. Collective.</summary>
    public static Mesh? Gather(Communicator world, Mesh mesh)
    {
        (int d, int cornerCount) = (mesh.Dimension, mesh.CornerCount);
        Patch[] facets = Array.FindAll(mesh.Patches, patch => patch.Group == Group.All && mesh.Owns(patch));
        int[] cells = Array.ConvertAll(facets, facet => facet.Cell);
        int[] corners = Submesh.Select(mesh.Cells, cornerCount, cells);
        var toRoot = new Route(world, new int[facets.Length]);
        long[] natural = toRoot.Send<long>(Submesh.Select(mesh.Vertices.Natural, 1, corners), cornerCount);
        double[] positions = toRoot.Send<double>(Submesh.Select(mesh.Vertices.Coordinates, d, corners), cornerCount * d);
        int[] labels = toRoot.Send<int>(Submesh.Select(mesh.CellLabels, 1, cells));
        Patch[] arrived = toRoot.Send<Patch>(facets);
        if (!world.IsRoot)
        {
            return null;
        }
        // A cell comes once for each of its outer facets, which does no harm to those who look at it.
        int[] firstCopies = [.. Enumerable.Range(0, natural.Length).DistinctBy(k => natural[k]).OrderBy(k => natural[k])];
        long[] numbers = Submesh.Select(natural, 1, firstCopies);
        var vertices = new Nodes(new Numbering([0, numbers.Length], 0, []), numbers, Submesh.Select(positions, d, firstCopies));
        Patch[] patches = [.. arrived.Select((facet, cell) => facet with { Cell = cell })];
        return new Mesh(d, vertices, Array.ConvertAll(natural, vertex => Array.BinarySearch(numbers, vertex)), labels, mesh.Labels, patches, mesh.Groups);
    }
}
