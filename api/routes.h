/* Every route of the API, and the handlers that they name. */
#pragma once

#include "api/exchange.h"

struct route {
    const char *method; /* GET serves HEAD too */
    const char *path;   /* one segment may be a {placeholder} */
    handler_fn *handle;
    const char *daemon; /* whom a relay asks, and what */
    const char *verb;
    const char *const *parameters; /* of the query; ends with NULL, and may be NULL */
};

/* Ends with an empty row. */
extern const route routes[];

/* Passes on the daemon's answer. */
void relay_object(exchange *request);
/* The same for a page of a list: an array, and a Link header if there is more. */
void relay_list(exchange *request);

void report_health(exchange *request);
