namespace PoroHpc.Interop;

/// <summary>A PETSc object. Disposal is collective, so there is no finalizer: every rank disposes in the same order.</summary>
public abstract class NativeObject : IDisposable
{
    private nint _handle;

    private protected NativeObject(nint handle)
    {
        _handle = handle;
        LiveCount++;
    }

    /// <summary>How many objects have been created and not yet disposed.</summary>
    public static int LiveCount { get; private set; }

    internal nint Handle => _handle != 0 ? _handle : throw new ObjectDisposedException(GetType().Name);

    /// <summary>Collective.</summary>
    public void Dispose()
    {
        if (_handle != 0)
        {
            nint handle = _handle;
            _handle = 0;
            LiveCount--;
            Destroy(handle);
        }
        GC.SuppressFinalize(this);
    }

    private protected abstract void Destroy(nint handle);
}
