/* Preloaded, this makes every folder behave like one on a network: no O_TMPFILE, and with NO_FLOCK set, no flock. */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

int open64(const char *path, int flags, ...) {
    if ((flags & O_TMPFILE) == O_TMPFILE) {
        errno = EOPNOTSUPP;
        return -1;
    }
    va_list rest;
    va_start(rest, flags);
    int mode = flags & O_CREAT ? va_arg(rest, int) : 0;
    va_end(rest);
    return syscall(SYS_openat, AT_FDCWD, path, flags, mode);
}

int flock(int file, int operation) {
    if (getenv("NO_FLOCK")) {
        errno = ENOSYS;
        return -1;
    }
    return syscall(SYS_flock, file, operation);
}
