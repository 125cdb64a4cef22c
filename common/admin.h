/* Operators' commands to a daemon: a verb, a target and JSON arguments in; an HTTP status and JSON out. */
#pragma once

#include <jansson.h>

#include "common/daemon.h"

enum {
    ADMIN_OK = 200,
    ADMIN_CREATED = 201,
    ADMIN_BAD_REQUEST = 400,
    ADMIN_NOT_FOUND = 404,
    ADMIN_CONFLICT = 409,
    ADMIN_TOO_MANY = 429,
    ADMIN_NODE_FAILED = 502,
    ADMIN_UNAVAILABLE = 503,
    ADMIN_TIMEOUT = 504,
};

/* ---- Asking ---- */

typedef struct {
    const char *daemon; /* "e2mgr" */
    const char *verb;
    const char *target;      /* a node's name or the like; may be NULL */
    const json_t *arguments; /* an object; may be NULL */
    unsigned timeout_ms;     /* 0 is 5 seconds */
} admin_question;

/*
 * `body` is lent until the callback returns. From status 400 on it is {"detail": text}, perhaps with more members. A
 * daemon that is down or silent gives 503, naming it. A list is {"items": [...]}, with "next" if there are more: pass
 * that as the argument "after". The argument "limit" is 1 to 10000, by default 1000.
 */
typedef void admin_answer_fn(unsigned status, json_t *body, void *user);

/* Ends in exactly one callback, from the loop, unless the loop is closed first. */
void admin_ask(event_loop *loop, const char *dir, const admin_question *question, admin_answer_fn *done, void *user);

/* ---- Answering ---- */

typedef struct admin_request {
    const char *target;      /* never NULL; valid until the handler returns */
    const json_t *arguments; /* likewise */
    bus_link *link;          /* NULL once the asker has gone */
} admin_request;

/* A handler answers exactly once, now or later, and that frees the request. A table ends with an empty row. */
typedef struct {
    const char *verb;
    void (*handle)(admin_request *request, void *user);
} admin_verb;

/* Also answers "health". One call per process. */
void admin_serve(daemon_process *process, const admin_verb *verbs, void *user);

/* Takes the reference to `body`. */
void admin_answer(admin_request *request, unsigned status, json_t *body);
void admin_refuse(admin_request *request, unsigned status, const char *format, ...) PRINTF_LIKE(3, 4);

/* 200 with `more`'s members, which it takes and which may be NULL, or the error that the outcome stands for. */
void admin_conclude(admin_request *request, const bus_outcome *outcome, json_t *more);

/* As json_unpack, with "{!}" for no arguments. False if it has refused the request. */
bool admin_read(admin_request *request, const char *format, ...);

typedef struct {
    const char *after; /* "" on the first page */
    size_t limit;
} admin_page;

/* False if it has refused the request. */
bool admin_read_page(admin_request *request, admin_page *page);
/* Takes `items`. `last` is the cursor of the last item if more follow, else NULL. */
void admin_answer_page(admin_request *request, json_t *items, const char *last);
