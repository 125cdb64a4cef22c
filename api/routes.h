/* Every route of the API, and the handlers that they name. */
#pragma once

#include "api/exchange.h"

typedef struct {
    const char *name;
    bool is_flag; /* true or false; any other is passed on as text */
} parameter;

struct route {
    const char *method; /* GET serves HEAD too; any other takes a JSON object as its body */
    const char *path;   /* two segments may be {placeholders} */
    handler_fn *handle;
    const char *daemon; /* whom a relay asks, and what */
    const char *verb;
    const parameter *parameters; /* of the query; ends with an empty row, and may be NULL */
    size_t timer;                /* if the daemon waits for a node: the offset in `settings` of how long */
};

/* Each table ends with an empty row. */
extern const route rest_routes[], a1_routes[], dashboard_routes[];

/* The route after that one, in any table, or NULL. The one after NULL is the first. */
const route *route_after(const route *row);
#define EACH_ROUTE(row) for (const route *row = route_after(NULL); row; row = route_after(row))

bool route_only_reads(const route *row);
/* Whether it is served with no token: the dashboard's files, health and readiness. */
bool route_is_public(const route *row);

/* Asks what the route's row says, with the exchange as `user`. */
void relay_ask(exchange *request, admin_answer_fn *done);
/* Passes on the daemon's answer. */
void relay_object(exchange *request);
/* The same for a page of a list: an array, and a Link header if there is more. */
void relay_list(exchange *request);

handler_fn report_health, report_metrics, describe_api;
handler_fn show_node, show_subscription, show_xapp;
handler_fn send_control, send_query;
handler_fn stream_events, stream_indications, stream_kpm;

/* Before the API's xApp is closed. */
void kpm_streams_end(const char *reason);
