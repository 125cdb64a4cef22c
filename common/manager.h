/* The sockets of e2mgr and submgr. */
#pragma once

#include "common/admin.h"
#include "common/terms.h"

typedef struct {
    daemon_process *process;
    term_set *terms;
    const link_events *xapp_events;
    const admin_verb *verbs;
    void *user; /* of xapp_events and verbs */
    timer patience;
} manager_doors;

/*
 * Serves e2terms at once, and xApps and operators when an e2term has stated its nodes, or after a second without one.
 * With bus.listen there may be several, and it waits the whole second. A manager that has just restarted thus never
 * reports connected nodes as gone.
 */
void manager_open_doors(manager_doors *doors);
