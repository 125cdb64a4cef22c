#include "db/files.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* Of SQLite's file format. */
enum { HEADER_SIZE = 100, PAGE_SIZE_AT = 16, APPLICATION_ID_AT = 68, LARGEST_PAGE = 65536 };
static const char magic[] = "SQLite format 3";

char *file_path(char path[PATH_MAX], const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (vsnprintf(path, PATH_MAX, format, arguments) >= PATH_MAX)
        *path = '\0';
    va_end(arguments);
    return path;
}

char *file_parent(char path[PATH_MAX], const char *child)
{
    char copy[PATH_MAX];
    return file_path(path, "%s", dirname(file_path(copy, "%s", child)));
}

bool file_exists(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0;
}

bool file_sync(const char *path, problem *why)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    bool synced = (descriptor >= 0 && fsync(descriptor) == 0) ||
                  fail(why, "cannot put %.300s on the disk: %s", path, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    return synced;
}

bool db_file_has_log(const char *path)
{
    char log[PATH_MAX];
    struct stat status;
    return stat(file_path(log, "%s-wal", path), &status) == 0 && status.st_size > 0;
}

static uint32_t big_endian(const uint8_t *bytes, size_t size)
{
    uint32_t number = 0;
    while (size--)
        number = number << 8 | *bytes++;
    return number;
}

static bool check_header(const char *path, int descriptor, problem *why)
{
    uint8_t header[HEADER_SIZE];
    struct stat status;
    ssize_t size = descriptor < 0 ? -1 : read(descriptor, header, sizeof header);
    if (size < 0 || fstat(descriptor, &status) != 0)
        return fail(why, "cannot read %.300s: %s; check the file and its permissions", path, strerror(errno));
    if (size < HEADER_SIZE || memcmp(header, magic, sizeof magic) != 0)
        return fail(why, "%.300s is damaged (it has no database header); " DB_DAMAGE_ADVICE, path);
    if (big_endian(header + APPLICATION_ID_AT, 4) != DB_APPLICATION_ID)
        return fail(why, "%.300s is not Lyric's database; move it aside, or choose another --dir", path);
    /* SQLite would fill up the last page with zeros. A checkpoint that was cut short has that page in the log. */
    uint32_t page_size = big_endian(header + PAGE_SIZE_AT, 2);
    if (status.st_size % (page_size > 1 ? page_size : LARGEST_PAGE) && !db_file_has_log(path))
        return fail(why, "%.300s is damaged (it ends within a page); " DB_DAMAGE_ADVICE, path);
    return true;
}

bool db_file_check(const char *path, problem *why)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    bool sound = check_header(path, descriptor, why);
    if (descriptor >= 0)
        close(descriptor);
    return sound;
}

/* SQLite would open a read-only file all the same, and leave read-only companions that outlast the repair. */
bool db_file_check_writable(const char *path, problem *why)
{
    char names[4][PATH_MAX];
    file_parent(names[0], path);
    file_path(names[1], "%s", path);
    file_path(names[2], "%s-wal", path);
    file_path(names[3], "%s-shm", path);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (faccessat(AT_FDCWD, names[i], W_OK, AT_EACCESS) != 0 && errno != ENOENT)
            return fail(why, "%.300s is read-only (%s); check its owner, its permissions and the mount", names[i],
                        strerror(errno));
    return true;
}

bool db_file_check_restored(const char *dir, problem *why)
{
    char mark[PATH_MAX];
    return !file_exists(file_path(mark, "%s/" DB_RESTORE_MARK, dir)) ||
           fail(why, "a restore into %.300s has not finished; run `lyric restore --replace` again", dir);
}
