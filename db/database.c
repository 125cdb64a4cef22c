#include "db/database.h"

#include <limits.h>
#include <stdio.h>

#include "asn1/per.h"
#include "common/containers.h"
#include "common/log.h"

enum { APPLICATION_ID = 0x4C595243 /* "LYRC" */, BUSY_WAIT_MS = 2000 };

typedef struct {
    const char *sql;
    sqlite3_stmt *statement;
    UT_hash_handle hh;
} prepared;

struct database {
    sqlite3 *handle;
    prepared *statements;
    asn_buffer scratch;
    char path[PATH_MAX];
};

static bool explain(const database *db, const char *doing, problem *why)
{
    const char *way_out = "";
    switch (sqlite3_errcode(db->handle)) {
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        way_out = "; restore it from a backup, or move it aside to start empty";
        break;
    case SQLITE_FULL:
    case SQLITE_IOERR:
        way_out = "; check the disk and its free space";
        break;
    case SQLITE_READONLY:
    case SQLITE_CANTOPEN:
        way_out = "; check the permissions of the file and its directory";
        break;
    default:
        break;
    }
    return fail(why, "cannot %s %.300s: %s%s", doing, db->path, sqlite3_errmsg(db->handle), way_out);
}

static _Noreturn void give_up(const database *db)
{
    problem why;
    explain(db, sqlite3_errcode(db->handle) == SQLITE_CORRUPT ? "read" : "write", &why);
    log_error(NULL, "%s", why.text);
    _Exit(EXIT_FAILURE);
}

static bool execute(database *db, const char *sql)
{
    return sqlite3_exec(db->handle, sql, NULL, NULL, NULL) == SQLITE_OK;
}

bool db_read(database *db, const char *sql, db_row_fn *take, void *user, problem *why)
{
    sqlite3_stmt *rows;
    if (sqlite3_prepare_v2(db->handle, sql, -1, &rows, NULL) != SQLITE_OK)
        return explain(db, "read", why);
    int step;
    while ((step = sqlite3_step(rows)) == SQLITE_ROW && take(rows, user))
        continue;
    if (step == SQLITE_ROW)
        fail(why, "%.300s is damaged (%s); restore it from a backup, or move it aside to start empty", db->path, sql);
    else if (step != SQLITE_DONE)
        explain(db, "read", why);
    sqlite3_finalize(rows);
    return step == SQLITE_DONE;
}

static bool take_number(sqlite3_stmt *row, void *number)
{
    *(int64_t *)number = sqlite3_column_int64(row, 0);
    return true;
}

static bool take_verdict(sqlite3_stmt *row, void *unused)
{
    (void)unused;
    asn_text verdict = db_text(row, 0);
    return verdict.size == 2 && memcmp(verdict.data, "ok", 2) == 0;
}

/* Only reads. */
static bool inspect(database *db, size_t newest, int64_t *format, problem *why)
{
    int64_t application = 0;
    int64_t tables = 0;
    if (!db_read(db, "PRAGMA user_version", take_number, format, why) ||
        !db_read(db, "PRAGMA application_id", take_number, &application, why) ||
        !db_read(db, "SELECT count(*) FROM sqlite_schema", take_number, &tables, why))
        return false;
    if (*format < 0 || *format > (int64_t)newest)
        return fail(why, "%.300s has format %lld, from a later release; this one knows up to %zu, so upgrade Lyric",
                    db->path, (long long)*format, newest);
    if (application != APPLICATION_ID && (application || tables))
        return fail(why, "%.300s is not Lyric's database; move it aside, or choose another --dir", db->path);
    if (sqlite3_db_readonly(db->handle, "main"))
        return fail(why, "%.300s is read-only; check the permissions of the file and its directory", db->path);
    return db_read(db, "PRAGMA quick_check(1)", take_verdict, NULL, why);
}

static bool migrate(database *db, const char *const *migrations, size_t from, size_t to)
{
    if (from == to)
        return true;
    bool done = execute(db, "BEGIN IMMEDIATE");
    for (size_t format = from; done && format < to; format++)
        done = execute(db, migrations[format]);
    char finish[100];
    snprintf(finish, sizeof finish, "PRAGMA application_id = %d; PRAGMA user_version = %zu; COMMIT", APPLICATION_ID,
             to);
    return done && execute(db, finish);
}

static void release(database *db)
{
    EACH_HASHED (entry, db->statements) {
        HASH_DEL(db->statements, entry);
        sqlite3_finalize(entry->statement);
        free(entry);
    }
    sqlite3_close(db->handle);
    asn_buffer_free(&db->scratch);
    free(db);
}

static bool prepare_file(database *db, const char *const *migrations, size_t count, problem *why)
{
    int64_t format = 0;
    if (sqlite3_open_v2(db->path, &db->handle, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, NULL))
        return explain(db, "open", why);
    sqlite3_busy_timeout(db->handle, BUSY_WAIT_MS);
    if (!inspect(db, count, &format, why))
        return false;
    return (execute(db, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL") &&
            migrate(db, migrations, (size_t)format, count)) ||
           explain(db, "write", why);
}

database *db_open(const char *dir, const char *owner, const char *const *migrations, size_t count, problem *why)
{
    database *db = NEW(database);
    snprintf(db->path, sizeof db->path, "%s/%s.db", dir, owner);
    if (prepare_file(db, migrations, count, why))
        return db;
    release(db);
    return NULL;
}

void db_close(database *db)
{
    db_commit(db);
    release(db);
}

void db_commit(database *db)
{
    if (!sqlite3_get_autocommit(db->handle) && !execute(db, "COMMIT"))
        give_up(db);
}

static sqlite3_stmt *statement_for(database *db, const char *sql)
{
    prepared *entry;
    HASH_FIND_PTR(db->statements, &sql, entry);
    if (!entry) {
        entry = NEW(prepared);
        entry->sql = sql;
        if (sqlite3_prepare_v3(db->handle, sql, -1, SQLITE_PREPARE_PERSISTENT, &entry->statement, NULL))
            give_up(db);
        HASH_ADD_PTR(db->statements, sql, entry);
    }
    return entry->statement;
}

static int bind(database *db, sqlite3_stmt *statement, int index, const db_value *value)
{
    asn_octets bytes = {value->data, value->size};
    switch (value->type) {
    case SQLITE_INTEGER:
        return sqlite3_bind_int64(statement, index, value->number);
    case SQLITE_TEXT:
        return sqlite3_bind_text64(statement, index, value->data, value->size, SQLITE_STATIC, SQLITE_UTF8);
    case SQLITE_BLOB:
        if (value->encoding)
            bytes = encode_value(value->encoding, value->data, &db->scratch);
        if (!bytes.size)
            return sqlite3_bind_zeroblob(statement, index, 0);
        return sqlite3_bind_blob64(statement, index, bytes.data, bytes.size, SQLITE_TRANSIENT);
    default:
        return sqlite3_bind_null(statement, index);
    }
}

void db_select(database *db, db_row_fn *take, void *user, const char *sql, const db_value *values, size_t count)
{
    sqlite3_stmt *statement = statement_for(db, sql);
    for (size_t i = 0; i < count; i++)
        if (bind(db, statement, (int)i + 1, &values[i]) != SQLITE_OK)
            give_up(db);
    int step;
    while ((step = sqlite3_step(statement)) == SQLITE_ROW && take && take(statement, user))
        continue;
    if (step != SQLITE_ROW && step != SQLITE_DONE)
        give_up(db);
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
}

void db_write(database *db, const char *sql, const db_value *values, size_t count)
{
    if (sqlite3_get_autocommit(db->handle) && !execute(db, "BEGIN IMMEDIATE"))
        give_up(db);
    db_select(db, NULL, NULL, sql, values, count);
}

asn_octets db_blob(sqlite3_stmt *row, int column)
{
    const uint8_t *data = sqlite3_column_blob(row, column);
    return (asn_octets){data, (size_t)sqlite3_column_bytes(row, column)};
}

asn_text db_text(sqlite3_stmt *row, int column)
{
    asn_octets bytes = db_blob(row, column);
    return (asn_text){(const char *)bytes.data, bytes.size};
}

bool db_decode(sqlite3_stmt *row, int column, const asn_type *type, asn_arena *arena, void *value)
{
    asn_octets bytes = db_blob(row, column);
    if (!bytes.size)
        return false;
    bytes.data = must(asn_arena_copy(arena, bytes.data, bytes.size));
    return asn_decode(type, bytes, arena, value, NULL);
}
