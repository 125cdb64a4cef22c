/* The load generator's E2 nodes. They admit whatever is asked, and acknowledge every control. */
#pragma once

#include "common/transport/transport.h"
#include "schema/e2ap.h"

typedef struct {
    association *assoc;
    e2ap_ric_request_id id;
} stream;

typedef struct {
    transport *stack;
    transport_endpoint ric;
    bool is_bare; /* the peer is a sink: there is no setup, and each association is a stream */
    e2ap_pdu setup;
    size_t count, first_id, set_up;
    stream *streams; /* one per subscription */
    size_t stream_count;
    void (*on_return)(asn_octets payload); /* a control's message, or an echo */
    void (*on_drain)(void);
} node_set;

/* Says "nodes" once all are set up. */
void nodes_start(node_set *nodes, uv_loop_t *loop);
