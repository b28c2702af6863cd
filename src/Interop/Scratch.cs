using System.Runtime.InteropServices;

namespace PoroHpc.Interop;

/// <summary>Zeroed numbers outside the managed heap, for a large array whose memory should return to the system at once.</summary>
public sealed unsafe class Scratch : IDisposable
{
    private readonly int _length;
    private double* _start;

    public Scratch(int length)
    {
        _length = length;
        _start = (double*)NativeMemory.AllocZeroed((nuint)length, sizeof(double));
        Native.poro_advise_huge_pages(_start, (long)length * sizeof(double));
    }

    public Span<double> Values =>
        _start != null ? new(_start, _length) : throw new ObjectDisposedException(nameof(Scratch));

    public void Dispose()
    {
        NativeMemory.Free(_start);
        _start = null;
    }
}
