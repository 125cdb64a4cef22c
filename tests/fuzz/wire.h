/*
 * Stands in for nng, with no threads and no sockets, so that all of common/bus runs as it does in a daemon. A wire is
 * the far end of a link. Whatever the near end sends must be whole frames that decode.
 */
#pragma once

#include <nng/nng.h>

#include "common/bus/bus.h"
#include "tests/fuzz/fuzz.h"

/* A directory that cannot exist, so that no file is touched. */
#define NOWHERE "/dev/null/lyric"

typedef struct nng_stream wire;

extern const uint8_t wire_greeting[8];

/* Zeroed is closed. */
struct nng_stream {
    bool is_open;
    bool is_stalled, is_greeted;
    nng_aio *reading, *writing;
    asn_buffer sent;
};

/* `turn` lets the near end work. `heard` gets each message that it sends, and may be NULL. */
void wires_prepare(void (*turn)(void), void (*heard)(wire *end, const bus_message *message));
void wires_turn(void);

/* Answers the dial, or dials the listener, whose path ends so. False if none waits, or the wire is open already. */
bool wire_connect(wire *end, const char *path_end);
/* The same, followed by the greeting. */
bool wire_greet(wire *end, const char *path_end);

/* These do nothing on a wire that is closed. */
void wire_feed(wire *end, asn_octets bytes);
void wire_feed_frame(wire *end, asn_octets message);
void wire_send(wire *end, const bus_message *message);
void wire_stall(wire *end, bool stalled);
void wire_hang_up(wire *end);
