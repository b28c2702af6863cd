/* Ghosted vectors. C# writes straight into their storage, so callers of anything that caches a norm touch them first.
 */
#include "shim.h"

EXPORT int32_t poro_vec_create(PoroComm *comm, int32_t block, int32_t owned, int32_t ghostCount, const int64_t *ghosts,
                               Vec *vec) {
    PetscInt *indices;
    TRY(PetscMalloc1(ghostCount + 1, &indices));
    for (int32_t i = 0; i < ghostCount; i++) indices[i] = (PetscInt)ghosts[i];
    TRY(VecCreateGhostBlock(comm->ranks, block, (PetscInt)owned * block, PETSC_DECIDE, ghostCount, indices, vec));
    return PetscFree(indices);
}

EXPORT int32_t poro_vec_duplicate(Vec from, Vec *vec) { return VecDuplicate(from, vec); }

/* Owned values, followed by the ghosts. */
EXPORT int32_t poro_vec_storage(Vec vec, double **values) {
    PetscScalar *array;
    TRY(VecGetArray(vec, &array));
    *values = array;
    return VecRestoreArray(vec, &array);
}

EXPORT int32_t poro_vec_destroy(Vec vec) { return VecDestroy(&vec); }
EXPORT int32_t poro_vec_axpy(Vec y, double a, Vec x) { return VecAXPY(y, a, x); }
EXPORT int32_t poro_vec_axpby(Vec y, double a, double b, Vec x) { return VecAXPBY(y, a, b, x); }
EXPORT int32_t poro_vec_maxpy(Vec y, int32_t count, const double *a, Vec *x) { return VecMAXPY(y, count, a, x); }
EXPORT int32_t poro_vec_multiply(Vec result, Vec x, Vec y) { return VecPointwiseMult(result, x, y); }
EXPORT int32_t poro_vec_dot(Vec x, Vec y, double *result) { return VecDot(x, y, result); }
EXPORT int32_t poro_vec_ghosts_begin(Vec vec) { return VecGhostUpdateBegin(vec, INSERT_VALUES, SCATTER_FORWARD); }
EXPORT int32_t poro_vec_ghosts_end(Vec vec) { return VecGhostUpdateEnd(vec, INSERT_VALUES, SCATTER_FORWARD); }
