/*
 * common/bus/link.h and bus.h in memory, on the fake clock. A path is only a name. Messages are encoded and decoded as
 * on a socket, and move only in bus_flush and bus_dispatch. A link that ends may lose the tail of what was flushed,
 * from any boundary between messages.
 */
#pragma once

#include "common/bus/bus.h"

typedef struct {
    /* How long a batch, a dial or the news of an end takes. With this set, batches are also read in random parts. */
    uint64_t (*latency_ms)(void);
    /* Sees each message just before its receiver does. `path` is the one that was dialled. */
    void (*observe)(const char *path, const bus_message *message, asn_octets frame);
} fake_link_hooks;

/* Both are optional. */
extern fake_link_hooks fake_links;

/* When bus_dispatch next has work, or NEVER. */
uint64_t fake_bus_due_ms(const bus *hub);
/* Breaks one of its links, if it has any. */
void fake_bus_break_link(bus *hub);
