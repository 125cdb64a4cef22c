/*
 * One owner's SQLite file. Writes gather in a transaction until db_commit, which the loop calls before anything
 * leaves on the bus. A write that fails ends the process with a clear error: nothing of that transaction has been
 * acknowledged, so starting again from the file loses nothing.
 */
#pragma once

#include <sqlite3.h>

#include "asn1/arena.h"
#include "asn1/types.h"
#include "common/base.h"

typedef struct database database;

/* Opens or creates DIR/OWNER.db. migrations[n] takes format n to n + 1. Changes nothing in a file that it refuses. */
database *db_open(const char *dir, const char *owner, const char *const *migrations, size_t count, problem *why);
/* Commits first. */
void db_close(database *db);
void db_commit(database *db);

/* A file as it is now, whatever its owner writes meanwhile, which it does not hold up. Ends with db_close. */
database *db_snapshot(const char *path, problem *why);
/* Into a new file, which needs no log beside it. The caller syncs it. */
bool db_copy(database *snapshot, const char *path, problem *why);
/* Reads every page and index. */
bool db_verify(const char *path, problem *why);

typedef struct {
    int type; /* SQLITE_INTEGER, SQLITE_TEXT, SQLITE_BLOB or SQLITE_NULL */
    int64_t number;
    const void *data;
    size_t size;
    const asn_type *encoding; /* if set, `data` is a value of this type, stored in aligned PER */
} db_value;

#define DB_INT(value) ((db_value){.type = SQLITE_INTEGER, .number = (int64_t)(value)})
#define DB_TEXT(string) ((db_value){.type = SQLITE_TEXT, .data = (string), .size = strlen(string)})
#define DB_BLOB(bytes) ((db_value){.type = SQLITE_BLOB, .data = (bytes).data, .size = (bytes).size})
#define DB_ENCODED(asn, value) ((db_value){.type = SQLITE_BLOB, .data = (value), .encoding = (asn)})
#define DB_NULL ((db_value){.type = SQLITE_NULL})

/* `sql` must be a literal: its address finds the prepared statement. */
void db_write(database *db, const char *sql, const db_value *values, size_t count);
#define DB_WRITE(db, sql, ...) db_write(db, sql, (db_value[]){__VA_ARGS__}, COUNT_OF(((db_value[]){__VA_ARGS__})))

/* Returns false for a row that makes no sense. */
typedef bool db_row_fn(sqlite3_stmt *row, void *user);
bool db_read(database *db, const char *sql, db_row_fn *take, void *user, problem *why);

/* The same while running: `take` returns false when it has had enough, and a failure ends the process as above. */
void db_select(database *db, db_row_fn *take, void *user, const char *sql, const db_value *values, size_t count);
#define DB_SELECT(db, take, user, sql, ...)                                                                            \
    db_select(db, take, user, sql, (db_value[]){__VA_ARGS__}, COUNT_OF(((db_value[]){__VA_ARGS__})))

/* Valid until the next row. */
asn_octets db_blob(sqlite3_stmt *row, int column);
asn_text db_text(sqlite3_stmt *row, int column);
/* The value points only into the arena. */
bool db_decode(sqlite3_stmt *row, int column, const asn_type *type, asn_arena *arena, void *value);
