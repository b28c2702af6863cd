namespace PoroHpc.Results;

/// <summary>A folder that one command has to itself while this object lives. Only the root has one.</summary>
internal sealed class ResultFolder : IDisposable
{
    public const string Pictures = "checkpoint/pictures.bin";
    public const string Summary = "summary.json";
    public const string History = "history.csv";
    public const string Series = "fields.pvd";
    public const string Report = "report.html";

    private readonly FileStream _lock;
    private readonly bool _created;

    public ResultFolder(string path)
    {
        Folder = path;
        _created = !Directory.Exists(path);
        Directory.CreateDirectory(path);
        try
        {
            // The system drops the lock when the process ends, however it ends.
            _lock = new FileStream(
                Path.Combine(path, ".porohpc.lock"),
                FileMode.OpenOrCreate,
                FileAccess.Write,
                FileShare.None,
                0,
                FileOptions.DeleteOnClose
            );
        }
        catch (IOException error) when (error.HResult is 11 or 35)
        {
            throw new InputFailure(
                $"{path} is in use by another run; wait for it to end, or choose another folder with --output"
            );
        }
    }

    public string Folder { get; }

    /// <summary>False on a file system without locks, such as Lustre mounted without flock.</summary>
    public bool IsLocked => Disk.CanLock(_lock.SafeFileHandle);

    /// <summary>The names that a run writes to, relative to the folder.</summary>
    public string[] RunFiles =>
        [
            Summary,
            History,
            Series,
            Report,
            .. Checkpoint.Names,
            Pictures,
            .. FieldSeries.FilesIn(Folder).Select(file => file.Name),
            .. ProfileFile.FilesIn(Folder),
        ];

    /// <summary>Takes a folder for a run, all of whose ranks will write to it. Returns null except on the root. Collective.</summary>
    public static ResultFolder? TakeShared(Communicator world, string path)
    {
        ResultFolder? folder = world.Together(() => world.IsRoot ? new ResultFolder(path) : null);
        try
        {
            RequireShared(world, path);
            return folder;
        }
        catch (Failure)
        {
            folder?.Dispose();
            throw;
        }
    }

    /// <summary>Moves those of the files that exist to a numbered folder, and returns that, or null if there were none.</summary>
    public string? SetAside(string[] names)
    {
        string[] found = [.. names.Distinct().Where(name => File.Exists(Path.Combine(Folder, name)))];
        if (found.Length == 0)
        {
            return null;
        }
        string aside = Enumerable
            .Range(1, int.MaxValue - 1)
            .Select(n => Path.Combine(Folder, $"earlier-{n}"))
            .First(path => !Path.Exists(path));
        foreach (string name in found)
        {
            string target = Path.Combine(aside, name);
            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Move(Path.Combine(Folder, name), target);
        }
        return aside;
    }

    /// <summary>Deletes those of the files that exist.</summary>
    public void Delete(string[] names) => Array.ForEach([.. names.Select(name => Path.Combine(Folder, name)).Where(File.Exists)], File.Delete);

    public void Dispose()
    {
        _lock.Dispose();
        if (_created && Directory.Exists(Folder) && !Directory.EnumerateFileSystemEntries(Folder).Any())
        {
            Directory.Delete(Folder);
        }
    }

    // Another node may have a folder of the same name, even with earlier results, so only a new file proves anything.
    private static void RequireShared(Communicator world, string path)
    {
        string probe = Path.Combine(path, world.FromRoot(() => $".porohpc-{Guid.NewGuid():N}"));
        using FileStream? created = world.Together(() =>
            world.IsRoot ? File.Create(probe, bufferSize: 1, FileOptions.DeleteOnClose) : null
        );
        world.Together(() =>
        {
            if (!File.Exists(probe))
            {
                throw new IOException(
                    $"rank {world.Rank}, on {Environment.MachineName}, does not see the folder {path} that rank 0 writes "
                        + "to. Choose one on a file system that all ranks share, with --output"
                );
            }
        });
    }
}
