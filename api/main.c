#include "api/server.h"
#include "api/xapp.h"
#include "common/admin.h"

int main(int argc, char **argv)
{
    static daemon_process process;
    problem why;
    daemon_open(&process, "api", "Serves the REST API. It holds no state, and asks the other daemons.", argc, argv);
    if (!server_open(&process, &why))
        daemon_fail(&why);
    static const admin_verb only_health[] = {{0}};
    admin_serve(&process, only_health, NULL);
    daemon_ready();

    int exit_code = loop_run(&process.loop);
    server_close();
    xapp_close();
    daemon_close(&process);
    return exit_code;
}
