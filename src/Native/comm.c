/* MPI on the world communicator. Items are opaque runs of `bytes` bytes, so counts stay within MPI's int. */
#include "shim.h"
#include <stdlib.h>

static MPI_Op operation(int32_t index) { return index == 0 ? MPI_SUM : index == 1 ? MPI_MIN : MPI_MAX; }

static MPI_Datatype item_type(int32_t bytes) {
    MPI_Datatype type;
    MPI_Type_contiguous(bytes, MPI_BYTE, &type);
    MPI_Type_commit(&type);
    return type;
}

static int32_t release(int code, MPI_Datatype type) {
    MPI_Type_free(&type);
    return poro_mpi_code(code);
}

EXPORT int32_t poro_reduce_double(double *values, int32_t count, int32_t op) {
    return poro_mpi_code(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation(op), MPI_COMM_WORLD));
}

EXPORT int32_t poro_reduce_long(int64_t *values, int32_t count, int32_t op) {
    return poro_mpi_code(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_INT64_T, operation(op), MPI_COMM_WORLD));
}

EXPORT int32_t poro_broadcast(void *data, int32_t bytes, int32_t root) {
    return poro_mpi_code(MPI_Bcast(data, bytes, MPI_BYTE, root, MPI_COMM_WORLD));
}

EXPORT int32_t poro_all_gather(const void *mine, void *all, int32_t bytes) {
    return poro_mpi_code(MPI_Allgather(mine, bytes, MPI_BYTE, all, bytes, MPI_BYTE, MPI_COMM_WORLD));
}

EXPORT int32_t poro_all_to_all_counts(const int32_t *send, int32_t *receive) {
    return poro_mpi_code(MPI_Alltoall(send, 1, MPI_INT32_T, receive, 1, MPI_INT32_T, MPI_COMM_WORLD));
}

/* Most counts are zero, and only the others become messages. */
EXPORT int32_t poro_all_to_all(const char *send, const int32_t *sendCounts, const int32_t *sendStarts, char *receive,
                               const int32_t *receiveCounts, const int32_t *receiveStarts, int32_t bytes) {
    const int tag = 1;
    int size, count = 0;
    TRY_MPI(MPI_Comm_size(MPI_COMM_WORLD, &size));
    MPI_Request *requests = malloc(2 * size * sizeof *requests);
    if (!requests) return PETSC_ERR_MEM;
    MPI_Datatype type = item_type(bytes);
    for (int rank = 0; rank < size; rank++)
        if (receiveCounts[rank])
            TRY_MPI(MPI_Irecv(receive + (size_t)receiveStarts[rank] * bytes, receiveCounts[rank], type, rank, tag,
                              MPI_COMM_WORLD, &requests[count++]));
    for (int rank = 0; rank < size; rank++)
        if (sendCounts[rank])
            TRY_MPI(MPI_Isend(send + (size_t)sendStarts[rank] * bytes, sendCounts[rank], type, rank, tag,
                              MPI_COMM_WORLD, &requests[count++]));
    while (count > 0) TRY_MPI(MPI_Wait(&requests[--count], MPI_STATUS_IGNORE));
    free(requests);
    return release(MPI_SUCCESS, type);
}

EXPORT int32_t poro_send(const void *data, int32_t count, int32_t bytes, int32_t to) {
    MPI_Datatype type = item_type(bytes);
    return release(MPI_Send(data, count, type, to, 0, MPI_COMM_WORLD), type);
}

EXPORT int32_t poro_receive(void *data, int32_t count, int32_t bytes, int32_t from) {
    MPI_Datatype type = item_type(bytes);
    return release(MPI_Recv(data, count, type, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE), type);
}
