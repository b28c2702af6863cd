/* Krylov solvers and their multigrid levels. */
#include "shim.h"

EXPORT int32_t poro_ksp_create(PoroComm *comm, const char *prefix, KSP *ksp) {
    TRY(KSPCreate(comm->ranks, ksp));
    return KSPSetOptionsPrefix(*ksp, prefix);
}

/* Level 0 is the coarsest. Entry l of the transfers leads from level l to level l + 1, or back. */
EXPORT int32_t poro_ksp_use_multigrid(KSP ksp, int32_t levels, Mat *operators, Mat *interpolations, Mat *restrictions) {
    PC pc;
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCSetType(pc, PCMG));
    TRY(PCMGSetLevels(pc, levels, NULL));
    for (int32_t level = 0; level < levels; level++) {
        KSP smoother;
        TRY(PCMGGetSmoother(pc, level, &smoother));
        TRY(KSPSetOperators(smoother, operators[level], operators[level]));
        if (level == 0) continue;
        TRY(PCMGSetInterpolation(pc, level, interpolations[level - 1]));
        TRY(PCMGSetRestriction(pc, level, restrictions[level - 1]));
    }
    return 0;
}

/* Has a multigrid preconditioner that is set up smooth with blocked matrices: the given one on the finest level, and
   converted ones below. */
EXPORT int32_t poro_ksp_block_levels(KSP ksp, Mat finest) {
    PC pc;
    PetscInt levels;
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCMGGetLevels(pc, &levels));
    for (PetscInt level = 1; level < levels; level++) {
        KSP smoother;
        Mat plain, blocked = finest;
        TRY(PCMGGetSmoother(pc, level, &smoother));
        TRY(KSPGetOperators(smoother, &plain, NULL));
        if (level < levels - 1) TRY(MatConvert(plain, MATBAIJ, MAT_INITIAL_MATRIX, &blocked));
        TRY(KSPSetOperators(smoother, blocked, blocked));
        TRY(PCMGSetResidual(pc, level, NULL, blocked));
        if (level < levels - 1) TRY(MatDestroy(&blocked));
    }
    return 0;
}

EXPORT int32_t poro_ksp_level_count(KSP ksp, int32_t *count) {
    PC pc;
    PetscInt levels;
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCMGGetLevels(pc, &levels));
    *count = (int32_t)levels;
    return 0;
}

/* A new reference to the interpolation to a level from the one below. */
EXPORT int32_t poro_ksp_interpolation(KSP ksp, int32_t level, Mat *interpolation) {
    PC pc;
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCMGGetInterpolation(pc, level, interpolation));
    return PetscObjectReference((PetscObject)*interpolation);
}

/* Names a run of this rank's rows for PCFIELDSPLIT, with its near null space if that has any modes. Other
   preconditioners ignore it. */
EXPORT int32_t poro_ksp_add_field(KSP ksp, const char *name, int32_t first, int32_t count, int32_t block,
                                  int32_t modeCount, const Vec *orthonormal) {
    PC pc;
    Mat mat;
    IS rows;
    PetscInt start;
    TRY(KSPGetPC(ksp, &pc));
    TRY(KSPGetOperators(ksp, NULL, &mat));
    TRY(MatGetOwnershipRange(mat, &start, NULL));
    TRY(ISCreateStride(COMM_OF(ksp), count, start + first, 1, &rows));
    TRY(ISSetBlockSize(rows, block));
    if (modeCount) {
        MatNullSpace space;
        TRY(MatNullSpaceCreate(COMM_OF(ksp), PETSC_FALSE, modeCount, orthonormal, &space));
        TRY(PetscObjectCompose((PetscObject)rows, "nearnullspace", (PetscObject)space));
        TRY(MatNullSpaceDestroy(&space));
    }
    TRY(PCFieldSplitSetIS(pc, name, rows));
    return ISDestroy(&rows);
}

EXPORT int32_t poro_ksp_destroy(KSP ksp) { return KSPDestroy(&ksp); }
EXPORT int32_t poro_ksp_set_operators(KSP ksp, Mat mat, Mat basis) { return KSPSetOperators(ksp, mat, basis); }
EXPORT int32_t poro_ksp_set_from_options(KSP ksp) { return KSPSetFromOptions(ksp); }

/* From 3.24, PETSc also keeps the finest smoother of a multigrid that is kept. Its diagonal must follow the matrix. */
static int32_t release_finest_smoother(PC pc) {
    PetscBool isMultigrid, isDistinct = PETSC_FALSE;
    PetscInt levels = 0;
    const char *prefix;
    KSP smoother;
    TRY(PetscObjectTypeCompareAny((PetscObject)pc, &isMultigrid, PCMG, PCGAMG, "ml", "hmg", ""));
    if (isMultigrid) TRY(PCMGGetLevels(pc, &levels));
    if (levels < 2) return 0;
    TRY(PCMGGetSmoother(pc, levels - 1, &smoother));
    TRY(KSPSetReusePreconditioner(smoother, PETSC_FALSE));
    /* Asking for the smoother up would make a second one, where one serves both ways. */
    TRY(PCGetOptionsPrefix(pc, &prefix));
    TRY(PetscOptionsGetBool(NULL, prefix, "-pc_mg_distinct_smoothup", &isDistinct, NULL));
    if (isDistinct) TRY(PCMGGetSmootherUp(pc, levels - 1, &smoother));
    return KSPSetReusePreconditioner(smoother, PETSC_FALSE);
}

/* Builds the preconditioner from the matrix as it is now, and keeps it until the next call. */
EXPORT int32_t poro_ksp_set_up(KSP ksp) {
    PC pc;
    Mat mat;
    PetscBool isShell;
    /* Other matrices answer -mat_view as they are assembled. */
    TRY(KSPGetOperators(ksp, &mat, NULL));
    TRY(PetscObjectTypeCompare((PetscObject)mat, MATSHELL, &isShell));
    if (isShell) TRY(MatViewFromOptions(mat, (PetscObject)ksp, "-mat_view"));
    TRY(KSPSetReusePreconditioner(ksp, PETSC_FALSE));
    TRY(KSPSetUp(ksp));
    /* KSPSetUp returns early unless the operators were set anew, and new values in the same matrix do not count. */
    TRY(KSPGetPC(ksp, &pc));
    TRY(PCSetUp(pc));
    TRY(KSPSetUpOnBlocks(ksp));
    TRY(KSPSetReusePreconditioner(ksp, PETSC_TRUE));
    return release_finest_smoother(pc);
}

EXPORT int32_t poro_ksp_get_limits(KSP ksp, double *tolerance, int32_t *iterations) {
    PetscInt limit;
    TRY(KSPGetTolerances(ksp, tolerance, NULL, NULL, &limit));
    *iterations = (int32_t)PetscMin(limit, INT32_MAX);
    return 0;
}

/* When a solve ends: at the KSP's own test, or else after enoughIterations, if that is not 0. A watcher, if given,
 * writes 1 for a vector that it accepts. One of the solution can end the solve at any iteration. One of the residual
 * holds the KSP's own test back, until the norm is down to leastReduction. */
typedef struct {
    double tolerance, leastReduction;
    int32_t limit, enoughIterations, watchesSolution;
    const PoroCallback *watcher;
    Vec work, watched;
} PoroGoal;

/* The KSP's own test, while test_goal stands in for it. */
typedef struct {
    PetscErrorCode (*test)(KSP, PetscInt, PetscReal, KSPConvergedReason *, void *);
    void *context;
    const PoroGoal *goal;
    PetscReal firstNorm;
} OwnTest;

static PetscErrorCode ask_watcher(KSP ksp, const PoroGoal *goal, double *accepts) {
    Vec vector;
    const PetscScalar *values;
    TRY(goal->watchesSolution ? KSPBuildSolution(ksp, goal->watched, &vector)
                              : KSPBuildResidual(ksp, goal->work, goal->watched, &vector));
    TRY(VecGetArrayRead(vector, &values));
    const int32_t code = goal->watcher->apply(goal->watcher->target, values, accepts);
    TRY(VecRestoreArrayRead(vector, &values));
    return code ? PETSC_ERR_USER : 0;
}

static PetscErrorCode test_goal(KSP ksp, PetscInt iteration, PetscReal norm, KSPConvergedReason *reason,
                                void *context) {
    OwnTest *own = context;
    const PoroGoal *goal = own->goal;
    double accepts;
    if (iteration == 0) own->firstNorm = norm;
    TRY(own->test(ksp, iteration, norm, reason, own->context));
    if (iteration == 0 || *reason < 0) return 0;
    if (iteration == goal->enoughIterations && !*reason) *reason = KSP_CONVERGED_ITS;
    if (goal->watcher && goal->watchesSolution) {
        TRY(ask_watcher(ksp, goal, &accepts));
        if (accepts) *reason = KSP_CONVERGED_ITS;
    } else if (goal->watcher && *reason == KSP_CONVERGED_RTOL && norm > goal->leastReduction * own->firstNorm) {
        TRY(ask_watcher(ksp, goal, &accepts));
        if (!accepts) *reason = KSP_CONVERGED_ITERATING;
    }
    return 0;
}

/* Under a test that is not PETSc's, Richardson's method iterates by itself. Otherwise it would leave that to PCMG,
   which gets no residuals from our levels, and a monitor would change the way. */
static PetscErrorCode solve_to_goal(KSP ksp, Vec rhs, Vec x, const PoroGoal *goal) {
    OwnTest own = {.goal = goal};
    /* Its type differs between versions of PETSc. */
    void *destroy;
    TRY(KSPGetAndClearConvergenceTest(ksp, &own.test, &own.context, (void *)&destroy));
    TRY(KSPSetConvergenceTest(ksp, test_goal, &own, NULL));
    const PetscErrorCode code = KSPSolve(ksp, rhs, x);
    TRY(KSPSetConvergenceTest(ksp, own.test, own.context, destroy));
    return code;
}

EXPORT int32_t poro_ksp_solve(KSP ksp, Vec rhs, Vec x, const PoroGoal *goal, int32_t *iterations, int32_t *reason,
                              const char **reasonText) {
    KSPConvergedReason why;
    PetscInt count;
    PetscReal absolute, divergence;
    /* C# writes into the storage unseen, so any cached norm is stale. */
    TRY(PetscObjectStateIncrease((PetscObject)rhs));
    TRY(PetscObjectStateIncrease((PetscObject)x));
    TRY(KSPGetTolerances(ksp, NULL, &absolute, &divergence, NULL));
    TRY(KSPSetTolerances(ksp, goal->tolerance, absolute, divergence, goal->limit));
    TRY(KSPSetInitialGuessNonzero(ksp, PETSC_FALSE));
    TRY(solve_to_goal(ksp, rhs, x, goal));
    TRY(KSPGetIterationNumber(ksp, &count));
    TRY(KSPGetConvergedReason(ksp, &why));
    *iterations = (int32_t)count, *reason = why;
    return KSPGetConvergedReasonString(ksp, reasonText);
}

/* One cycle, by a KSP of type preonly that shares this one's prefix and preconditioner. It needs no global sum. */
EXPORT int32_t poro_ksp_cycle(KSP ksp, Vec rhs, Vec x) {
    KSP single;
    TRY(PetscObjectQuery((PetscObject)ksp, "single cycle", (PetscObject *)&single));
    if (!single) {
        PC pc;
        const char *prefix;
        TRY(KSPGetOptionsPrefix(ksp, &prefix));
        TRY(KSPGetPC(ksp, &pc));
        TRY(KSPCreate(COMM_OF(ksp), &single));
        TRY(KSPSetOptionsPrefix(single, prefix));
        TRY(KSPSetPC(single, pc));
        TRY(KSPSetSkipPCSetFromOptions(single, PETSC_TRUE));
        TRY(KSPSetFromOptions(single));
        TRY(KSPSetType(single, KSPPREONLY));
        TRY(KSPSetNormType(single, KSP_NORM_NONE));
        TRY(KSPSetReusePreconditioner(single, PETSC_TRUE));
        TRY(PetscObjectCompose((PetscObject)ksp, "single cycle", (PetscObject)single));
        TRY(PetscObjectDereference((PetscObject)single));
    }
    TRY(PetscObjectStateIncrease((PetscObject)rhs));
    return KSPSolve(single, rhs, x);
}

EXPORT int32_t poro_ksp_residual(KSP ksp, Vec work, Vec residual) {
    Vec result;
    TRY(KSPBuildResidual(ksp, work, residual, &result));
    return result == residual ? 0 : VecCopy(result, residual);
}

EXPORT int32_t poro_ksp_precondition(KSP ksp, Vec x, Vec y) {
    PC pc;
    TRY(PetscObjectStateIncrease((PetscObject)x));
    TRY(KSPGetPC(ksp, &pc));
    return PCApply(pc, x, y);
}
