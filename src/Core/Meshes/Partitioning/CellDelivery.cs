using System.Runtime.CompilerServices;

namespace PoroHpc.Meshes;

/// <summary>Sends cells to every rank that owns one of their corners. Every method is collective.</summary>
internal sealed class CellDelivery
{
    private readonly Route _route;

    // The cell of each copy that is sent.
    private readonly int[] _sent;

    /// <param name="offsets">The first vertex of each rank.</param>
    /// <param name="corners">Global vertices, of one cell after the other.</param>
    public CellDelivery(Communicator world, long[] offsets, long[] corners, int cornerCount)
    {
        (_sent, int[] ranks) = Copies(offsets, corners, cornerCount);
        _route = new Route(world, ranks);
        Corners = Carry(corners, cornerCount);
    }

    /// <summary>Those of the cells that have arrived.</summary>
    public long[] Corners { get; }

    /// <summary>Takes values of the cells that were sent, and returns those of the cells that have arrived.</summary>
    public T[] Carry<T>(T[] values, int width)
        where T : unmanaged => _route.Send<T>(Submesh.Select(values, width, _sent), width);

    /// <summary>Gives each rank all the patches of its cells.</summary>
    /// <param name="corners">For each patch that this rank is to tell of, the global vertices of its cell.</param>
    /// <param name="cells">This rank's, in the local numbers of <paramref name="vertices"/>.</param>
    public static Patch[] Patches(Communicator world, Patch[] patches, long[] corners, Numbering vertices, CellLookup cells)
    {
        var delivery = new CellDelivery(world, vertices.Offsets, corners, cells.CornerCount);
        int[] local = Array.ConvertAll(delivery.Corners, vertices.Local);
        return [.. delivery.Carry(patches, 1).Select((patch, k) => patch with { Cell = cells.Find(local.AsSpan(k * cells.CornerCount, cells.CornerCount)) })];
    }

    // By rank, so that the route need not sort them.
    [MethodImpl(Kernel.Hot)]
    private static (int[] Cells, int[] Ranks) Copies(long[] offsets, long[] corners, int cornerCount)
    {
        int[] ranks = new int[corners.Length];
        for (int k = 0, rank = 0; k < corners.Length; k++)
        {
            rank = corners[k] >= offsets[rank] && corners[k] < offsets[rank + 1] ? rank : Numbering.RunOf(offsets, corners[k]);
            ranks[k] = ranks.AsSpan(k - k % cornerCount, k % cornerCount).Contains(rank) ? -1 : rank;
        }
        var cellsOfRank = Graph.CellsOfNodes(ranks, cornerCount, offsets.Length - 1);
        ranks = new int[cellsOfRank.Items.Length];
        for (int rank = 0; rank < cellsOfRank.Rows; rank++)
        {
            ranks.AsSpan(cellsOfRank.Start[rank], cellsOfRank[rank].Length).Fill(rank);
        }
        return (cellsOfRank.Items, ranks);
    }
}
