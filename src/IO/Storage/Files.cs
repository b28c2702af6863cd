using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PoroHpc.Storage;

/// <summary>Writing files on one rank, so that a failure is noticed and leaves the old content readable.</summary>
internal static class Files
{
    /// <summary>The ending of a file that is still being written.</summary>
    public const string Partial = ".partial";

    /// <summary>Opens a file for writing, and lets others open it too.</summary>
    public static SafeFileHandle Open(string path, FileMode mode = FileMode.Open) =>
        File.OpenHandle(path, mode, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);

    public static void Write(SafeFileHandle file, ReadOnlySpan<byte> bytes, long offset)
    {
        try
        {
            RandomAccess.Write(file, bytes, offset);
        }
        catch (ArgumentOutOfRangeException)
        {
            // This is how .NET reports EFBIG.
            throw new IOException("a file has reached the largest size that the file system or ulimit allows");
        }
    }

    /// <summary>Closes a file once its content is on the disk.</summary>
    public static void Finish(SafeFileHandle file, string path)
    {
        Disk.Sync(file, path);
        Disk.Close(file, path);
    }

    /// <summary>Replaces a file in one step.</summary>
    public static void Replace(string path, string text) => Replace(path, Encoding.UTF8.GetBytes(text));

    public static void Replace(string path, ReadOnlySpan<byte> content)
    {
        try
        {
            using SafeFileHandle file = Open(path + Partial, FileMode.Create);
            Write(file, content, 0);
            Finish(file, path);
            File.Move(path + Partial, path, overwrite: true);
        }
        catch (IOException)
        {
            File.Delete(path + Partial);
            throw;
        }
    }
}
