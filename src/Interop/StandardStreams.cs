using System.Runtime.InteropServices;

namespace PoroHpc.Interop;

/// <summary>
/// Standard output and error, straight to the system. Under mpiexec a log file looks like a terminal, and
/// <see cref="Console"/> would then send it escape codes. This works without the native library.
/// </summary>
public static unsafe partial class StandardStreams
{
    /// <summary>Writes as much as the stream takes: a log that cannot be written must not end a run.</summary>
    public static void Write(ReadOnlySpan<byte> bytes, bool error)
    {
        fixed (byte* start = bytes)
        {
            for (
                nint done = 0, written;
                done < bytes.Length && (written = write(error ? 2 : 1, start + done, bytes.Length - done)) > 0;

            )
            {
                done += written;
            }
        }
    }

    [LibraryImport("libc")]
    private static partial nint write(int descriptor, byte* bytes, nint count);
}
