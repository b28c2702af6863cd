using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>
/// A fixed all-to-all delivery: item i goes to a given rank, and an answer to it can come back. Every method is
/// collective. An item is <c>width</c> consecutive values.
/// </summary>
public sealed unsafe class Route
{
    private readonly Communicator _world;
    private readonly int[] _sendCounts;
    private readonly int[] _sendStarts;
    private readonly int[] _receiveCounts;
    private readonly int[] _receiveStarts;
    private readonly int[] _slots;
    private readonly bool _inOrder = true;

    public Route(Communicator world, ReadOnlySpan<int> destinations)
    {
        _world = world;
        _sendCounts = new int[world.Size];
        _receiveCounts = new int[world.Size];
        _slots = new int[destinations.Length];
        for (int i = 0; i < destinations.Length; i++)
        {
            _slots[i] = _sendCounts[destinations[i]]++;
        }
        fixed (
            int* send = _sendCounts,
                receive = _receiveCounts
        )
        {
            Check(poro_all_to_all_counts(world.Handle, send, receive));
        }
        _sendStarts = Starts(_sendCounts);
        _receiveStarts = Starts(_receiveCounts);
        for (int i = 0; i < destinations.Length; i++)
        {
            _inOrder &= (_slots[i] += _sendStarts[destinations[i]]) == i;
        }
    }

    /// <summary>How many items arrive here. They come ordered by sender, and each sender's in its own order.</summary>
    public int ArrivalCount => _receiveStarts[^1];

    public T[] Send<T>(ReadOnlySpan<T> items, int width = 1)
        where T : unmanaged
    {
        var arrivals = new T[ArrivalCount * width];
        Send<T>(items, arrivals, width);
        return arrivals;
    }

    /// <summary>This form allocates nothing if the destinations ascend.</summary>
    public void Send<T>(ReadOnlySpan<T> items, Span<T> arrivals, int width)
        where T : unmanaged
    {
        T[]? sorted = _inOrder ? null : new T[items.Length];
        for (int i = 0; sorted is not null && i < _slots.Length; i++)
        {
            items.Slice(i * width, width).CopyTo(sorted.AsSpan(_slots[i] * width));
        }
        fixed (
            T* send = (sorted ?? items)[..(_slots.Length * width)],
                receive = arrivals[..(ArrivalCount * width)]
        )
        {
            Exchange(send, _sendCounts, _sendStarts, receive, _receiveCounts, _receiveStarts, width * sizeof(T));
        }
    }

    /// <summary>Takes one answer for each arrival, and returns the answers to this rank's items in their order.</summary>
    public T[] Answer<T>(ReadOnlySpan<T> answers, int width = 1)
        where T : unmanaged
    {
        T[] sorted = new T[_slots.Length * width];
        T[] result = new T[sorted.Length];
        fixed (
            T* send = answers[..(ArrivalCount * width)],
                receive = sorted
        )
        {
            Exchange(send, _receiveCounts, _receiveStarts, receive, _sendCounts, _sendStarts, width * sizeof(T));
        }
        for (int i = 0; i < _slots.Length; i++)
        {
            sorted.AsSpan(_slots[i] * width, width).CopyTo(result.AsSpan(i * width));
        }
        return result;
    }

    private void Exchange(
        void* send,
        int[] sendCounts,
        int[] sendStarts,
        void* receive,
        int[] receiveCounts,
        int[] receiveStarts,
        int bytes
    )
    {
        fixed (
            int* a = sendCounts,
                b = sendStarts,
                c = receiveCounts,
                d = receiveStarts
        )
        {
            Check(poro_all_to_all(_world.Handle, send, a, b, receive, c, d, bytes));
        }
    }

    private static int[] Starts(int[] counts)
    {
        int[] starts = new int[counts.Length + 1];
        for (int rank = 0; rank < counts.Length; rank++)
        {
            starts[rank + 1] = checked(starts[rank] + counts[rank]);
        }
        return starts;
    }
}
