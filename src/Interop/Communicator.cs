using System.Runtime.InteropServices;
using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

public enum Reduction
{
    Sum,
    Min,
    Max,
}

/// <summary>
/// Some ranks that work together. Every method but <see cref="Send"/> and <see cref="Receive"/> is collective. Only the thread that
/// started MPI may call it, but a lone rank reduces and broadcasts without MPI, so its other threads may do those too.
/// </summary>
public sealed unsafe class Communicator : IDisposable
{
    private const double MeetingSeconds = 2;

    private nint _handle;

    /// <param name="parent">Null for all ranks of the job.</param>
    internal Communicator(Communicator? parent, int group)
    {
        nint handle;
        int rank;
        int size;
        Check(poro_comm_create(parent?.Handle ?? 0, group, &handle, &rank, &size));
        (_handle, Rank, Size) = (handle, rank, size);
    }

    /// <summary>This process's number among the ranks, from 0.</summary>
    public int Rank { get; }

    /// <summary>The number of ranks.</summary>
    public int Size { get; }

    /// <summary>Whether this is rank 0.</summary>
    public bool IsRoot => Rank == 0;

    internal nint Handle => _handle != 0 ? _handle : throw new ObjectDisposedException(nameof(Communicator));

    /// <summary>A communicator of the ranks that give the same group number, in their present order. The caller disposes it.</summary>
    public Communicator Split(int group)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(group);
        return new Communicator(this, group);
    }

    /// <summary>Frees a communicator from <see cref="Split"/>, after all that was made on it.</summary>
    public void Dispose()
    {
        Check(_handle == 0 || Session.HasEnded ? 0 : poro_comm_destroy(_handle));
        _handle = 0;
    }

    /// <summary>See <see cref="Session.MeetFailedRanks"/>. It is not collective.</summary>
    internal (bool All, bool Lowest) MeetFailedRanks()
    {
        int all;
        int lowest;
        poro_meet_failed_ranks(Handle, MeetingSeconds, &all, &lowest);
        return (all != 0, lowest != 0);
    }

    public void Reduce(Span<double> values, Reduction reduction)
    {
        fixed (double* data = values)
        {
            Check(Size == 1 ? 0 : poro_reduce_double(Handle, data, values.Length, (int)reduction));
        }
    }

    public double Reduce(double value, Reduction reduction)
    {
        Reduce(new Span<double>(ref value), reduction);
        return value;
    }

    public long Reduce(long value, Reduction reduction)
    {
        Check(Size == 1 ? 0 : poro_reduce_long(Handle, &value, 1, (int)reduction));
        return value;
    }

    public bool Any(bool flag) => Reduce(flag ? 1L : 0L, Reduction.Max) != 0;

    /// <summary>Returns the root's items on every rank; what the others pass is ignored.</summary>
    public T[] Broadcast<T>(T[] items, int root = 0)
        where T : unmanaged
    {
        if (Size == 1)
        {
            return items;
        }
        int count = items.Length;
        Check(poro_broadcast(Handle, &count, sizeof(int), root));
        T[] result = Rank == root ? items : new T[count];
        fixed (T* data = result)
        {
            Check(poro_broadcast(Handle, data, checked(count * sizeof(T)), root));
        }
        return result;
    }

    public string Broadcast(string text, int root = 0) => new(Broadcast(text.ToCharArray(), root));

    /// <summary>Fills <paramref name="all"/> with every rank's items, in rank order. All pass the same number.</summary>
    public void AllGather<T>(ReadOnlySpan<T> mine, Span<T> all)
        where T : unmanaged
    {
        fixed (
            T* from = mine,
                to = all[..(mine.Length * Size)]
        )
        {
            Check(poro_all_gather(Handle, from, to, mine.Length * sizeof(T)));
        }
    }

    /// <summary>Where each rank's part begins when the parts are laid end to end, followed by the total.</summary>
    public long[] Offsets(long share)
    {
        long[] offsets = new long[Size + 1];
        AllGather(new ReadOnlySpan<long>(in share), offsets.AsSpan(1));
        for (int rank = 0; rank < Size; rank++)
        {
            offsets[rank + 1] += offsets[rank];
        }
        return offsets;
    }

    public void Send<T>(ReadOnlySpan<T> items, int to)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfEqual(to, Rank);
        int count = items.Length;
        Check(poro_send(Handle, &count, 1, sizeof(int), to));
        fixed (T* data = &MemoryMarshal.GetReference(items))
        {
            Check(poro_send(Handle, data, count, sizeof(T), to));
        }
    }

    public T[] Receive<T>(int from)
        where T : unmanaged
    {
        ArgumentOutOfRangeException.ThrowIfEqual(from, Rank);
        int count;
        Check(poro_receive(Handle, &count, 1, sizeof(int), from));
        var items = new T[count];
        fixed (T* data = items)
        {
            Check(poro_receive(Handle, data, count, sizeof(T), from));
        }
        return items;
    }
}
