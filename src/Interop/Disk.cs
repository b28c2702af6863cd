using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PoroHpc.Interop;

/// <summary>
/// The system calls on files whose errors .NET drops. A network file system may report a full disk or a quota only at
/// one of these. They work without the native library.
/// </summary>
internal static unsafe class Disk
{
    // Linux's error numbers.
    private const int Interrupted = 4;
    private const int WouldBlock = 11;
    private const int Invalid = 22;
    private const int NotSupported = 95;

    private const int ExclusiveWithoutWaiting = 6;

    private static readonly delegate* unmanaged<int, int> s_fsync = (delegate* unmanaged<int, int>)Libc.Find("fsync");
    private static readonly delegate* unmanaged<int, int> s_close = (delegate* unmanaged<int, int>)Libc.Find("close");

    /// <summary>Waits until what was written is on the disk, if the file system can tell.</summary>
    /// <exception cref="IOException">Some of it was lost.</exception>
    public static void Sync(SafeFileHandle file, string path)
    {
        int error;
        do
        {
            error = s_fsync((int)file.DangerousGetHandle()) == 0 ? 0 : Marshal.GetLastSystemError();
        } while (error == Interrupted);
        if (error is not (0 or Invalid or NotSupported))
        {
            throw Failed(error, path);
        }
    }

    /// <exception cref="IOException">Some of what was written was lost. The file is closed all the same.</exception>
    public static void Close(SafeFileHandle file, string path)
    {
        int descriptor = (int)file.DangerousGetHandle();
        file.SetHandleAsInvalid();
        if (s_close(descriptor) != 0 && Marshal.GetLastSystemError() is var error and not Interrupted)
        {
            throw Failed(error, path);
        }
    }

    /// <summary>Whether the file system has locks. If it has, the file is now locked, unless another process holds it.</summary>
    public static bool CanLock(SafeFileHandle file)
    {
        var flock = (delegate* unmanaged<int, int, int>)Libc.Find("flock");
        int descriptor = (int)file.DangerousGetHandle();
        return flock(descriptor, ExclusiveWithoutWaiting) == 0 || Marshal.GetLastSystemError() == WouldBlock;
    }

    private static IOException Failed(int error, string path) =>
        new($"{path}: {Marshal.GetPInvokeErrorMessage(error)}");
}
