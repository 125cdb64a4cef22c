/* `lyric restore`. It checks a copy of the backup within the RIC's directory, and only then moves any file. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "cli/backup_files.h"
#include "common/paths.h"
#include "common/pid_file.h"

/* Holding their pid files shows that none runs, and keeps them from starting. */
static const char *const programs[] = {"lyric", "e2term", "e2mgr", "submgr", "db", "api"};
static const char *const companions[] = {"", "-wal", "-shm", "-journal"};

typedef struct {
    char dir[PATH_MAX];
    bool replaces;
    int files[BACKUP_FILES + 1]; /* of the backup, with the sums last; -1 for those that it lacks */
    int pid_files[COUNT_OF(programs)];
    size_t claimed;
    char staging[PATH_MAX];
    char aside[PATH_MAX]; /* empty until something is moved there */
} restoration;

static const char *name_of(size_t index)
{
    return index < BACKUP_FILES ? backup_files[index] : BACKUP_SUMS;
}

static bool open_backup(restoration *job, const char *source, problem *why)
{
    char path[PATH_MAX];
    if (!file_exists(file_path(path, "%s/" BACKUP_SUMS, source)))
        return fail(why, "cannot read %.300s: %s; name a folder that `lyric backup` made", path, strerror(errno));
    for (size_t i = 0; i < COUNT_OF(job->files); i++)
        if (file_exists(file_path(path, "%s/%s", source, name_of(i))) && (job->files[i] = open_to_copy(path, why)) < 0)
            return false;
    return true;
}

static bool claim_directory(restoration *job, problem *why)
{
    if ((file_exists(job->dir) && !act_as_owner(job->dir, why)) || !path_prepare(job->dir, why))
        return false;
    for (; job->claimed < COUNT_OF(programs); job->claimed++) {
        const char *program = programs[job->claimed];
        if (pid_file_is_held(job->dir, program))
            return fail(why, "%s is running on %.300s; stop the RIC first", program, job->dir);
        if ((job->pid_files[job->claimed] = pid_file_claim(job->dir, program, why)) < 0)
            return false;
    }
    return true;
}

static bool stage(restoration *job, problem *why)
{
    char path[PATH_MAX];
    for (size_t i = 0; i < COUNT_OF(job->files); i++)
        if (job->files[i] >= 0 && !copy_file(job->files[i], file_path(path, "%s/%s", job->staging, name_of(i)), why))
            return false;
    return backup_check_and_sync(job->staging, why);
}

static bool move(const char *from, const char *to, const char *name, problem *why)
{
    char old_path[PATH_MAX];
    char new_path[PATH_MAX];
    return rename(file_path(old_path, "%s/%s", from, name), file_path(new_path, "%s/%s", to, name)) == 0 ||
           fail(why, "cannot move %.200s to %.200s: %s", old_path, to, strerror(errno));
}

static bool refuse(restoration *job, const char *name, problem *why)
{
    return fail(why, "%.300s has %s already; with --replace, what is there is moved aside", job->dir, name);
}

static bool move_aside(restoration *job, const char *name, problem *why)
{
    char prefix[PATH_MAX];
    char day[sizeof "2000-01-01"];
    strftime(day, sizeof day, "%F", gmtime_r(&(time_t){time(NULL)}, &(struct tm){0}));
    return (*job->aside || folder_make(job->aside, file_path(prefix, "%s/replaced-%s-", job->dir, day), why)) &&
           move(job->dir, job->aside, name, why);
}

/* A database that the backup lacks is of another time, and goes too. Settings that it lacks stay. */
static bool each_in_the_way(restoration *job, bool (*deal)(restoration *, const char *, problem *), problem *why)
{
    for (size_t i = 0; i < (job->files[BACKUP_SETTINGS] < 0 ? BACKUP_DATABASES : BACKUP_FILES); i++) {
        for (size_t k = 0; k < COUNT_OF(companions); k++) {
            char name[PATH_MAX];
            char path[PATH_MAX];
            file_path(name, "%s%s", backup_files[i], companions[k]);
            if (file_exists(file_path(path, "%s/%s", job->dir, name)) && !deal(job, name, why))
                return false;
        }
    }
    return true;
}

static bool exchange(restoration *job, problem *why)
{
    char mark[PATH_MAX];
    int descriptor = open(file_path(mark, "%s/" DB_RESTORE_MARK, job->dir), O_WRONLY | O_CREAT, S_IRUSR | S_IWUSR);
    if (descriptor < 0)
        return fail(why, "cannot create %.300s: %s", mark, strerror(errno));
    close(descriptor);
    if (!file_sync(job->dir, why) || !each_in_the_way(job, move_aside, why) ||
        (*job->aside && !file_sync(job->aside, why)))
        return false;
    for (size_t i = 0; i < BACKUP_FILES; i++)
        if (job->files[i] >= 0 && !move(job->staging, job->dir, backup_files[i], why))
            return false;
    return file_sync(job->dir, why) &&
           (unlink(mark) == 0 || fail(why, "cannot remove %.300s: %s", mark, strerror(errno))) &&
           file_sync(job->dir, why);
}

static bool restore(restoration *job, const char *source, problem *why)
{
    char prefix[PATH_MAX];
    if (!open_backup(job, source, why) || !claim_directory(job, why) ||
        !(job->replaces || each_in_the_way(job, refuse, why)) ||
        !folder_make(job->staging, file_path(prefix, "%s/restoring-", job->dir), why))
        return false;
    bool restored = stage(job, why) && exchange(job, why);
    folder_discard(job->staging);
    return restored;
}

static int run_restore(invocation *call)
{
    static const struct option known[] = {{"replace", no_argument, NULL, 'r'}, {0}};
    problem why;
    const char *source = NULL;
    restoration job = {0};
    for (size_t i = 0; i < COUNT_OF(job.files); i++)
        job.files[i] = -1;
    while (next_folder_option(call, known, "the backup's folder", &source))
        job.replaces = true;
    ric_directory(call, job.dir);
    umask(S_IRWXG | S_IRWXO);

    bool restored = restore(&job, source, &why);
    while (job.claimed--)
        pid_file_release(job.dir, programs[job.claimed], job.pid_files[job.claimed]);
    act_as_self();
    for (size_t i = 0; i < COUNT_OF(job.files); i++)
        if (job.files[i] >= 0)
            close(job.files[i]);
    if (restored)
        printf("Restored %s to %s\n", source, job.dir);
    else
        tell("%s", why.text);
    if (restored && job.files[BACKUP_SETTINGS] >= 0 && path_is_service(job.dir))
        printf("The service goes on reading " SERVICE_SETTINGS "; the backup's settings are in %s/lyric.ini\n",
               job.dir);
    if (*job.aside)
        printf("What was there is in %s\n", job.aside);
    return restored ? EXIT_SUCCESS : EXIT_FAILURE;
}

const command restore_command = {
    .name = "restore",
    .summary = "Put a backup into the directory of a RIC that is stopped",
    .usage = "SOURCE [--replace] [OPTION]...",
    .options = "  --replace          move the databases and settings that are there into DIR/replaced-DATE-XXXXXX\n",
    .examples = "  lyric restore /var/backups/lyric-monday --dir /srv/new-ric\n"
                "  lyric restore before-upgrade --replace\n",
    .run = run_restore,
};
