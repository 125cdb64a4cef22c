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

/* Peers beyond max_links are turned away. */
bool bus_listen(bus *hub, const char *path, size_t max_links, const link_events *events, void *user, problem *why);

/* Keeps one link to `path`, dialling again within 100 ms whenever it has none. False if out of memory. */
bool bus_dial(bus *hub, const char *path, const link_events *events, void *user);

/* No further link is dialled, and one that is being made is closed. */
void bus_stop_dialling(bus *hub);

/* Dials once. Ends in exactly one on_down, with a NULL link if none was made. False if out of memory. */
bool bus_dial_once(bus *hub, const char *path, const link_events *events, void *user);
