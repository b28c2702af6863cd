using System.Runtime.ExceptionServices;
using System.Runtime.InteropServices;

namespace PoroHpc.Interop;

/// <summary>Computes y from x, on this rank's rows. Called collectively.</summary>
public delegate void LinearMap(ReadOnlySpan<double> x, Span<double> y);

/// <summary>Lets PETSc call a <see cref="LinearMap"/>. An exception cannot cross C frames, so it waits for the caller.</summary>
internal sealed unsafe class Shell
{
    private static ExceptionDispatchInfo? s_pending;
    private readonly int _inputLength;
    private readonly int _outputLength;
    private readonly LinearMap _map;
    private readonly Func<Mat>? _assemble;

    /// <param name="assemble">Makes a matrix with the map's entries, for PETSc to view.</param>
    /// <param name="flops">Those of one call, for PETSc's log.</param>
    public Shell(int inputLength, int outputLength, LinearMap map, Func<Mat>? assemble = null, double flops = 0)
    {
        _inputLength = inputLength;
        _outputLength = outputLength;
        _map = map;
        _assemble = assemble;
        Callbacks = (Native.ShellCallbacks*)NativeMemory.Alloc((nuint)sizeof(Native.ShellCallbacks));
        Callbacks->View = assemble is null ? null : &View;
        Callback->Apply = &Apply;
        Callback->Flops = flops;
        Callback->Target = GCHandle.ToIntPtr(GCHandle.Alloc(this));
    }

    public Native.ShellCallbacks* Callbacks { get; }

    public Native.Callback* Callback => &Callbacks->Multiply;

    public static void ThrowPending() => Interlocked.Exchange(ref s_pending, null)?.Throw();

    public void Free()
    {
        GCHandle.FromIntPtr(Callback->Target).Free();
        NativeMemory.Free(Callbacks);
    }

    [UnmanagedCallersOnly]
    private static int View(nint target, nint viewer)
    {
        try
        {
            using Mat copy = ((Shell)GCHandle.FromIntPtr(target).Target!)._assemble!();
            return Native.poro_mat_view(copy.Handle, viewer);
        }
        catch (Exception error)
        {
            s_pending = ExceptionDispatchInfo.Capture(error);
            return 1;
        }
    }

    [UnmanagedCallersOnly]
    private static int Apply(nint target, double* x, double* y)
    {
        try
        {
            var shell = (Shell)GCHandle.FromIntPtr(target).Target!;
            shell._map(new ReadOnlySpan<double>(x, shell._inputLength), new Span<double>(y, shell._outputLength));
            return 0;
        }
        catch (Exception error)
        {
            s_pending = ExceptionDispatchInfo.Capture(error);
            return 1;
        }
    }
}
