/*
 * Non-blocking SCTP on a libuv loop, over the kernel's stack or usrsctp.
 *
 * Everything here runs on the loop's thread. A callback is never made from inside one of these functions, and any of
 * them may be called from inside a callback. Every association ends in exactly one on_down, after which its pointer is
 * dead. Each association is read for a bounded share of a loop turn and has a send queue of its own, so that none can
 * hold up another. The UDP and raw transports of a process share one stack, so they must all be on one thread.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/socket.h>
#include <uv.h>

typedef struct transport transport;
typedef struct association association;

typedef enum { TRANSPORT_AUTO, TRANSPORT_KERNEL, TRANSPORT_RAW, TRANSPORT_UDP } transport_kind;

/* A zero takes the default that docs/transport.md gives. */
typedef struct {
    transport_kind kind;     /* TRANSPORT_AUTO takes the kernel's stack if there is one, else UDP */
    size_t max_message;      /* a longer incoming message is skipped, and reported with on_oversize */
    size_t max_queued;       /* bytes that may wait per association, beyond what the stack has taken */
    size_t max_associations; /* further peers are refused */
    unsigned heartbeat_ms;
    unsigned max_retransmits; /* unanswered heartbeats or retransmissions after which a peer is dead */
    uint16_t streams;         /* asked for in each direction; the peer may grant fewer */
} transport_options;

typedef struct {
    const char *addresses; /* numeric IPv4 or IPv6, comma-separated; several mean multi-homing on kernel SCTP */
    uint16_t port;
    uint16_t udp_port; /* of the encapsulation, for TRANSPORT_UDP; 0 means the same number as port */
} transport_endpoint;

typedef struct {
    const uint8_t *data; /* on receipt, valid until the callback returns */
    size_t size;
    uint16_t stream;
    uint32_t ppid; /* in host order */
} transport_message;

typedef struct {
    void (*on_up)(association *assoc, void *user);
    void (*on_message)(association *assoc, const transport_message *message, void *user);
    void (*on_oversize)(association *assoc, size_t size, void *user); /* optional */
    void (*on_drain)(association *assoc, void *user);                 /* optional: the send queue has emptied */
    void (*on_down)(association *assoc, const char *reason, void *user);
} transport_events;

typedef struct {
    char text[256];
} transport_error;

typedef enum {
    TRANSPORT_SENT,  /* taken, now or into the queue */
    TRANSPORT_FULL,  /* the queue is at max_queued; nothing was taken */
    TRANSPORT_CLOSED /* the association is not up */
} transport_outcome;

transport *transport_open(uv_loop_t *loop, const transport_options *options, const transport_events *events, void *user,
                          transport_error *error);
/* Ends every association, telling its peer, with no more callbacks. The loop must run once more to free the handles. */
void transport_close(transport *stack);
/* Whether it has work left, for which the loop will turn again without sleeping. */
bool transport_is_busy(const transport *stack);
/* Never TRANSPORT_AUTO. */
transport_kind transport_kind_of(const transport *stack);
const char *transport_kind_name(transport_kind kind);

/* May be called again for further endpoints. */
bool transport_listen(transport *stack, const transport_endpoint *local, transport_error *error);
/* Followed by on_up, or by on_down alone if the peer cannot be reached. */
association *transport_connect(transport *stack, const transport_endpoint *remote, transport_error *error);

/* A stream that the association lacks is replaced by its last one. An empty queue takes a message of any size. */
transport_outcome association_send(association *assoc, const transport_message *message);
/* Sends what is queued, for at most two seconds, then shuts down. Nothing more is received. */
void association_close(association *assoc);
void association_abort(association *assoc);
/* Plays a slow reader: nothing is delivered, not even the peer's end, so SCTP's flow control slows the peer. */
void association_pause(association *assoc, bool paused);

void association_set_owner(association *assoc, void *owner);
void *association_owner(const association *assoc);
size_t association_queued(const association *assoc);
uint16_t association_streams(const association *assoc); /* outgoing */
/* The primary IP address of each end, with its SCTP port. Valid from on_up until on_down returns. */
const struct sockaddr *association_peer(const association *assoc);
const struct sockaddr *association_local(const association *assoc);

enum { ADDRESS_TEXT_SIZE = 64 };
/* Writes "192.0.2.1:36421" or "[2001:db8::1]:36421", and returns text. */
const char *address_text(const struct sockaddr *address, char text[ADDRESS_TEXT_SIZE]);
