#include "common/paths.h"
#include "db/db.h"

static void commit(void *user)
{
    db_commit(((service *)user)->db);
}

int main(int argc, char **argv)
{
    static daemon_process process;
    static service server;
    problem why;
    daemon_open(&process, "db", "Keeps the data that xApps share, and the A1 policies.", argc, argv);
    if (!service_open(&server, &process.config, &process.loop, &why))
        daemon_fail(&why);
    process.loop.before_flush = commit;
    process.loop.user = &server;
    daemon_listen(&process, SOCKET_FOR_XAPPS, xapp_link_limit(&process.config), &client_events, &server);
    admin_serve(&process, service_verbs, &server);
    daemon_ready();

    int exit_code = loop_run(&process.loop);
    service_close(&server);
    daemon_close(&process);
    return exit_code;
}
