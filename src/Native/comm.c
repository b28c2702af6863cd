/* Communicators and their messages. Items are opaque runs of `bytes` bytes, so counts stay within MPI's int. */
#include "shim.h"
#include <stdlib.h>
#include <unistd.h>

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

/* The ranks of the parent that name the same group; without a parent, all ranks. */
EXPORT int32_t poro_comm_create(PoroComm *parent, int32_t group, PoroComm **comm, int32_t *rank, int32_t *size) {
    if (!(*comm = calloc(1, sizeof **comm))) return PETSC_ERR_MEM;
    (*comm)->ranks = MPI_COMM_WORLD;
    if (parent) TRY_MPI(MPI_Comm_split(parent->ranks, group, 0, &(*comm)->ranks));
    TRY_MPI(MPI_Comm_dup((*comm)->ranks, &(*comm)->failures));
    TRY_MPI(MPI_Comm_rank((*comm)->ranks, rank));
    return poro_mpi_code(MPI_Comm_size((*comm)->ranks, size));
}

EXPORT int32_t poro_comm_destroy(PoroComm *comm) {
    if (comm->ranks != MPI_COMM_WORLD) TRY_MPI(MPI_Comm_free(&comm->ranks));
    TRY_MPI(MPI_Comm_free(&comm->failures));
    free(comm);
    return 0;
}

EXPORT int32_t poro_reduce_double(PoroComm *comm, double *values, int32_t count, int32_t op) {
    return poro_mpi_code(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, operation(op), comm->ranks));
}

EXPORT int32_t poro_reduce_long(PoroComm *comm, int64_t *values, int32_t count, int32_t op) {
    return poro_mpi_code(MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_INT64_T, operation(op), comm->ranks));
}

EXPORT int32_t poro_broadcast(PoroComm *comm, void *data, int32_t bytes, int32_t root) {
    return poro_mpi_code(MPI_Bcast(data, bytes, MPI_BYTE, root, comm->ranks));
}

EXPORT int32_t poro_all_gather(PoroComm *comm, const void *mine, void *all, int32_t bytes) {
    return poro_mpi_code(MPI_Allgather(mine, bytes, MPI_BYTE, all, bytes, MPI_BYTE, comm->ranks));
}

/* Tells some ranks how many items they will get, and learns the same from those that send here, without a word between
   any others. That is Hoefler, Siebert and Lumsdaine's non-blocking consensus: a rank enters a barrier once its own
   messages have been taken, and listens until all have. The caller frees *senders. */
EXPORT int32_t poro_find_senders(PoroComm *comm, const PoroPeer *receivers, int32_t receiverCount, PoroPeer **senders,
                                 int32_t *senderCount) {
    /* A rank that has left the barrier may start the next round while another still listens. */
    const int tag = 2 + (comm->rounds ^= 1);
    MPI_Request *sends = malloc((receiverCount + 1) * sizeof *sends), barrier = MPI_REQUEST_NULL;
    if (!sends) return PETSC_ERR_MEM;
    for (int k = 0; k < receiverCount; k++)
        TRY_MPI(MPI_Issend(&receivers[k].count, 1, MPI_INT32_T, receivers[k].rank, tag, comm->ranks, &sends[k]));
    *senders = NULL, *senderCount = 0;
    for (int done = 0, taken = 0, room = 0, heard; !done;) {
        MPI_Status status;
        TRY_MPI(MPI_Iprobe(MPI_ANY_SOURCE, tag, comm->ranks, &heard, &status));
        if (heard) {
            if (*senderCount == room && !(*senders = realloc(*senders, (room = 2 * room + 16) * sizeof **senders)))
                return PETSC_ERR_MEM;
            PoroPeer *sender = *senders + (*senderCount)++;
            sender->rank = status.MPI_SOURCE;
            TRY_MPI(MPI_Recv(&sender->count, 1, MPI_INT32_T, sender->rank, tag, comm->ranks, MPI_STATUS_IGNORE));
        } else if (barrier != MPI_REQUEST_NULL) {
            TRY_MPI(MPI_Test(&barrier, &done, MPI_STATUS_IGNORE));
        } else if (taken < receiverCount) {
            int isTaken;
            TRY_MPI(MPI_Test(&sends[taken], &isTaken, MPI_STATUS_IGNORE));
            taken += isTaken;
        } else {
            TRY_MPI(MPI_Ibarrier(comm->ranks, &barrier));
        }
    }
    free(sends);
    return 0;
}

/* The peers' items lie end to end, in the order of the lists. */
EXPORT int32_t poro_exchange(PoroComm *comm, const char *send, const PoroPeer *receivers, int32_t receiverCount,
                             char *receive, const PoroPeer *senders, int32_t senderCount, int32_t bytes) {
    const int tag = 1;
    int count = 0;
    MPI_Request *requests = malloc((receiverCount + senderCount + 1) * sizeof *requests);
    if (!requests) return PETSC_ERR_MEM;
    MPI_Datatype type = item_type(bytes);
    for (int k = 0; k < senderCount; receive += (size_t)senders[k++].count * bytes)
        TRY_MPI(MPI_Irecv(receive, senders[k].count, type, senders[k].rank, tag, comm->ranks, &requests[count++]));
    for (int k = 0; k < receiverCount; send += (size_t)receivers[k++].count * bytes)
        TRY_MPI(MPI_Isend(send, receivers[k].count, type, receivers[k].rank, tag, comm->ranks, &requests[count++]));
    while (count > 0) TRY_MPI(MPI_Wait(&requests[--count], MPI_STATUS_IGNORE));
    free(requests);
    return release(MPI_SUCCESS, type);
}

/* What this process has sent so far: messages, their bytes, and global sums or broadcasts. PETSc counts its own, and
   its header counts ours. A PETSc without logging gives zeros. */
EXPORT void poro_traffic(double *counts) {
    counts[0] = counts[1] = counts[2] = 0;
#if defined(PETSC_USE_LOG)
    counts[0] = petsc_send_ct + petsc_isend_ct;
    counts[1] = petsc_send_len + petsc_isend_len;
    counts[2] = petsc_allreduce_ct + petsc_gather_ct;
#endif
}

EXPORT int32_t poro_send(PoroComm *comm, const void *data, int32_t count, int32_t bytes, int32_t to) {
    MPI_Datatype type = item_type(bytes);
    return release(MPI_Send(data, count, type, to, 0, comm->ranks), type);
}

EXPORT int32_t poro_receive(PoroComm *comm, void *data, int32_t count, int32_t bytes, int32_t from) {
    MPI_Datatype type = item_type(bytes);
    return release(MPI_Recv(data, count, type, from, 0, comm->ranks, MPI_STATUS_IGNORE), type);
}

/* Called by a rank that has failed. Sets *all when every rank calls it within the time; otherwise sets *lowest on the
   lowest rank among those that did, and the job can only be aborted. */
EXPORT void poro_meet_failed_ranks(PoroComm *comm, double seconds, int32_t *all, int32_t *lowest) {
    MPI_Request request;
    int done = 0, heard = 0, rank, size;
    MPI_Comm_rank(comm->failures, &rank);
    MPI_Comm_size(comm->failures, &size);
    MPI_Ibarrier(comm->failures, &request);
    for (double end = MPI_Wtime() + seconds; !done && MPI_Wtime() < end; usleep(200))
        MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    *all = done, *lowest = rank == 0;
    if (done) return;
    for (int higher = rank + 1; higher < size; higher++) {
        MPI_Isend(NULL, 0, MPI_BYTE, higher, 0, comm->failures, &request);
        MPI_Request_free(&request);
    }
    for (double end = MPI_Wtime() + seconds / 2; MPI_Wtime() < end; usleep(200))
        if (!heard) MPI_Iprobe(MPI_ANY_SOURCE, 0, comm->failures, &heard, MPI_STATUS_IGNORE);
    *lowest = !heard;
}
