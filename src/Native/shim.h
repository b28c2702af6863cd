/* PETSc and MPI behind fixed-width types. Functions that can fail return PETSc's error code, 0 on success. */
#ifndef POROHPC_SHIM_H
#define POROHPC_SHIM_H

#include <petsc/private/petscimpl.h>
#include <petscksp.h>
#include <stdint.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "PoroHpc needs a PETSc with real, double-precision scalars"
#endif

#define EXPORT __attribute__((visibility("default")))

/* Raise this, and Native.AbiVersion with it, whenever a signature changes. */
#define PORO_ABI_VERSION 8

#define TRY(call)                                                                                                      \
    do {                                                                                                               \
        int32_t code_ = (int32_t)(call);                                                                               \
        if (code_) return code_;                                                                                       \
    } while (0)

#define COMM_OF(object) PetscObjectComm((PetscObject)(object))

/* As TRY for an MPI call, keeping MPI's error text. */
#define TRY_MPI(call) TRY(poro_mpi_code(call))
int32_t poro_mpi_code(int code);

/* Some ranks that work together. Those that have failed meet on the second communicator, where no other message is. */
typedef struct {
    MPI_Comm ranks, failures;
    int rounds;
} PoroComm;

/* Another rank, and how many items go to it or come from it. */
typedef struct {
    int32_t rank, count;
} PoroPeer;

/* The owned block rows of a matrix. Columns below ownedColumns are this rank's; the others index ghostColumns. */
typedef struct {
    const int32_t *rowStart, *columns;
    const int64_t *ghostColumns;
    int32_t rows, ownedColumns, rowBlock, columnBlock;
} PoroPattern;

/* A C# function of one vector that writes or updates another. The caller owns it for as long as the shell it serves. */
typedef struct {
    int32_t (*apply)(void *target, const double *x, double *y);
    void *target;
    double flops;
} PoroCallback;

/* What a shell matrix calls. Its view, which may be null, shows a copy that has entries. */
typedef struct {
    PoroCallback multiply;
    int32_t (*view)(void *target, PetscViewer viewer);
} PoroShell;

#endif
