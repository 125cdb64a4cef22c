#include "cli/room.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "cli/signals.h"
#include "common/log.h"
#include "common/paths.h"
#include "common/pid_file.h"
#include "db/files.h"

enum { ROOM_TO_START_MIB = 1, FILES_TO_START = 32, LOOK_EVERY_MS = 250 };

static bool is_full(const char *dir)
{
    char path[PATH_MAX];
    struct statvfs disk;
    for (file_path(path, "%s", dir); statvfs(path, &disk) != 0; file_parent(path, path))
        if (errno != ENOENT || strlen(path) <= 1)
            return false;
    if (disk.f_flag & ST_RDONLY)
        return false;
    /* Root may use the reserve. A file system that does not count blocks or files has a total of 0. */
    uint64_t bytes = (uint64_t)(geteuid() ? disk.f_bavail : disk.f_bfree) * disk.f_frsize;
    return (disk.f_blocks && bytes < (uint64_t)ROOM_TO_START_MIB * MIB) ||
           (disk.f_files && disk.f_favail < FILES_TO_START);
}

bool room_await(const char *dir, const char *owner)
{
    problem why;
    if (!is_full(dir) || pid_file_is_held(dir, owner))
        return true;
    struct pollfd signals = {signals_open(false, &why), POLLIN, 0};
    if (signals.fd < 0)
        return true;
    log_error(NULL, "the disk of %s is full; Lyric starts as soon as it has room for %d MiB and %d files", dir,
              ROOM_TO_START_MIB, FILES_TO_START);
    bool stops = false;
    while (!stops && is_full(dir))
        stops = poll(&signals, 1, LOOK_EVERY_MS) > 0 && signals_take_stop(signals.fd);
    close(signals.fd);
    return !stops;
}
