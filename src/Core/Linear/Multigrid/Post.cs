using System.Runtime.InteropServices;

namespace PoroHpc.Linear;

/// <summary>Blocks of a matrix on their way to other ranks.</summary>
internal sealed class Post
{
    private readonly List<int> _ranks = [];
    private readonly List<long> _rows = [];
    private readonly List<long> _columns = [];
    private readonly List<double> _values = [];

    public void Add(int rank, long row, long column, ReadOnlySpan<double> block)
    {
        _ranks.Add(rank);
        _rows.Add(row);
        _columns.Add(column);
        _values.AddRange(block);
    }

    /// <summary>Collective.</summary>
    public Parcel Deliver(Communicator world, int area)
    {
        var route = new Route(world, [.. _ranks]);
        return new Parcel(
            route.Send<long>(CollectionsMarshal.AsSpan(_rows)),
            route.Send<long>(CollectionsMarshal.AsSpan(_columns)),
            route.Send<double>(CollectionsMarshal.AsSpan(_values), area)
        );
    }
}

/// <summary>Blocks that other ranks have sent, in the order of those ranks. Columns are global.</summary>
internal sealed record Parcel(long[] Rows, long[] Columns, double[] Values);
