using System.Runtime.CompilerServices;

namespace PoroHpc.MeshFiles;

/// <summary>
/// A view of a file that stops a reader who goes in circles. HDF5's structures point to each other, and in a damaged file
/// they can form a loop, which would otherwise never end or overflow the stack. The caller disposes the file.
/// </summary>
internal sealed class MeteredStream(Stream file) : Stream
{
    // Reading one dataset visits each byte about once. Only the index of its chunks is searched again and again.
    private const int MostPasses = 64;

    private long _bytesRead;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length { get; } = file.Length;

    public override long Position
    {
        get => file.Position;
        set => file.Position = value;
    }

    /// <summary>Begins the count afresh, for the next dataset.</summary>
    public void Reset() => _bytesRead = 0;

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        _bytesRead += Math.Max(count, 1);
        return count < buffer.Length ? throw new EndOfStreamException("it ends too early")
            : _bytesRead > MostPasses * Length || !RuntimeHelpers.TryEnsureSufficientExecutionStack()
                ? throw new InvalidDataException("its structures form a loop")
            : count;
    }

    public override long Seek(long offset, SeekOrigin origin) => file.Seek(offset, origin);

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
