using System.Text;
using Microsoft.Win32.SafeHandles;
using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>An existing file, opened for writing by all ranks through MPI-IO. Errors are <see cref="IOException"/>s.</summary>
internal sealed unsafe class MpiFile
{
    // Open MPI builds other names from the file's, in buffers of 256 bytes.
    private const int LongestName = 200;

    private readonly string _path;
    private readonly nint _handle;
    private readonly SafeFileHandle? _folder;

    /// <summary>Collective.</summary>
    public MpiFile(Communicator world, string path)
    {
        _path = path;
        // MPI takes what comes before a colon for the name of a file system. Such a folder goes by its descriptor.
        bool isPlain = !path.Contains(':') && Encoding.UTF8.GetByteCount(path) <= LongestName;
        _folder = isPlain ? null : Libc.OpenFolder(Path.GetDirectoryName(path)!);
        nint handle;
        Verify(
            poro_file_open(
                world.Handle,
                _folder is null ? path : $"/proc/self/fd/{_folder.DangerousGetHandle()}/{Path.GetFileName(path)}",
                &handle
            )
        );
        _handle = handle;
    }

    /// <summary>Not collective.</summary>
    public void Write(ReadOnlySpan<byte> bytes, long offset)
    {
        int written;
        fixed (byte* data = bytes)
        {
            Verify(poro_file_write(_handle, offset, data, bytes.Length, &written));
        }
        if (written != bytes.Length)
        {
            throw new IOException($"{_path}: only a part could be written; is the disk or the quota full?");
        }
    }

    /// <summary>Collective.</summary>
    public void Sync() => Verify(poro_file_sync(_handle));

    /// <summary>Collective.</summary>
    public void Close()
    {
        using (_folder)
        {
            Verify(poro_file_close(_handle));
        }
    }

    private void Verify(int code)
    {
        if (code != 0)
        {
            throw new IOException($"{_path}: {Text(poro_error_text()).ReplaceLineEndings(" ")}");
        }
    }
}
