#include "api/routes.h"

#define TIMER(name) offsetof(settings, timers.name)

static const parameter paging[] = {{"limit", false}, {"after", false}, {0}};
static const parameter forcing[] = {{"force", true}, {0}};

const route rest_routes[] = {
    {"GET", "/v1/health", report_health, NULL, NULL, NULL, 0},

    {"GET", "/v1/nodes", relay_list, "e2mgr", "nodes", paging, 0},
    {"GET", "/v1/nodes/{name}", relay_object, "e2mgr", "node", NULL, 0},
    {"DELETE", "/v1/nodes/{name}", relay_object, "e2mgr", "remove", forcing, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/reset", relay_object, "e2mgr", "reset", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/remove", relay_object, "e2mgr", "remove", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/service-query", relay_object, "e2mgr", "service-query", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/connection-update", relay_object, "e2mgr", "connection-update", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/load", relay_object, "e2mgr", "load", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/audit", relay_object, "submgr", "audit", NULL, TIMER(create_ms)},

    {"GET", "/v1/subscriptions", relay_list, "submgr", "subscriptions", paging, 0},
    {0},
};

const route *route_after(const route *row)
{
    static const route *const tables[] = {rest_routes, a1_routes, dashboard_routes};
    if (row && row[1].path)
        return row + 1;
    bool has_passed = !row;
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (has_passed && tables[i]->path)
            return tables[i];
        for (const route *other = tables[i]; other->path; other++)
            has_passed |= other == row;
    }
    return NULL;
}
