using System.Runtime.InteropServices;
using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>
/// A fixed delivery: item i goes to a given rank, and an answer to it can come back. A rank hears only from those that send it
/// something. Every method is collective. An item is <c>width</c> consecutive values.
/// </summary>
public sealed unsafe class Route
{
    private readonly Communicator _world;
    private readonly Peer[] _receivers;
    private readonly Peer[] _senders;
    private readonly int _count;

    // Each item's place once they are sorted by their destinations. Null if they are so already.
    private readonly int[]? _slots;

    public Route(Communicator world, ReadOnlySpan<int> destinations)
    {
        (_world, _count) = (world, destinations.Length);
        Dictionary<int, int> counts = [];
        bool isInOrder = true;
        for (int i = 0, run; i < _count; i += run)
        {
            run = RunAt(destinations, i);
            counts[destinations[i]] = counts.GetValueOrDefault(destinations[i]) + run;
            isInOrder &= i == 0 || destinations[i - 1] < destinations[i];
        }
        _receivers = [.. counts.Select(count => new Peer(count.Key, count.Value))];
        Array.Sort(_receivers, ByRank);
        if (_receivers is [{ Rank: < 0 }, ..] || (_receivers is [.., Peer last] && last.Rank >= world.Size))
        {
            throw new ArgumentOutOfRangeException(nameof(destinations));
        }
        _senders = world.Size == 1 ? _receivers : FindSenders();
        ArrivalCount = _senders.Sum(sender => sender.Count);
        _slots = isInOrder ? null : Slots(destinations);
    }

    /// <summary>How many items arrive here. They come ordered by sender, and each sender's in its own order.</summary>
    public int ArrivalCount { get; }

    public T[] Send<T>(ReadOnlySpan<T> items, int width = 1)
        where T : unmanaged
    {
        var arrivals = new T[checked(ArrivalCount * width)];
        Send<T>(items, arrivals, width);
        return arrivals;
    }

    /// <summary>This form allocates nothing if the destinations ascend.</summary>
    public void Send<T>(ReadOnlySpan<T> items, Span<T> arrivals, int width)
        where T : unmanaged
    {
        T[]? sorted = _slots is null ? null : new T[items.Length];
        for (int i = 0; i < _slots?.Length; i++)
        {
            items.Slice(i * width, width).CopyTo(sorted.AsSpan(_slots[i] * width));
        }
        Exchange((sorted ?? items)[..(_count * width)], _receivers, arrivals[..(ArrivalCount * width)], _senders, width);
    }

    /// <summary>Takes one answer for each arrival, and returns the answers to this rank's items in their order.</summary>
    public T[] Answer<T>(ReadOnlySpan<T> answers, int width = 1)
        where T : unmanaged
    {
        var sorted = new T[checked(_count * width)];
        Exchange<T>(answers[..(ArrivalCount * width)], _senders, sorted, _receivers, width);
        T[] result = _slots is null ? sorted : new T[sorted.Length];
        for (int i = 0; i < _slots?.Length; i++)
        {
            sorted.AsSpan(_slots[i] * width, width).CopyTo(result.AsSpan(i * width));
        }
        return result;
    }

    private static int ByRank(Peer one, Peer other) => one.Rank.CompareTo(other.Rank);

    // How many items in a row go where this one does.
    private static int RunAt(ReadOnlySpan<int> destinations, int first) =>
        destinations[first..].IndexOfAnyExcept(destinations[first]) is int run and >= 0 ? run : destinations.Length - first;

    private int[] Slots(ReadOnlySpan<int> destinations)
    {
        Dictionary<int, int> next = [];
        for (int k = 0, start = 0; k < _receivers.Length; start += _receivers[k++].Count)
        {
            next[_receivers[k].Rank] = start;
        }
        int[] slots = new int[_count];
        for (int i = 0; i < _count; i++)
        {
            slots[i] = CollectionsMarshal.GetValueRefOrNullRef(next, destinations[i])++;
        }
        return slots;
    }

    private Peer[] FindSenders()
    {
        Peer* found;
        int count;
        fixed (Peer* receivers = _receivers)
        {
            Check(poro_find_senders(_world.Handle, receivers, _receivers.Length, &found, &count));
        }
        Peer[] senders = new ReadOnlySpan<Peer>(found, count).ToArray();
        NativeMemory.Free(found);
        Array.Sort(senders, ByRank);
        return senders;
    }

    private void Exchange<T>(ReadOnlySpan<T> items, Peer[] to, Span<T> arrivals, Peer[] from, int width)
        where T : unmanaged
    {
        fixed (T* send = items, receive = arrivals)
        fixed (Peer* receivers = to, senders = from)
        {
            Check(poro_exchange(_world.Handle, send, receivers, to.Length, receive, senders, from.Length, width * sizeof(T)));
        }
    }

    /// <summary>Another rank, and how many items go to it or come from it.</summary>
    internal readonly record struct Peer(int Rank, int Count);
}
