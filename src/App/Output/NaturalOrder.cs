using System.IO.Hashing;
using System.Runtime.InteropServices;
using PoroHpc.Elements;

namespace PoroHpc.Output;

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

    /// <summary>Collective.</summary>
    public NaturalOrder(Communicator world, Space space)
    {
        long total = space.Numbering.GlobalCount, slab = ((total - 1) / BlockNodes / world.Size + 1) * BlockNodes;
        int[] ranks = new int[space.Numbering.OwnedCount], places = new int[ranks.Length];
        for (int node = 0; node < ranks.Length; node++)
        {
            (ranks[node], places[node]) = ((int)(space.Nodes.Natural[node] / slab), (int)(space.Nodes.Natural[node] % slab));
        }
        (_route, _width, _firstNode) = (new Route(world, ranks), space.Components, Math.Min(total, slab * world.Rank));
        _places = _route.Send<int>(places);
        FieldBytes = total * _width * sizeof(double);
    }

    public long FieldBytes { get; }

    /// <summary>Where this rank's slab begins within a field.</summary>
    public long SlabOffset => _firstNode * _width * sizeof(double);

    public double[] NewSlab() => new double[_places.Length * _width];

    /// <summary>Collective.</summary>
    public double[] ToSlab(Vec field)
    {
        double[] arrivals = _route.Send<double>(field.Owned, _width), slab = NewSlab();
        for (int n = 0, k = 0; n < _places.Length; n++)
        {
            for (int i = 0; i < _width; i++)
            {
                slab[_places[n] * _width + i] = arrivals[k++];
            }
        }
        return slab;
    }

    /// <summary>Collective.</summary>
    public void FromSlab(double[] slab, Vec field)
    {
        double[] answers = NewSlab();
        for (int n = 0; n < _places.Length; n++)
        {
            Array.Copy(slab, _places[n] * _width, answers, n * _width, _width);
        }
        _route.Answer<double>(answers, _width).CopyTo(field.Owned);
        field.UpdateGhosts();
    }

    /// <summary>This rank's part of the checksum. Each block is hashed with its place among the file's data.</summary>
    public long Checksum(double[] slab, long fieldOffset)
    {
        ulong sum = 0;
        for (int start = 0; start < slab.Length; start += BlockNodes * _width)
        {
            ReadOnlySpan<double> block = slab.AsSpan(start, Math.Min(BlockNodes * _width, slab.Length - start));
            sum += XxHash64.HashToUInt64(MemoryMarshal.AsBytes(block), fieldOffset + SlabOffset + (long)start * sizeof(double));
        }
        return (long)sum;
    }
}
