#include "common/paths.h"
#include "common/places.h"
#include "e2term/e2term.h"

static void dial(daemon_process *process, manager *owner)
{
    problem why;
    char path[PATH_MAX];
    if (!place_address(process->config.bus.core, owner->name, SOCKET_FOR_TERMS, path))
        path_in_run(process->config.dir, owner->name, SOCKET_FOR_TERMS, path);
    if (!bus_may_use(loop_bus(&process->loop), path, &why))
        daemon_fail(&why);
    if (!bus_dial(loop_bus(&process->loop), path, &manager_events, owner))
        out_of_memory();
}

static bool is_busy(void *stack)
{
    return transport_is_busy(stack);
}

int main(int argc, char **argv)
{
    static daemon_process process;
    static e2term term;
    daemon_open(&process, "e2term", "Terminates E2: carries indications, controls and queries between nodes and xApps.",
                argc, argv);
    problem why;
    if (!place_reaches_e2term(&process.config, &why))
        daemon_fail(&why);
    e2term_open(&term, &process.config, &process.loop.clock);
    transport *stack = listener_open(&process, &term);
    dial(&process, &term.e2mgr);
    dial(&process, &term.submgr);
    daemon_listen(&process, SOCKET_FOR_XAPPS, xapp_link_limit(&process.config), &channel_events, &term);
    admin_serve(&process, e2term_verbs, &term);
    process.loop.is_busy = is_busy;
    process.loop.user = stack;
    daemon_ready();

    int exit_code = loop_run(&process.loop);
    transport_close(stack);
    e2term_close(&term);
    daemon_close(&process);
    return exit_code;
}
