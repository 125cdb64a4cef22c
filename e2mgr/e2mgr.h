/*
 * e2mgr owns the nodes: who they are, what they offer, and the global procedures. What a node said is on disk before it
 * is answered. Whether a node is connected is e2term's to say, and is never stored.
 */
#pragma once

#include "common/admin.h"
#include "common/containers.h"
#include "common/log.h"
#include "common/node_id.h"
#include "common/pdu.h"
#include "common/terms.h"
#include "db/database.h"

typedef struct e2mgr e2mgr;
typedef struct node node;
typedef struct watcher watcher;

struct node {
    e2mgr *manager;
    char name[NAME_SIZE];
    e2ap_global_e2_node_id identity;
    asn_octets key;     /* the identity's encoding */
    int64_t last_epoch; /* the newest that we have issued */
    int64_t set_up_us;
    bus_functions functions;
    bus_components components;

    term_link *term; /* NULL unless connected */
    int64_t epoch;   /* in which e2term has it */
    int64_t since_us;
    bus_associations associations;

    asn_arena identity_memory, functions_memory, components_memory, associations_memory;
    UT_hash_handle hh, by_key;
    node *prev, *next; /* in the order of change */
};

struct e2mgr {
    const settings *config;
    timers *clock;
    database *db;
    term_set terms;
    node *nodes, *nodes_by_key;
    bool nodes_sorted;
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
void node_disconnect(node *known, const char *reason);

void node_on_up(term_link *term, const bus_node_up *up, void *user);
void node_on_down(term_link *term, const bus_node_down *down, void *user);
void nodes_on_term_lost(term_link *term, void *user);

/* ---- setup.c ---- */

void setup_on_request(e2mgr *manager, arrival *in);

/* ---- store.c ---- */

bool store_open(e2mgr *manager, problem *why);
void store_node(const node *known);
void store_functions(const node *known);
void store_components(const node *known);

/* ---- watchers.c ---- */

/* Takes the e2mgr as its `user`. */
extern const link_events watcher_events;

void watchers_tell(node *changed);
void watchers_forget(node *gone);
void watchers_free(e2mgr *manager);

/* ---- commands.c and views.c ---- */

extern const admin_verb e2mgr_verbs[];

json_t *view_node(const node *known, bool in_detail);
