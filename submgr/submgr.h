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

#include "common/admin.h"
#include "common/containers.h"
#include "common/log.h"
#include "common/pdu.h"
#include "common/terms.h"
#include "common/welcome.h"
#include "db/database.h"

typedef struct submgr submgr;
typedef struct xapp xapp;
typedef struct want want;
typedef struct subscription subscription;
typedef struct instance instance;
typedef struct node node;

struct xapp {
    submgr *manager;
    int64_t id;
    uint8_t session[SESSION_SIZE];
    char name[NAME_SIZE];
    bus_link *link; /* NULL while its lease runs */
    timer lease;
    want *wants;
    UT_hash_handle hh;
};

struct want {
    xapp *owner;
    int64_t handle;
    subscription *subscription;
    bool established; /* it has been active, so failures interrupt it and do not end it */
    bool restated;    /* on the xApp's present link */
    bool missed_loss; /* the node forgot it while the xApp had no link to hear of that */
    UT_hash_handle hh;
    want *prev, *next; /* of the subscription */
};

struct subscription {
    int64_t id;
    node *node;
    bus_spec spec;
    asn_octets key; /* the spec's encoding */
    bool shared;    /* others may join */
    want *wants;
    instance *instance;

    unsigned failures; /* in a row, which lengthen the wait */
    unsigned crashes;  /* times in a row that the node went down soon after getting it */
    timer retry;
    timer node_wait;     /* for wants that are not established */
    bus_outcome failure; /* the last; its status is ok if there was none */

    asn_arena spec_memory, failure_memory;
    UT_hash_handle hh, by_key;
    subscription *prev, *next; /* of the node */
};

/* Stored as numbers. */
typedef enum {
    INSTANCE_CREATING,
    INSTANCE_ACTIVE,
    INSTANCE_DELETING,
    INSTANCE_RETIRED /* the node may still hold or answer it, so the ID stays out of use */
} instance_state;

/* An xApp's request that awaits a Result. */
typedef struct {
    uint8_t session[SESSION_SIZE];
    int64_t request; /* 0 if there is none */
} asker;

struct instance {
    node *node;
    uint16_t id;
    int64_t function;
    instance_state state;
    subscription *subscription; /* NULL once nobody wants it */
    bus_admissions admissions;
    asn_arena admissions_memory;

    timer deadline;   /* runs while its request is in flight */
    uint64_t sent_ms; /* of the Subscription Request; 0 before */
    bool inherited;   /* a link or submgr itself went down meanwhile, so the request may never have left */
    bool timed_out;
    unsigned spec_hash;
    unsigned deletions;
    asker leaver;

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

    subscription *subscriptions;
    instance *instances;
    uint16_t last_id;
    instance *outbox; /* waiting for a place among those in flight */
    size_t in_flight;
    instance *abandoned; /* given up while their Subscription Request is in flight */
    instance *retired;
    size_t retired_count;
    timer tidy;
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
    int64_t last_xapp_id, last_subscription_id;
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
void xapp_free(xapp *app);
asker asker_of(const xapp *app, int64_t request);
void asker_answer(submgr *manager, asker *waiting, const bus_outcome *outcome);

/* ---- want.c ---- */

want *want_add(xapp *app, int64_t handle, subscription *joined);
void want_free(want *wish);
void want_on_stated(xapp *app, const bus_want *stated);
void want_on_withdrawn(xapp *app, const bus_unwant *withdrawn);
/* `leaver`, which may be NULL, is answered when the node has let go. */
void want_remove(want *wish, const asker *leaver);
void want_tell(want *wish, bus_phase phase, const bus_outcome *outcome);

/* ---- subscription.c ---- */

subscription *subscription_add(submgr *manager, int64_t id, const bus_spec *spec);
/* One to join, or a new one. */
subscription *subscription_for(submgr *manager, const bus_spec *spec);
subscription *subscription_find(const submgr *manager, int64_t id);
void subscription_free(subscription *sub);

/* Each of these may end wants, and with the last of them the subscription. */
void subscription_drive(subscription *sub);
void subscription_wants_changed(subscription *sub, const asker *leaver);
void subscription_on_active(subscription *sub);
void subscription_on_failure(subscription *sub, const bus_outcome *outcome);
/* The node has forgotten it, or is out of reach. */
void subscription_on_loss(subscription *sub, const bus_outcome *outcome);

static inline bool subscription_is_active(const subscription *sub)
{
    return sub->node->term && sub->instance && sub->instance->state == INSTANCE_ACTIVE;
}

/* ---- instance.c ---- */

instance *instance_add(node *host, uint16_t id, int64_t function, instance_state state);
instance *instance_find(const node *host, uint16_t id);
void instance_free(instance *entry);
/* The node does not hold it. */
void instance_remove(instance *entry);
void instance_retire(instance *entry);
void instance_detach(instance *entry);
void instance_send_route(const instance *entry);

/* Sends the request that its state calls for, once the node has room for another. */
void instance_enqueue(instance *entry);
/* Its request is no longer in flight. */
void instance_settle(instance *entry);
void instances_pump(node *host);
/* After a gap in which requests and routes may have been lost. */
void instance_resume(instance *entry);

/* ---- create.c and delete.c ---- */

/* 8.2.1.4: a node refuses a second subscription of the same contents, so the first one's deletion must go ahead. */
bool create_must_wait(const subscription *sub);
/* False if the node has no RIC Request ID left. */
bool create_start(subscription *sub);
void create_send(instance *entry);
void create_on_timeout(instance *entry);
void create_on_answer(instance *entry, const arrival *in);

void delete_start(instance *entry);
void delete_send(instance *entry);
void delete_on_timeout(instance *entry);
void delete_on_answer(instance *entry, const arrival *in);

/* ---- node.c ---- */

node *node_find(const submgr *manager, asn_text name);
node *node_get(submgr *manager, asn_text name);
void node_free(node *host);
/* Soon forgets a node that is down and that nobody wants. */
void node_tidy(node *host);
void node_drive(node *host);
bool node_has_function(const node *host, int64_t function);
void node_send(const node *host, const e2ap_pdu *pdu);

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

/* ---- commands.c and views.c ---- */

extern const admin_verb submgr_verbs[];

json_t *view_subscription(const subscription *sub);
