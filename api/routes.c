#include "api/routes.h"

#include <string.h>

#define TIMER(name) offsetof(settings, timers.name)

// clang-format off
#define TEXT(name) {name, false}
#define PAGED TEXT("limit"), TEXT("after"), {0}
// clang-format on

static const parameter node_filters[] = {TEXT("state"), TEXT("type"), TEXT("name"), TEXT("function"), PAGED};
static const parameter subscription_filters[] = {TEXT("node"), TEXT("xapp"), TEXT("state"), TEXT("function"), PAGED};
static const parameter xapp_filters[] = {TEXT("name"), PAGED};
static const parameter claim_filters[] = {TEXT("node"), TEXT("xapp"), PAGED};
static const parameter paging[] = {PAGED};
static const parameter measuring[] = {TEXT("metrics"), TEXT("period_ms"), TEXT("style"), {0}};
static const parameter recalling[] = {{"recent", true}, {0}};
static const parameter forcing[] = {{"force", true}, {0}};

const route rest_routes[] = {
    {"GET", "/v1/health", report_health, NULL, "health", NULL, 0},
    {"GET", "/v1/health/{daemon}", report_health, NULL, "health", NULL, 0},
    {"GET", "/v1/ready", report_health, NULL, "ready", NULL, 0},
    {"GET", "/v1/events", stream_events, NULL, NULL, recalling, 0},
    {"GET", "/v1/stats", relay_object, "e2term", "stats", NULL, 0},
    {"GET", "/metrics", report_metrics, NULL, NULL, NULL, 0},
    {"GET", "/v1/openapi.json", describe_api, NULL, NULL, NULL, 0},

    {"GET", "/v1/nodes", relay_list, "e2mgr", "nodes", node_filters, 0},
    {"GET", "/v1/nodes/{name}", show_node, "e2mgr", "node", NULL, 0},
    {"DELETE", "/v1/nodes/{name}", relay_object, "e2mgr", "remove", forcing, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/reset", relay_object, "e2mgr", "reset", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/remove", relay_object, "e2mgr", "remove", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/service-query", relay_object, "e2mgr", "service-query", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/connection-update", relay_object, "e2mgr", "connection-update", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/load", relay_object, "e2mgr", "load", NULL, TIMER(global_ms)},
    {"POST", "/v1/nodes/{name}/audit", relay_object, "submgr", "audit", NULL, TIMER(create_ms)},
    {"POST", "/v1/nodes/{name}/control", send_control, NULL, NULL, NULL, 0},
    {"POST", "/v1/nodes/{name}/query", send_query, NULL, NULL, NULL, 0},
    {"GET", "/v1/nodes/{name}/kpm", stream_kpm, NULL, NULL, measuring, 0},

    {"GET", "/v1/terms", relay_list, "e2mgr", "terms", paging, 0},
    {"POST", "/v1/terms/{name}/drain", relay_object, "e2mgr", "drain", NULL, TIMER(global_ms)},
    {"POST", "/v1/terms/{name}/undrain", relay_object, "e2mgr", "undrain", NULL, 0},

    {"GET", "/v1/subscriptions", relay_list, "submgr", "subscriptions", subscription_filters, 0},
    {"POST", "/v1/subscriptions", relay_object, "submgr", "subscribe", NULL, TIMER(create_ms)},
    {"GET", "/v1/subscriptions/{id}", show_subscription, "submgr", "subscription", NULL, 0},
    {"PATCH", "/v1/subscriptions/{id}", relay_object, "submgr", "modify", NULL, TIMER(modify_ms)},
    {"DELETE", "/v1/subscriptions/{id}", relay_object, "submgr", "unsubscribe", NULL, TIMER(delete_ms)},
    {"POST", "/v1/subscriptions/{id}/suspend", relay_object, "submgr", "suspend", NULL, TIMER(modify_ms)},
    {"POST", "/v1/subscriptions/{id}/resume", relay_object, "submgr", "resume", NULL, TIMER(modify_ms)},
    {"GET", "/v1/subscriptions/{id}/indications", stream_indications, NULL, NULL, NULL, 0},

    {"GET", "/v1/xapps", relay_list, "submgr", "xapps", xapp_filters, 0},
    {"GET", "/v1/xapps/{id}", show_xapp, "submgr", "xapp", NULL, 0},
    {"DELETE", "/v1/xapps/{id}", relay_object, "submgr", "evict", NULL, 0},
    {"GET", "/v1/claims", relay_list, "e2term", "claims", claim_filters, 0},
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

bool route_only_reads(const route *row)
{
    return strcmp(row->method, MHD_HTTP_METHOD_GET) == 0;
}

bool route_is_public(const route *row)
{
    for (const route *file = dashboard_routes; file->path; file++)
        if (file == row)
            return route_only_reads(row);
    return row->handle == report_health;
}
