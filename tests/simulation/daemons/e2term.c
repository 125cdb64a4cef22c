#include "e2term/e2term.h"

#include "common/paths.h"
#include "tests/simulation/daemons/daemon.h"

static void *start(daemon_process *host)
{
    e2term *term = NEW(e2term);
    e2term_open(term, &host->config, &host->loop.clock);
    manager *managers[] = {&term->e2mgr, &term->submgr};
    char path[PATH_MAX];
    for (size_t i = 0; i < COUNT_OF(managers); i++)
        bus_dial(host->loop.hub, path_in_run(host->config.dir, managers[i]->name, SOCKET_FOR_TERMS, path),
                 &manager_events, managers[i]);
    daemon_listen(host, SOCKET_FOR_XAPPS, xapp_link_limit(&host->config), &channel_events, term);
    return term;
}

static void release(void *term)
{
    e2term_close(term);
    free(term);
}

const daemon_logic e2term_logic = {"e2term", start, NULL, release, &peer_events};
