/* One HTTP request and its answer, as a route's handler sees them. */
#pragma once

#include <microhttpd.h>

#include "common/admin.h"

enum { TARGET_SIZE = 256 };

typedef struct route route;

typedef struct exchange {
    daemon_process *process;
    const route *route;
    const char *path;         /* decoded; lent by the connection */
    char target[TARGET_SIZE]; /* what stood for the first {placeholder} of the route's path */
    char second_target[TARGET_SIZE];
    json_t *arguments; /* an object: the query's parameters and the body's members */

    /* The server's. An exchange is freed once it is answered and its connection is done with it. */
    struct MHD_Connection *connection; /* NULL once that is done */
    struct MHD_Response *response;
    unsigned status;
    asn_buffer body;
    bool suspended;
    struct exchange *prev, *next;

    const char *method; /* lent like the path */
    char client[INET6_ADDRSTRLEN];
    const char *caller; /* the name of its token, or NULL */
    bool is_act;
    uint64_t started_us;
    size_t uploaded;
    json_t *kept; /* for a handler's use between two questions; released with the exchange */
    struct exchange *next_for_xapp;
} exchange;

/* A handler answers exactly once, now or from a later callback, and must not touch the exchange afterwards. */
typedef void handler_fn(exchange *request);

typedef struct {
    const char *name;
    const char *value;
} header;
#define HEADER(name, value) ((const header[]){{name, value}, {0}})

/* `extra` ends with an empty row, and may be NULL, here and below. The bytes are copied. */
void answer_bytes(exchange *request, unsigned status, const char *type, asn_text body, const header *extra);
void answer_json(exchange *request, unsigned status, const json_t *body, const header *extra);

/* Takes `response`. */
void answer_response(exchange *request, unsigned status, struct MHD_Response *response, const header *extra);
/* A daemon's answer: JSON, or from status 400 on a problem. */
void answer_as_told(exchange *request, unsigned status, json_t *body);

/* RFC 9457. `members` has "detail", and whatever else there is to say. */
void answer_problem(exchange *request, unsigned status, json_t *members, const header *extra);
void refuse(exchange *request, unsigned status, const char *format, ...) PRINTF_LIKE(3, 4);
/* The same with headers. */
void refuse_with(exchange *request, unsigned status, const header *extra, const char *detail);

void log_refusal(const exchange *request, unsigned status, const char *reason);
/* For the audit log: a request that changes something begins, or with a status ends. */
void record_act(exchange *request, unsigned status);
/* admin_ask, with the exchange as its `user`. A request that changes something has no arguments afterwards. */
void ask_for(exchange *request, const admin_question *question, admin_answer_fn *done);
