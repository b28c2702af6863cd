/* Matrices, preconditioners and multigrid levels that call back into C#. */
#include "shim.h"

/* The work of one level of a V-cycle. IShellLevel in C# says what each part does. */
typedef struct {
    PoroCallback *smoothDown, *restriction, *addInterpolated, *smoothUp;
    int32_t rows;
} PoroLevel;

static PetscErrorCode call_back(const PoroCallback *callback, Vec x, Vec y) {
    const PetscScalar *in;
    PetscScalar *out;
    TRY(VecGetArrayRead(x, &in));
    TRY(VecGetArray(y, &out));
    const int32_t code = callback->apply(callback->target, in, out);
    TRY(VecRestoreArray(y, &out));
    TRY(VecRestoreArrayRead(x, &in));
    return code ? PETSC_ERR_USER : PetscLogFlops(callback->flops);
}

static PetscErrorCode shell_multiply(Mat mat, Vec x, Vec y) {
    PoroCallback *callback;
    TRY(MatShellGetContext(mat, &callback));
    return call_back(callback, x, y);
}

static PetscErrorCode shell_multiply_add(Mat mat, Vec x, Vec y, Vec sum) {
    if (y != sum) TRY(VecCopy(y, sum));
    return shell_multiply(mat, x, sum);
}

static PetscErrorCode shell_view(Mat mat, PetscViewer viewer) {
    PoroShell *shell;
    PetscViewerFormat format;
    TRY(PetscViewerGetFormat(viewer, &format));
    /* This is how -ksp_view asks, and it wants no entries. */
    if (format == PETSC_VIEWER_ASCII_INFO) return 0;
    TRY(MatShellGetContext(mat, &shell));
    return shell->view(shell->multiply.target, viewer) ? PETSC_ERR_USER : 0;
}

/* The sweep down has left the residual with the level. */
static PetscErrorCode shell_residual(Mat mat, Vec rhs, Vec x, Vec residual) {
    (void)mat, (void)rhs, (void)x, (void)residual;
    return 0;
}

static PetscErrorCode shell_precondition(PC pc, Vec x, Vec y) {
    PoroCallback *callback;
    TRY(PCShellGetContext(pc, &callback));
    return call_back(callback, x, y);
}

static PetscErrorCode shell_improve(PC pc, Vec rhs, Vec x, Vec work, PetscReal relative, PetscReal absolute,
                                    PetscReal divergence, PetscInt limit, PetscBool guessIsZero, PetscInt *iterations,
                                    PCRichardsonConvergedReason *reason) {
    (void)work, (void)relative, (void)absolute, (void)divergence, (void)limit, (void)guessIsZero;
    *iterations = 1;
    *reason = PCRICHARDSON_CONVERGED_ITS;
    return shell_precondition(pc, rhs, x);
}

static int32_t create_shell(MPI_Comm comm, PetscInt rows, PetscInt columns, PoroCallback *callback, Mat *mat) {
    return MatCreateShell(comm, rows, columns, PETSC_DETERMINE, PETSC_DETERMINE, callback, mat);
}

EXPORT int32_t poro_mat_create_shell(PoroComm *comm, int32_t rows, PoroShell *shell, Mat *mat) {
    TRY(create_shell(comm->ranks, rows, rows, &shell->multiply, mat));
    if (shell->view) TRY(MatShellSetOperation(*mat, MATOP_VIEW, (void (*)(void))shell_view));
    return MatShellSetOperation(*mat, MATOP_MULT, (void (*)(void))shell_multiply);
}

EXPORT int32_t poro_ksp_use_shell(KSP ksp, PoroCallback *callback) {
    PC pc;
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCSetType(pc, PCSHELL));
    TRY(PCShellSetContext(pc, callback));
    return PCShellSetApply(pc, shell_precondition);
}

/* As Richardson's method with a starting guess, a sweep has PETSc do no work on vectors around it. It reads no options,
   since even a monitor would have PETSc form residuals, and the level has no matrix for those. */
static int32_t set_sweep(KSP smoother, Mat mat, PoroCallback *sweep, const char *name) {
    static PetscOptions none;
    PC pc;
    if (!none) TRY(PetscOptionsCreate(&none));
    TRY(PetscObjectSetOptions((PetscObject)smoother, none));
    TRY(KSPSetOperators(smoother, mat, mat));
    TRY(KSPSetType(smoother, KSPRICHARDSON));
    TRY(KSPSetInitialGuessNonzero(smoother, PETSC_TRUE));
    TRY(KSPGetPC(smoother, &pc));
    TRY(PCSetType(pc, PCSHELL));
    TRY(PCShellSetContext(pc, sweep));
    TRY(PCShellSetApplyRichardson(pc, shell_improve));
    return PCShellSetName(pc, name);
}

static int32_t set_smoothers(PC multigrid, PetscInt index, const PoroLevel *level) {
    KSP down, up;
    Mat mat;
    TRY(create_shell(COMM_OF(multigrid), level->rows, level->rows, NULL, &mat));
    TRY(PCMGSetResidual(multigrid, index, shell_residual, mat));
    TRY(PCMGGetSmootherUp(multigrid, index, &up));
    TRY(PCMGGetSmootherDown(multigrid, index, &down));
    TRY(set_sweep(down, mat, level->smoothDown, "forward Gauss-Seidel"));
    TRY(set_sweep(up, mat, level->smoothUp, "backward Gauss-Seidel"));
    return MatDestroy(&mat);
}

static int32_t set_transfers(PC multigrid, PetscInt index, const PoroLevel *level, PetscInt coarseRows) {
    Mat restriction, interpolation;
    TRY(create_shell(COMM_OF(multigrid), coarseRows, level->rows, level->restriction, &restriction));
    TRY(MatShellSetOperation(restriction, MATOP_MULT, (void (*)(void))shell_multiply));
    TRY(PCMGSetRestriction(multigrid, index, restriction));
    TRY(create_shell(COMM_OF(multigrid), level->rows, coarseRows, level->addInterpolated, &interpolation));
    TRY(MatShellSetOperation(interpolation, MATOP_MULT_ADD, (void (*)(void))shell_multiply_add));
    TRY(PCMGSetInterpolation(multigrid, index, interpolation));
    TRY(MatDestroy(&restriction));
    return MatDestroy(&interpolation);
}

/* The levels run from the one above the bottom to the finest. */
EXPORT int32_t poro_ksp_use_shell_levels(KSP ksp, int32_t count, const PoroLevel *levels, Mat bottom) {
    PC pc;
    KSP coarse;
    PetscInt coarseRows;
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCSetType(pc, PCMG));
    TRY(PCMGSetLevels(pc, count + 1, NULL));
    TRY(PCMGGetCoarseSolve(pc, &coarse));
    TRY(KSPSetOperators(coarse, bottom, bottom));
    TRY(MatGetLocalSize(bottom, &coarseRows, NULL));
    for (int32_t k = 0; k < count; k++) {
        TRY(set_smoothers(pc, k + 1, &levels[k]));
        TRY(set_transfers(pc, k + 1, &levels[k], coarseRows));
        coarseRows = levels[k].rows;
    }
    return 0;
}
