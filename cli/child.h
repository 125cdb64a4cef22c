/* Starting the other programs of the RIC, and hearing from them that they serve. */
#pragma once

#include <sys/types.h>

#include "common/options.h"

typedef struct {
    const char *name;             /* "e2term" */
    const char *path;             /* from the folder of our own executable */
    const char *const *arguments; /* ends with NULL; may be NULL */
    bool is_daemon;               /* reports when it serves, and is restarted; any other's end is the end of all */
    bool is_xapp;                 /* takes no shared options, and finds the RIC by $LYRIC_DIR */
} program;

/* Where it is, if it can be run. */
bool program_find(const program *what, char path[PATH_MAX], problem *why);

/* The child dies with us. Returns its pid, or -1. */
pid_t child_start(const program *what, const shared_options *shared, const char *notify_address, problem *why);

/* Such as "exit code 1", from a status of waitpid. */
const char *child_ending(int status, problem *wording);

enum { NOTIFY_ADDRESS_SIZE = 16 };

/* A socket for $NOTIFY_SOCKET. Returns its descriptor, or -1. */
int notify_open(char address[NOTIFY_ADDRESS_SIZE], problem *why);

/* Reads one datagram. Returns its sender if it says READY=1, else 0. */
pid_t notify_take_ready(int descriptor);
