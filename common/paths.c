#include "common/paths.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/text.h"

enum { ROOM_FOR_FILE_NAMES = 256 };

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

bool path_of_ric(const char *given, char dir[PATH_MAX], problem *why)
{
    const char *base = given ? given : variable("LYRIC_DIR");
    const char *below = "";
    if (!base && access(SERVICE_DIR "/", X_OK) == 0)
        base = SERVICE_DIR;
    if (!base && (base = variable("XDG_STATE_HOME")))
        below = "/lyric";
    if (!base) {
        const struct passwd *account = variable("HOME") ? NULL : getpwuid(getuid());
        base = account ? account->pw_dir : variable("HOME");
        below = "/.local/state/lyric";
    }
    if (!base || !*base)
        return fail(why, "no directory for the RIC: give --dir, or set LYRIC_DIR");

    char current[PATH_MAX] = "";
    if (*base != '/' && !getcwd(current, sizeof current))
        return fail(why, "cannot tell the current directory: %s", strerror(errno));
    int size = snprintf(dir, PATH_MAX, "%s%s%s%s", current, *current ? "/" : "", base, below);
    return size < PATH_MAX - ROOM_FOR_FILE_NAMES || fail(why, "the directory's name is too long");
}

static bool is_service_dir(const char *dir, struct stat *service)
{
    struct stat named;
    return stat(SERVICE_DIR, service) == 0 && stat(dir, &named) == 0 && named.st_dev == service->st_dev &&
           named.st_ino == service->st_ino;
}

bool path_is_service(const char *dir)
{
    return is_service_dir(dir, &(struct stat){0}) && (access(SERVICE_SETTINGS, F_OK) == 0 || errno == EACCES);
}

const char *path_of_settings(const char *given, const char *dir, char usual[PATH_MAX])
{
    const char *named = given ? given : variable("LYRIC_CONFIG");
    if (named && *named)
        return named;
    if (path_is_service(dir))
        return SERVICE_SETTINGS;
    snprintf(usual, PATH_MAX, "%s/lyric.ini", dir);
    return access(usual, F_OK) == 0 ? usual : NULL;
}

const char *path_start_advice(const char *dir)
{
    if (path_is_service(dir) && access(dir, R_OK) != 0)
        return "or you may not ask it: only root may start and operate the system's RIC, so use sudo";
    /* A container has the same files, and no systemd. */
    if (path_is_service(dir) && access("/run/systemd/system", F_OK) == 0)
        return "start the RIC with `systemctl start lyric.target`";
    if (access(SERVICE_DIR "/", X_OK) != 0 && errno == EACCES)
        return "start the RIC with `lyric up`; the system's RIC is only for root and its access.group";
    return "start the RIC with `lyric up`";
}

char *path_in_run(const char *dir, const char *owner, const char *suffix, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/run/%s.%s", dir, owner, suffix);
    return path;
}

bool path_prepare(const char *dir, problem *why)
{
    /* Root would leave files there that the service cannot open. A container's volume may well be root's. */
    struct stat service;
    if (is_service_dir(dir, &service) && service.st_uid != 0 && service.st_uid != geteuid())
        return fail(why, SERVICE_DIR " belongs to the service; start that with `systemctl start lyric.target`, or give "
                                     "this RIC a directory of its own with --dir");
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/run/", dir);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, S_IRWXU) != 0 && errno != EEXIST)
            return fail(why, "cannot create %s: %s; choose another place with --dir", path, strerror(errno));
        *slash = '/';
    }
    return true;
}

static bool share(const char *path, gid_t group, mode_t rights, problem *why)
{
    struct stat file;
    return (stat(path, &file) == 0 && chown(path, (uid_t)-1, group) == 0 &&
            chmod(path, (file.st_mode & ALLPERMS & ~S_IRWXG) | rights) == 0) ||
           fail(why, "cannot give %s to access.group: %s; the RIC's user must own it, and be in that group", path,
                strerror(errno));
}

bool path_share(const char *dir, const char *socket, const char *group, problem *why)
{
    char run[PATH_MAX];
    snprintf(run, sizeof run, "%s/run", dir);
    const struct group *named = getgrnam(group);
    int64_t number = named ? named->gr_gid : 0;
    if (!named && !text_to_integer(group, 0, UINT32_MAX - 1, &number))
        return fail(why, "access.group cannot be '%.80s': there is no such group", group);
    return share(dir, (gid_t)number, S_IXGRP, why) && share(run, (gid_t)number, S_IXGRP, why) &&
           share(socket, (gid_t)number, S_IRGRP | S_IWGRP, why);
}
