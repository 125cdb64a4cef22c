/* The associations of common/transport/transport.h in memory. The test is the far end, and makes every callback. */
#pragma once

#include "common/transport/address.h"

struct association {
    /* The test sets these. */
    const transport_events *events;
    void *user;
    void (*on_sent)(association *assoc, const transport_message *message); /* optional */
    void (*on_closing)(association *assoc);                                /* optional */
    bool is_full;                                                          /* sending then gives TRANSPORT_FULL */

    bool is_closing; /* it was closed or aborted, and the test owes it fake_association_end */
    void *owner;
    ip_address peer, local;
};

/* The test owns the memory, which must last until the end. */
void fake_association_start(association *assoc, uint16_t peer_port);
/* Does nothing once it is closing. */
void fake_association_deliver(association *assoc, const transport_message *message);
void fake_association_end(association *assoc, const char *reason);
