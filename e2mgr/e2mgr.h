/*
 * e2mgr owns the nodes: who they are, what they offer, and the global procedures. What a node said is on disk before it
 * is answered. Whether a node is connected is e2term's to say, and is never stored.
 */
#pragma once

#include "common/admin.h"
#include "common/containers.h"
#include "common/events.h"
#include "common/log.h"
#include "common/node_id.h"
#include "common/pdu.h"
#include "common/profile.h"
#include "common/terms.h"
#include "db/database.h"

typedef struct e2mgr e2mgr;
typedef struct node node;
typedef struct watcher watcher;
typedef struct transaction transaction;
typedef struct drain drain;

/* What the node's load reports say. */
typedef struct {
    int64_t node_id; /* the node's ID of the measurement; 0 unless it is reporting */
    bool once;       /* a single report was asked for */
    bool stopped;    /* a report that was still on its way does not count */
    int64_t updated_us;
    bus_loads functions;
    uint64_t *reported_ms; /* of each */
    asn_arena memory;
    bool overloaded;
    timer expiry;
} node_load;

struct node {
    e2mgr *manager;
    char name[NAME_SIZE];
    e2ap_global_e2_node_id identity;
    asn_octets key;     /* the identity's encoding */
    int64_t last_epoch; /* the newest that we have issued */
    int64_t set_up_us;
    int64_t ppid; /* these two are of its setup */
    bool is_v01;
    bus_functions functions;
    bus_components components;
    size_t stored_functions, stored_components; /* as counted at our start; a damaged file may then give more */

    term_link *term; /* NULL unless connected */
    int64_t epoch;   /* in which e2term has it */
    int64_t since_us;
    bus_associations associations;
    transaction *transactions;
    bool term_lags; /* its e2term has other functions than we have: an update that we have stored will come again */
    uint8_t last_transaction_id;
    bool starts_afresh;        /* we have issued an epoch that e2term has yet to confirm */
    bool expects_associations; /* it has been asked to add some */
    bool is_asked_to_move;     /* by the latest drain */
    uint64_t no_connection_update_until_ms;
    char newcomer[NAME_SIZE]; /* the address whose setup we have accepted, until e2term confirms it or the time is up */
    uint64_t newcomer_until_ms;
    node_load load;

    asn_arena identity_memory, functions_memory, components_memory, associations_memory;
    UT_hash_handle hh, by_key;
    node *prev, *next; /* in the order of change */
};

struct e2mgr {
    const settings *config;
    timers *clock;
    database *db;
    term_set terms;
    drain *draining;
    node *nodes, *nodes_by_key;
    bool nodes_sorted;
    int64_t last_epoch; /* of any node, since one may be removed and be back before the clock has moved on */
    node *changes;
    watcher *watchers;
    size_t watcher_count;
};

/* Opens and loads the database. */
bool e2mgr_open(e2mgr *manager, const settings *config, timers *clock, problem *why);
void e2mgr_close(e2mgr *manager);

/* ---- node.c ---- */

node *node_find(const e2mgr *manager, asn_text name);
node *node_find_identity(const e2mgr *manager, const e2ap_global_e2_node_id *identity);
node *node_add(e2mgr *manager, const char *name, const e2ap_global_e2_node_id *identity);
void node_free(node *known);

/* Starts an epoch in which the node has no subscriptions. */
int64_t node_next_epoch(node *known);
/* What e2term and submgr need. An epoch of 0 keeps the current one. */
bus_context node_context(const node *known, int64_t epoch, asn_arena *arena);
bool node_has_function(const node *known, int64_t id);
bus_profile node_profile(const node *known);
/* Gives e2term the context as it is now. */
void node_push_context(const node *known);
/* The sender of a PDU, if it is connected. */
node *node_of_arrival(const e2mgr *manager, const arrival *in);
/* Takes it off the record. */
void node_erase(node *known);

void node_on_up(term_link *term, const bus_node_up *up, void *user);
void node_on_down(term_link *term, const bus_node_down *down, void *user);
void nodes_on_term_lost(term_link *term, void *user);

/* ---- transaction.c: procedures that the RIC starts ---- */

struct transaction {
    node *node;
    e2ap_pdu request;
    asn_arena memory;     /* of the request */
    admin_request *asker; /* NULL if the RIC started it by itself */
    bool is_answered;
    timer deadline;
    transaction *prev, *next;
};

/* Fills in the Transaction ID and sends the request, or tells the asker why not. */
void transaction_start(node *known, e2ap_pdu *request, admin_request *asker);
transaction *transaction_find(const node *known, int64_t procedure);
/* The transaction of a successful answer. A failure ends it here, and gives NULL as a stray answer does. */
transaction *transaction_take_answer(node *known, const arrival *in);
/* Takes `more`, which may be NULL. */
void transaction_end(transaction *open, const bus_outcome *outcome, json_t *more);
void transaction_on_error(node *known, arrival *in);
void transactions_abort(node *known, const char *event, bool services_only);

/* ---- A file for each procedure. A _command is an operator's, and answers it ---- */

void setup_on_request(e2mgr *manager, arrival *in);
/* Whether access.file and e2.takeover let that association speak for the node. `known` may be NULL. */
bool admission_allows(const e2mgr *manager, const node *known, const char *name, asn_text peer, problem *why);
/* Keeps the identity for `peer`, whose setup is accepted. */
void admission_expect(node *known, asn_text peer);

void reset_command(node *known, admin_request *request);
void reset_on_request(node *known, arrival *in);
void reset_on_response(node *known, arrival *in);
void reset_on_new_epoch(node *known);

void removal_command(node *known, admin_request *request);
void removal_on_request(node *known, arrival *in);
void removal_on_answer(node *known, arrival *in);

void service_query_command(node *known, admin_request *request);
void service_update_on_request(node *known, arrival *in);

void configuration_on_request(e2mgr *manager, arrival *in);

void connection_command(node *known, admin_request *request);
void connection_on_answer(node *known, arrival *in);

void load_command(node *known, admin_request *request);
void load_start_unasked(node *known);
void load_on_answer(node *known, arrival *in);
void load_on_update(node *known, arrival *in);
void load_forget(node *known);

/* ---- terms.c ---- */

void terms_command(admin_request *request, void *user);
json_int_t term_node_count(const e2mgr *manager, const term_link *term);

/* ---- drain.c ---- */

void drain_command(admin_request *request, void *user);
void undrain_command(admin_request *request, void *user);
/* Of those whose names match, each in turn that the nodes of `from` can be sent to, or NULL. */
term_link *drain_next_target(e2mgr *manager, const term_link *from, const char *patterns);
/* The node has come to another e2term, in the same epoch. */
void drain_on_moved(node *known);
void drain_free(e2mgr *manager);

/* ---- store.c ---- */

bool store_open(e2mgr *manager, problem *why);
void store_node(const node *known);
void store_functions(const node *known);
void store_components(const node *known);
void erase_node(const node *known);

/* ---- watchers.c ---- */

/* Takes the e2mgr as its `user`. */
extern const link_events watcher_events;

void watchers_tell(node *changed);
void watchers_forget(node *gone);
void watchers_free(e2mgr *manager);
void watchers_renew(e2mgr *manager);
void watchers_tell_terms(void *manager);

/* ---- commands.c and views.c ---- */

extern const admin_verb e2mgr_verbs[];

json_t *view_functions(const node *known, bool in_detail);
json_t *view_node(const node *known, bool in_detail);
