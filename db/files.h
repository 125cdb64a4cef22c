/* A database as files: what must be settled before SQLite may touch them, and how they get onto the disk whole. */
#pragma once

#include <limits.h>

#include "common/base.h"

enum { DB_APPLICATION_ID = 0x4C595243 /* "LYRC" */ };

/* In DIR while `lyric restore` exchanges the files. They are then of two ages, and no daemon may open them. */
#define DB_RESTORE_MARK "restore.unfinished"

#define DB_DAMAGE_ADVICE "restore a backup, or move it aside with its -wal file to start empty"

/* These two return `path`. A name that is too long comes out empty, and so names no file. */
char *file_path(char path[PATH_MAX], const char *format, ...) PRINTF_LIKE(2, 3);
char *file_parent(char path[PATH_MAX], const char *child);

bool file_exists(const char *path);

/* A file or a directory. */
bool file_sync(const char *path, problem *why);

/* Whether PATH-wal holds anything. If so, it is part of the database. */
bool db_file_has_log(const char *path);

/*
 * Refuses what SQLite would take for a new database, or would change merely by opening it. Only for a file that this
 * process does not have open, since closing a second descriptor drops SQLite's locks.
 */
bool db_file_check(const char *path, problem *why);
bool db_file_check_writable(const char *path, problem *why);
bool db_file_check_restored(const char *dir, problem *why);
