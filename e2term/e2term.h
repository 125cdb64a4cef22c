/*
 * e2term owns the associations, checks every PDU and routes it. It stores nothing: nodes come from e2mgr and routes
 * from submgr, and neither is waited for on the way between a node and an xApp.
 */
#pragma once

#include "common/admin.h"
#include "common/containers.h"
#include "common/log.h"
#include "common/metrics.h"
#include "common/pdu.h"
#include "common/profile.h"
#include "common/transport/transport.h"
#include "common/welcome.h"
#include "e2term/version.h"

typedef struct e2term e2term;
typedef struct peer peer;
typedef struct node node;
typedef struct held held;
typedef struct route route;
typedef struct request request;
typedef struct channel channel;
typedef struct provider provider;
typedef struct plea plea;
typedef struct loss loss;
typedef struct claim claim;
typedef struct share share;

enum { MAX_NODE_ASSOCIATIONS = 32, REMEMBERED_RESETS = 8 };

enum {
    DROP_SLOW_XAPP,
    DROP_UNROUTED,
    DROP_MALFORMED,
    DROP_OVERSIZE,
    DROP_SLOW_NODE,
    DROP_MANAGER_AWAY,
    DROP_ERROR_RATE,
    DROP_REASONS
};
enum { STATUSES = BUS_STATUS_NOT_FOUND + 1 };

/* In both, a pair of counters is for controls and for queries. */
typedef struct {
    json_int_t received, sent, indications, indication_bytes, unrouted, bad, requests[2];
} node_counts;

typedef struct {
    uint64_t received[E2AP_MESSAGE_KINDS], sent[E2AP_MESSAGE_KINDS], dropped[DROP_REASONS], delivered;
    uint64_t results[2][STATUSES];
    histogram durations[2];
} term_counts;

typedef struct {
    size_t count, bytes;
} held_account;

/* One SCTP association. */
struct peer {
    e2term *term;
    association *assoc;
    node *node; /* NULL before the setup, and once it is being closed */
    bool closing;
    uint32_t ppid; /* of its latest message */
    peer_version version;
    char address[ADDRESS_TEXT_SIZE];
    char alleged[NAME_SIZE]; /* the name that it gives before it has a node; noted only during a trace */
    e2ap_tnl_usage usage;
    bool leaving;   /* the node is about to close it */
    uint8_t *bound; /* a bit for each of submgr's RIC Request IDs; NULL if none is bound here */
    timer setup_deadline;
    bool was_answered; /* by e2mgr, since that was started */
    bool had_grace;
    uint64_t errors_paid_until_ms;
    uint64_t bytes_sent; /* with those that are queued */
    share *shares;
    held *holding;
    held_account accounts[2]; /* with e2mgr and submgr, so that a dead one takes no room from the other */
    peer *prev, *next;
    peer *prev_of_node, *next_of_node;
};

/* A node that is set up. It has at least one association. */
struct node {
    e2term *term;
    char name[NAME_SIZE];
    bus_context context;
    asn_arena memory; /* of the context */
    peer *peers;
    bus_usages usages; /* of the RIC's endpoints, as the node has acknowledged them */
    asn_arena usages_memory;
    unsigned bindings_made;

    bool resetting;
    /* Our resets are numbered from 1. One may be answered even if its timer has run out, or another has followed. */
    uint64_t resets_sent, last_reset_answered;
    uint8_t reset_transaction_ids[REMEMBERED_RESETS];
    asn_buffer stragglers; /* see reset.c */
    timer reset_deadline;

    plea *pleas; /* by the node's RIC Request ID */
    route *routes;
    request *requests;
    size_t awaited; /* requests that have not timed out */
    uint16_t last_request_id;
    node_counts counts;
    UT_hash_handle hh;
};

/* One xApp. */
struct channel {
    e2term *term;
    uint8_t session[SESSION_SIZE];
    char name[NAME_SIZE];
    grant rights;
    bus_link *link;
    asn_buffer backlog; /* while there is no link: a route may arrive before its xApp does */
    loss *losses;       /* not yet told */
    claim *claims;
    size_t claim_count;
    size_t awaited;  /* its controls and queries, on all nodes */
    size_t ids_held; /* by those, and by those that timed out */
    bool has_closed;
    int64_t id;
    json_int_t delivered, dropped;
    size_t references; /* the link is one */
    UT_hash_handle hh;
};

typedef struct {
    e2term *term;
    const char *name;
    bus_link *link; /* NULL while the manager is away */
    held *holding;  /* by sequence, oldest first */
    size_t held_bytes;
} manager;

struct e2term {
    char name[NAME_SIZE];
    bool is_draining;
    const settings *config;
    timers *clock;
    peer *peers;
    node *nodes;
    channel *channels;
    size_t linked_channels;
    manager e2mgr, submgr;
    claim *claims, *claims_by_id;
    int64_t last_claim_id, last_channel_id;
    admin_request *tracers, *taps;
    term_counts counts;
    provider *providers;
    plea *pleas; /* by our ID */
    int64_t last_sequence, last_plea_id;
    asn_arena arena;                /* of the PDU being handled */
    asn_buffer scratch, translated; /* of the PDU being sent */
};

/* A PDU on its way in. */
typedef struct {
    peer *from;
    asn_octets bytes;
    const char *fault; /* if set, it is a malformed answer, and only its identifiers are of use */
    e2ap_pdu pdu;
} inbound;

void e2term_open(e2term *term, const settings *config, timers *clock);
/* After the transport is closed. */
void e2term_close(e2term *term);

/* ---- listener.c ---- */

/* Ends the daemon if it cannot listen. */
transport *listener_open(daemon_process *process, e2term *term);

/* ---- peer.c ---- */

/* Takes the e2term as its `user`. */
extern const transport_events peer_events;

const char *peer_name(const peer *remote);
/* Whether an Error Indication might abort it. */
bool peer_is_fragile(const peer *remote);
void peer_expect_setup(peer *remote);
transport_outcome peer_send(peer *remote, asn_octets pdu);
transport_outcome peer_send_pdu(peer *remote, const e2ap_pdu *pdu);
/* `gently` sends what is queued first. */
void peer_close(peer *remote, bool gently, const char *reason);
void peer_free(peer *remote);

/* ---- node.c ---- */

node *node_find(e2term *term, asn_text name);
/* Makes this the node's only association, in place of any that it had. */
void node_set_up(peer *remote, const bus_context *context);
/* An additional association. False if the node has gone, or has as many as it may. */
bool node_join(peer *remote, asn_text name);
void node_update(node *known, const bus_context *context);
void node_lose_peer(peer *remote, const char *reason);
void node_close(node *known, bool gently, const char *reason);
void node_announce(const node *known, bus_link *link);
void node_announce_all(const node *known);
/* Ends all that xApps have in flight with it. `event` completes "the node ... before it answered". */
void node_abort_services(node *known, const char *event);
bool node_has_function(const node *known, int64_t function);

/* ---- tnl.c ---- */

/* On the association that E2GAP 6.2 calls for. `request_id` is a subscription's, or 0. */
transport_outcome node_send(node *known, asn_octets pdu, uint16_t request_id);
transport_outcome node_send_pdu(node *known, const e2ap_pdu *pdu);
peer *tnl_service_peer(const node *known);
void tnl_bind(node *known, uint16_t request_id);
void tnl_apply(node *known, const bus_effect *effect);
e2ap_tnl_usage tnl_usage_of(const peer *remote);

/* ---- share.c ---- */

/* Sends an xApp's PDU, unless that would take the room in e2.send_queue that is kept for others. */
transport_outcome share_send(node *known, const channel *xapp, asn_octets pdu);
void shares_free(peer *remote);

/* ---- reset.c ---- */

void reset_on_request(const inbound *in);
void reset_on_request_sent(node *known, asn_octets encoded);
void reset_on_subscription_sent(node *known, asn_octets encoded);
void reset_on_response(const inbound *in);
void reset_end(node *known);

/* ---- inbound.c and errors.c ---- */

void inbound_handle(peer *from, asn_octets bytes);

/* Clause 10. False if the PDU goes no further. `undecodable` is why decoding failed, or NULL. */
bool errors_admit(inbound *in, const char *undecodable, problem *fault);
/* Logs the reason, and answers with the procedure's failure message or an Error Indication. */
void errors_refuse(const inbound *in, e2ap_cause cause, const char *reason);
/* Sends a failure or an Error Indication, within the peer's rate. */
void errors_send(peer *remote, const e2ap_pdu *report);

/* ---- managers.c ---- */

/* Takes the manager as its `user`. */
extern const link_events manager_events;

/* False if there is no room, and it has been refused. */
bool manager_forward(manager *owner, const inbound *in);
/* submgr must hear of it even if the function is back before submgr is. */
void managers_hold_deletion(node *known, e2ap_ran_function_id_item function);
/* Whether e2mgr has yet to take a message of Reset, which will bring another epoch. */
bool managers_hold_reset(const node *known);
void managers_forget(peer *remote);
/* What one association of a node has brought is answered on another. */
void managers_hand_over(peer *from, peer *to);
/* After the last association has gone. */
void managers_free(e2term *term);

/* ---- indication.c ---- */

void routes_set(node *known, const bus_route *given);
void routes_clear(node *known);
json_t *routes_view(const node *known);
void indication_route(node *known, const e2ap_ric_indication *indication);

/* ---- channel.c ---- */

/* Takes the e2term as its `user`. */
extern const link_events channel_events;

/* A channel lives while it is linked or referred to. */
channel *channel_acquire(e2term *term, asn_octets session);
void channel_retain(channel *xapp);
void channel_release(channel *xapp);
void channels_free(e2term *term);

void channel_evict(e2term *term, asn_octets session);
size_t channel_queued(const channel *xapp);
bool channel_is_full(const channel *xapp);
/* Queues it, or counts it as dropped. */
bool channel_send_indication(channel *xapp, const bus_message *indication);
bool channel_send(channel *xapp, const bus_message *message);
void channel_send_result(channel *xapp, const bus_result *result);

/* ---- request.c, control.c and query.c ---- */

typedef struct {
    const char *title; /* "the control" */
    int procedure;
    uint16_t payload_ie;
    size_t counter; /* 0 or 1 */
    right needs;
    void (*on_timeout)(node *known, uint16_t id, int64_t function); /* optional */
} request_kind;

/*
 * Sends the PDU, with its RIC Request ID and function filled in. With no timeout, no answer is awaited. `wanted` is the
 * claim that comes with it, or NULL.
 */
void request_start(e2term *term, channel *xapp, const request_kind *kind, const bus_target *target, e2ap_pdu *pdu,
                   int64_t timeout_ms, const bus_claim *wanted);
void request_take_answer(const inbound *in);
bool request_is_named(const inbound *in);
/* `event` completes "the node ... before it answered". */
void requests_abort(node *known, const char *event);

void control_start(e2term *term, channel *xapp, const bus_control *control);
void query_start(e2term *term, channel *xapp, const bus_query *query);

/* ---- claims.c ---- */

enum { CLAIM_KEY_SIZE = NAME_SIZE + 129 };

struct claim {
    char key[CLAIM_KEY_SIZE]; /* the node, a space and the resource */
    int64_t id;
    int64_t displaced; /* the ID of the claim that it took over, which returns if the node refuses */
    bool is_displaced;
    channel *holder;
    int64_t priority;
    uint64_t controls; /* that took or renewed it, and that the node has not refused */
    uint64_t until_ms;
    timer expiry;
    UT_hash_handle hh, by_id;
    claim *prev, *next; /* of the holder */
};

/* False if the control may not go, which the xApp has then been told. */
bool claim_permits(channel *xapp, const bus_target *target, const bus_claim *wanted);
/* For a control that was sent. Returns the ID of the claim that it takes or renews, or 0. */
int64_t claim_take(channel *xapp, const bus_target *target, const bus_claim *wanted);
/* The node has answered that control. */
void claim_settle(e2term *term, int64_t id, bool was_refused);
void claim_release(channel *xapp, const bus_release *given);
/* Lets the xApp's claims last for at most that long from now, within their own hold times. */
void claims_limit(channel *xapp, uint64_t longest_ms);
void claims_free(e2term *term);

/* ---- assistance.c and providers.c ---- */

void assistance_on_request(const inbound *in);
void assistance_on_halt(const inbound *in);
/* False if the Error Indication names none. */
bool assistance_on_error(const inbound *in);
void assistance_answer(e2term *term, const channel *xapp, const bus_assist *answer);
void assistance_decline(e2term *term, const channel *xapp, const bus_decline *decline);
void assistance_abort(node *known, const char *event);
void assistance_lose_provider(e2term *term, const provider *gone);

struct provider {
    channel *xapp;
    bus_provide offer;
    asn_arena memory;
    char *nodes;
    provider *prev, *next;
};

void provider_add(e2term *term, channel *xapp, const bus_provide *offer);
/* A handle of 0 means all of the xApp's. */
void providers_remove(e2term *term, const channel *xapp, int64_t handle);
provider *provider_for(const node *known, asn_octets header);

/* ---- observers.c, metrics.c and commands.c ---- */

/* Only if there are tracers, or taps. */
void trace_message(peer *remote, bool is_inbound, const transport_message *message);
void tap_indication(const node *known, int64_t subscription, int64_t function, const bus_indication *indication);

void trace_command(admin_request *asked, void *user);
void tap_command(admin_request *asked, void *user);
void metrics_command(admin_request *asked, void *user);

extern const admin_verb e2term_verbs[];
