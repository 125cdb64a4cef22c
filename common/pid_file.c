#include "common/pid_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/paths.h"

static bool still_named(int descriptor, const char *path)
{
    struct stat opened;
    struct stat named;
    return fstat(descriptor, &opened) == 0 && stat(path, &named) == 0 && opened.st_ino == named.st_ino;
}

int pid_file_claim(const char *dir, const char *owner, problem *why)
{
    char path[PATH_MAX];
    path_in_run(dir, owner, "pid", path);
    int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (descriptor < 0) {
        fail(why, "cannot open %s: %s", path, strerror(errno));
        return -1;
    }
    /* A holder that is leaving unlinks the file first, and a lock on that file would guard nothing. */
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 || !still_named(descriptor, path))
        fail(why, "another %s is running on %s; stop it, or give this one a directory of its own with --dir", owner,
             dir);
    else if (ftruncate(descriptor, 0) != 0 || dprintf(descriptor, "%d\n", (int)getpid()) < 0)
        fail(why, "cannot write %s: %s", path, strerror(errno));
    else
        return descriptor;
    close(descriptor);
    return -1;
}

bool pid_file_is_held(const char *dir, const char *owner)
{
    char path[PATH_MAX];
    int descriptor = open(path_in_run(dir, owner, "pid", path), O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool is_held = flock(descriptor, LOCK_SH | LOCK_NB) != 0;
    close(descriptor);
    return is_held;
}

void pid_file_release(const char *dir, const char *owner, int descriptor)
{
    char path[PATH_MAX];
    unlink(path_in_run(dir, owner, "pid", path));
    close(descriptor);
}
