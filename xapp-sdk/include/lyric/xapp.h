/*
 * Lyric's xApp SDK: nodes, subscriptions, controls and queries. Payloads are the service model's bytes.
 *
 * Threads. A lyric_xapp is used by one thread at a time; only lyric_stop may be called from any thread, or from a
 * signal handler. Different lyric_xapps share nothing.
 *
 * Callbacks run inside lyric_run, lyric_dispatch, lyric_close and the _wait calls, never inside any other call. A
 * callback may call anything except those. What it is handed is valid until it returns.
 *
 * Requests. The library copies what it is given. A call that returns LYRIC_OK has started a request, which ends in
 * exactly one result. Any other status means that nothing was started and no callback follows; lyric_error says why.
 * The _wait forms run callbacks until the result is in, and return its status.
 *
 * Growth. Zero every struct that you fill in, as an initialiser does: zero means the default, and later releases give
 * meaning to `reserved`. A struct without it may grow at the end if it is only ever handed to you by pointer; one that
 * is a field or an element never changes. Enumerations may gain values.
 */
#ifndef LYRIC_XAPP_H
#define LYRIC_XAPP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LYRIC_API __attribute__((visibility("default")))

typedef struct lyric_xapp lyric_xapp;

/* Names a subscription, a watch, a timer or a provider. Never 0, and never used twice by one lyric_xapp. */
typedef uint64_t lyric_handle;

typedef enum lyric_status {
    LYRIC_OK,
    LYRIC_INVALID, /* the call is wrong */
    LYRIC_NO_MEMORY,
    LYRIC_UNREACHABLE, /* the RIC, or the part of it that is needed, is not running */
    LYRIC_UNKNOWN_NODE,
    LYRIC_UNKNOWN_FUNCTION,
    LYRIC_NODE_DOWN, /* not connected, or it went down or was reset before it answered */
    LYRIC_REJECTED,  /* by the node */
    LYRIC_TIMEOUT,
    LYRIC_BUSY,    /* a limit is reached; try again later */
    LYRIC_REFUSED, /* by the RIC, for the reason in the message */
    LYRIC_CANCELLED,
    LYRIC_BAD_ANSWER, /* the node's answer was malformed */
    LYRIC_CONFLICT,   /* another xApp holds the resource, or has changed the key */
    LYRIC_NOT_FOUND
} lyric_status;

/* Such as "timeout". Never NULL. */
LYRIC_API const char *lyric_status_name(lyric_status status);

/* Why this thread's last failed call failed. Valid until its next call. */
LYRIC_API const char *lyric_error(void);

typedef struct lyric_bytes {
    const uint8_t *data;
    size_t size;
} lyric_bytes;

/* ---- Life cycle ---- */

typedef struct lyric_options {
    const char *dir;   /* the RIC's directory; by default $LYRIC_DIR, else the one that `lyric` uses */
    const char *token; /* from the xApp's section of the RIC's access.file; by default $LYRIC_TOKEN */
    /* For a RIC on several hosts. By default $LYRIC_BUS_CORE, $LYRIC_BUS_CERTIFICATE, and so on. */
    const char *core;              /* "tls://HOST[:PORT]" of its managers, in place of `dir` */
    const char *certificate, *key; /* the xApp's own, in PEM files */
    const char *ca;                /* the daemons' authority */
    bool allow_plain;              /* tcp:// off loopback */
    uint64_t reserved[16];
} lyric_options;

/*
 * `name` has 1 to 64 letters, digits, '.', '_' or '-'. `options` may be NULL. If the RIC runs, its nodes are known on
 * return, which takes at most two seconds. If not, this succeeds all the same, and connects whenever it appears.
 */
LYRIC_API lyric_status lyric_open(lyric_xapp **app, const char *name, const lyric_options *options);

/* Ends open requests with LYRIC_CANCELLED and gives up all subscriptions. Waits at most a second. Takes NULL. */
LYRIC_API void lyric_close(lyric_xapp *app);

/* Whether the daemons that serve nodes, subscriptions and controls are all in reach. */
LYRIC_API bool lyric_connected(const lyric_xapp *app);

/*
 * Runs callbacks until lyric_stop. Meanwhile SIGINT and SIGTERM stop it too, unless the program handles them. Once an
 * operator has evicted the xApp, this, lyric_dispatch and every request give LYRIC_REFUSED.
 */
LYRIC_API lyric_status lyric_run(lyric_xapp *app);
LYRIC_API void lyric_stop(lyric_xapp *app);

/* For a loop of your own: whenever this descriptor is readable, call lyric_dispatch(app, 0). */
LYRIC_API int lyric_fd(const lyric_xapp *app);

/* Waits up to timeout_ms (-1: without limit) for something to happen, and runs the callbacks that are due. */
LYRIC_API lyric_status lyric_dispatch(lyric_xapp *app, int timeout_ms);

typedef void lyric_timer_fn(void *user);

/* Calls back once, or again and again, until lyric_cancel_timer. Calls that are overdue are not made up for. */
LYRIC_API lyric_status lyric_after(lyric_xapp *app, uint32_t delay_ms, lyric_timer_fn *on_time, void *user,
                                   lyric_handle *handle);
LYRIC_API lyric_status lyric_every(lyric_xapp *app, uint32_t period_ms, lyric_timer_fn *on_time, void *user,
                                   lyric_handle *handle);
LYRIC_API lyric_status lyric_cancel_timer(lyric_xapp *app, lyric_handle handle);

/* ---- Nodes ---- */

typedef struct lyric_function {
    uint32_t id;
    uint32_t revision;
    const char *oid; /* printable ASCII; empty if the node gave none */
    lyric_bytes definition;
    uint64_t reserved[4];
} lyric_function;

typedef struct lyric_node {
    const char *name;
    const char *type; /* "gnb", "gnb-cu-up", "gnb-du", "en-gnb", "ng-enb", "enb", and so on */
    const char *plmn; /* MCC and MNC, such as "00101" */
    uint64_t id;
    uint32_t id_bits;
    bool connected;
    int64_t unit_id; /* of a CU-UP or a DU, else -1 */
    const lyric_function *functions;
    size_t function_count;
} lyric_node;

/* The nodes on record, connected or not. Pointers stay valid until callbacks next run. NULL if there is no such. */
LYRIC_API size_t lyric_node_count(const lyric_xapp *app);
LYRIC_API const lyric_node *lyric_node_at(const lyric_xapp *app, size_t index);
LYRIC_API const lyric_node *lyric_node_find(const lyric_xapp *app, const char *name);

typedef enum lyric_node_event {
    LYRIC_NODE_CONNECTED,
    LYRIC_NODE_DISCONNECTED,
    LYRIC_NODE_CHANGED /* a connected node's functions */
} lyric_node_event;

typedef void lyric_node_fn(const lyric_node *node, lyric_node_event event, void *user);

/* Follows nodes, starting with LYRIC_NODE_CONNECTED for each that is connected already. `handle` may be NULL. */
LYRIC_API lyric_status lyric_watch_nodes(lyric_xapp *app, lyric_node_fn *on_node, void *user, lyric_handle *handle);
LYRIC_API lyric_status lyric_unwatch(lyric_xapp *app, lyric_handle handle);

/* ---- Results ---- */

/* The groups of E2AP's Cause, clause 9.2.1. */
typedef enum lyric_cause_group {
    LYRIC_CAUSE_NONE,
    LYRIC_CAUSE_RIC_REQUEST,
    LYRIC_CAUSE_RIC_SERVICE,
    LYRIC_CAUSE_E2_NODE,
    LYRIC_CAUSE_TRANSPORT,
    LYRIC_CAUSE_PROTOCOL,
    LYRIC_CAUSE_MISC,
    LYRIC_CAUSE_SERVICE_LAYER
} lyric_cause_group;

typedef struct lyric_cause {
    lyric_cause_group group;
    uint32_t value;            /* its index in the group */
    const char *name;          /* such as "control-message-invalid"; empty if there is no cause */
    lyric_bytes service_layer; /* the service model's own cause */
} lyric_cause;

typedef struct lyric_admission {
    uint32_t action_id;
    bool admitted;
    lyric_cause cause; /* if not admitted, and the node said why */
    uint64_t reserved[2];
} lyric_admission;

/* A key of the shared data: see data.h. */
typedef struct lyric_entry {
    const char *key;
    lyric_bytes value;
    uint64_t version; /* grows with every write to the store, and is never used twice */
    uint64_t reserved[4];
} lyric_entry;

typedef struct lyric_result {
    lyric_status status;
    const char *message; /* for people; empty on success */
    lyric_cause cause;   /* the node's, if it gave one */
    lyric_handle subscription;
    const lyric_admission *admissions; /* of a subscription: one for each action */
    size_t admission_count;
    lyric_bytes outcome; /* of a control or a query */
    lyric_bytes call_process_id;
    const char *holder;         /* with LYRIC_CONFLICT for a control, the xApp that has the claim; else empty */
    const lyric_entry *entries; /* of shared data */
    size_t entry_count;
    bool more; /* a list goes on after its last entry */
} lyric_result;

typedef void lyric_result_fn(const lyric_result *result, void *user);

/* ---- Subscriptions ---- */

typedef enum lyric_action_type { LYRIC_REPORT, LYRIC_INSERT, LYRIC_POLICY } lyric_action_type;

/* What a node does when no control answers an INSERT in time. */
typedef enum lyric_subsequent {
    LYRIC_SUBSEQUENT_NONE,
    LYRIC_SUBSEQUENT_CONTINUE,
    LYRIC_SUBSEQUENT_HALT
} lyric_subsequent;

enum { LYRIC_MAX_ACTIONS = 16 };

typedef struct lyric_action {
    uint32_t id; /* 0 to 255, different for each action */
    lyric_action_type type;
    lyric_bytes definition; /* left out if empty */
    lyric_subsequent subsequent;
    uint32_t time_to_wait_ms; /* with `subsequent`; rounded up to one of E2AP's steps, at most 60000 */
    uint32_t execution_order; /* 1 to 255, or 0 for any order; needs E2AP v03 */
    uint64_t reserved[4];
} lyric_action;

typedef struct lyric_indication {
    lyric_handle subscription;
    const char *node;
    uint32_t function_id;
    uint32_t action_id;
    lyric_action_type type;  /* LYRIC_REPORT or LYRIC_INSERT */
    int32_t sequence_number; /* -1 if the node sent none */
    lyric_bytes header;
    lyric_bytes message;
    lyric_bytes call_process_id; /* of an INSERT: pass it to lyric_control */
    int64_t received_us;         /* by the RIC, in Unix microseconds */
} lyric_indication;

typedef enum lyric_event_kind {
    LYRIC_INTERRUPTED, /* indications may be missed from now on; the RIC sets the subscription up again by itself */
    LYRIC_RESTORED,
    LYRIC_DROPPED,         /* the xApp read too slowly */
    LYRIC_ENDED,           /* for good, at its end time or the node's wish; the handle is no longer valid */
    LYRIC_MODIFIED,        /* at the node's wish: see lyric_proposal */
    LYRIC_FUNCTION_CHANGED /* the node has revised its RAN function; the subscription goes on as it is */
} lyric_event_kind;

/* What happens to a subscription after its result. */
typedef struct lyric_event {
    lyric_event_kind kind;
    lyric_handle subscription;
    const char *node;
    const lyric_result *detail; /* why, and the actions now admitted; never NULL */
    uint64_t dropped;           /* indications, since the last LYRIC_DROPPED */
} lyric_event;

typedef enum lyric_change_kind { LYRIC_REMOVE_ACTION, LYRIC_SET_TIME_TO_WAIT } lyric_change_kind;

typedef struct lyric_change {
    lyric_change_kind kind;
    uint32_t action_id;
    uint32_t time_to_wait_ms;
    bool accept;       /* yours to set; it starts as the RIC's xapp.proposals says */
    lyric_cause cause; /* of a removal */
    uint64_t reserved[2];
} lyric_change;

/*
 * A node's RIC Subscription Modification Required. A change is made if every xApp that shares the subscription accepts
 * it. For one that has not answered within timers.decide_ms, the RIC's default stands.
 */
typedef struct lyric_proposal {
    lyric_handle subscription;
    const char *node;
    lyric_change *changes;
    size_t change_count;
} lyric_proposal;

typedef struct lyric_subscription {
    const char *node;
    uint32_t function_id;
    lyric_bytes trigger;
    const lyric_action *actions;
    size_t action_count;
    void (*on_indication)(const lyric_indication *indication, void *user); /* never before the result */
    void (*on_event)(const lyric_event *event, void *user);
    void *user;
    uint32_t timeout_ms; /* for the result, should the RIC itself not answer; by default 30000 */
    void (*on_proposal)(const lyric_proposal *proposal, void *user);
    int64_t start_us, end_us; /* Unix microseconds, or 0 for none; they need E2AP v03 */
    uint64_t reserved[12];
} lyric_subscription;

/*
 * A subscription that succeeds lasts until lyric_unsubscribe or LYRIC_ENDED, through restarts of the node and of the
 * RIC. One that fails is gone. `done` gets the request's `user`. `done`, `handle` and `result` may be NULL, here and
 * below. `*result` stays valid until the next _wait call, and is set even if the request was never started.
 */
LYRIC_API lyric_status lyric_subscribe(lyric_xapp *app, const lyric_subscription *given, lyric_result_fn *done,
                                       lyric_handle *handle);
LYRIC_API lyric_status lyric_subscribe_wait(lyric_xapp *app, const lyric_subscription *given, lyric_handle *handle,
                                            const lyric_result **result);

/*
 * No indication or event follows this call, and the handle is gone whatever the result, which says how the node took
 * it. A subscription that still awaits its own result gets LYRIC_CANCELLED.
 */
LYRIC_API lyric_status lyric_unsubscribe(lyric_xapp *app, lyric_handle handle, lyric_result_fn *done, void *user);
LYRIC_API lyric_status lyric_unsubscribe_wait(lyric_xapp *app, lyric_handle handle, const lyric_result **result);

/*
 * One change to a subscription may be open at a time; another gets LYRIC_BUSY. One that fails leaves it as it was,
 * but after LYRIC_UNREACHABLE it may have been made.
 *
 * lyric_modify takes the whole of what the subscription is to be, on the same node and function. Its callbacks and
 * `user` stay. If other xApps share it, or the node cannot modify it, the new one is made before the old one is left,
 * so indications of both may arrive for a moment. The result's admissions say which actions are now as asked.
 */
LYRIC_API lyric_status lyric_modify(lyric_xapp *app, lyric_handle handle, const lyric_subscription *given,
                                    lyric_result_fn *done, void *user);
LYRIC_API lyric_status lyric_modify_wait(lyric_xapp *app, lyric_handle handle, const lyric_subscription *given,
                                         const lyric_result **result);

/*
 * Suspends or resumes these actions or, if `count` is 0, all. This lasts through restarts, and needs E2AP v07. What
 * another xApp still wants goes on at the node, and only stops coming to this one.
 */
LYRIC_API lyric_status lyric_suspend(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids, size_t count,
                                     lyric_result_fn *done, void *user);
LYRIC_API lyric_status lyric_suspend_wait(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids,
                                          size_t count, const lyric_result **result);
LYRIC_API lyric_status lyric_resume(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids, size_t count,
                                    lyric_result_fn *done, void *user);
LYRIC_API lyric_status lyric_resume_wait(lyric_xapp *app, lyric_handle handle, const uint32_t *action_ids, size_t count,
                                         const lyric_result **result);

/* ---- Controls and queries ---- */

/*
 * Keeps xApps from undoing each other's controls. A control that names a resource fails with LYRIC_CONFLICT while
 * another xApp holds that resource on that node at the same or a higher priority. With a hold time, a control that is
 * sent takes the claim or renews it. A new claim lapses if the node refuses the control. Claims end with lyric_release,
 * with lyric_close, a lease after the xApp has vanished, and when e2term restarts.
 */
typedef struct lyric_claim {
    const char *resource; /* any name that the xApps agree on: 1 to 128 printable ASCII characters; NULL for none */
    uint32_t priority;    /* higher wins */
    uint32_t hold_ms;
    uint64_t reserved[2];
} lyric_claim;

typedef struct lyric_control_request {
    const char *node;
    uint32_t function_id;
    lyric_bytes header;
    lyric_bytes message;
    lyric_bytes call_process_id; /* to answer an INSERT */
    bool no_ack;                 /* the result then says only that the control was sent */
    uint32_t timeout_ms;         /* TRICcontrol, at most 600000; by default the RIC's timers.control_ms */
    lyric_claim claim;
    uint64_t reserved[12];
} lyric_control_request;

/* A control is sent at most once. After a timeout or a lost connection, the node may or may not have acted on it. */
LYRIC_API lyric_status lyric_control(lyric_xapp *app, const lyric_control_request *given, lyric_result_fn *done,
                                     void *user);
LYRIC_API lyric_status lyric_control_wait(lyric_xapp *app, const lyric_control_request *given,
                                          const lyric_result **result);

/* Gives up this xApp's claim, if it has one. */
LYRIC_API lyric_status lyric_release(lyric_xapp *app, const char *node, const char *resource);

typedef struct lyric_query_request {
    const char *node;
    uint32_t function_id;
    lyric_bytes header;
    lyric_bytes definition;
    uint32_t timeout_ms; /* TRICquery, at most 600000; by default the RIC's timers.query_ms */
    uint64_t reserved[8];
} lyric_query_request;

LYRIC_API lyric_status lyric_query(lyric_xapp *app, const lyric_query_request *given, lyric_result_fn *done,
                                   void *user);
LYRIC_API lyric_status lyric_query_wait(lyric_xapp *app, const lyric_query_request *given, const lyric_result **result);

/* ---- Assistance: what nodes ask of xApps ---- */

enum { LYRIC_ENDLESS = -1 };

typedef struct lyric_assistance {
    uint64_t id; /* for lyric_assist, which may be called later */
    lyric_handle provider;
    const char *node;
    lyric_bytes header;
    lyric_bytes message;
    int32_t updates; /* wanted after the response: a number, or LYRIC_ENDLESS */
} lyric_assistance;

typedef struct lyric_provider {
    const char *nodes; /* shell patterns with commas between; by default all */
    lyric_bytes
        header_prefix; /* takes only requests whose header starts so; the longest prefix wins, then the oldest */
    void (*on_request)(const lyric_assistance *request, void *user);
    /* No more is wanted, though not all was sent: LYRIC_CANCELLED if the node said Halt, else what went wrong. */
    void (*on_end)(uint64_t id, const lyric_result *why, void *user);
    void *user;
    uint64_t reserved[8];
} lyric_provider;

/* The role lasts until lyric_unprovide, through restarts of the RIC. `done` says when it has begun. */
LYRIC_API lyric_status lyric_provide(lyric_xapp *app, const lyric_provider *given, lyric_result_fn *done,
                                     lyric_handle *handle);
LYRIC_API lyric_status lyric_provide_wait(lyric_xapp *app, const lyric_provider *given, lyric_handle *handle,
                                          const lyric_result **result);
/* Its open requests end with no callback. A node that still awaits its response gets a failure. */
LYRIC_API lyric_status lyric_unprovide(lyric_xapp *app, lyric_handle handle);

/*
 * The first call for a request is its response, due within timers.assist_ms, and each further one an update.
 * LYRIC_CANCELLED once no more is wanted. `cause` may be NULL; only its group, value and service_layer count.
 */
LYRIC_API lyric_status lyric_assist(lyric_xapp *app, uint64_t id, lyric_bytes header, lyric_bytes outcome);
LYRIC_API lyric_status lyric_refuse_assistance(lyric_xapp *app, uint64_t id, const lyric_cause *cause);

#ifdef __cplusplus
}
#endif

#include <lyric/data.h>
#include <lyric/kpm.h>
#include <lyric/policy.h>
#include <lyric/rc.h>

#endif
