#include "common/manager.h"
#include "e2mgr/e2mgr.h"

static void commit(void *user)
{
    db_commit(((e2mgr *)user)->db);
}

int main(int argc, char **argv)
{
    static daemon_process process;
    static e2mgr manager;
    problem why;
    daemon_open(&process, "e2mgr", "Keeps the E2 nodes, and runs E2AP's global procedures.", argc, argv);
    if (!e2mgr_open(&manager, &process.config, &process.loop.clock, &why))
        daemon_fail(&why);
    process.loop.before_flush = commit;
    process.loop.user = &manager;
    manager_doors doors = {&process, &manager.terms, &watcher_events, e2mgr_verbs, .user = &manager};
    manager_open_doors(&doors);

    int exit_code = loop_run(&process.loop);
    e2mgr_close(&manager);
    daemon_close(&process);
    return exit_code;
}
