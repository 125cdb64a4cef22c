#include "common/manager.h"
#include "submgr/submgr.h"

static void commit(void *user)
{
    db_commit(((submgr *)user)->db);
}

int main(int argc, char **argv)
{
    static daemon_process process;
    static submgr manager;
    problem why;
    daemon_open(&process, "submgr", "Keeps the subscriptions that xApps want, and makes each node hold them.", argc,
                argv);
    if (!submgr_open(&manager, &process.config, &process.loop.clock, &why))
        daemon_fail(&why);
    process.loop.before_flush = commit;
    process.loop.user = &manager;
    manager_doors doors = {&process, &manager.terms, &xapp_events, submgr_verbs, .user = &manager};
    manager_open_doors(&doors);

    int exit_code = loop_run(&process.loop);
    submgr_close(&manager);
    daemon_close(&process);
    return exit_code;
}
