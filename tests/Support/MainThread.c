/* Preloaded to hold a process to MPI_THREAD_FUNNELED: a collective call from any thread but the first ends it. Each of
   these takes its arguments as integers or pointers, so they are passed on as words. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <unistd.h>

typedef int Call(long, long, long, long, long, long, long);

static Call *checked(const char *name) {
    if (gettid() != getpid()) {
        fprintf(stderr, "%s from another thread\n", name + 1);
        _exit(99);
    }
    return (Call *)dlsym(dlopen("libporohpc_native.so", RTLD_LAZY | RTLD_NOLOAD), name);
}

#define WATCH(name)                                                                                                    \
    int name(long a, long b, long c, long d, long e, long f, long g) { return checked("P" #name)(a, b, c, d, e, f, g); }

WATCH(MPI_Allgather)
WATCH(MPI_Allreduce)
WATCH(MPI_Alltoall)
WATCH(MPI_Barrier)
WATCH(MPI_Bcast)
WATCH(MPI_File_open)
