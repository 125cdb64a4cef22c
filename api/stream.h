/*
 * Server-sent events. A stream is made before it is known whether it can be served, and is then either opened or
 * refused. Events that come before it is opened wait in its queue.
 */
#pragma once

#include "api/exchange.h"

typedef struct stream stream;

/* Zeroed, inside whatever feeds it. Its members are stream.c's, but for `request`, which is there until it is open. */
struct stream {
    exchange *request;
    void (*release)(stream *events);
    asn_buffer queue;
    size_t sent; /* of the queue */
    uint64_t dropped;
    timer next_duty; /* the deadline for opening, and then the keep-alive */
    uv_poll_t *hangup;
    bool is_open, is_suspended, is_ending, is_broken;
    stream *prev, *next;
};

/*
 * `release` is called once, when the stream is over, to stop its sources and free it. After stream_open that happens
 * on a later turn of the loop. False if there are too many: the request is then refused and the stream released.
 */
bool stream_begin(stream *events, exchange *request, void (*release)(stream *events));
void stream_open(stream *events);

/* Refuses the request and releases the stream or, if it is open, ends it with the event "end". Has "detail". */
void stream_fail(stream *events, unsigned status, json_t *members);

/* If not, the event counts as dropped. */
bool stream_has_room(stream *events);
/* Takes `data`. */
void stream_send(stream *events, const char *name, json_t *data);
void stream_count_dropped(stream *events, uint64_t count);
/* Whether a daemon's item stands for dropped ones, which are then counted. */
bool stream_take_dropped(stream *events, const json_t *item);

void streams_add_metrics(json_t *families);
/* Before the server stops. */
void streams_close(void);
