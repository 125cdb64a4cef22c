#include "cli/backup_files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <gnutls/crypto.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "db/database.h"

enum { SHA256_SIZE = 32, SUMS_SIZE = BACKUP_FILES * 100, BLOCK_SIZE = 64 * KIB };

/* Snapshots are taken in this order, so that e2mgr.db has every node name that the others use. */
const char *const backup_files[BACKUP_FILES] = {"data.db", "submgr.db", "e2mgr.db", "lyric.ini"};

int next_folder_option(invocation *call, const struct option *known, const char *what, const char **folder)
{
    if (!*folder && optind < call->argc && *call->argv[optind] != '-')
        *folder = call->argv[optind++];
    int found = next_option(call, known);
    if (!found && !(*folder && **folder))
        usage_error(call, "%s is missing", what);
    return found;
}

bool act_as_owner(const char *path, problem *why)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return fail(why, "cannot reach %.300s: %s", path, strerror(errno));
    if (status.st_uid == geteuid() || (geteuid() == 0 && setegid(status.st_gid) == 0 && seteuid(status.st_uid) == 0))
        return true;
    return fail(why, "%.300s belongs to user %u; run this as that user, or as root", path, (unsigned)status.st_uid);
}

void act_as_self(void)
{
    if (seteuid(getuid()) != 0 || setegid(getgid()) != 0) {
        tell("cannot return to being user %u: %s", (unsigned)getuid(), strerror(errno));
        exit(EXIT_FAILURE);
    }
}

int open_to_copy(const char *path, problem *why)
{
    struct stat status;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        fail(why, "cannot read %.300s: %s", path, strerror(errno));
    } else if (fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) {
        fail(why, "%.300s is not a regular file", path);
        close(descriptor);
        return -1;
    }
    return descriptor;
}

static int create_private(const char *path)
{
    return open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
}

static bool end_writing(int descriptor, bool written, const char *path, problem *why)
{
    int cause = errno;
    if (descriptor >= 0 && close(descriptor) != 0)
        cause = errno;
    else if (written)
        return true;
    return fail(why, "cannot write %.300s: %s; check the disk and its free space", path, strerror(cause));
}

bool copy_file(int source, const char *path, problem *why)
{
    ssize_t sent = -1;
    int copy = create_private(path);
    while (copy >= 0 && (sent = sendfile(copy, source, NULL, MIB)) > 0)
        continue;
    return end_writing(copy, sent == 0, path, why);
}

bool folder_make(char folder[PATH_MAX], const char *prefix, problem *why)
{
    return mkdtemp(file_path(folder, "%sXXXXXX", prefix)) ||
           fail(why, "cannot create %.300sXXXXXX: %s", prefix, strerror(errno));
}

void folder_discard(const char *folder)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(folder);
}

static bool digest_file(const char *path, uint8_t digest[SHA256_SIZE], problem *why)
{
    gnutls_hash_hd_t hash;
    if (gnutls_hash_init(&hash, GNUTLS_DIG_SHA256) != 0)
        return fail(why, "this GnuTLS has no SHA-256");
    uint8_t block[BLOCK_SIZE];
    ssize_t size = -1;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    while (descriptor >= 0 && (size = read(descriptor, block, sizeof block)) > 0)
        gnutls_hash(hash, block, (size_t)size);
    if (size < 0)
        fail(why, "cannot read %.300s: %s", path, strerror(errno));
    if (descriptor >= 0)
        close(descriptor);
    gnutls_hash_deinit(hash, digest);
    return size == 0;
}

/* Appends the file's line to `sums`, if there is such a file. */
static bool add_sum(const char *folder, const char *name, char sums[SUMS_SIZE], problem *why)
{
    char path[PATH_MAX];
    uint8_t digest[SHA256_SIZE] = {0};
    if (!file_exists(file_path(path, "%s/%s", folder, name)))
        return true;
    if (!digest_file(path, digest, why))
        return false;
    size_t size = strlen(sums);
    for (size_t i = 0; i < sizeof digest; i++, size += 2)
        snprintf(sums + size, SUMS_SIZE - size, "%02x", digest[i]);
    snprintf(sums + size, SUMS_SIZE - size, "  %s\n", name);
    return true;
}

bool backup_seal(const char *folder, problem *why)
{
    char path[PATH_MAX];
    char sums[SUMS_SIZE] = "";
    for (size_t i = 0; i < BACKUP_FILES; i++)
        if (!add_sum(folder, backup_files[i], sums, why))
            return false;
    int descriptor = create_private(file_path(path, "%s/" BACKUP_SUMS, folder));
    return end_writing(descriptor, descriptor >= 0 && dprintf(descriptor, "%s", sums) >= 0, path, why);
}

static bool check_sums(const char *folder, const char *sums_path, problem *why)
{
    char stated[SUMS_SIZE + 1] = "";
    char found[SUMS_SIZE] = "";
    int descriptor = open_to_copy(sums_path, why);
    if (descriptor < 0)
        return false;
    ssize_t size = read(descriptor, stated, SUMS_SIZE);
    close(descriptor);
    for (size_t i = 0; i < BACKUP_FILES; i++) {
        const char *name = backup_files[i];
        size_t start = strlen(found);
        if (!add_sum(folder, name, found, why))
            return false;
        if (!found[start] && strstr(stated, name))
            return fail(why, "the backup is damaged: %s is missing; use another", name);
        if (!strstr(stated, found + start))
            return fail(why, "the backup is damaged: %s does not match " BACKUP_SUMS "; use another", name);
    }
    return (strstr(found, ".db\n") && size == (ssize_t)strlen(found)) ||
           fail(why, "the backup is damaged: " BACKUP_SUMS " does not list its databases; use another");
}

bool backup_check_and_sync(const char *folder, problem *why)
{
    char path[PATH_MAX];
    if (!check_sums(folder, file_path(path, "%s/" BACKUP_SUMS, folder), why) || !file_sync(path, why))
        return false;
    for (size_t i = 0; i < BACKUP_FILES; i++)
        if (file_exists(file_path(path, "%s/%s", folder, backup_files[i])) &&
            !((i >= BACKUP_DATABASES || db_verify(path, why)) && file_sync(path, why)))
            return false;
    return file_sync(folder, why);
}
