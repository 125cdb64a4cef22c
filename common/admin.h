/* Operators' commands to a daemon: a verb, a target and JSON arguments in; an HTTP status and JSON out. */
#pragma once

#include <jansson.h>
#include <stdarg.h>

#include "common/daemon.h"

enum {
    ADMIN_ITEM = 100, /* of a stream */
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

/*
 * Ends in exactly one callback, from the loop, unless the loop is closed first. `config` must last as long.
 * On a core with bus.listen, "e2term" stands for all of them. Their answers are merged, and "silent" lists those that
 * gave none.
 */
void admin_ask(event_loop *loop, const settings *config, const admin_question *question, admin_answer_fn *done,
               void *user);

/* Whether an answer lacks some e2terms' part, and their names with commas between. */
bool admin_silent(const json_t *body, problem *names);

/*
 * For a verb that streams. `on_item` first gets NULL, once the daemon has accepted, and then each item, lent. The item
 * {"dropped": N} stands for those that did not fit the 4 MiB that may wait, and {"silent": NAME} for those of one of
 * several e2terms. `done` ends the stream; the timeout is for its start.
 */
typedef struct admin_call admin_call;
typedef void admin_item_fn(json_t *item, void *user);
admin_call *admin_follow(event_loop *loop, const settings *config, const admin_question *question,
                         admin_item_fn *on_item, admin_answer_fn *done, void *user);
/* Before `done` has been called. No callback follows. */
void admin_cancel(admin_call *open);

/* ---- Answering ---- */

enum { ADMIN_TARGET_SIZE = 256 };

typedef struct admin_request {
    const char *target; /* never NULL; valid until the handler returns */
    json_t *arguments;  /* likewise */
    bus_link *link;     /* NULL once the asker has gone */
    const char *act;    /* its verb, if it is one */
    uid_t user;
    char subject[ADMIN_TARGET_SIZE]; /* the target, kept */

    /* Of a stream. */
    int64_t number; /* for the handler's use */
    uint64_t dropped;
    struct admin_request **followers, *prev, *next;
} admin_request;

/* A handler answers exactly once, now or later, and that frees the request. A table ends with an empty row. */
typedef struct {
    const char *verb;
    void (*handle)(admin_request *request, void *user);
    enum { ADMIN_SHOWS, ADMIN_ACTS } effect; /* an act goes to the audit log */
} admin_verb;

/* Also answers "health", "events" and "rules", and "metrics" if the table does not. One call per process. */
void admin_serve(daemon_process *process, const admin_verb *verbs, void *user);

/* For the verb "reload": reads access.file again, and answers. If that is true, each grant must be renewed. */
bool admin_reload_access(admin_request *request);

/* The answer to "health", which is that to "ready" too unless the table has one. */
json_t *admin_health(const daemon_process *process);

/* Takes the reference to `body`. */
void admin_answer(admin_request *request, unsigned status, json_t *body);
void admin_refuse(admin_request *request, unsigned status, const char *format, ...) PRINTF_LIKE(3, 4);

/* For any but BUS_STATUS_OK. */
unsigned admin_status_of(bus_status status);

/* 200 with `more`'s members, which it takes and which may be NULL, or the error that the outcome stands for. */
void admin_conclude(admin_request *request, const bus_outcome *outcome, json_t *more);

/* As json_unpack, with "{!}" for no arguments. False if it has refused the request. */
bool admin_read(admin_request *request, const char *format, ...);

bool admin_read_listed(admin_request *request, const char *format, va_list places);
/* The same with no request. */
bool admin_unpack(json_t *given, problem *why, const char *format, ...);

/* In place of an answer: the request stays in the list until its asker goes, and is then freed. */
void admin_stream_open(admin_request *request, admin_request **followers);
/* If not, the item counts as dropped. */
bool admin_stream_has_room(admin_request *request);
/* Takes the item. */
void admin_stream_send(admin_request *request, json_t *item);

/* A page of a list. Offer each item, in the order of the names or IDs, with a _wants call and then admin_list_add. */
typedef struct {
    admin_request *request;
    json_t *items;
    size_t limit, bytes;
    bool has_more;
    int64_t after_id;
    char after[ADMIN_TARGET_SIZE], candidate[ADMIN_TARGET_SIZE], last[ADMIN_TARGET_SIZE];
} admin_list;

/* The argument "limit" or its default, or 0 if it is out of range. */
size_t admin_page_size(const json_t *arguments);

/* The format reads the filters, as in admin_read. These three are false if they have refused the request. */
bool admin_list_open(admin_list *list, admin_request *request, bool has_ids, const char *format, ...);
/* -1 if it is not given. */
bool admin_filter_number(admin_request *request, const char *name, const char *given, int64_t most, int64_t *number);
bool admin_filter_word(admin_request *request, const char *name, const char *given, const char *words);

bool admin_list_wants_name(admin_list *list, const char *name);
bool admin_list_wants_id(admin_list *list, int64_t id);
/* Takes the item. NULL stands for one that a filter leaves out. A page also ends when an answer is full. */
void admin_list_add(admin_list *list, json_t *item);
void admin_list_answer(admin_list *list);
