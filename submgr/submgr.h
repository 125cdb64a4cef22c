/*
 * submgr holds what xApps want, and drives each node toward it.
 *
 *   xapp -> want -> subscription -> instance
 *
 * A want is one xApp's handle. Wants that are alike share a subscription, which outlives its node's restarts. An
 * instance is one RIC Request ID on a node, for one epoch; it is on disk before its request leaves, and stays until the
 * node is known not to hold it. Whatever happens, subscription_drive decides the next step.
 */
#pragma once

#include "common/action_set.h"
#include "common/admin.h"
#include "common/containers.h"
#include "common/events.h"
#include "common/metrics.h"
#include "common/pdu.h"
#include "common/profile.h"
#include "common/terms.h"
#include "common/welcome.h"
#include "db/database.h"

typedef struct submgr submgr;
typedef struct xapp xapp;
typedef struct want want;
typedef struct subscription subscription;
typedef struct instance instance;
typedef struct node node;
typedef struct proposal proposal;
typedef struct obituary obituary;

enum { MAX_ACTIONS = 16 };

/* A request that awaits its result. */
typedef struct {
    uint8_t session[SESSION_SIZE];
    int64_t request;         /* 0 if there is none */
    admin_request *operator; /* if it is an operator's, to be answered with the want of that handle */
    int64_t handle;
} asker;

struct xapp {
    submgr *manager;
    int64_t id;
    uint8_t session[SESSION_SIZE];
    char name[NAME_SIZE];
    grant rights;
    bus_link *link; /* NULL while its lease runs */
    int64_t since_us;
    bool is_operator; /* it holds the operators' subscriptions, and has neither link nor lease */
    timer lease;
    want *wants;
    size_t charged;       /* to its wants together */
    obituary *obituaries; /* of wants that ended while it had no link */
    UT_hash_handle hh;
};

struct want {
    xapp *owner;
    int64_t handle;
    subscription *subscription;
    size_t charged;   /* the size of the largest spec that it has asked for */
    bool established; /* it has been active, so failures interrupt it and do not end it */
    bool restated;    /* on the xApp's present link */
    bool missed_loss; /* the node forgot it while the xApp had no link to hear of that */
    bool is_deciding;
    action_set suspended, suspended_before;
    asker creator, modifier, suspender; /* only an operator is a creator */
    /* A stand-in holds a moving want's place in its next subscription. It is not stored, nor in its xApp's table. */
    want *stand_in, *stands_for;
    UT_hash_handle hh;
    want *prev, *next; /* of the subscription */
    bool awaits_route; /* it joins, and the route that names it has yet to leave */
    int64_t awaited_sync;
    want *prev_joining, *next_joining;
};

struct subscription {
    int64_t id;
    node *node;
    bus_spec spec;
    asn_octets key; /* the spec's encoding */
    bool shared;    /* others may join */
    want *wants;
    instance *instance;
    bus_spec next_spec; /* while it is being modified in place */
    proposal *proposal;
    timer end, doubt, merge;

    unsigned failures; /* in a row, which lengthen the wait */
    unsigned crashes;  /* times in a row that the node went down soon after getting it */
    timer retry;
    timer node_wait; /* for wants that are not established */
    unsigned node_waits, nodes_heard;
    bus_outcome failure; /* the last; its status is ok if there was none */

    asn_arena spec_memory, next_spec_memory, failure_memory;
    UT_hash_handle hh, by_key;
    subscription *prev, *next; /* of the node */
};

/* Stored as numbers. */
typedef enum {
    INSTANCE_CREATING,
    INSTANCE_ACTIVE,
    INSTANCE_DELETING,
    INSTANCE_RETIRED, /* the node may still hold or answer it, so the ID stays out of use */
    INSTANCE_MODIFYING,
    INSTANCE_AUDITING, /* the ID of an audit */
} instance_state;

/* A procedure that the RIC starts for an instance. Each instance runs one at a time. */
typedef struct {
    int code;
    size_t timer_setting; /* its offset in the settings */
    void (*send)(instance *entry);
    void (*on_timeout)(instance *entry);
    void (*on_answer)(instance *entry, const arrival *in);
} procedure;

extern const procedure creation, deletion, modification, state_control, audit;

struct instance {
    node *node;
    e2ap_ric_request_id id;
    bool transient; /* an audit, or an orphan that one has found: neither is stored or routed */
    int64_t function;
    instance_state state;
    const procedure *running;   /* queued or in flight */
    subscription *subscription; /* NULL once nobody wants it */
    bus_admissions admissions;
    asn_arena admissions_memory;
    action_set suspended;             /* what may be, at the node */
    action_set to_suspend, to_resume; /* of the State Control in flight */
    bool refuses_suspension;
    bool is_doubtful;     /* the node may have made a modification that it did not confirm */
    bool has_open_state;  /* a State Control's answer may still come */
    int64_t awaited_sync; /* if not 0, it is unknown whether our Modification Confirm has reached e2term */
    bool is_audited;
    timer gathering; /* see instance_update_route */
    bool is_route_stale;

    timer deadline;      /* runs while its request is in flight */
    uint64_t started_us; /* of the request in flight */
    uint64_t sent_ms;    /* of the Subscription Request; 0 before */
    bool inherited;      /* a link or submgr itself went down meanwhile, so the request may never have left */
    bool timed_out;
    unsigned spec_hash;
    unsigned deletions;
    asker leaver;
    admin_request *auditor;

    UT_hash_handle hh;
    instance *prev, *next; /* in the node's outbox or, if retired, among those */
    instance *prev_abandoned, *next_abandoned;
};

struct node {
    submgr *manager;
    char name[NAME_SIZE];
    term_link *term; /* NULL while it is out of reach */
    int64_t epoch;   /* of its instances; 0 if it is known to be down */
    bus_context context;
    asn_arena context_memory;
    size_t association_count;
    bool resetting;
    bool lacks_modification; /* as it has shown in this epoch */

    subscription *subscriptions;
    instance *instances;
    uint16_t last_id;
    instance *outbox; /* waiting for a place among those in flight */
    size_t in_flight;
    node *prev_waiting, *next_waiting;
    instance *abandoned; /* given up, with a request under way that a twin must not overtake */
    instance *retired;
    size_t retired_count;
    timer tidy, next_audit;
    UT_hash_handle hh;
};

struct submgr {
    const settings *config;
    timers *clock;
    database *db;
    term_set terms;
    xapp *xapps;
    node *nodes;
    subscription *subscriptions, *shared; /* by ID, oldest first; and by key */
    unsigned nodes_heard;                 /* counts e2terms' words of a node that is up */
    size_t in_flight;
    node *waiting; /* for a place among those */
    timer next_turn;
    want *joining;
    bool awaits_confirms; /* some instance may have an awaited_sync */
    int64_t last_xapp_id, last_subscription_id, last_proposal_id;
    histogram durations[E2AP_PROCEDURE_RIC_SUBSCRIPTION_STATE_CONTROL + 1]; /* by procedure */
    asn_buffer scratch;
};

/* Opens and loads the database. */
bool submgr_open(submgr *manager, const settings *config, timers *clock, problem *why);
void submgr_close(submgr *manager);

/* ---- xapp.c ---- */

/* Takes the submgr as its `user`. */
extern const link_events xapp_events;

/* With its lease running. */
xapp *xapp_add(submgr *manager, int64_t id, asn_octets session, asn_text name);
xapp *xapp_of_operators(submgr *manager);
void xapp_evict(xapp *app);
void xapp_free(xapp *app);
asker asker_of(const xapp *app, int64_t request);
void asker_answer(submgr *manager, asker *waiting, const bus_outcome *outcome);
void asker_send(submgr *manager, asker *waiting, bus_result result);

/* ---- want.c ---- */

want *want_add(xapp *app, int64_t handle, subscription *joined);
want *want_find(const xapp *app, int64_t handle);
void want_free(want *wish);
void want_on_stated(xapp *app, const bus_want *stated);
void want_on_withdrawn(xapp *app, const bus_unwant *withdrawn);
/* `leaver`, which may be NULL, is answered when the node has let go. */
void want_remove(want *wish, const asker *leaver);
void want_tell(want *wish, bus_phase phase, const bus_outcome *outcome);
void obituaries_free(xapp *app);
/* Tells the xApp what the want now is. */
void want_restate(want *wish);
/* The want that an xApp asks to change. NULL if it cannot be changed now, which the xApp has then been told. */
want *want_to_change(xapp *app, int64_t handle, asker *waiting);
void want_charge(want *wish, size_t spec_size);
bus_outcome want_check_spec(problem *wording, xapp *app, const bus_spec *spec);
/* Removes those that its rights do not cover. It learns why when it states them on its next link. */
void wants_confine(xapp *app);

/* ---- subscription.c ---- */

subscription *subscription_add(submgr *manager, int64_t id, const bus_spec *spec);
/* One to join, or a new one. */
subscription *subscription_for(submgr *manager, const bus_spec *spec);
subscription *subscription_find(const submgr *manager, int64_t id);
subscription *subscription_find_shared(submgr *manager, const bus_spec *spec);
void subscription_set_spec(subscription *sub, const bus_spec *spec);
void subscription_unshare(subscription *sub);
void subscription_free(subscription *sub);
const e2ap_ric_action_to_be_setup_item *spec_action(const bus_spec *spec, int64_t id);
bool spec_only_reports(const bus_spec *spec);

/* Each of these may end wants, and with the last of them the subscription. */
void subscription_drive(subscription *sub);
void subscription_wants_changed(subscription *sub, const asker *leaver);
void subscription_end(subscription *sub, const bus_outcome *outcome);
/* Has the node delete it, and makes it again. */
void subscription_renew(subscription *sub, const bus_outcome *why);
void subscription_interrupt(subscription *sub, const bus_outcome *outcome);
void subscription_on_active(subscription *sub);
void subscription_on_failure(subscription *sub, const bus_outcome *outcome);
/* The node has forgotten it, or is out of reach. */
void subscription_on_loss(subscription *sub, const bus_outcome *outcome);

static inline bool subscription_is_active(const subscription *sub)
{
    return sub->node->term && sub->instance &&
           (sub->instance->state == INSTANCE_ACTIVE || sub->instance->state == INSTANCE_MODIFYING);
}

/* ---- instance.c ---- */

/* Whether only this run, on this link, can find out what the node holds. After a gap, such a one is made again. */
static inline bool instance_is_unsettled(const instance *entry)
{
    return entry->state == INSTANCE_ACTIVE && (entry->is_doubtful || entry->has_open_state || entry->awaited_sync);
}

instance *instance_add(node *host, e2ap_ric_request_id id, int64_t function, instance_state state);
/* Under the node's next free ID; NULL if it has none. */
instance *instance_add_next(node *host, int64_t function, instance_state state);
instance *instance_find(const node *host, const e2ap_ric_request_id *id);
bool instance_has_admitted(const instance *entry, int64_t action);
void instance_set_admissions(instance *entry, const bus_admissions *admissions);
void instance_free(instance *entry);
/* The node does not hold it. */
void instance_remove(instance *entry);
void instance_retire(instance *entry);
void instance_detach(instance *entry);

/* Starts the procedure, in place of any other, once the node has room for another request. */
void instance_enqueue(instance *entry, const procedure *next);
/* Its request is no longer in flight. */
void instance_settle(instance *entry);
void instance_send_next(node *host);
void instances_take_answer(node *host, const arrival *in);
/* After a gap in which requests and routes may have been lost. */
void instance_resume(instance *entry);

/* ---- route.c ---- */

void instance_send_route(instance *entry);
/* For a change of its wants. If they are many, a turn's further changes go as one, which spares the link to e2term. */
void instance_update_route(instance *entry);

/* ---- joining.c ---- */

void joining_begin(want *wish);
void joining_end(want *wish);
void joining_on_synced(submgr *manager, const term_link *term);

/* ---- pace.c ---- */

/* Sends what waits in the node's outbox, now or in its turn. */
void instances_pump(node *host);
/* A request of the node's is in flight no more. */
void pace_on_landed(node *host);
void pace_forget(node *host);

/* ---- A file for each procedure ---- */

/* 8.2.1.4: a node refuses a second subscription of the same contents, so the first one's deletion must go ahead. */
bool create_must_wait(const subscription *sub);
/* Whether the node would be asked for it now. */
bus_outcome create_check(problem *wording, const node *host, const bus_spec *spec);
/* False if the node has no RIC Request ID left. */
bool create_start(subscription *sub);

void delete_start(instance *entry);
void deletions_on_reset(node *host);
void delete_on_required(node *host, const arrival *in);

void modification_on_asked(xapp *app, const bus_modify *asked, asker waiting);
/* Ends those that are open on a node that has gone down, or out of reach. */
void modifications_abort(node *host, const bus_outcome *why);

/* Moves a want to another subscription, once that is active. */
void replacement_start(want *wish, const bus_spec *spec);
void replacement_finish(want *stand_in);
void replacement_fail(want *stand_in, const bus_outcome *why);

/* For one that a change has made equal to a shared one. */
void merge_schedule(subscription *sub);

void proposal_on_required(node *host, arrival *in);
void proposal_on_decision(xapp *app, const bus_decision *decision);
void proposals_on_synced(submgr *manager, const term_link *term);
/* The node is refused, if it still waits. */
void proposal_drop(subscription *sub);

void suspension_on_asked(xapp *app, const bus_suspend *asked, asker waiting);
/* Makes the node suspend exactly what all the wants have suspended. */
void suspension_drive(subscription *sub);

/* `auditor` may be NULL. */
void audit_start(node *host, admin_request *auditor);
void audit_schedule(node *host, bool at_once);

/* ---- node.c ---- */

node *node_find(const submgr *manager, asn_text name);
node *node_get(submgr *manager, asn_text name);
void node_free(node *host);
/* Soon forgets a node that is down and that nobody wants. */
void node_tidy(node *host);
void node_drive(node *host);
bool node_has_function(const node *host, int64_t function);
void node_send(const node *host, const e2ap_pdu *pdu);

/* Matters only for one that came back while we were away. */
void node_on_functions_deleted(node *host, const e2ap_ran_functions_id_list *deleted);
void node_on_up(term_link *term, const bus_node_up *up, void *user);
void node_on_down(term_link *term, const bus_node_down *down, void *user);
void nodes_on_term_lost(term_link *term, void *user);

/* ---- store.c ---- */

bool store_open(submgr *manager, problem *why);
void store_xapp(const xapp *app);
void store_want(const want *wish);
void store_subscription(const subscription *sub);
void store_instance(const instance *entry);
void store_node(const node *host);
void erase_xapp(const xapp *app);
void erase_want(const want *wish);
void erase_subscription(const subscription *sub);
void erase_instance(const instance *entry);
void erase_node(const node *host);

/* ---- commands.c, operator.c and views.c ---- */

extern const admin_verb submgr_verbs[];

/* Each is NULL if it has refused the request. */
subscription *target_subscription(admin_request *request, const submgr *manager);
node *connected_node(admin_request *request, const submgr *manager, const char *name);

void operator_subscribe(admin_request *request, void *user);
void operator_modify(admin_request *request, void *user);
void operator_suspend(admin_request *request, void *user);
void operator_resume(admin_request *request, void *user);
void operator_unsubscribe(admin_request *request, void *user);
/* `wish` is NULL if it has ended. */
void operator_answer(admin_request *request, const want *wish, const bus_outcome *outcome, unsigned success);
/* The operators' want for it, or NULL. */
want *operator_want(const subscription *sub);

const char *subscription_state(const subscription *sub);
json_t *view_subscription(const subscription *sub);
json_t *view_xapp(const xapp *app, bool in_detail);
