/*
 * The SDK's core. It keeps a link to each daemon, and all that it needs to state itself again when one comes back.
 * Any callback may end any subscription or watch, so code that has made one looks its objects up again.
 */
#pragma once

#include <limits.h>

#define HASH_NONFATAL_OOM 1
#include <uthash.h>

#include "asn1/arena.h"
#include "common/action_set.h"
#include "common/bus/bus.h"
#include "common/lists.h"
#include "common/pdu.h"
#include "common/places.h"
#include "common/welcome.h"
#include "xapp-sdk/layer.h"

/* After HASH_ADD. */
#define HASH_ADDED(element) ((element)->hh.tbl != NULL)

typedef struct known_node known_node;
typedef struct watch watch;
typedef struct request request;
typedef struct subscription subscription;
typedef struct provider provider;
typedef struct plea plea;
typedef struct data_watch data_watch;
typedef struct policy_watch policy_watch;
typedef struct user_timer user_timer;

/* E2TERM is the one in the RIC's directory, and is never dialled from another host. */
typedef enum {
    E2TERM,
    E2MGR,
    SUBMGR,
    DB,
    FIRST_REMOTE_TERM,
    MAX_CONNECTIONS = FIRST_REMOTE_TERM + MAX_TERMS
} daemon_id;

static inline bool is_term(daemon_id id)
{
    return id == E2TERM || id >= FIRST_REMOTE_TERM;
}

#define EACH_TERM(id, app) for (daemon_id id = E2TERM; id < (app)->daemon_count; id = id ? id + 1 : FIRST_REMOTE_TERM)

typedef struct {
    lyric_xapp *app;
    daemon_id id;
    bus_link *opened;     /* from the first moment */
    bus_link *link;       /* once the daemon has welcomed us */
    bool ready;           /* and has said what it has to */
    uint64_t heard;       /* messages so far */
    problem refusal;      /* why it last turned us away */
    unsigned back_off_ms; /* grows with each refusal, until it welcomes us */

    /* Of a remote e2term. */
    char term_name[NAME_SIZE], address[PLACE_SIZE];
    bool is_listed, is_dialled;
    timer redial;
} connection;

struct lyric_xapp {
    char name[NAME_SIZE];
    char dir[PATH_MAX];
    char core[PLACE_SIZE]; /* empty on the RIC's own host */
    char token[LONGEST_TOKEN + 1];
    uint8_t session[SESSION_SIZE];
    bus *hub;
    connection daemons[MAX_CONNECTIONS];
    daemon_id daemon_count;
    timer restating;
    bus_welcome limits;

    timers clock;
    int poll_fd, timer_fd, stop_fd;
    uint64_t armed_ms; /* when timer_fd fires; 0 if it does not */
    bool stopping, dispatching, closing, evicted;

    uint64_t last_number; /* of handles and requests alike */
    known_node *nodes;
    known_node **node_index;
    size_t node_count, node_capacity;
    watch *watches;
    request *requests;
    subscription *subscriptions;
    provider *providers;
    plea *pleas;
    data_watch *data_watches;
    policy_watch *policy_watches;
    user_timer *timers;
    layer_object *objects;

    lyric_result kept; /* of the last _wait call */
    asn_arena kept_memory;
    lyric_result misplaced; /* of one that a callback made, while another may be under way */
};

/* ---- run.c ---- */

bool run_open(lyric_xapp *app);
void run_close(lyric_xapp *app);
/* Ends every call that may have queued a message or started a timer. */
void run_flush(lyric_xapp *app);
/* Dispatches until `done` says so. A negative timeout has no limit. */
lyric_status run_until(lyric_xapp *app, bool (*done)(const lyric_xapp *app, const void *context), const void *context,
                       int timeout_ms);
/* Whether a call may run callbacks, or start a request. */
lyric_status check_may_wait(const lyric_xapp *app);
lyric_status check_may_start(const lyric_xapp *app, const void *given);

/* ---- connection.c ---- */

extern const link_events connection_events;

lyric_status connections_open(lyric_xapp *app);
const char *daemon_name(daemon_id id);
/* LYRIC_UNREACHABLE, saying what is missing. */
lyric_status fail_unreachable(const lyric_xapp *app, daemon_id id);

/* ---- terms.c ---- */

/* E2TERM, unless a remote one has that name. */
daemon_id term_named(const lyric_xapp *app, const char *name);
bool terms_any_ready(const lyric_xapp *app);
void terms_send(lyric_xapp *app, const bus_message *message);
void terms_on_listed(lyric_xapp *app, const bus_terms *listed);
void terms_on_down(connection *term, unsigned least_wait_ms);
void terms_on_node_moved(lyric_xapp *app, daemon_id from);

/* ---- nodes.c ---- */

/* False if out of memory. */
bool nodes_on_state(lyric_xapp *app, const bus_node *state);
void nodes_on_gone(lyric_xapp *app, asn_text name);
void nodes_on_welcome(lyric_xapp *app);
void nodes_on_synced(lyric_xapp *app);
/* A node is of use only with its e2term in reach. */
void nodes_review(lyric_xapp *app, daemon_id term);
/* The one that has the node, or had it last. */
daemon_id node_term(const lyric_xapp *app, const char *name);
/* Whether the node has set up at another e2term since that epoch. */
bool node_has_left(const lyric_xapp *app, const char *name, daemon_id term, int64_t epoch);
void nodes_free(lyric_xapp *app);
lyric_status nodes_check_target(const lyric_xapp *app, const char *name, uint32_t function_id);

/* ---- watch.c ---- */

void watches_tell(lyric_xapp *app, const lyric_node *node, lyric_node_event event);
/* Frees those that have ended, or all. */
void watches_sweep(lyric_xapp *app, bool all);

/* ---- result.c ---- */

/* A result, with room for what it points to. Bytes stay where they were. */
typedef struct {
    lyric_result result;
    problem message;
    char holder[NAME_SIZE];
    lyric_admission admissions[LYRIC_MAX_ACTIONS];
} full_result;

lyric_cause cause_out(const e2ap_cause *cause, bool present);
/* `admissions` may be NULL. Returns the result. */
lyric_result *result_fill(full_result *full, const bus_outcome *outcome, const bus_admissions *admissions);

static inline lyric_bytes bytes_out(asn_octets octets)
{
    return (lyric_bytes){octets.data, octets.size};
}

static inline asn_octets bytes_in(lyric_bytes bytes)
{
    return (asn_octets){bytes.data, bytes.size};
}

/* Adds the size to `total`. */
lyric_status check_bytes(lyric_bytes bytes, const char *field, size_t *total);
lyric_status check_size(const lyric_xapp *app, size_t total);

/* The `user` of waiter_on_result, for a _wait call. */
typedef struct {
    lyric_xapp *app;
    bool done;
} waiter;

void waiter_on_result(const lyric_result *result, void *user);
/* `started` is what the asynchronous form returned. */
lyric_status waiter_wait(waiter *wait, lyric_status started, const lyric_result **result);

/* ---- request.c ---- */

struct request {
    lyric_xapp *app;
    int64_t number;
    daemon_id daemon;
    lyric_handle subscription;
    bool survives_link;               /* it is stated again on the next */
    void (*on_expiry)(request *open); /* optional; runs before the result */
    lyric_result_fn *done;
    void *user;
    timer deadline;
    uint64_t heard;     /* from its daemon, when the timer was started */
    bus_status decided; /* see request_end_soon */
    UT_hash_handle hh;
};

lyric_status check_room(const lyric_xapp *app, daemon_id daemon);
/* Sets lyric_error and returns its status, if there are too many or memory has run out. */
lyric_status request_open(lyric_xapp *app, daemon_id daemon, uint64_t patience_ms, lyric_result_fn *done, void *user,
                          request **opened);
request *request_find(const lyric_xapp *app, int64_t number);
/* With no result: for one that could not be started after all. */
void request_discard(request *open);
void request_end(request *open, lyric_result *result);
/* From a call in which no callback may run. The status is ok, cancelled or unreachable. */
void request_end_soon(request *open, bus_status status);
void requests_on_result(lyric_xapp *app, const bus_result *given);
void requests_on_link_lost(lyric_xapp *app, daemon_id daemon);
void requests_cancel(lyric_xapp *app);

/* For requests whose daemon runs the procedure's own timer, if it has one. */
enum { PATIENCE_MS = 30000 };

/* ---- subscription.c, spec.c, change.c and delivery.c ---- */

typedef struct early_indication early_indication;

struct subscription {
    lyric_xapp *app;
    lyric_handle handle;
    char node[NAME_SIZE];
    bus_spec spec;
    asn_arena spec_memory;
    void (*on_indication)(const lyric_indication *indication, void *user);
    void (*on_event)(const lyric_event *event, void *user);
    void (*on_proposal)(const lyric_proposal *proposal, void *user);
    void *user;
    action_set suspended;
    int64_t change; /* the request of the latest */

    int64_t request;         /* until the result; then 0 */
    lyric_status last_break; /* LYRIC_OK while it is active */
    /* Indications come from e2term and the result from submgr, so they may be first. */
    early_indication *early;
    asn_arena early_memory;
    uint64_t early_dropped;
    UT_hash_handle hh;
};

subscription *subscription_find(const lyric_xapp *app, int64_t handle);
void subscription_free(subscription *sub);
void subscriptions_restate(lyric_xapp *app);

/* Checks the request, and copies it into the arena. */
lyric_status spec_from_request(const lyric_xapp *app, const lyric_subscription *given, asn_arena *arena,
                               bus_spec *spec);

/* False if out of memory. */
bool change_on_restated(lyric_xapp *app, const bus_want *now);
void change_on_proposal(lyric_xapp *app, const bus_proposal *given);

void deliver_function_changed(lyric_xapp *app, const char *node, uint32_t function_id);
void deliver_indication(lyric_xapp *app, daemon_id term, const bus_indication *indication);
void deliver_dropped(lyric_xapp *app, const bus_dropped *dropped);
void deliver_state(lyric_xapp *app, const bus_want_state *state);
void deliver_term_lost(lyric_xapp *app, daemon_id term);
void deliver_eviction(lyric_xapp *app);

/* ---- assistance.c ---- */

void providers_restate(lyric_xapp *app, daemon_id term);
void providers_free(lyric_xapp *app);
void assistance_on_plea(lyric_xapp *app, daemon_id term, const bus_plea *given);
void assistance_on_end(lyric_xapp *app, daemon_id term, const bus_plea_end *given);
void assistance_on_term_lost(lyric_xapp *app, daemon_id term);

/* ---- data.c, data_watch.c and timers.c ---- */

/* Each sets lyric_error and returns its status. A key may be NULL, and empty, if it is `optional`. */
lyric_status data_check_space(const char *space);
lyric_status data_check_key(const char *key, const char *field, bool optional, asn_octets *octets);
/* Puts the entries in the result, with their keys in the arena. False if out of memory. */
bool data_fill_result(lyric_result *result, const bus_page *page, asn_arena *arena);

void data_watches_restate(lyric_xapp *app);
void data_watches_on_event(lyric_xapp *app, const bus_data_event *event);
void data_watches_free(lyric_xapp *app);

void user_timers_free(lyric_xapp *app);

/* ---- policy.c ---- */

void policies_restate(lyric_xapp *app);
/* False if out of memory. */
bool policies_on_event(lyric_xapp *app, const bus_data_event *event);
void policies_free(lyric_xapp *app);
