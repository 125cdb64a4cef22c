/*
 * A link: an ordered, two-way stream of bus messages between two of Lyric's processes.
 *
 * This is all of the bus that procedure logic sees. Sending only queues. What is queued leaves at the next flush, as
 * one batch; while a batch is in flight, further messages gather into the next. A message arrives at most once, and
 * none is skipped: a link that cannot keep that promise goes down, and both ends then state again what they know.
 */
#pragma once

#include <sys/types.h>

#include "asn1/buffer.h"
#include "common/base.h"
#include "schema/bus.h"

typedef struct bus_link bus_link;

/* Called on the loop's thread, and never from inside a link_ function. All but on_message are optional. */
typedef struct {
    void (*on_up)(bus_link *link, void *user);
    /* The message is valid until the callback returns. */
    void (*on_message)(bus_link *link, const bus_message *message, void *user);
    /* What was queued has gone into flight. */
    void (*on_room)(bus_link *link, void *user);
    /* Follows every on_up, once. The link is gone when it returns. */
    void (*on_down)(bus_link *link, const char *reason, void *user);
    /* Until it has an owner, a link may last 10 s and bring messages of 4 KiB. */
    bool distrusts_strangers;
    /*
     * For a server whose answers are large or slow. Requests are taken for 5 ms a turn, and not while 16 MiB of answers
     * wait. The link ends if they wait for 30 s.
     */
    bool paces_requests;
} link_events;

#define LINK_NOT_AUTHENTIC "TLS has failed: one end does not accept the other's certificate"

enum {
    LINK_MAX_MESSAGE = 24 * MIB,
    LINK_DEFAULT_LIMIT = 64 * MIB,
};

/* Does nothing for a NULL or closing link. Closes one whose queue is at its limit, or if the message is invalid. */
bool link_send(bus_link *link, const bus_message *message);

/* For messages that must wait for a link: appends one to `frames`, which link_send_frames can later send. */
bool link_frame(asn_buffer *frames, const bus_message *message);
bool link_send_frames(bus_link *link, const asn_buffer *frames);

/* Bytes that wait behind the batch in flight. */
size_t link_queued(const bus_link *link);
void link_set_limit(bus_link *link, size_t bytes);

/* Drops what is queued. Nothing more is received. `reason` must be a literal. */
void link_close(bus_link *link, const char *reason);
bool link_is_closing(const bus_link *link);
/* In on_down, of a link from bus_dial: the next attempt waits at least that long. Later ones do not. */
void link_delay_redial(bus_link *link, unsigned delay_ms);

#define LINK_REMOTE_USER ((uid_t)-1)
/* As the kernel vouches for it, unless the link is over a network. */
uid_t link_peer_user(const bus_link *link);

void link_set_owner(bus_link *link, void *owner);
void *link_owner(const bus_link *link);
