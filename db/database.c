#include "db/database.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "asn1/per.h"
#include "common/containers.h"
#include "common/log.h"
#include "db/files.h"

enum { BUSY_WAIT_MS = 2000, LARGEST_CHECKED_IN_FULL = 32 * MIB };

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
        return fail(why, "%.300s is damaged (%s); " DB_DAMAGE_ADVICE, db->path, sqlite3_errmsg(db->handle));
    case SQLITE_BUSY:
        way_out = "; close the other program that has it open";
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
    explain(db, "write", &why);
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
        fail(why, "%.300s is damaged (%s); " DB_DAMAGE_ADVICE, db->path, sql);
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

/* Holding the indexes to their tables takes ten times as long, which would keep a large file's daemon from starting. */
static bool check_pages(database *db, problem *why)
{
    int64_t size = 0;
    return db_read(db, "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size", take_number, &size,
                   why) &&
           db_read(db, size <= LARGEST_CHECKED_IN_FULL ? "PRAGMA integrity_check(1)" : "PRAGMA quick_check(1)",
                   take_verdict, NULL, why);
}

/* Only reads. */
static bool inspect(database *db, size_t newest, int64_t *format, problem *why)
{
    if (!db_read(db, "PRAGMA user_version", take_number, format, why))
        return false;
    if (*format < 0 || *format > (int64_t)newest)
        return fail(why, "%.300s has format %lld, from a later release; this one knows up to %zu, so upgrade Lyric",
                    db->path, (long long)*format, newest);
    return check_pages(db, why);
}

static bool migrate(database *db, const char *const *migrations, size_t from, size_t to)
{
    if (from == to)
        return true;
    bool done = execute(db, "BEGIN IMMEDIATE");
    for (size_t format = from; done && format < to; format++)
        done = execute(db, migrations[format]);
    char finish[100];
    snprintf(finish, sizeof finish, "PRAGMA user_version = %zu; COMMIT", to);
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

static database *kept_if(bool wanted, database *db)
{
    if (!wanted)
        release(db);
    return wanted ? db : NULL;
}

static database *connect_to(const char *path, int flags, problem *why)
{
    database *db = NEW(database);
    file_path(db->path, "%s", path);
    bool opened = sqlite3_open_v2(path, &db->handle, flags | SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL) == 0;
    if (opened)
        sqlite3_busy_timeout(db->handle, BUSY_WAIT_MS);
    return kept_if(opened || explain(db, "open", why), db);
}

static void fold_log_on_close(database *db, bool folds)
{
    sqlite3_db_config(db->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, !folds, NULL);
}

/* Closing it changes no byte of the file or its log. An empty log is removed. */
static database *connect_gently(const char *path, problem *why)
{
    database *db = db_file_check(path, why) && db_file_check_writable(path, why) ? connect_to(path, 0, why) : NULL;
    if (db)
        fold_log_on_close(db, !db_file_has_log(path));
    return db;
}

/* The file gets its name only once it has its header. So an empty one is damage, and never a start that failed. */
static bool create(const char *dir, const char *path, problem *why)
{
    if (db_file_has_log(path))
        return fail(why, "%.300s is missing, but its -wal file is there; put it back, or move that aside too", path);
    char draft[PATH_MAX];
    char stamp[150];
    unlink(file_path(draft, "%s.new", path));
    snprintf(stamp, sizeof stamp, "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA application_id = %d",
             DB_APPLICATION_ID);
    database *db = connect_to(draft, SQLITE_OPEN_CREATE, why);
    if (!db)
        return false;
    bool stamped = execute(db, stamp) || explain(db, "write", why);
    release(db);
    if (!stamped || !file_sync(draft, why))
        return false;
    return rename(draft, path) == 0 ? file_sync(dir, why)
                                    : fail(why, "cannot create %.300s: %s", path, strerror(errno));
}

static bool prepare_file(database *db, const char *const *migrations, size_t count, problem *why)
{
    /* The log grows while a backup reads. The limit gives that room back. */
    static const char modes[] =
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216";
    int64_t format = 0;
    if (!inspect(db, count, &format, why))
        return false;
    if (!execute(db, modes) || !migrate(db, migrations, (size_t)format, count))
        return explain(db, "write", why);
    fold_log_on_close(db, true);
    return true;
}

database *db_open(const char *dir, const char *owner, const char *const *migrations, size_t count, problem *why)
{
    char path[PATH_MAX];
    file_path(path, "%s/%s.db", dir, owner);
    if (!db_file_check_restored(dir, why) || (!file_exists(path) && !create(dir, path, why)))
        return NULL;
    database *db = connect_gently(path, why);
    return db ? kept_if(prepare_file(db, migrations, count, why), db) : NULL;
}

database *db_snapshot(const char *path, problem *why)
{
    int64_t format;
    database *db = connect_gently(path, why);
    if (!db)
        return NULL;
    /* A transaction takes its view at its first read. */
    return kept_if((execute(db, "BEGIN") || explain(db, "read", why)) &&
                       db_read(db, "PRAGMA user_version", take_number, &format, why),
                   db);
}

static bool copy_pages(database *snapshot, const char *path, problem *why)
{
    database *copy = connect_to(path, SQLITE_OPEN_CREATE, why);
    if (!copy)
        return false;
    /* Exclusive, so that leaving the WAL mode that comes with the pages needs no shared memory. */
    bool ready = execute(copy, "PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF");
    sqlite3_backup *job = ready ? sqlite3_backup_init(copy->handle, "main", snapshot->handle, "main") : NULL;
    bool copied = job && sqlite3_backup_step(job, -1) == SQLITE_DONE;
    copied = sqlite3_backup_finish(job) == SQLITE_OK && copied && execute(copy, "PRAGMA journal_mode = DELETE");
    if (!copied)
        explain(copy, "write", why);
    release(copy);
    return copied;
}

bool db_copy(database *snapshot, const char *path, problem *why)
{
    return check_pages(snapshot, why) && copy_pages(snapshot, path, why);
}

bool db_verify(const char *path, problem *why)
{
    database *db = connect_gently(path, why);
    if (!db)
        return false;
    bool sound = db_read(db, "PRAGMA integrity_check(1)", take_verdict, NULL, why);
    release(db);
    return sound;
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
