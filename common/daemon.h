/* What every daemon's main does: options, settings, logging, the pid file, the loop and readiness. */
#pragma once

#include "common/loop.h"
#include "common/settings.h"

typedef struct {
    const char *name; /* "e2term" */
    settings config;
    event_loop loop;
    int pid_file;
    uint64_t started_ms;
} daemon_process;

/* Exits for --help and --version, with EXIT_USAGE on bad options or settings, and with 1 on any other failure. */
void daemon_open(daemon_process *process, const char *name, const char *summary, int argc, char **argv);
/* Closes the loop, so whatever has handles on it is closed first. */
void daemon_close(daemon_process *process);

/* Logs the reason and exits with 1. */
_Noreturn void daemon_fail(const problem *why);

/* Listens on DIR/run/NAME.SOCKET and, if other hosts need it, at bus.listen, or fails as above. */
void daemon_listen(daemon_process *process, const char *socket, size_t max_links, const link_events *events,
                   void *user);

/* Sends READY=1 to $NOTIFY_SOCKET, which `lyric up` and systemd provide. */
void daemon_ready(void);
