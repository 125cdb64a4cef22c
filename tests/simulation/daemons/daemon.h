/* A daemon's logic. Each is linked into an object of its own that exports only this, since their names clash. */
#pragma once

#include "common/daemon.h"
#include "common/transport/transport.h"

typedef struct {
    const char *name;
    /* Does what its main does before the loop runs. Returns its state. */
    void *(*start)(daemon_process *host);
    void (*commit)(void *state); /* optional */
    void (*release)(void *state);
    const transport_events *peer_events;
} daemon_logic;

#define EXPORTED __attribute__((visibility("default")))
extern EXPORTED const daemon_logic e2term_logic, e2mgr_logic, submgr_logic;
