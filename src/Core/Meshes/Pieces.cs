namespace PoroHpc.Meshes;

/// <summary>The connected pieces of a distributed mesh. Each rank finds its own, and those that share a cell are then joined.</summary>
internal static class Pieces
{
    /// <summary>The number of each local cell's piece, counted over all ranks. Collective.</summary>
    /// <param name="sharedCorners">How many vertices two cells must share to be connected: one, or those of a facet.</param>
    public static int[] Number(Communicator world, Numbering vertices, CellLookup cells, int sharedCorners) =>
        Join(world, vertices, cells, NumberLocally(cells, sharedCorners));

    /// <summary>The same, from the number of each cell's piece among this rank's cells alone.</summary>
    public static int[] Join(Communicator world, Numbering vertices, CellLookup cells, int[] local)
    {
        long[] offsets = world.Offsets(local.Length == 0 ? 0 : local.Max() + 1);
        int first = (int)offsets[world.Rank];

        // Each cell that another rank owns goes there: its vertices, and then its piece here.
        int width = cells.CornerCount + 1;
        List<int> owners = [];
        List<long> sent = [];
        for (int cell = 0; cell < cells.CellCount; cell++)
        {
            if (cells.Corners(cell)[0] >= vertices.OwnedCount)
            {
                long[] corners = Array.ConvertAll(cells.Corners(cell).ToArray(), vertices.Global);
                owners.Add(vertices.Owner(corners[0]));
                sent.AddRange(corners);
                sent.Add(first + local[cell]);
            }
        }
        HashSet<Link> links = [];
        foreach (long[] arrived in new Route(world, [.. owners]).Send<long>([.. sent], width).Chunk(width))
        {
            int cell = cells.Find(Array.ConvertAll(arrived[..^1], vertices.Local));
            links.Add(new Link(first + local[cell], (int)arrived[^1]));
        }
        var pieces = new DisjointSets((int)offsets[^1]);
        Array.ForEach(world.Union(links), link => pieces.Join(link.Here, link.There));
        int[] numbers = pieces.Number();
        return Array.ConvertAll(local, piece => numbers[first + piece]);
    }

    private static int[] NumberLocally(CellLookup cells, int sharedCorners)
    {
        var pieces = new DisjointSets(cells.CellCount);
        Span<int> facet = stackalloc int[cells.CornerCount];
        for (int cell = 0; cell < cells.CellCount; cell++)
        {
            // Runs of corners that start at each in turn give all single vertices, or all facets.
            for (int start = 0; start < cells.CornerCount; start++)
            {
                for (int k = 0; k < sharedCorners; k++)
                {
                    facet[k] = cells.Corners(cell)[(start + k) % cells.CornerCount];
                }
                pieces.Join(cell, cells.Find(facet[..sharedCorners]));
            }
        }
        return pieces.Number();
    }

    private readonly record struct Link(int Here, int There);
}
