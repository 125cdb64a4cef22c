#include "common/audit_log.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/bus/link.h"
#include "common/memory.h"
#include "common/text.h"

enum { LONGEST_FIELD = 2000 };

static const char *program_name;
static const settings *active_config;

void audit_open(const char *program, const settings *config)
{
    program_name = program;
    active_config = config;
}

/* Of daemons that find it full together, the one with the lock renames it, and the others write on. */
static void rotate_if_full(int file, const char *path)
{
    struct stat opened;
    struct stat named;
    char earlier[PATH_MAX + sizeof ".1"];
    if (fstat(file, &opened) != 0 || opened.st_size < active_config->access.audit_size ||
        flock(file, LOCK_EX | LOCK_NB) != 0 || stat(path, &named) != 0 || named.st_ino != opened.st_ino)
        return;
    snprintf(earlier, sizeof earlier, "%s.1", path);
    if (rename(path, earlier) != 0)
        log_error(NULL, "cannot rename %s: %s", path, strerror(errno));
}

/* A full disk may take only part of a line, which would spoil the next one too. */
static bool write_whole(int file, const char *line, size_t size)
{
    ssize_t written = write(file, line, size);
    if (written < 0 || (size_t)written == size)
        return written >= 0;
    struct stat now;
    off_t end = lseek(file, 0, SEEK_CUR);
    if (fstat(file, &now) != 0 || now.st_size != end || ftruncate(file, end - written) == 0)
        errno = ENOSPC;
    return false;
}

/* Takes the record. The file is opened for each, so that it may be moved away at any time. */
static void append(const char *file_name, json_t *record)
{
    char path[PATH_MAX];
    settings_file_path(active_config, file_name, path);
    char *line = must(json_dumps(must(record), JSON_COMPACT));
    json_decref(record);
    size_t size = strlen(line);
    line[size] = '\n';
    int file = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NONBLOCK, S_IRUSR | S_IWUSR);
    if (file >= 0 && write_whole(file, line, size + 1))
        rotate_if_full(file, path);
    else
        log_error(NULL, "cannot write %s (%s), which lacks: %.*s", path, strerror(errno), (int)size, line);
    if (file >= 0)
        close(file);
    free(line);
}

static json_t *field(asn_text text)
{
    char printable[LONGEST_FIELD + 1];
    return json_string(TEXT_COPY(printable, text));
}

static json_t *record_of(const char *who, const char *action, asn_text target, const char *detail)
{
    char now[TIME_TEXT_SIZE];
    return json_pack("{ss ss so so so so*}", "time", time_text(unix_microseconds(), now), "program", program_name,
                     "who", field(text_of(who)), "action", field(text_of(action)), "target", field(target), "detail",
                     detail ? field(text_of(detail)) : NULL);
}

void audit_action(const char *who, const char *action, const char *target, unsigned status, const char *detail)
{
    if (!active_config)
        return;
    json_t *record = record_of(who, action, text_of(target), detail);
    json_object_set_new(record, "status", status ? json_integer(status) : json_null());
    append("audit.log", record);
}

void audit_refusal(log_budget *budget, const char *who, const char *action, asn_text target, const char *reason)
{
    if (!active_config || !log_can_afford(budget))
        return;
    json_t *record = record_of(who, action, target, reason);
    if (budget->suppressed)
        json_object_set_new(record, "suppressed", json_integer(budget->suppressed));
    budget->suppressed = 0;
    append("refusals.log", record);
}

const char *audit_user(uid_t user, char who[AUDIT_USER_SIZE])
{
    snprintf(who, AUDIT_USER_SIZE, "user %d", (int)user);
    return user == LINK_REMOTE_USER ? "another host" : who;
}
