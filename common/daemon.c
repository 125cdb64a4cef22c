#include "common/daemon.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include "common/access.h"
#include "common/audit_log.h"
#include "common/credentials.h"
#include "common/memory.h"
#include "common/options.h"
#include "common/paths.h"
#include "common/pid_file.h"
#include "common/places.h"
#include "common/text.h"

void daemon_fail(const problem *why)
{
    log_error(NULL, "%s", why->text);
    /* Not exit(), whose handlers would run beside nng's threads. */
    _Exit(EXIT_FAILURE);
}

static bool take_own_option(const daemon_process *process, const char *summary, const char *option, problem *why)
{
    if (strcmp(option, "--help") == 0 || strcmp(option, "-h") == 0)
        printf("Usage: lyric-%s [OPTION]...\n%s\n`lyric up` runs all the daemons together.\n\n" SHARED_OPTIONS_HELP,
               process->name, summary);
    else if (strcmp(option, "--version") == 0)
        printf("lyric-%s " LYRIC_RELEASE "\n", process->name);
    else
        return fail(why, "unknown option %s; see lyric-%s --help", option, process->name);
    exit(EXIT_SUCCESS);
}

static void log_refused(const char *address)
{
    log_warning(NULL, "no link at %s: " LINK_NOT_AUTHENTIC, address);
}

void daemon_open(daemon_process *process, const char *name, const char *summary, int argc, char **argv)
{
    problem why;
    shared_options options;
    process->name = name;
    process->started_ms = monotonic_ms();
    return_large_blocks();
    log_open(name, LOG_INFO, false);
    if (!options_take_shared(&argc, argv, &options, &why) ||
        (argc > 1 && !take_own_option(process, summary, argv[1], &why)) ||
        !options_load_settings(&options, &process->config, &why) ||
        (!place_runs(&process->config, name) && !fail(&why, "with bus.core, this host runs only lyric-e2term")) ||
        !access_load(&process->config, &why)) {
        log_error(NULL, "%s", why.text);
        exit(EXIT_USAGE);
    }
    log_open(name, (log_level)process->config.log.level, process->config.log.format);
    audit_open(name, &process->config);
    umask(S_IRWXG | S_IRWXO);
    if (!path_prepare(process->config.dir, &why) ||
        (process->pid_file = pid_file_claim(process->config.dir, name, &why)) < 0 || !loop_open(&process->loop, &why))
        daemon_fail(&why);
    credentials own;
    credentials_of(&process->config, &own);
    own.files.on_refused = log_refused;
    if ((*process->config.bus.listen || *process->config.bus.core || *process->config.bus.ca ||
         process->config.bus.allow_plain) &&
        !bus_trust(loop_bus(&process->loop), &own.files, &why))
        daemon_fail(&why);
}

void daemon_close(daemon_process *process)
{
    loop_close(&process->loop);
    access_free();
    pid_file_release(process->config.dir, process->name, process->pid_file);
}

void daemon_listen(daemon_process *process, const char *socket, size_t max_links, const link_events *events, void *user)
{
    problem why;
    char path[PATH_MAX];
    path_in_run(process->config.dir, process->name, socket, path);
    /* We hold the pid file, so a socket that is there was left by a crash. */
    unlink(path);
    if (!bus_listen(loop_bus(&process->loop), path, max_links, events, user, &why))
        daemon_fail(&why);
    char address[PLACE_SIZE];
    if (place_address(process->config.bus.listen, process->name, socket, address) &&
        !bus_listen(loop_bus(&process->loop), address, max_links, events, user, &why))
        daemon_fail(&why);
    const char *group = process->config.access.group;
    if (*group && strcmp(socket, SOCKET_FOR_XAPPS) == 0 && !path_share(process->config.dir, path, group, &why))
        daemon_fail(&why);
}

void daemon_ready(void)
{
    static const char ready[] = "READY=1";
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    const char *path = getenv("NOTIFY_SOCKET");
    size_t size = path ? strlen(path) : 0;
    if (!size || size >= sizeof address.sun_path)
        return;
    memcpy(address.sun_path, path, size);
    if (*path == '@')
        address.sun_path[0] = '\0';
    int sender = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (sender < 0)
        return;
    sendto(sender, ready, strlen(ready), 0, (struct sockaddr *)&address,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + size));
    close(sender);
}
