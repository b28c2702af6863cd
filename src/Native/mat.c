/* Sparse matrices on a fixed pattern, and graph partitioning. Blocks of values are stored column by column. */
#include "shim.h"

static PetscInt global_column(const PoroPattern *pattern, PetscInt firstOwned, int32_t entry) {
    const int32_t column = pattern->columns[entry];
    return column < pattern->ownedColumns ? firstOwned + column
                                          : (PetscInt)pattern->ghostColumns[column - pattern->ownedColumns];
}

static int32_t keeps_upper(Mat mat, PetscBool *upper) {
    return PetscObjectTypeCompareAny((PetscObject)mat, upper, MATSEQSBAIJ, MATMPISBAIJ, "");
}

EXPORT int32_t poro_mat_create(PoroComm *comm, const PoroPattern *pattern, const char *type, const char *prefix,
                               Mat *mat) {
    const PetscInt rb = pattern->rowBlock, cb = pattern->columnBlock;
    PetscInt *own, *other;
    PetscBool isBlocked, upper;
    PetscInt columns = pattern->ownedColumns, endColumn = columns;
    TRY(MatCreate(comm->ranks, mat));
    TRY(MatSetSizes(*mat, pattern->rows * rb, pattern->ownedColumns * cb, PETSC_DETERMINE, PETSC_DETERMINE));
    TRY(MatSetBlockSizes(*mat, rb, cb));
    TRY(MatSetType(*mat, type));
    if (prefix) {
        TRY(MatSetOptionsPrefix(*mat, prefix));
        VecType vectors;
        TRY(MatSetFromOptions(*mat));
        /* A hypre that was built for a device keeps its matrices there, under the same name as on the host. */
        TRY(MatGetVecType(*mat, &vectors));
        PetscCheck(!strcmp(vectors, VECSTANDARD), comm->ranks, PETSC_ERR_SUP, "it needs %s vectors", vectors);
    }
    TRY(PetscObjectTypeCompareAny((PetscObject)*mat, &isBlocked, MATSEQBAIJ, MATMPIBAIJ, MATSEQSBAIJ, MATMPISBAIJ, ""));
    TRY(keeps_upper(*mat, &upper));
    if (upper) TRY_MPI(MPI_Scan(&columns, &endColumn, 1, MPIU_INT, MPI_SUM, comm->ranks));
    const PetscInt firstColumn = endColumn - columns;
    const PetscInt height = isBlocked ? 1 : rb, width = isBlocked ? 1 : cb;
    TRY(PetscCalloc2(pattern->rows * height + 1, &own, pattern->rows * height + 1, &other));
    for (PetscInt row = 0; row < pattern->rows; row++)
        for (int32_t k = pattern->rowStart[row]; k < pattern->rowStart[row + 1]; k++)
            for (PetscInt i = 0; i < height && (!upper || global_column(pattern, firstColumn, k) >= firstColumn + row);
                 i++)
                (pattern->columns[k] < pattern->ownedColumns ? own : other)[row * height + i] += width;
    if (isBlocked) {
        TRY(MatXAIJSetPreallocation(*mat, rb, own, other, own, other));
    } else {
        TRY(MatSeqAIJSetPreallocation(*mat, 0, own));
        TRY(MatMPIAIJSetPreallocation(*mat, 0, own, 0, other));
        TRY(MatSeqSELLSetPreallocation(*mat, 0, own));
        TRY(MatMPISELLSetPreallocation(*mat, 0, own, 0, other));
    }
    TRY(PetscFree2(own, other));
    TRY(MatSetUp(*mat));
    TRY(MatSetOption(*mat, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_TRUE));
    TRY(MatSetOption(*mat, MAT_NO_OFF_PROC_ENTRIES, PETSC_TRUE));
    return MatSetOption(*mat, MAT_ROW_ORIENTED, PETSC_FALSE);
}

static int32_t insert_rows(Mat mat, const PoroPattern *pattern, const double *values, double scale) {
    const PetscInt rb = pattern->rowBlock, cb = pattern->columnBlock;
    PetscInt firstRow, firstColumn, longest = 0, *columns;
    PetscScalar *scaled;
    PetscBool upper;
    TRY(keeps_upper(mat, &upper));
    TRY(MatGetOwnershipRange(mat, &firstRow, NULL));
    TRY(MatGetOwnershipRangeColumn(mat, &firstColumn, NULL));
    for (PetscInt row = 0; row < pattern->rows; row++)
        longest = PetscMax(longest, pattern->rowStart[row + 1] - pattern->rowStart[row]);
    TRY(PetscMalloc2(longest + 1, &columns, longest * rb * cb + 1, &scaled));
    for (PetscInt row = 0; row < pattern->rows; row++) {
        const PetscInt globalRow = firstRow / rb + row;
        PetscInt count = 0;
        for (int32_t k = pattern->rowStart[row]; k < pattern->rowStart[row + 1]; k++) {
            columns[count] = global_column(pattern, firstColumn / cb, k);
            if (upper && columns[count] < globalRow) continue;
            for (PetscInt i = 0; i < rb * cb; i++)
                scaled[count * rb * cb + i] = scale * values[(size_t)k * rb * cb + i];
            count++;
        }
        if (rb * cb == 1) TRY(MatSetValues(mat, 1, &globalRow, count, columns, scaled, INSERT_VALUES));
        if (rb * cb > 1) TRY(MatSetValuesBlocked(mat, 1, &globalRow, count, columns, scaled, INSERT_VALUES));
    }
    return PetscFree2(columns, scaled);
}

/* A scalar row lists its owned columns and then its ghosts, each ascending: the order of AIJ's two arrays. */
static int32_t overwrite_rows(Mat own, Mat other, const PoroPattern *pattern, const double *values, double scale) {
    PetscScalar *ownValues, *otherValues;
    const int32_t count = pattern->rowStart[pattern->rows];
    TRY(MatSeqAIJGetArray(own, &ownValues));
    if (other) {
        TRY(MatSeqAIJGetArray(other, &otherValues));
        for (int32_t k = 0, i = 0, j = 0; k < count; k++) {
            if (pattern->columns[k] < pattern->ownedColumns) {
                ownValues[i++] = scale * values[k];
            } else {
                otherValues[j++] = scale * values[k];
            }
        }
        TRY(MatSeqAIJRestoreArray(other, &otherValues));
    } else {
        for (int32_t k = 0; k < count; k++) ownValues[k] = scale * values[k];
    }
    return MatSeqAIJRestoreArray(own, &ownValues);
}

EXPORT int32_t poro_mat_fill(Mat mat, const PoroPattern *pattern, const double *values, double scale) {
    PetscBool assembled, sequential, parallel;
    TRY(MatAssembled(mat, &assembled));
    TRY(PetscObjectTypeCompare((PetscObject)mat, MATSEQAIJ, &sequential));
    TRY(PetscObjectTypeCompare((PetscObject)mat, MATMPIAIJ, &parallel));
    if (assembled && (sequential || parallel) && pattern->rowBlock * pattern->columnBlock == 1) {
        Mat own = mat, other = NULL;
        if (parallel) TRY(MatMPIAIJGetSeqAIJ(mat, &own, &other, NULL));
        TRY(overwrite_rows(own, other, pattern, values, scale));
    } else {
        TRY(insert_rows(mat, pattern, values, scale));
    }
    TRY(MatAssemblyBegin(mat, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(mat, MAT_FINAL_ASSEMBLY);
}

EXPORT int32_t poro_mat_declare_spd(Mat mat) {
    PetscBool refuses; /* The parallel block formats do not know this option in PETSc 3.18. */
    TRY(PetscObjectTypeCompareAny((PetscObject)mat, &refuses, MATMPIBAIJ, MATMPISBAIJ, ""));
    return refuses ? 0 : MatSetOption(mat, MAT_SPD, PETSC_TRUE);
}

EXPORT int32_t poro_mat_set_near_null_space(Mat mat, int32_t count, const Vec *orthonormal) {
    MatNullSpace space;
    TRY(MatNullSpaceCreate(COMM_OF(mat), PETSC_FALSE, count, orthonormal, &space));
    TRY(MatSetNearNullSpace(mat, space));
    return MatNullSpaceDestroy(&space);
}

EXPORT int32_t poro_mat_view(Mat mat, PetscViewer viewer) { return MatView(mat, viewer); }
EXPORT int32_t poro_mat_destroy(Mat mat) { return MatDestroy(&mat); }
EXPORT int32_t poro_mat_mult(Mat mat, Vec x, Vec y) { return MatMult(mat, x, y); }
EXPORT int32_t poro_mat_mult_add(Mat mat, Vec x, Vec add, Vec y) { return MatMultAdd(mat, x, add, y); }
EXPORT int32_t poro_mat_mult_transpose(Mat mat, Vec x, Vec y) { return MatMultTranspose(mat, x, y); }
EXPORT int32_t poro_mat_transpose(Mat mat, Mat *result) { return MatTranspose(mat, MAT_INITIAL_MATRIX, result); }
EXPORT int32_t poro_mat_axpy(Mat y, double a, Mat x) { return MatAXPY(y, a, x, SUBSET_NONZERO_PATTERN); }
EXPORT int32_t poro_mat_diagonal(Mat mat, Vec diagonal) { return MatGetDiagonal(mat, diagonal); }

EXPORT int32_t poro_mat_local_size(Mat mat, int32_t *rows, int32_t *columns) {
    PetscInt m, n;
    TRY(MatGetLocalSize(mat, &m, &n));
    *rows = (int32_t)m, *columns = (int32_t)n;
    return 0;
}

/* Gives the length of one of this rank's rows, and copies it if it fits. Columns are global, and ascend. */
EXPORT int32_t poro_mat_read_row(Mat mat, int32_t row, int32_t room, int64_t *columns, double *values,
                                 int32_t *length) {
    PetscInt first, count;
    const PetscInt *indices;
    const PetscScalar *entries;
    TRY(MatGetOwnershipRange(mat, &first, NULL));
    TRY(MatGetRow(mat, first + row, &count, &indices, &entries));
    *length = (int32_t)count;
    for (PetscInt k = 0; k < count && count <= room; k++) columns[k] = indices[k], values[k] = entries[k];
    return MatRestoreRow(mat, first + row, &count, &indices, &entries);
}

/* An AIJ copy of diag(left) mat diag(right); either vector may be null. */
EXPORT int32_t poro_mat_scaled_copy(Mat mat, Vec left, Vec right, Mat *result) {
    TRY(MatConvert(mat, MATAIJ, MAT_INITIAL_MATRIX, result));
    return left || right ? MatDiagonalScale(*result, left, right) : 0;
}

/* One AIJ matrix from four blocks, given by rows. Each rank holds its rows of the first block, then of the second. */
EXPORT int32_t poro_mat_join(Mat *blocks, Mat *result) {
    Mat nest;
    TRY(MatCreateNest(COMM_OF(blocks[0]), 2, NULL, 2, NULL, blocks, &nest));
    TRY(MatConvert(nest, MATAIJ, MAT_INITIAL_MATRIX, result));
    return MatDestroy(&nest);
}

/* Splits a graph of which each rank holds a run of vertices, or without a communicator one that this rank holds alone.
   A null type leaves the choice to the options. */
EXPORT int32_t poro_partition(PoroComm *comm, int64_t first, int64_t total, int32_t count, const int32_t *start,
                              const int64_t *neighbours, const char *type, int32_t parts, int32_t *part) {
    const MPI_Comm ranks = comm ? comm->ranks : PETSC_COMM_SELF;
    PetscInt *i, *j;
    const PetscInt *indices;
    Mat graph;
    MatPartitioning partitioning;
    IS result;
    TRY(PetscMalloc1(count + 1, &i));
    TRY(PetscMalloc1(start[count] + 1, &j));
    i[0] = 0;
    for (int32_t v = 0; v < count; v++) {
        i[v + 1] = i[v];
        for (int32_t k = start[v]; k < start[v + 1]; k++)
            if (neighbours[k] != first + v) j[i[v + 1]++] = (PetscInt)neighbours[k];
    }
    TRY(MatCreateMPIAdj(ranks, count, (PetscInt)total, i, j, NULL, &graph));
    TRY(MatPartitioningCreate(ranks, &partitioning));
    TRY(MatPartitioningSetAdjacency(partitioning, graph));
    TRY(MatPartitioningSetNParts(partitioning, parts));
    if (type) TRY(MatPartitioningSetType(partitioning, type));
    TRY(MatPartitioningSetFromOptions(partitioning));
    TRY(MatPartitioningApply(partitioning, &result));
    TRY(ISGetIndices(result, &indices));
    for (int32_t v = 0; v < count; v++) part[v] = (int32_t)indices[v];
    TRY(ISRestoreIndices(result, &indices));
    TRY(ISDestroy(&result));
    TRY(MatPartitioningDestroy(&partitioning));
    return MatDestroy(&graph);
}
