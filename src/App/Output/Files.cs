using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PoroHpc.Output;

/// <summary>Writing files so that a failure leaves the old content readable.</summary>
internal static class Files
{
    /// <summary>The ending of a file that is still being written.</summary>
    public const string Partial = ".partial";

    private const int Chunk = 1 << 24;

    /// <summary>Opens a file that other ranks write to as well.</summary>
    public static SafeFileHandle OpenShared(string path, FileMode mode = FileMode.Open) =>
        File.OpenHandle(path, mode, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete);

    public static void Write<T>(SafeFileHandle file, ReadOnlySpan<T> items, long offset)
        where T : unmanaged
    {
        try
        {
            for (int start = 0; start < items.Length; start += Math.Min(Chunk, items.Length - start))
            {
                ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(
                    items.Slice(start, Math.Min(Chunk, items.Length - start))
                );
                RandomAccess.Write(file, bytes, offset);
                offset += bytes.Length;
            }
        }
        catch (ArgumentOutOfRangeException)
        {
            // This is how .NET reports EFBIG.
            throw new IOException("a file has reached the largest size that the file system or ulimit allows");
        }
    }

    /// <summary>Replaces a file in one step.</summary>
    public static void Replace(string path, string text)
    {
        try
        {
            using (SafeFileHandle file = OpenShared(path + Partial, FileMode.Create))
            {
                Write<byte>(file, Encoding.UTF8.GetBytes(text), 0);
            }
            File.Move(path + Partial, path, overwrite: true);
        }
        catch (IOException)
        {
            File.Delete(path + Partial);
            throw;
        }
    }

    /// <summary>Runs collective work that fills a file, and has the root remove the file if that fails.</summary>
    public static void Discarding(Communicator world, string path, Action write)
    {
        try
        {
            write();
        }
        catch (Failure) when (world.IsRoot && File.Exists(path))
        {
            File.Delete(path);
            throw;
        }
    }
}
