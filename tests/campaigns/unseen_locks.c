/* Preloaded, this makes a process see files as it would from a node of its own on BeeGFS: every lock
 * succeeds, and no other process sees it. A sync takes a little longer, as over a network. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <stdarg.h>
#include <sys/file.h>
#include <unistd.h>

int flock(int fd, int operation) {
    (void)fd;
    (void)operation;
    return 0;
}

static int control(const char *name, int fd, int command, void *argument) {
    switch (command) {
    case F_GETLK:
    case F_OFD_GETLK:
        ((struct flock *)argument)->l_type = F_UNLCK;
        return 0;
    case F_SETLK:
    case F_SETLKW:
    case F_OFD_SETLK:
    case F_OFD_SETLKW:
        return 0;
    default:
        return ((int (*)(int, int, ...))dlsym(RTLD_NEXT, name))(fd, command, argument);
    }
}

#define CONTROL(name)                                \
    int name(int fd, int command, ...) {             \
        va_list rest;                                \
        va_start(rest, command);                     \
        void *argument = va_arg(rest, void *);       \
        va_end(rest);                                \
        return control(#name, fd, command, argument); \
    }

CONTROL(fcntl)
CONTROL(fcntl64)

#define SYNC(name)                                           \
    int name(int fd) {                                       \
        usleep(4000);                                        \
        return ((int (*)(int))dlsym(RTLD_NEXT, #name))(fd);  \
    }

SYNC(fsync)
SYNC(fdatasync)
