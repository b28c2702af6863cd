using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

// Every signature is blittable, which lets ReadyToRun compile the call stubs ahead of time.
[assembly: DisableRuntimeMarshalling]

namespace PoroHpc.Interop;

/// <summary>The functions of src/Native, one to one.</summary>
internal static unsafe partial class Native
{
    internal const string Library = "porohpc_native";
    internal const int AbiVersion = 8;

    internal static void Check(int code)
    {
        if (code != 0)
        {
            throw new PetscException(code, Text(poro_error_text()));
        }
    }

    internal static string Text(byte* utf8) => Marshal.PtrToStringUTF8((nint)utf8) ?? "";

    [LibraryImport(Library)]
    internal static partial int poro_abi_version();

    [LibraryImport(Library)]
    internal static partial void poro_advise_huge_pages(void* start, long bytes);

    [LibraryImport(Library)]
    internal static partial int poro_index_bits();

    [LibraryImport(Library)]
    internal static partial byte* poro_error_text();

    [LibraryImport(Library)]
    internal static partial int poro_versions(int* compiled, int* loaded);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_has_package(string? name, int* has);

    [LibraryImport(Library)]
    internal static partial byte* poro_mpi_name();

    [LibraryImport(Library)]
    internal static partial int poro_prepare_mpi();

    [LibraryImport(Library)]
    internal static partial int poro_start_mpi();

    [LibraryImport(Library)]
    internal static partial int poro_comm_create(nint parent, int group, nint* comm, int* rank, int* size);

    [LibraryImport(Library)]
    internal static partial int poro_comm_destroy(nint comm);

    [LibraryImport(Library)]
    internal static partial int poro_start_petsc(int argc, byte** argv);

    [LibraryImport(Library)]
    internal static partial int poro_finish();

    [LibraryImport(Library)]
    internal static partial void poro_meet_failed_ranks(nint comm, double seconds, int* all, int* lowest);

    [LibraryImport(Library)]
    internal static partial void poro_abort(int code);

    [LibraryImport(Library)]
    internal static partial void poro_exit_together(int code);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial void poro_on_crash(string line, int code, int delay);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_file_open(nint comm, string path, nint* file);

    [LibraryImport(Library)]
    internal static partial int poro_file_write(nint file, long offset, void* data, int bytes, int* written);

    [LibraryImport(Library)]
    internal static partial int poro_file_sync(nint file);

    [LibraryImport(Library)]
    internal static partial int poro_file_close(nint file);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_option_set(string? name, string? value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_option_clear(string? name);

    [LibraryImport(Library)]
    internal static partial int poro_options_all(byte** text);

    [LibraryImport(Library)]
    internal static partial int poro_free(byte* text);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_option_used(string? name, int* used);

    [LibraryImport(Library)]
    internal static partial int poro_log_begin();

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_stage_register(string? name, int* stage);

    [LibraryImport(Library)]
    internal static partial int poro_stage_push(int stage);

    [LibraryImport(Library)]
    internal static partial int poro_stage_pop();

    [LibraryImport(Library)]
    internal static partial int poro_reduce_double(nint comm, double* values, int count, int op);

    [LibraryImport(Library)]
    internal static partial int poro_reduce_long(nint comm, long* values, int count, int op);

    [LibraryImport(Library)]
    internal static partial int poro_broadcast(nint comm, void* data, int bytes, int root);

    [LibraryImport(Library)]
    internal static partial int poro_all_gather(nint comm, void* mine, void* all, int bytes);

    [LibraryImport(Library)]
    internal static partial int poro_find_senders(nint comm, Route.Peer* receivers, int receiverCount, Route.Peer** senders, int* senderCount);

    [LibraryImport(Library)]
    internal static partial int poro_exchange(
        nint comm,
        void* send,
        Route.Peer* receivers,
        int receiverCount,
        void* receive,
        Route.Peer* senders,
        int senderCount,
        int bytes
    );

    [LibraryImport(Library)]
    internal static partial void poro_traffic(Traffic* counts);

    [LibraryImport(Library)]
    internal static partial int poro_send(nint comm, void* data, int count, int bytes, int to);

    [LibraryImport(Library)]
    internal static partial int poro_receive(nint comm, void* data, int count, int bytes, int from);

    [LibraryImport(Library)]
    internal static partial int poro_vec_create(nint comm, int block, int owned, int ghostCount, long* ghosts, nint* vec);

    [LibraryImport(Library)]
    internal static partial int poro_vec_duplicate(nint from, nint* vec);

    [LibraryImport(Library)]
    internal static partial int poro_vec_storage(nint vec, double** values);

    [LibraryImport(Library)]
    internal static partial int poro_vec_destroy(nint vec);

    [LibraryImport(Library)]
    internal static partial int poro_vec_axpy(nint y, double a, nint x);

    [LibraryImport(Library)]
    internal static partial int poro_vec_axpby(nint y, double a, double b, nint x);

    [LibraryImport(Library)]
    internal static partial int poro_vec_maxpy(nint y, int count, double* a, nint* x);

    [LibraryImport(Library)]
    internal static partial int poro_vec_multiply(nint result, nint x, nint y);

    [LibraryImport(Library)]
    internal static partial int poro_vec_dot(nint x, nint y, double* result);

    [LibraryImport(Library)]
    internal static partial int poro_vec_ghosts_begin(nint vec);

    [LibraryImport(Library)]
    internal static partial int poro_vec_ghosts_end(nint vec);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_mat_create(nint comm, Pattern* pattern, string? type, string? prefix, nint* mat);

    [LibraryImport(Library)]
    internal static partial int poro_mat_fill(nint mat, Pattern* pattern, double* values, double scale);

    [LibraryImport(Library)]
    internal static partial int poro_mat_declare_spd(nint mat);

    [LibraryImport(Library)]
    internal static partial int poro_mat_set_near_null_space(nint mat, int count, nint* orthonormal);

    [LibraryImport(Library)]
    internal static partial int poro_mat_destroy(nint mat);

    [LibraryImport(Library)]
    internal static partial int poro_mat_mult(nint mat, nint x, nint y);

    [LibraryImport(Library)]
    internal static partial int poro_mat_mult_add(nint mat, nint x, nint add, nint y);

    [LibraryImport(Library)]
    internal static partial int poro_mat_mult_transpose(nint mat, nint x, nint y);

    [LibraryImport(Library)]
    internal static partial int poro_mat_transpose(nint mat, nint* result);

    [LibraryImport(Library)]
    internal static partial int poro_mat_axpy(nint y, double a, nint x);

    [LibraryImport(Library)]
    internal static partial int poro_mat_diagonal(nint mat, nint diagonal);

    [LibraryImport(Library)]
    internal static partial int poro_mat_scaled_copy(nint mat, nint left, nint right, nint* result);

    [LibraryImport(Library)]
    internal static partial int poro_mat_join(nint* blocks, nint* result);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_partition(
        nint comm,
        long first,
        long total,
        int count,
        int* start,
        long* neighbours,
        string? type,
        int parts,
        int* part
    );

    [LibraryImport(Library)]
    internal static partial int poro_mat_create_shell(nint comm, int rows, ShellCallbacks* callbacks, nint* mat);

    [LibraryImport(Library)]
    internal static partial int poro_mat_view(nint mat, nint viewer);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_ksp_create(nint comm, string? prefix, nint* ksp);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_use_shell(nint ksp, Callback* callback);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_use_multigrid(
        nint ksp,
        int levels,
        nint* operators,
        nint* interpolations,
        nint* restrictions
    );

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    internal static partial int poro_ksp_add_field(
        nint ksp,
        string? name,
        int first,
        int count,
        int block,
        int modeCount,
        nint* orthonormal
    );

    [LibraryImport(Library)]
    internal static partial int poro_ksp_destroy(nint ksp);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_set_operators(nint ksp, nint mat, nint basis);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_set_from_options(nint ksp);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_set_up(nint ksp);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_get_limits(nint ksp, double* tolerance, int* iterations);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_solve(
        nint ksp,
        nint rhs,
        nint x,
        Goal* goal,
        int* iterations,
        int* reason,
        byte** reasonText
    );

    [LibraryImport(Library)]
    internal static partial int poro_ksp_cycle(nint ksp, nint rhs, nint x);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_residual(nint ksp, nint work, nint residual);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_block_levels(nint ksp, nint finest);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_precondition(nint ksp, nint x, nint y);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_use_shell_levels(nint ksp, int count, Level* levels, nint bottom);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_level_count(nint ksp, int* count);

    [LibraryImport(Library)]
    internal static partial int poro_ksp_interpolation(nint ksp, int level, nint* interpolation);

    [LibraryImport(Library)]
    internal static partial int poro_mat_local_size(nint mat, int* rows, int* columns);

    [LibraryImport(Library)]
    internal static partial int poro_mat_read_row(
        nint mat,
        int row,
        int room,
        long* columns,
        double* values,
        int* length
    );

    [LibraryImport(Library)]
    internal static partial int poro_halo_create(nint comm, int block, int owned, int ghostCount, long* ghosts, nint* halo);

    [LibraryImport(Library)]
    internal static partial int poro_halo_gather(nint halo, double* owned, double* ghosts);

    [LibraryImport(Library)]
    internal static partial int poro_halo_add_to_owners(nint halo, double* ghosts, double* owned);

    [LibraryImport(Library)]
    internal static partial int poro_halo_destroy(nint halo);

    internal struct Level
    {
        public Callback* SmoothDown;
        public Callback* Restrict;
        public Callback* AddInterpolated;
        public Callback* SmoothUp;
        public int Rows;
    }

    internal struct Goal
    {
        public double Tolerance;
        public double LeastReduction;
        public int Limit;
        public int EnoughIterations;
        public int WatchesSolution;
        public Callback* Watcher;
        public nint Work;
        public nint Watched;
    }

    internal struct Pattern
    {
        public int* RowStart;
        public int* Columns;
        public long* GhostColumns;
        public int Rows;
        public int OwnedColumns;
        public int RowBlock;
        public int ColumnBlock;
    }

    internal struct ShellCallbacks
    {
        public Callback Multiply;
        public delegate* unmanaged<nint, nint, int> View;
    }

    internal struct Callback
    {
        public delegate* unmanaged<nint, double*, double*, int> Apply;
        public nint Target;
        public double Flops;
    }
}
