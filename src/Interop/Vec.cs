using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>A distributed vector: this rank's values, followed by copies of some others' (its ghosts).</summary>
/// <remarks>Arithmetic is collective and leaves the ghosts stale. Spans are valid until disposal.</remarks>
public sealed unsafe class Vec : NativeObject
{
    private readonly double* _storage;
    private readonly int _ownedLength;
    private readonly int _localLength;

    private Vec(nint handle, int ownedLength, int localLength)
        : base(handle)
    {
        double* storage;
        Check(poro_vec_storage(handle, &storage));
        _storage = storage;
        _ownedLength = ownedLength;
        _localLength = localLength;
    }

    public Span<double> Owned => Local[.._ownedLength];

    /// <summary>The owned values, then the ghosts.</summary>
    public Span<double> Local => Handle == 0 ? default : new(_storage, _localLength);

    /// <summary>A zero vector with <paramref name="block"/> values a node. Ghosts are global node numbers. Collective.</summary>
    public static Vec Create(int ownedNodes, int block, ReadOnlySpan<long> ghosts) => Create(Session.AllRanks, ownedNodes, block, ghosts);

    internal static Vec Create(Communicator world, int ownedNodes, int block, ReadOnlySpan<long> ghosts)
    {
        nint handle;
        fixed (long* indices = ghosts)
        {
            Check(poro_vec_create(world.Handle, block, ownedNodes, ghosts.Length, indices, &handle));
        }
        return new Vec(handle, ownedNodes * block, (ownedNodes + ghosts.Length) * block);
    }

    /// <summary>A zero vector of the same layout. Collective.</summary>
    public Vec Similar()
    {
        nint handle;
        Check(poro_vec_duplicate(Handle, &handle));
        return new Vec(handle, _ownedLength, _localLength);
    }

    /// <summary>Copies the ghosts too.</summary>
    public void CopyFrom(Vec x) => x.Local.CopyTo(Local);

    public void Clear() => Local.Clear();

    /// <summary>this += a x</summary>
    public void Add(double a, Vec x) => Check(poro_vec_axpy(Handle, a, x.Handle));

    /// <summary>this = b this + a x</summary>
    public void ScaleAndAdd(double b, double a, Vec x) => Check(poro_vec_axpby(Handle, a, b, x.Handle));

    /// <summary>this = a x</summary>
    public void Set(double a, Vec x) => ScaleAndAdd(0, a, x);

    /// <summary>this += Σ aᵢ xᵢ, in few passes over memory.</summary>
    public void Add(ReadOnlySpan<double> a, ReadOnlySpan<Vec> x)
    {
        nint* handles = stackalloc nint[a.Length];
        for (int i = 0; i < a.Length; i++)
        {
            handles[i] = x[i].Handle;
        }
        fixed (double* factors = a)
        {
            Check(poro_vec_maxpy(Handle, a.Length, factors, handles));
        }
    }

    /// <summary>thisᵢ = xᵢ yᵢ</summary>
    public void SetProduct(Vec x, Vec y) => Check(poro_vec_multiply(Handle, x.Handle, y.Handle));

    public double Dot(Vec x)
    {
        double result;
        Check(poro_vec_dot(Handle, x.Handle, &result));
        return result;
    }

    public double Norm() => Math.Sqrt(Dot(this));

    /// <summary>Collective. Ghost values are stale until this returns.</summary>
    public void UpdateGhosts()
    {
        BeginGhostUpdate();
        EndGhostUpdate();
    }

    /// <summary>Starts the exchange. Owned values may be read, but not written, until <see cref="EndGhostUpdate"/>.</summary>
    public void BeginGhostUpdate() => Check(poro_vec_ghosts_begin(Handle));

    public void EndGhostUpdate() => Check(poro_vec_ghosts_end(Handle));

    private protected override void Destroy(nint handle) => Check(poro_vec_destroy(handle));
}
