/*
 * `lyric backup`. Each database is copied as of one moment, and the three moments follow each other closely. They need
 * not be the same: a restored RIC has no association, so each node sets up again, in an epoch that is taken from the
 * clock and is therefore newer than any in either manager's file.
 */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/backup_files.h"
#include "common/paths.h"
#include "db/database.h"

typedef struct {
    database *snapshots[BACKUP_DATABASES];
    int settings; /* -1 if there is no such file */
} sources;

static bool open_snapshots(const char *dir, sources *from, problem *why)
{
    bool found = false;
    if (!db_file_check_restored(dir, why))
        return false;
    for (size_t i = 0; i < BACKUP_DATABASES; i++) {
        char path[PATH_MAX];
        if (!file_exists(file_path(path, "%s/%s", dir, backup_files[i]))) {
            if (errno != ENOENT)
                return fail(why, "cannot reach %.300s: %s", path, strerror(errno));
            continue;
        }
        found = act_as_owner(path, why) && (from->snapshots[i] = db_snapshot(path, why));
        act_as_self();
        if (!found)
            return false;
    }
    return found || fail(why, "%.300s has no database; name the RIC's directory with --dir", dir);
}

static bool open_settings(const invocation *call, const char *dir, sources *from, problem *why)
{
    char usual[PATH_MAX];
    const char *path = path_of_settings(call->shared.config, dir, usual);
    return !path || (from->settings = open_to_copy(path, why)) >= 0;
}

static void close_sources(sources *from)
{
    for (size_t i = 0; i < BACKUP_DATABASES; i++)
        if (from->snapshots[i])
            db_close(from->snapshots[i]);
    if (from->settings >= 0)
        close(from->settings);
}

static bool copy_ric(const invocation *call, const char *dir, const char *folder, problem *why)
{
    char path[PATH_MAX];
    sources from = {.settings = -1};
    bool copied = open_snapshots(dir, &from, why) && open_settings(call, dir, &from, why);
    for (size_t i = 0; copied && i < BACKUP_FILES; i++) {
        file_path(path, "%s/%s", folder, backup_files[i]);
        if (i == BACKUP_SETTINGS)
            copied = from.settings < 0 || copy_file(from.settings, path, why);
        else
            copied = !from.snapshots[i] || db_copy(from.snapshots[i], path, why);
    }
    close_sources(&from);
    return copied;
}

static bool publish(const char *folder, const char *destination, problem *why)
{
    char parent[PATH_MAX];
    /* NFS lacks the flag. There, mkdir claims the name, and rename replaces nothing but that empty folder. */
    if (renameat2(AT_FDCWD, folder, AT_FDCWD, destination, RENAME_NOREPLACE) != 0 &&
        (errno != EINVAL || mkdir(destination, S_IRWXU) != 0 || rename(folder, destination) != 0))
        return fail(why, "cannot create %.300s: %s", destination, strerror(errno));
    return file_sync(file_parent(parent, destination), why);
}

static bool back_up(const invocation *call, const char *dir, const char *given, problem *why)
{
    char destination[PATH_MAX];
    char prefix[PATH_MAX];
    char folder[PATH_MAX];
    for (size_t size = strlen(file_path(destination, "%s", given)); size > 1 && destination[size - 1] == '/';)
        destination[--size] = '\0';
    if (file_exists(destination))
        return fail(why, "%.300s exists, and a backup never overwrites; choose a new name", destination);
    /* Absolute, or SQLite could take it for a URI. */
    char current[PATH_MAX] = "";
    if (*destination != '/' && !getcwd(current, sizeof current))
        return fail(why, "cannot tell the current directory: %s", strerror(errno));
    if (!*destination || !*file_path(prefix, "%s%s%s.partial-", current, *current ? "/" : "", destination))
        return fail(why, "the backup's name is too long");
    if (!folder_make(folder, prefix, why))
        return false;
    if (copy_ric(call, dir, folder, why) && backup_seal(folder, why) && backup_check_and_sync(folder, why) &&
        publish(folder, destination, why))
        return true;
    folder_discard(folder);
    return false;
}

static int run_backup(invocation *call)
{
    problem why;
    char dir[PATH_MAX];
    const char *destination = NULL;
    next_folder_option(call, &(struct option){0}, "the folder to create", &destination);
    ric_directory(call, dir);
    umask(S_IRWXG | S_IRWXO);
    if (!back_up(call, dir, destination, &why)) {
        tell("%s", why.text);
        return EXIT_FAILURE;
    }
    printf("Backed up %s to %s\n", dir, destination);
    return EXIT_SUCCESS;
}

const command backup_command = {
    .name = "backup",
    .summary = "Copy the RIC's databases and settings into a new folder, also while it runs",
    .usage = "DEST [OPTION]...",
    .examples = "  lyric backup /var/backups/lyric-$(date +%F)\n"
                "  lyric backup before-upgrade --dir /srv/ric\n",
    .run = run_backup,
};
