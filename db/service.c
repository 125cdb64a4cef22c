#include "db/policies.h"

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

bool service_open(service *server, const settings *config, event_loop *loop, problem *why)
{
    *server = (service){.config = config, .loop = loop};
    asn_arena_init(&server->arena, SIZE_MAX);
    server->db = db_open(config->dir, "data", migrations, COUNT_OF(migrations), why);
    if (!server->db || !entries_load(server, why))
        return false;
    policies_open(server);
    enforcement_open(server);
    notices_open(server);
    return true;
}

void service_close(service *server)
{
    server->is_closing = true;
    timer_stop(&server->loop->clock, &server->lease);
    notices_close(server);
    clients_free(server);
    entries_free(server);
    asn_arena_free(&server->arena);
    db_close(server->db);
}
