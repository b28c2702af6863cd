using System.Runtime.CompilerServices;

namespace PoroHpc.MeshFiles;

/// <summary>
/// A file in memory that stops a reader who goes in circles. HDF5's structures point to each other, and in a damaged file
/// they can form a loop, which would otherwise never end or overflow the stack.
/// </summary>
internal sealed class MeteredStream(byte[] bytes) : MemoryStream(bytes, writable: false)
{
    // Reading one dataset visits each byte about once. Only the index of its chunks is searched again and again.
    private const int MostPasses = 64;

    private long _bytesRead;

    /// <summary>Begins the count afresh, for the next dataset.</summary>
    public void Reset() => _bytesRead = 0;

    public override int Read(byte[] buffer, int offset, int count) => Counted(base.Read(buffer, offset, count), count);

    public override int ReadByte()
    {
        int value = base.ReadByte();
        _ = Counted(value < 0 ? 0 : 1, wanted: 1);
        return value;
    }

    private int Counted(int count, int wanted)
    {
        _bytesRead += Math.Max(count, 1);
        return count < wanted ? throw new EndOfStreamException("it ends too early")
            : _bytesRead > MostPasses * Length || !RuntimeHelpers.TryEnsureSufficientExecutionStack()
                ? throw new InvalidDataException("its structures form a loop")
            : count;
    }
}
