/* Start-up, shut-down, errors, options and log stages. */
#define _GNU_SOURCE
#include "shim.h"
#include <dlfcn.h>
#include <fcntl.h>
#include <petscsf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static char errorText[2048];

static PetscErrorCode keep_error(MPI_Comm comm, int line, const char *function, const char *file, PetscErrorCode code,
                                 PetscErrorType type, const char *message, void *context) {
    (void)comm, (void)line, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL) snprintf(errorText, sizeof errorText, "%s (in %s)", message, function);
    return code;
}

int32_t poro_mpi_code(int code) {
    int length;
    if (code == MPI_SUCCESS) return 0;
    MPI_Error_string(code, errorText, &length);
    return PETSC_ERR_MPI;
}

/* Asks for huge pages under the part of a range that they can cover. Matrices stream faster from them, and a first
   touch is several times cheaper. It is only advice, so failure does not matter. */
EXPORT void poro_advise_huge_pages(void *start, int64_t bytes) {
#ifdef MADV_HUGEPAGE
    const uintptr_t page = 1 << 21, first = ((uintptr_t)start + page - 1) & ~(page - 1),
                    end = ((uintptr_t)start + bytes) & ~(page - 1);
    if (end > first) madvise((void *)first, end - first, MADV_HUGEPAGE);
#endif
}

static PetscErrorCode (*allocate)(size_t, PetscBool, int, const char *, const char *, void **);

static PetscErrorCode allocate_advised(size_t bytes, PetscBool clear, int line, const char *function, const char *file,
                                       void **result) {
    TRY(allocate(bytes, PETSC_FALSE, line, function, file, result));
    poro_advise_huge_pages(*result, (int64_t)bytes);
    if (clear && bytes) memset(*result, 0, bytes);
    return 0;
}

#ifdef OPEN_MPI
static int launched(void) {
    const char *names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_RANK", "PMIX_RANK", "SLURM_STEP_ID", "ALPS_APP_PE"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (getenv(names[i])) return 1;
    return 0;
}
#endif

EXPORT int32_t poro_abi_version(void) { return PORO_ABI_VERSION; }
EXPORT int32_t poro_index_bits(void) { return 8 * sizeof(PetscInt); }
EXPORT const char *poro_error_text(void) { return errorText; }

/* The release of PETSc that the shim was compiled against, and the one that is loaded. */
EXPORT int32_t poro_versions(int32_t *compiled, int32_t *loaded) {
    PetscInt major = 0, minor = 0, patch = 0;
    TRY(PetscGetVersionNumber(&major, &minor, &patch, NULL));
    compiled[0] = PETSC_VERSION_MAJOR, compiled[1] = PETSC_VERSION_MINOR, compiled[2] = PETSC_VERSION_SUBMINOR;
    loaded[0] = (int32_t)major, loaded[1] = (int32_t)minor, loaded[2] = (int32_t)patch;
    return 0;
}

EXPORT int32_t poro_has_package(const char *name, int32_t *has) {
    PetscBool found;
    TRY(PetscHasExternalPackage(name, &found));
    /* Older releases list CHOLMOD only as part of SuiteSparse. */
    if (!found && !strcmp(name, "cholmod")) TRY(PetscHasExternalPackage("suitesparse", &found));
    /* Debian links its 64-bit-index PETSc to a Scotch with 32-bit numbers, which then returns garbage. */
    int (*scotchWidth)(void) = (int (*)(void))dlsym(RTLD_DEFAULT, "SCOTCH_numSizeof");
    *has = found && (strcmp(name, "ptscotch") != 0 || !scotchWidth || scotchWidth() == (int)sizeof(PetscInt));
    return 0;
}

EXPORT const char *poro_mpi_name(void) {
    static char name[MPI_MAX_LIBRARY_VERSION_STRING];
    int length;
    MPI_Get_library_version(name, &length);
    return name;
}

/* Sets MPI's defaults, and returns whether other threads may run while it starts. UCX and libfabric rewrite libc's
   munmap in place then, which crashes a thread that is inside it. Open MPI's ob1 uses neither. */
EXPORT int32_t poro_prepare_mpi(void) {
#ifdef OPEN_MPI
    if (!launched()) {
        /* A lone process needs neither Open MPI's daemon nor a network. Under a launcher the site's settings stand. */
        setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
        /* All such processes would share one session folder, and remove it under each other. */
        setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
        setenv("OMPI_MCA_pml", "ob1", 0);
        setenv("OMPI_MCA_btl", "self", 0);
    }
    const char *layer = getenv("OMPI_MCA_pml"), *transports = getenv("OMPI_MCA_btl");
    if (!layer || !transports || strcmp(layer, "ob1") != 0) return 0;
    const int named = !!strstr(transports, "openib") + !!strstr(transports, "ofi") + !!strstr(transports, "uct");
    return named == (transports[0] == '^' ? 3 : 0);
#else
    return 0;
#endif
}

EXPORT int32_t poro_start_mpi(void) {
    int provided;
    return poro_mpi_code(MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided));
}

/* PETSc keeps argv, which must therefore outlive the session. */
EXPORT int32_t poro_start_petsc(int32_t argc, char **argv) {
    int count = argc;
    PetscBool traps = PETSC_FALSE;
    TRY(PetscPushErrorHandler(keep_error, NULL));
    TRY(PetscInitialize(&count, &argv, NULL, NULL));
    /* -fp_trap has just taken effect, and .NET would crash before it could refuse that. */
    TRY(PetscOptionsGetBool(NULL, NULL, "-fp_trap", &traps, NULL));
    if (traps) TRY(PetscSetFPTrap(PETSC_FP_TRAP_OFF));
    /* The log numbers its events as packages are first used, and the root alone uses one to partition a mesh. */
    TRY(ISInitializePackage());
    TRY(PetscSFInitializePackage());
    TRY(VecInitializePackage());
    TRY(MatInitializePackage());
    allocate = PetscTrMalloc, PetscTrMalloc = allocate_advised;
    return 0;
}

EXPORT int32_t poro_finish(void) {
    int32_t code = PetscInitializeCalled ? PetscFinalize() : 0;
    MPI_Finalize();
    return code;
}

/* Ends a job in which every rank has failed, without the banner of MPI_Abort. PETSc is in no state to be finalised. */
EXPORT void poro_exit_together(int32_t code) {
    alarm(20);
    MPI_Finalize();
    _exit(code);
}

/* The message has been given, and MPI's banner would bury it. Open MPI's mpiexec ends the job for any rank that fails.
 */
EXPORT void poro_abort(int32_t code) {
    if (getenv("OMPI_COMM_WORLD_SIZE")) _exit(code);
    dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
    MPI_Abort(MPI_COMM_WORLD, code);
}

EXPORT int32_t poro_option_set(const char *name, const char *value) { return PetscOptionsSetValue(NULL, name, value); }
EXPORT int32_t poro_option_clear(const char *name) { return PetscOptionsClearValue(NULL, name); }

/* Every option in the database, without marking any as read. Free the text with poro_free. */
EXPORT int32_t poro_options_all(char **text) { return PetscOptionsGetAll(NULL, text); }
EXPORT int32_t poro_free(char *text) { return PetscFree(text); }

EXPORT int32_t poro_option_used(const char *name, int32_t *used) {
    PetscBool flag;
    TRY(PetscOptionsUsed(NULL, name, &flag));
    *used = flag;
    return 0;
}

EXPORT int32_t poro_log_begin(void) { return PetscLogDefaultBegin(); }
EXPORT int32_t poro_stage_register(const char *name, int32_t *stage) { return PetscLogStageRegister(name, stage); }
EXPORT int32_t poro_stage_push(int32_t stage) { return PetscLogStagePush(stage); }
EXPORT int32_t poro_stage_pop(void) { return PetscLogStagePop(); }
