using System.IO.Hashing;
using System.Runtime.InteropServices;
using PoroHpc.Fem;

namespace PoroHpc.Results;

/// <summary>
/// Moves a field between its owners and the natural order of its nodes, of which each rank holds a slab. Slabs are
/// whole blocks, and a checksum is a sum over blocks, so it does not depend on the rank count.
/// </summary>
internal sealed class NaturalOrder
{
    private const int BlockNodes = 1024;

    private readonly Route _route;
    private readonly int[] _places;
    private readonly int _width;
    private readonly long _firstNode;
    private readonly double[] _arrivals;

    /// <summary>Collective.</summary>
    public NaturalOrder(Communicator world, Space space)
    {
        long total = space.Numbering.GlobalCount;
        long slab = ((total - 1) / BlockNodes / world.Size + 1) * BlockNodes;
        int[] ranks = new int[space.Numbering.OwnedCount];
        int[] places = new int[ranks.Length];
        for (int node = 0; node < ranks.Length; node++)
        {
            ranks[node] = (int)(space.Nodes.Natural[node] / slab);
            places[node] = (int)(space.Nodes.Natural[node] % slab);
        }
        _route = new Route(world, ranks);
        _width = space.Components;
        _firstNode = Math.Min(total, slab * world.Rank);
        _places = _route.Send<int>(places);
        _arrivals = new double[_places.Length * _width];
        Slab = new double[_places.Length * _width];
        FieldBytes = total * _width * sizeof(double);
    }

    public long FieldBytes { get; }

    /// <summary>Where this rank's slab begins within a field.</summary>
    public long SlabOffset => _firstNode * _width * sizeof(double);

    /// <summary>This rank's part of one field at a time.</summary>
    public double[] Slab { get; }

    /// <summary>Collective.</summary>
    public void ToSlab(Vec field)
    {
        _route.Send<double>(field.Owned, _arrivals, _width);
        for (int n = 0, k = 0; n < _places.Length; n++)
        {
            for (int i = 0; i < _width; i++)
            {
                Slab[_places[n] * _width + i] = _arrivals[k++];
            }
        }
    }

    /// <summary>Collective.</summary>
    public void FromSlab(Vec field)
    {
        for (int n = 0; n < _places.Length; n++)
        {
            Array.Copy(Slab, _places[n] * _width, _arrivals, n * _width, _width);
        }
        _route.Answer<double>(_arrivals, _width).CopyTo(field.Owned);
        field.UpdateGhosts();
    }

    /// <summary>This rank's part of the checksum. Each block is hashed with its place among the file's data.</summary>
    public long Checksum(long fieldOffset)
    {
        ulong sum = 0;
        for (int start = 0; start < Slab.Length; start += BlockNodes * _width)
        {
            ReadOnlySpan<double> block = Slab.AsSpan(start, Math.Min(BlockNodes * _width, Slab.Length - start));
            sum += XxHash64.HashToUInt64(
                MemoryMarshal.AsBytes(block),
                fieldOffset + SlabOffset + (long)start * sizeof(double)
            );
        }
        return (long)sum;
    }
}
