/*
 * What the common code and an SCTP stack ask of each other.
 *
 * A back end never calls the user. It only wakes an association, and the transport's turn then reads and writes it.
 */
#pragma once

#include "common/transport/address.h"
#include "common/transport/buffer.h"

/* The first member of a back end's record of one socket. */
typedef struct {
    association *assoc;
    ip_address peer, local; /* set by the time that a read gives READ_UP */
} channel;

typedef enum { READ_NOTHING, READ_IGNORED, READ_DATA, READ_UP, READ_RESTART, READ_END } read_kind;

typedef struct {
    transport_message part; /* READ_DATA */
    bool end_of_record;     /* READ_DATA */
    uint16_t streams;       /* READ_UP and READ_RESTART */
    const char *reason;     /* READ_END */
} read_result;

typedef enum { WRITE_DONE, WRITE_BLOCKED, WRITE_TOO_LONG, WRITE_BROKEN } write_result;

typedef struct {
    bool (*open)(transport *stack, transport_error *error);
    void (*close)(transport *stack); /* every channel has been released */
    /* The addresses carry the port that the host sees: the UDP port for TRANSPORT_UDP. */
    bool (*listen)(transport *stack, const address_list *local, uint16_t sctp_port, transport_error *error);
    channel *(*connect)(transport *stack, const address_list *remote, uint16_t sctp_port, transport_error *error);
    void (*end_turn)(transport *stack); /* optional */

    read_kind (*read)(channel *link, uint8_t *buffer, size_t capacity, read_result *result);
    write_result (*write)(channel *link, const transport_message *message); /* all or nothing */
    void (*watch)(channel *link, bool readable, bool writable);             /* optional */
    void (*shutdown)(channel *link);
    void (*release)(channel *link, bool abort);
} backend;

extern const backend kernel_backend, userland_backend;
bool kernel_has_sctp(void);

/* RFC 9260's timers suit the Internet; these suit an operator's network, and outlast a peer's SACK delay of 200 ms. */
enum { RTO_MIN_MS = 450, RTO_INITIAL_MS = 500, RTO_MAX_MS = 1000, INIT_RETRANSMITS = 4 };
enum { READ_BUFFER_SIZE = 64 * 1024, MAX_INCOMING_STREAMS = 256 };

struct transport {
    uv_loop_t *loop;
    transport_options options;
    transport_events events;
    void *user;
    const backend *backend;
    void *state; /* the back end's */

    association *all, *ready, *closing; /* closing is in order of deadline */
    size_t count, ready_count;
    uv_idle_t idle; /* active while there is work, so that the loop does not sleep */
    uv_check_t check;
    uv_timer_t close_timer;
    int open_handles;
    bool closed;
    uint8_t read_buffer[READ_BUFFER_SIZE];
};

typedef enum {
    STATE_OPENING,
    STATE_UP,
    STATE_FLUSHING, /* closed by the user, with messages still queued */
    STATE_SHUTTING_DOWN,
    STATE_ENDED /* has no channel; waits for its on_down */
} association_state;

struct association {
    transport *stack;
    channel *link;
    association_state state;
    bool known; /* the user has seen this pointer, and is owed on_down */
    bool paused;
    bool broken; /* a write failed; reading goes on until it finds the cause */
    const char *reason;
    void *owner;
    uint16_t streams;
    ip_address peer, local;

    byte_fifo queue;
    size_t queued;      /* payload bytes in the queue */
    byte_fifo assembly; /* the parts so far of a message within max_message */
    size_t incoming;    /* the size so far of the message being received */
    uint64_t close_deadline;

    association *prev, *next, *ready_prev, *ready_next, *closing_prev, *closing_next;
};

/* Asks for a turn before the loop sleeps again. */
void transport_wake(transport *stack);

/* NULL at max_associations or without memory; the channel is then still the caller's. */
association *association_new(transport *stack, channel *link);
void association_wake(association *assoc);
/* Gives the association at the head of the ready list its share of a turn. */
void association_serve_next(transport *stack);
/* Releases the channel. on_down follows in a turn. */
void association_end(association *assoc, const char *reason, bool abort);
void association_free(association *assoc);
