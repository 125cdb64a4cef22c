/* data.db: the shared data, and the A1 policies with the xApps' reports. */
#include "db/db.h"

static const char *const migrations[] = {
    "CREATE TABLE entries (space TEXT NOT NULL, key BLOB NOT NULL, version INTEGER NOT NULL, value BLOB NOT NULL,"
    "                      PRIMARY KEY (space, key)) STRICT;"
    "CREATE TABLE counters (last_version INTEGER NOT NULL) STRICT;"
    "INSERT INTO counters VALUES (0);"
    "CREATE TABLE policy_types (id TEXT PRIMARY KEY, document TEXT NOT NULL) STRICT;"
    "CREATE TABLE policies (type TEXT NOT NULL, id TEXT NOT NULL, version INTEGER NOT NULL,"
    "                       enforcement INTEGER NOT NULL, destination TEXT NOT NULL, notice TEXT NOT NULL,"
    "                       attempts INTEGER NOT NULL, due_ms INTEGER, outcome TEXT NOT NULL, document TEXT NOT NULL,"
    "                       PRIMARY KEY (type, id)) STRICT;"
    "CREATE INDEX pending_notices ON policies (due_ms) WHERE notice = 'pending';"
    "CREATE TABLE reports (type TEXT NOT NULL, id TEXT NOT NULL, reporter TEXT NOT NULL, xapp TEXT NOT NULL,"
    "                      enforcement INTEGER NOT NULL, detail TEXT NOT NULL,"
    "                      PRIMARY KEY (type, id, reporter)) STRICT;"
    "CREATE INDEX reports_by_reporter ON reports (reporter);",
};

bool store_open(service *server, problem *why)
{
    server->db = db_open(server->config->dir, "data", migrations, COUNT_OF(migrations), why);
    return server->db && entries_load(server, why);
}
