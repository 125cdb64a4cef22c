/* Where one RIC keeps its files. */
#pragma once

#include <limits.h>

#include "common/base.h"

/* Those of the RIC that the Debian package runs. */
#define SERVICE_DIR "/var/lib/lyric"
#define SERVICE_SETTINGS "/etc/lyric/lyric.ini"

/*
 * `given`, else $LYRIC_DIR, else SERVICE_DIR if this user may enter it, else lyric under $XDG_STATE_HOME or
 * ~/.local/state; made absolute.
 */
bool path_of_ric(const char *given, char dir[PATH_MAX], problem *why);

/* Whether that RIC reads SERVICE_SETTINGS in place of DIR/lyric.ini. */
bool path_is_service(const char *dir);

/* `given`, else $LYRIC_CONFIG, else the directory's own file, which is written to `usual`. NULL if it has none. */
const char *path_of_settings(const char *given, const char *dir, char usual[PATH_MAX]);

/* The way out for someone who finds no RIC running there. */
const char *path_start_advice(const char *dir);

/* DIR/run/OWNER.SUFFIX. path_of_ric leaves room for it. Returns `path`. */
char *path_in_run(const char *dir, const char *owner, const char *suffix, char path[PATH_MAX]);

/* Creates DIR and DIR/run, closed to other users. Refuses SERVICE_DIR to all but its owner. */
bool path_prepare(const char *dir, problem *why);

/* Lets a group, by name or number, pass through DIR and DIR/run and connect to that one socket. */
bool path_share(const char *dir, const char *socket, const char *group, problem *why);

/* Each daemon has a socket per kind of peer, and takes on it only what that kind may send. */
#define SOCKET_FOR_TERMS "term.sock"
#define SOCKET_FOR_XAPPS "xapp.sock"
#define SOCKET_FOR_ADMIN "admin.sock"
