/* Preloaded in place of a network file system that reports a full quota late: the call named by QUOTA_CALL, fsync or
   close, fails for written files whose path holds QUOTA_FILE. With QUOTA_CALL=flock it stands for one without locks. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int fails(const char *call, int file) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    return !strcmp(call, getenv("QUOTA_CALL")) && readlink(link, path, sizeof path - 1) > 0 &&
           strstr(path, getenv("QUOTA_FILE")) && (fcntl(file, F_GETFL) & O_ACCMODE) != O_RDONLY;
}

int fsync(int file) { return fails("fsync", file) ? errno = EDQUOT, -1 : syscall(SYS_fsync, file); }

int flock_unsupported(int file, int operation) __asm__("flock");
int flock_unsupported(int file, int operation) {
    return fails("flock", file) ? errno = ENOSYS, -1 : syscall(SYS_flock, file, operation);
}

int close(int file) {
    const int failed = fails("close", file), result = syscall(SYS_close, file);
    return failed ? errno = EDQUOT, -1 : result;
}
