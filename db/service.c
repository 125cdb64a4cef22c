#include "db/service.h"

static const char *const migrations[] = {
    "CREATE TABLE entries (space TEXT NOT NULL, key BLOB NOT NULL, version INTEGER NOT NULL, value BLOB NOT NULL,"
    "                      PRIMARY KEY (space, key)) STRICT;"
    "CREATE TABLE counters (last_version INTEGER NOT NULL) STRICT;"
    "INSERT INTO counters VALUES (0);",
};

bool service_open(service *server, const settings *config, timers *clock, problem *why)
{
    *server = (service){.config = config, .clock = clock};
    asn_arena_init(&server->arena, SIZE_MAX);
    server->db = db_open(config->dir, "data", migrations, COUNT_OF(migrations), why);
    return server->db && entries_load(server, why);
}

void service_close(service *server)
{
    clients_free(server);
    entries_free(server);
    asn_arena_free(&server->arena);
    db_close(server->db);
}
