/* e2mgr and submgr start alike. */
#pragma once

#include "common/manager.h"
#include "tests/simulation/daemons/daemon.h"

#define DEFINE_MANAGER_LOGIC(type, events)                                                                             \
    typedef struct {                                                                                                   \
        type manager;                                                                                                  \
        manager_doors doors;                                                                                           \
    } state;                                                                                                           \
                                                                                                                       \
    static void *start(daemon_process *host)                                                                           \
    {                                                                                                                  \
        problem why;                                                                                                   \
        state *own = NEW(state);                                                                                       \
        if (!type##_open(&own->manager, &host->config, &host->loop.clock, &why))                                       \
            daemon_fail(&why);                                                                                         \
        own->doors = (manager_doors){host, &own->manager.terms, events, type##_verbs, .user = &own->manager};          \
        manager_open_doors(&own->doors);                                                                               \
        return own;                                                                                                    \
    }                                                                                                                  \
                                                                                                                       \
    static void commit(void *own)                                                                                      \
    {                                                                                                                  \
        db_commit(((state *)own)->manager.db);                                                                         \
    }                                                                                                                  \
                                                                                                                       \
    static void release(void *own)                                                                                     \
    {                                                                                                                  \
        type##_close(&((state *)own)->manager);                                                                        \
        free(own);                                                                                                     \
    }                                                                                                                  \
                                                                                                                       \
    const daemon_logic type##_logic = {#type, start, commit, release, NULL}
