/* A manager's links with the e2terms. */
#pragma once

#include <netinet/in.h>

#include "asn1/arena.h"
#include "common/bus/link.h"
#include "common/places.h"
#include "common/text.h"

/* Lives as long as its link. */
typedef struct term_link {
    bus_link *link;
    char name[NAME_SIZE], place[PLACE_SIZE], e2_address[INET6_ADDRSTRLEN];
    uint16_t e2_port;
    bool is_local, is_draining;
    size_t nodes_sent; /* by drains, so that they spread them evenly */
    int64_t syncs_sent, syncs_heard;
    struct term_link *prev, *next;
} term_link;

/* A node's PDU. Unless the handler gives it an effect, it is taken without one. */
typedef struct {
    term_link *term;
    const bus_received *received;
    const char *node;  /* "" on an association that belongs to no node yet */
    const char *fault; /* if set, the PDU is a malformed answer, and only its identifiers are of use */
    e2ap_pdu pdu;
    asn_arena *arena; /* emptied after the handler */
    bus_effect effect;
} arrival;

typedef struct {
    void (*on_node_up)(term_link *term, const bus_node_up *up, void *user);
    void (*on_node_down)(term_link *term, const bus_node_down *down, void *user);
    void (*on_pdu)(arrival *in, void *user);
    void (*on_synced)(term_link *term, void *user); /* optional */
    void (*on_lost)(term_link *term, void *user);
    void (*on_changed)(void *user); /* optional: an e2term has come or gone */
} term_handlers;

typedef struct {
    const term_handlers *handlers;
    void *user;
    void (*on_informed)(void *context); /* optional: an e2term has stated its nodes */
    void *context;
    term_link *links;
    struct stranger *strangers; /* links whose hello is still unread, oldest first */
    asn_arena arena;
} term_set;

/* Takes a term_set as its `user`. */
extern const link_events term_link_events;

void terms_init(term_set *terms, const term_handlers *handlers, void *user);
void terms_free(term_set *terms);
term_link *term_find(const term_set *terms, asn_text name);

/* Whether a node that another e2term has in the epoch `held` is now `claimant`'s. In a move, both have one epoch. */
static inline bool term_takes_over(int64_t held, const term_link *claimant, int64_t claimed)
{
    return claimed > held || (claimed == held && !claimant->is_draining);
}

/* Whether an e2term that was cut off claims a node that has set up again since, even if nobody has the node now. */
static inline bool term_is_outdated(int64_t latest, const term_link *claimant, int64_t claimed)
{
    return claimed < latest && !claimant->is_local;
}

/* Sets the PDU that goes back on the same association. */
void arrival_answer(arrival *in, const e2ap_pdu *answer);
/* Logs the reason, and answers with the procedure's failure message. */
void arrival_refuse(arrival *in, e2ap_cause cause, const char *reason);
/* For a failure message that needs more than its cause. */
void arrival_log_refusal(const arrival *in, const char *reason);

/* e2term has done all that was sent before this, once `syncs_heard` is beyond the number returned. */
int64_t term_sync(term_link *term);
void term_order(term_link *term, const char *node, int64_t epoch, const bus_effect *effect);
void term_send_pdu(term_link *term, const char *node, int64_t epoch, const e2ap_pdu *pdu);
