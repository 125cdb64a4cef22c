/*
 * Makes links, over nng's streams, and connects them to an event loop: when bus_fd is readable call bus_dispatch, and
 * before sleeping call bus_flush. Nothing leaves the process between flushes, so whoever must put a change on disk
 * before announcing it only has to commit first.
 *
 * One thread at a time uses a bus. Nothing here logs or exits, since the SDK runs it inside other people's programs.
 */
#pragma once

#include "common/bus/link.h"
#include "common/timer.h"

typedef struct bus bus;

bus *bus_open(timers *clock);
/* Ends every link, with no more callbacks. Not from inside one. */
void bus_close(bus *hub);

int bus_fd(const bus *hub);
void bus_dispatch(bus *hub);
void bus_flush(bus *hub);

/* Files in PEM. All may be NULL, and `xapp_authority` by itself. */
typedef struct {
    const char *certificate, *key, *authority, *xapp_authority;
    bool allows_plain; /* TCP anywhere but on loopback */
    /* Optional. A link that was made to or from that address has failed in TLS. */
    void (*on_refused)(const char *address);
} bus_credentials;

/* Before an address on the network is used. The first certificate that can be loaded stays. */
bool bus_trust(bus *hub, const bus_credentials *files, problem *why);

/* An address is a socket's path, or one from place_address. False if it needs credentials that are missing. */
bool bus_may_use(const bus *hub, const char *address, problem *why);

/* Peers beyond max_links are turned away. Only where strangers are distrusted does the xApps' authority count. */
bool bus_listen(bus *hub, const char *address, size_t max_links, const link_events *events, void *user, problem *why);

/* Keeps one link, dialling again within 100 ms (on a network, 500 ms) whenever it has none. False if out of memory. */
bool bus_dial(bus *hub, const char *address, const link_events *events, void *user);

/* No further link is dialled, and one that is being made is closed. */
void bus_stop_dialling(bus *hub);

/* Dials once. Ends in exactly one on_down, with a NULL link if none was made. False if out of memory. */
bool bus_dial_once(bus *hub, const char *address, const link_events *events, void *user);
