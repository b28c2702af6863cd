/* MPI on the world communicator. Items are opaque runs of `bytes` bytes, so counts stay within MPI's int. */
#include "shim.h"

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

EXPORT int32_t poro_all_to_all(const void *send, const int32_t *sendCounts, const int32_t *sendStarts, void *receive,
                               const int32_t *receiveCounts, const int32_t *receiveStarts, int32_t bytes) {
    MPI_Datatype type = item_type(bytes);
    return release(
        MPI_Alltoallv(send, sendCounts, sendStarts, type, receive, receiveCounts, receiveStarts, type, MPI_COMM_WORLD),
        type);
}

EXPORT int32_t poro_send(const void *data, int32_t count, int32_t bytes, int32_t to) {
    MPI_Datatype type = item_type(bytes);
    return release(MPI_Send(data, count, type, to, 0, MPI_COMM_WORLD), type);
}

EXPORT int32_t poro_receive(void *data, int32_t count, int32_t bytes, int32_t from) {
    MPI_Datatype type = item_type(bytes);
    return release(MPI_Recv(data, count, type, from, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE), type);
}
