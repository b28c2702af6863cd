/* Preloaded in place of a node that fails. Once a file whose path holds KILL_FILE has been synced, the process makes
   KILL_AFTER more of the calls that change the disk, and is killed before the next. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int isCounting, calls;

static void count_call(void) {
    if (isCounting && calls++ == atoi(getenv("KILL_AFTER"))) kill(getpid(), SIGKILL);
}

int fsync(int file) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    isCounting |= readlink(link, path, sizeof path - 1) > 0 && strstr(path, getenv("KILL_FILE"));
    count_call();
    return syscall(SYS_fsync, file);
}

int rename(const char *from, const char *to) {
    count_call();
    return renameat(AT_FDCWD, from, AT_FDCWD, to);
}

ssize_t pwrite64(int file, const void *bytes, size_t count, off64_t offset) {
    count_call();
    return syscall(SYS_pwrite64, file, bytes, count, offset);
}

ssize_t pwrite(int file, const void *bytes, size_t count, off_t offset) { return pwrite64(file, bytes, count, offset); }
