/* Where one RIC keeps its files. */
#pragma once

#include <limits.h>

#include "common/base.h"

/* `given`, else $LYRIC_DIR, else lyric under $XDG_STATE_HOME or ~/.local/state; made absolute. */
bool path_of_ric(const char *given, char dir[PATH_MAX], problem *why);

/* DIR/run/OWNER.SUFFIX. path_of_ric leaves room for it. Returns `path`. */
char *path_in_run(const char *dir, const char *owner, const char *suffix, char path[PATH_MAX]);

/* Creates DIR and DIR/run, closed to other users. */
bool path_prepare(const char *dir, problem *why);

/* Lets a group, by name or number, pass through DIR and DIR/run and connect to that one socket. */
bool path_share(const char *dir, const char *socket, const char *group, problem *why);

/* Writes and locks DIR/run/OWNER.pid, so that one OWNER runs per directory. Returns the descriptor to keep, or -1. */
int pid_file_claim(const char *dir, const char *owner, problem *why);
bool pid_file_is_held(const char *dir, const char *owner);
void pid_file_release(const char *dir, const char *owner, int descriptor);

/* Each daemon has a socket per kind of peer, and takes on it only what that kind may send. */
#define SOCKET_FOR_TERMS "term.sock"
#define SOCKET_FOR_XAPPS "xapp.sock"
#define SOCKET_FOR_ADMIN "admin.sock"
