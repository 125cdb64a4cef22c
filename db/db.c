/* The start and end of lyric-db. */
#include "db/policies.h"

bool service_open(service *server, const settings *config, event_loop *loop, problem *why)
{
    *server = (service){.config = config, .loop = loop};
    asn_arena_init(&server->arena, SIZE_MAX);
    if (!store_open(server, why))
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
