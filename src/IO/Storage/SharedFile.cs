using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace PoroHpc.Storage;

/// <summary>
/// A new file of which every rank writes some parts. Several ranks go through MPI-IO, which knows how to keep their
/// writes apart on a network file system. A lone rank needs none of MPI, so it may write from another thread.
/// </summary>
internal sealed class SharedFile : IDisposable
{
    // MPI counts bytes in 32 bits.
    private const int ChunkBytes = 1 << 28;

    private readonly Communicator _world;
    private readonly string _path;
    private readonly SafeFileHandle _own;
    private readonly MpiFile? _shared;

    // Kept until the end, so that a rank whose write has failed still joins the collective calls.
    private IOException? _error;

    private SharedFile(Communicator world, string path)
    {
        _world = world;
        _path = path;
        world.OnRoot(() =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            Files.Open(path, FileMode.Create).Dispose();
        });
        // MPI may hang on a file that only some ranks can open.
        _own = world.Together(() => Files.Open(path));
        _shared = world.Size > 1 ? world.Together(() => new MpiFile(world, path)) : null;
    }

    /// <summary>Collective. Returns once all of the file is on the disk; if that fails, the file is removed.</summary>
    /// <param name="write">Writes this rank's parts.</param>
    public static void Write(Communicator world, string path, Action<SharedFile> write)
    {
        try
        {
            using var file = new SharedFile(world, path);
            write(file);
            file.Close();
        }
        catch (Failure) when (world.IsRoot && File.Exists(path))
        {
            File.Delete(path);
            throw;
        }
    }

    /// <summary>Not collective.</summary>
    public void Write<T>(ReadOnlySpan<T> items, long offset)
        where T : unmanaged
    {
        try
        {
            while (!items.IsEmpty && _error is null)
            {
                int count = Math.Min(items.Length, ChunkBytes / sizeof(double));
                ReadOnlySpan<byte> bytes = MemoryMarshal.AsBytes(items[..count]);
                if (_shared is null)
                {
                    Files.Write(_own, bytes, offset);
                }
                else
                {
                    _shared.Write(bytes, offset);
                }
                offset += bytes.Length;
                items = items[count..];
            }
        }
        catch (IOException error)
        {
            _error = error;
        }
    }

    public void Dispose() => _own.Dispose();

    // Open MPI drops what the system reports at closing, so each rank also closes a handle of its own.
    private void Close()
    {
        if (_shared is not null)
        {
            Try(_shared.Sync);
            Try(_shared.Close);
        }
        Try(() => Files.Finish(_own, _path));
        _world.Together(() =>
        {
            if (_error is not null)
            {
                throw _error;
            }
        });
    }

    private void Try(Action work)
    {
        try
        {
            work();
        }
        catch (IOException error)
        {
            _error ??= error;
        }
    }
}
