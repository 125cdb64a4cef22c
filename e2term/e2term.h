/*
 * e2term owns the associations, checks every PDU and routes it. It stores nothing: nodes come from e2mgr and routes
 * from submgr, and neither is waited for on the way between a node and an xApp.
 */
#pragma once

#include "common/admin.h"
#include "common/containers.h"
#include "common/log.h"
#include "common/pdu.h"
#include "common/transport/transport.h"
#include "common/welcome.h"

typedef struct e2term e2term;
typedef struct peer peer;
typedef struct node node;
typedef struct held held;
typedef struct route route;
typedef struct request request;
typedef struct channel channel;

enum { FUNCTION_IDS = 4096, MAX_NODE_ASSOCIATIONS = 32 };

/* One SCTP association. */
struct peer {
    e2term *term;
    association *assoc;
    node *node; /* NULL before the setup, and once it is being closed */
    bool closing;
    uint32_t ppid; /* of its latest message */
    char address[ADDRESS_TEXT_SIZE];
    timer setup_deadline;
    uint64_t errors_paid_until_ms;
    held *holding;
    size_t held_count, held_bytes;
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
    route *routes;
    request *requests;
    size_t awaited; /* requests that have not timed out */
    uint16_t last_request_id;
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
    const char *name;
    const settings *config;
    timers *clock;
    peer *peers;
    node *nodes;
    channel *channels;
    size_t linked_channels;
    manager e2mgr, submgr;
    int64_t last_sequence;
    asn_arena arena;    /* of the PDU being handled */
    asn_buffer scratch; /* of the PDU being sent */
};

/* A PDU on its way in. */
typedef struct {
    peer *from;
    asn_octets bytes;
    const char *fault; /* if set, it is a malformed answer, and only its identifiers are of use */
    e2ap_pdu pdu;
} inbound;

void e2term_init(e2term *term, const settings *config, timers *clock);
/* After the transport is closed. */
void e2term_free(e2term *term);

/* ---- peer.c ---- */

/* Takes the e2term as its `user`. */
extern const transport_events peer_events;

const char *peer_name(const peer *remote);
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
void node_update(node *known, const bus_context *context);
void node_lose_peer(peer *remote, const char *reason);
void node_close(node *known, bool gently, const char *reason);
void node_announce(const node *known, bus_link *link);
bool node_has_function(const node *known, int64_t function);
transport_outcome node_send(node *known, asn_octets pdu);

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

void manager_forward(manager *owner, const inbound *in);
void managers_forget(peer *remote);

/* ---- indication.c ---- */

void routes_set(node *known, const bus_route *given);
void routes_clear(node *known);
void indication_route(node *known, const e2ap_ric_indication *indication);

/* ---- channel.c ---- */

/* Takes the e2term as its `user`. */
extern const link_events channel_events;

/* A channel lives while it is linked or referred to. */
channel *channel_acquire(e2term *term, asn_octets session);
void channel_retain(channel *xapp);
void channel_release(channel *xapp);
void channels_free(e2term *term);

const char *channel_name(const channel *xapp);
/* Queues it, or counts it as dropped. */
void channel_send_indication(channel *xapp, const bus_message *indication);
void channel_send_result(channel *xapp, const bus_result *result);

/* ---- request.c, control.c and query.c ---- */

typedef struct {
    const char *title; /* "the control" */
    int procedure;
    uint16_t payload_ie;
    void (*on_timeout)(node *known, uint16_t id, int64_t function); /* optional */
} request_kind;

/* Sends the PDU, with its RIC Request ID and function filled in. With no timeout, no answer is awaited. */
void request_start(e2term *term, channel *xapp, const request_kind *kind, const bus_target *target, e2ap_pdu *pdu,
                   int64_t timeout_ms);
void request_take_answer(const inbound *in);
/* `event` completes "the node ... before it answered". */
void requests_abort(node *known, const char *event);

void control_start(e2term *term, channel *xapp, const bus_control *control);
void query_start(e2term *term, channel *xapp, const bus_query *query);

/* ---- commands.c ---- */

extern const admin_verb e2term_verbs[];
