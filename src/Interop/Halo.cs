using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>Exchanges ghost values between plain arrays, with the neighbouring ranks alone. Every method is collective.</summary>
internal sealed unsafe class Halo : NativeObject
{
    private readonly int _ownedLength;
    private readonly double[] _ghosts;

    /// <param name="ghosts">Global node numbers.</param>
    public Halo(Communicator world, int ownedNodes, int block, ReadOnlySpan<long> ghosts)
        : base(Create(world, ownedNodes, block, ghosts))
    {
        _ownedLength = ownedNodes * block;
        // MPI keeps the address from one exchange to the next.
        _ghosts = GC.AllocateArray<double>(ghosts.Length * block, pinned: true);
    }

    /// <summary>The values of the ghost nodes.</summary>
    public Span<double> Ghosts => _ghosts;

    /// <summary>Fills <see cref="Ghosts"/> from their owners.</summary>
    public void Gather(ReadOnlySpan<double> owned)
    {
        fixed (double* from = owned[.._ownedLength])
        fixed (double* to = _ghosts)
        {
            Check(poro_halo_gather(Handle, from, to));
        }
    }

    /// <summary>Adds <see cref="Ghosts"/> to their owners' values.</summary>
    public void AddToOwners(Span<double> owned)
    {
        fixed (double* from = _ghosts)
        fixed (double* to = owned[.._ownedLength])
        {
            Check(poro_halo_add_to_owners(Handle, from, to));
        }
    }

    private protected override void Destroy(nint handle) => Check(poro_halo_destroy(handle));

    private static nint Create(Communicator world, int ownedNodes, int block, ReadOnlySpan<long> ghosts)
    {
        nint handle;
        fixed (long* indices = ghosts)
        {
            Check(poro_halo_create(world.Handle, block, ownedNodes, ghosts.Length, indices, &handle));
        }
        return handle;
    }
}
