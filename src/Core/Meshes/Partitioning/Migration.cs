namespace PoroHpc.Meshes;

/// <summary>Moves a distributed mesh to other ranks, with its groups, its data and its multigrid levels. Every method is collective.</summary>
internal static class Migration
{
    // A fine node with this weight lies where its coarse parent does.
    private const double TwinWeight = 0.99;

    /// <param name="owners">The new rank of each owned vertex.</param>
    public static Mesh Move(Communicator world, Mesh mesh, int[] owners)
    {
        (int d, int cornerCount) = (mesh.Dimension, mesh.CornerCount);
        var handover = new Handover(world, owners, mesh.Vertices.Natural);
        long[] renumbered = mesh.Vertices.Numbering.WithGhosts<long>(world, handover.Numbers, 1);
        long[] CornersOf(int[] cells) => Array.ConvertAll(Submesh.Select(mesh.Cells, cornerCount, cells), vertex => renumbered[vertex]);

        int[] ownedCells = mesh.OwnedCells();
        var delivery = new CellDelivery(world, handover.Offsets, CornersOf(ownedCells), cornerCount);
        var numbering = Numbering.Covering(handover.Offsets, world.Rank, delivery.Corners);
        int[] cells = Array.ConvertAll(delivery.Corners, numbering.Local);
        T[] OfCells<T>(T[] values, int width)
            where T : unmanaged => delivery.Carry(Submesh.Select(values, width, ownedCells), width);
        T[] OfVertices<T>(T[] values, int width)
            where T : unmanaged => numbering.WithGhosts<T>(world, handover.Carry(values, width), width);

        Patch[] told = Array.FindAll(mesh.Patches, mesh.Owns);
        Patch[] patches = CellDelivery.Patches(world, told, CornersOf(Array.ConvertAll(told, patch => patch.Cell)), numbering, new CellLookup(cells, cornerCount, numbering.Count));
        var vertices = new Nodes(numbering, OfVertices(mesh.Vertices.Natural, 1), OfVertices(mesh.Vertices.Coordinates, d));
        return new Mesh(d, vertices, cells, OfCells(mesh.CellLabels, 1), mesh.Labels, patches, mesh.Groups)
        {
            Fields = Array.ConvertAll(mesh.Fields, field => new MeshField(
                field.Variation,
                world.Any(field.OnCells.Length > 0) ? OfCells(field.OnCells, 1) : [],
                world.Any(field.OnVertices.Length > 0) ? OfVertices(field.OnVertices, 1) : []
            )),
            Coarsenings = MoveLevels(world, mesh.Coarsenings, handover, d),
            Bulges = mesh.Bulges is { } bulges ? OfCells(bulges, Simplex.EdgeCount(d) * d) : null,
            BoundaryReach = mesh.BoundaryReach,
        };
    }

    // Interpolation between levels then needs only the neighbouring ranks, as before.
    private static Coarsening[] MoveLevels(Communicator world, Coarsening[] levels, Handover fine, int dimension)
    {
        List<Coarsening> moved = [];
        foreach (Coarsening level in levels)
        {
            Handover coarse = FollowTwins(world, level, fine);
            var before = Numbering.Covering(level.Offsets, world.Rank, level.Parents);
            long[] renumbered = before.WithGhosts<long>(world, coarse.Numbers, 1);
            long[] parents = Array.ConvertAll(level.Parents, parent => parent < 0 ? parent : renumbered[before.Local(parent)]);
            moved.Add(new Coarsening(coarse.Offsets, coarse.Carry(level.Coordinates, dimension), level.Width, fine.Carry(parents, level.Width), fine.Carry(level.Weights, level.Width)));
            fine = coarse;
        }
        return [.. moved];
    }

    // A coarse node goes where the fine one at its place has gone. One without such a twin stays.
    private static Handover FollowTwins(Communicator world, Coarsening level, Handover fine)
    {
        int[] entries = [.. Enumerable.Range(0, level.Parents.Length).Where(k => level.Weights[k] > TwinWeight)];
        var route = new Route(world, Array.ConvertAll(entries, k => Numbering.RunOf(level.Offsets, level.Parents[k])));
        long[] parents = route.Send<long>(Array.ConvertAll(entries, k => level.Parents[k]));
        long[] twins = route.Send<long>(Array.ConvertAll(entries, k => fine.Numbers[k / level.Width]));
        long first = level.Offsets[world.Rank];
        long[] keys = [.. Enumerable.Repeat(-1L, (int)(level.Offsets[world.Rank + 1] - first))];
        for (int k = 0; k < parents.Length; k++)
        {
            keys[parents[k] - first] = twins[k];
        }
        return new Handover(world, Array.ConvertAll(keys, twin => twin < 0 ? world.Rank : Numbering.RunOf(fine.Offsets, twin)), keys);
    }
}
