using System.Runtime.InteropServices;
using static PoroHpc.Interop.Native;

namespace PoroHpc.Interop;

/// <summary>MPI and PETSc for the life of the process. There can be one, once, used from the thread that started it.</summary>
public sealed unsafe class Session : IDisposable
{
    private static Communicator? s_world;

    /// <summary>Loads the native library and starts MPI. Collective.</summary>
    /// <exception cref="DllNotFoundException">The library is missing or does not fit; the message says what to do.</exception>
    public Session()
        : this(() => { }) { }

    /// <param name="startThreads">Called as soon as other threads may run: with some MPIs, only once that has started.</param>
    internal Session(Action startThreads)
    {
        if (s_world is not null)
        {
            throw new InvalidOperationException("MPI can be started only once in a process, so keep the first session");
        }
        PetscVersion = LoadedPetsc = LoadLibrary();
        bool mayOverlap = poro_prepare_mpi() != 0;
        if (mayOverlap)
        {
            startThreads();
        }
        Check(poro_start_mpi());
        World = s_world = new Communicator(parent: null, group: 0);
        if (!mayOverlap)
        {
            startThreads();
        }
    }

    /// <summary>All ranks of the job.</summary>
    public Communicator World { get; }

    /// <summary>The release of PETSc that is loaded.</summary>
    public Version PetscVersion { get; }

    /// <summary>The width of PETSc's indices: 32 or 64.</summary>
    public static int IndexBits => poro_index_bits();

    /// <summary>What the methods that take no communicator work on.</summary>
    internal static Communicator AllRanks => s_world ?? throw new InvalidOperationException("no session has been started");

    internal static bool HasEnded { get; private set; }

    internal static Version LoadedPetsc { get; private set; } = new();

    internal static string LibraryPath => Path.Combine(AppContext.BaseDirectory, $"lib{Library}.so");

    /// <summary>The MPI library's name and release, such as "Open MPI v4.1.4".</summary>
    internal static string MpiName =>
        string.Join(
            ' ',
            Text(poro_mpi_name())
                .Split('\n', ',')[0]
                .Replace("Version:", "")
                .Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries)
        );

    /// <summary>
    /// Starts MPI and then PETSc, with options such as "-pressure_pc_type", "hypre". Collective. From then on an exception that
    /// nothing catches ends all ranks, since the others would wait for this one for ever.
    /// </summary>
    /// <exception cref="DllNotFoundException">The library is missing or does not fit; the message says what to do.</exception>
    public static Session Start(params IEnumerable<string> petscOptions)
    {
        var session = new Session();
        StartPetsc(petscOptions);
        AppDomain.CurrentDomain.UnhandledException += (_, unhandled) =>
        {
            if (session.World.Size > 1 && !HasEnded)
            {
                Console.Error.WriteLine($"rank {session.World.Rank}: {unhandled.ExceptionObject}");
                Abort(1);
            }
        };
        return session;
    }

    /// <summary>Whether PETSc was built with a usable external package such as "hypre".</summary>
    public static bool HasPackage(string name)
    {
        int has;
        Check(poro_has_package(name, &has));
        return has != 0;
    }

    /// <summary>Starts PETSc with its command-line options. Collective.</summary>
    public static void StartPetsc(IEnumerable<string> options)
    {
        // PETSc's handler would take the SIGSEGV that .NET turns into exceptions. PETSc keeps these strings for good.
        string[] words = ["porohpc", "-no_signal_handler", .. options];
        byte** argv = (byte**)NativeMemory.AllocZeroed((nuint)words.Length + 1, (nuint)sizeof(byte*));
        for (int i = 0; i < words.Length; i++)
        {
            argv[i] = (byte*)Marshal.StringToCoTaskMemUTF8(words[i]);
        }
        Check(poro_start_petsc(words.Length, argv));
    }

    /// <summary>
    /// For a rank that has met an error which the others may not share. Waits briefly for them. If all come, the
    /// error is collective after all. If not, nothing collective may follow, and the lowest one should abort the job.
    /// </summary>
    public static (bool All, bool Lowest) MeetFailedRanks() => AllRanks.MeetFailedRanks();

    /// <summary>A zeroed array that lies on huge pages if the system grants them, as PETSc's own arrays do.</summary>
    public static T[] LargeArray<T>(int length)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(length);
        fixed (T* start = array)
        {
            poro_advise_huge_pages(start, (long)length * sizeof(T));
        }
        Array.Clear(array);
        return array;
    }

    /// <summary>Ends every rank at once.</summary>
    public static void Abort(int exitCode) => poro_abort(exitCode);

    /// <summary>Ends the process, when all ranks have failed and call this.</summary>
    internal static void ExitTogether(int exitCode) => poro_exit_together(exitCode);

    /// <summary>Says what to print, and with which code to exit, if native code crashes from now on.</summary>
    internal static void OnCrash(string line, int exitCode) => poro_on_crash(line, exitCode, AllRanks.IsRoot ? 0 : 3);

    /// <summary>Ends PETSc, which prints its log if asked to, and then MPI. Collective.</summary>
    public void Dispose()
    {
        if (!HasEnded)
        {
            World.Dispose();
            HasEnded = true;
            Check(poro_finish());
        }
    }

    private static Version LoadLibrary()
    {
        const string Advice =
            "Load the PETSc and MPI modules that PoroHpc was built with, or build it again on this "
            + "machine with ./run.sh install PREFIX.";
        // BLAS and UCX read these as they are loaded. UCX would take SIGSEGV, which .NET needs, and SIGHUP.
        Libc.SetDefault("OPENBLAS_NUM_THREADS", "1");
        Libc.SetDefault("OMP_NUM_THREADS", "1");
        Libc.SetDefault("UCX_ERROR_SIGNALS", "");
        Libc.SetDefault("UCX_DEBUG_SIGNO", "0");
        // With threads, Scotch cuts a mesh differently from one run to the next.
        Libc.SetDefault("SCOTCH_PTHREAD_NUMBER", "1");
        string path = LibraryPath;
        nint library;
        try
        {
            library = NativeLibrary.Load(path);
        }
        catch (Exception error) when (error is DllNotFoundException or BadImageFormatException)
        {
            throw new DllNotFoundException($"cannot load {path}: {error.Message.Trim().Split('\n')[^1]}. {Advice}");
        }
        if (!NativeLibrary.TryGetExport(library, nameof(poro_abi_version), out _) || poro_abi_version() != AbiVersion)
        {
            throw new DllNotFoundException($"{path} belongs to another version of PoroHpc. {Advice}");
        }
        int* built = stackalloc int[3];
        int* loaded = stackalloc int[3];
        Check(poro_versions(built, loaded));
        if (built[0] != loaded[0] || built[1] != loaded[1])
        {
            throw new DllNotFoundException(
                $"{path} was built for PETSc {built[0]}.{built[1]}, but {loaded[0]}.{loaded[1]} is loaded. {Advice}"
            );
        }
        return new Version(loaded[0], loaded[1], loaded[2]);
    }
}
