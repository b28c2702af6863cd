/* Files that all ranks write, through MPI-IO. Errors come back as codes, since that is the default for MPI's files. */
#include "shim.h"

EXPORT int32_t poro_file_open(PoroComm *comm, const char *path, MPI_File **file) {
    TRY(PetscNew(file));
    const int code = MPI_File_open(comm->ranks, path, MPI_MODE_WRONLY, MPI_INFO_NULL, *file);
    if (code != MPI_SUCCESS) TRY(PetscFree(*file));
    return poro_mpi_code(code);
}

/* Not collective. A full disk may show only in the count. */
EXPORT int32_t poro_file_write(MPI_File *file, int64_t offset, const void *data, int32_t bytes, int32_t *written) {
    MPI_Status status;
    TRY_MPI(MPI_File_write_at(*file, offset, data, bytes, MPI_BYTE, &status));
    return poro_mpi_code(MPI_Get_count(&status, MPI_BYTE, written));
}

EXPORT int32_t poro_file_sync(MPI_File *file) { return poro_mpi_code(MPI_File_sync(*file)); }

EXPORT int32_t poro_file_close(MPI_File *file) {
    const int code = MPI_File_close(file);
    TRY(PetscFree(file));
    return poro_mpi_code(code);
}
