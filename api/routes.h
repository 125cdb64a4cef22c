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

/* Passes on the daemon's answer. */
void relay_object(exchange *request);
/* The same for a page of a list: an array, and a Link header if there is more. */
void relay_list(exchange *request);

void report_health(exchange *request);
