namespace PoroHpc.Meshes;

/// <summary>
/// Shares a distributed mesh out anew, without any rank seeing all of it. Its coarser multigrid levels stay where they are.
/// Every method is collective.
/// </summary>
internal static class Rebalancing
{
    // The most vertices that a rank may have, over the mean, before all move.
    private const double HarmlessImbalance = 1.05;

    // Enough to tell any two coordinates apart.
    private const int Halvings = 52;

    public static Mesh Balance(Communicator world, Mesh mesh)
    {
        double mean = (double)mesh.Vertices.Numbering.GlobalCount / world.Size;
        return world.Any(mesh.OwnedVertices > HarmlessImbalance * mean + 1) ? Move(world, mesh, Bisect(world, mesh)) : mesh;
    }

    /// <param name="owners">The new rank of each owned vertex.</param>
    public static Mesh Move(Communicator world, Mesh mesh, int[] owners)
    {
        int d = mesh.Dimension;
        Numbering before = mesh.Vertices.Numbering;
        var toOwners = new Route(world, owners);
        long[] natural = toOwners.Send<long>(mesh.Vertices.Natural.AsSpan(0, owners.Length));
        int[] order = [.. Enumerable.Range(0, natural.Length)];
        Array.Sort(natural, order);
        long[] offsets = world.Offsets(order.Length);
        long[] numbers = new long[order.Length];
        for (int vertex = 0; vertex < order.Length; vertex++)
        {
            numbers[order[vertex]] = offsets[world.Rank] + vertex;
        }
        long[] renumbered = before.WithGhosts<long>(world, toOwners.Answer<long>(numbers), 1);

        // A cell goes from its owner to the new owner of each of its corners.
        (int Cell, int Rank)[] copies =
        [
            .. from cell in mesh.OwnedCells()
            from rank in mesh.Corners(cell).ToArray().Select(vertex => Numbering.RunOf(offsets, renumbered[vertex])).Distinct()
            select (cell, rank),
        ];
        var toHolders = new Route(world, Array.ConvertAll(copies, copy => copy.Rank));
        int[] sent = Array.ConvertAll(copies, copy => copy.Cell);
        T[] OfCells<T>(T[] values, int width)
            where T : unmanaged => toHolders.Send<T>(Submesh.Select(values, width, sent), width);
        long[] corners = OfCells(Array.ConvertAll(mesh.Cells, vertex => renumbered[vertex]), d + 1);
        var after = Numbering.Covering(offsets, world.Rank, corners);
        T[] OfOwned<T>(T[] values, int width)
            where T : unmanaged => Submesh.Select(toOwners.Send<T>(values.AsSpan(0, owners.Length * width), width), width, order);
        T[] OfVertices<T>(T[] values, int width)
            where T : unmanaged => after.WithGhosts<T>(world, OfOwned(values, width), width);

        var vertices = new Nodes(after, OfVertices(mesh.Vertices.Natural, 1), OfVertices(mesh.Vertices.Coordinates, d));
        Patch[] patches = MovePatches(world, mesh, copies, toHolders);
        return new Mesh(d, vertices, Array.ConvertAll(corners, after.Local), OfCells(mesh.CellLabels, 1), mesh.Labels, patches, mesh.Groups)
        {
            Fields = Array.ConvertAll(mesh.Fields, field => new MeshField(
                field.Variation,
                world.Any(field.OnCells.Length > 0) ? OfCells(field.OnCells, 1) : [],
                world.Any(field.OnVertices.Length > 0) ? OfVertices(field.OnVertices, 1) : []
            )),
            Coarsenings = mesh.Coarsenings is [Coarsening top, .. var lower]
                ? [top with { Parents = OfOwned(top.Parents, top.Width), Weights = OfOwned(top.Weights, top.Width) }, .. lower]
                : [],
            Bulges = mesh.Bulges is { } bulges ? OfCells(bulges, Simplex.EdgeCount(d) * d) : null,
            BoundaryReach = mesh.BoundaryReach,
        };
    }

    // Each copy of a cell is followed by its patches, in the same order.
    private static Patch[] MovePatches(Communicator world, Mesh mesh, (int Cell, int Rank)[] copies, Route toHolders)
    {
        ILookup<int, Patch> ofCell = mesh.Patches.ToLookup(patch => patch.Cell);
        int[] counts = toHolders.Send<int>(Array.ConvertAll(copies, copy => ofCell[copy.Cell].Count()));
        var route = new Route(world, [.. copies.SelectMany(copy => ofCell[copy.Cell].Select(_ => copy.Rank))]);
        Patch[] patches = route.Send<Patch>([.. copies.SelectMany(copy => ofCell[copy.Cell])]);
        return [.. counts.SelectMany((count, cell) => Enumerable.Repeat(cell, count)).Zip(patches, (cell, patch) => patch with { Cell = cell })];
    }

    // Recursive bisection, of all runs of ranks at once. A vertex belongs to a run, and is listed with the first rank of that.
    private static int[] Bisect(Communicator world, Mesh mesh)
    {
        int[] owners = new int[mesh.OwnedVertices];
        int[] ranksInRun = new int[world.Size];
        ranksInRun[0] = world.Size;
        while (ranksInRun.Max() > 1)
        {
            double[] keys = AlongLongestAxes(world, mesh, owners);
            double[] wanted = Count(world, owners, _ => true);
            double[] cuts = new double[world.Size];
            for (int halving = 0; halving < Halvings; halving++)
            {
                double step = Math.ScaleB(1, -halving);
                double[] below = Count(world, owners, vertex => keys[vertex] < cuts[owners[vertex]] + step);
                for (int run = 0; run < cuts.Length; run++)
                {
                    cuts[run] += below[run] * ranksInRun[run] <= wanted[run] * (ranksInRun[run] / 2) ? step : 0;
                }
            }
            for (int vertex = 0; vertex < owners.Length; vertex++)
            {
                owners[vertex] += keys[vertex] < cuts[owners[vertex]] ? 0 : ranksInRun[owners[vertex]] / 2;
            }
            foreach ((int run, int ranks) in ranksInRun.Index().Where(run => run.Item > 1).ToArray())
            {
                (ranksInRun[run], ranksInRun[run + ranks / 2]) = (ranks / 2, ranks - ranks / 2);
            }
        }
        return owners;
    }

    private static double[] Count(Communicator world, int[] runs, Func<int, bool> counts)
    {
        double[] totals = new double[world.Size];
        for (int vertex = 0; vertex < runs.Length; vertex++)
        {
            totals[runs[vertex]] += counts(vertex) ? 1 : 0;
        }
        world.Reduce(totals, Reduction.Sum);
        return totals;
    }

    // Each vertex's place along the longest axis of its run's box, from 0 to about 1. The other axes break the ties of a grid.
    private static double[] AlongLongestAxes(Communicator world, Mesh mesh, int[] runs)
    {
        int d = mesh.Dimension;
        double[] low = [.. Enumerable.Repeat(double.PositiveInfinity, world.Size * d)];
        double[] high = Array.ConvertAll(low, bound => -bound);
        for (int k = 0; k < runs.Length * d; k++)
        {
            int at = runs[k / d] * d + k % d;
            (low[at], high[at]) = (Math.Min(low[at], mesh.Vertices.Coordinates[k]), Math.Max(high[at], mesh.Vertices.Coordinates[k]));
        }
        world.Reduce(low, Reduction.Min);
        world.Reduce(high, Reduction.Max);
        int[][] axes = [.. Enumerable.Range(0, world.Size).Select(run => Enumerable.Range(0, d).OrderBy(i => low[run * d + i] - high[run * d + i]).ToArray())];
        double[] keys = new double[runs.Length];
        for (int vertex = 0; vertex < keys.Length; vertex++)
        {
            double weight = 1;
            foreach (int axis in axes[runs[vertex]])
            {
                int at = runs[vertex] * d + axis;
                keys[vertex] += high[at] > low[at] ? weight * (mesh.Position(vertex)[axis] - low[at]) / (high[at] - low[at]) : 0;
                weight *= 1e-4;
            }
        }
        return keys;
    }
}
