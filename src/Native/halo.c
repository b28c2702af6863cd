/* The exchange of ghost values between plain arrays. */
#include "shim.h"
#include <petscsf.h>

EXPORT int32_t poro_halo_create(PoroComm *comm, int32_t block, int32_t owned, int32_t ghostCount, const int64_t *ghosts,
                                PetscSF *halo) {
    PetscLayout layout;
    PetscInt *indices;
    const PetscInt count = (PetscInt)ghostCount * block;
    TRY(PetscMalloc1(count + 1, &indices));
    for (PetscInt k = 0; k < count; k++) indices[k] = (PetscInt)ghosts[k / block] * block + k % block;
    TRY(PetscLayoutCreateFromSizes(comm->ranks, (PetscInt)owned * block, PETSC_DECIDE, 1, &layout));
    TRY(PetscSFCreate(comm->ranks, halo));
    TRY(PetscSFSetGraphLayout(*halo, layout, count, NULL, PETSC_COPY_VALUES, indices));
    TRY(PetscSFSetUp(*halo));
    TRY(PetscLayoutDestroy(&layout));
    return PetscFree(indices);
}

EXPORT int32_t poro_halo_gather(PetscSF halo, const double *owned, double *ghosts) {
    TRY(PetscSFBcastBegin(halo, MPIU_REAL, owned, ghosts, MPI_REPLACE));
    return PetscSFBcastEnd(halo, MPIU_REAL, owned, ghosts, MPI_REPLACE);
}

EXPORT int32_t poro_halo_add_to_owners(PetscSF halo, const double *ghosts, double *owned) {
    TRY(PetscSFReduceBegin(halo, MPIU_REAL, ghosts, owned, MPI_SUM));
    return PetscSFReduceEnd(halo, MPIU_REAL, ghosts, owned, MPI_SUM);
}

EXPORT int32_t poro_halo_destroy(PetscSF halo) { return PetscSFDestroy(&halo); }
