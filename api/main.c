#include "api/server.h"
#include "api/xapp.h"

int main(int argc, char **argv)
{
    static daemon_process process;
    problem why;
    daemon_open(&process, "api", "Serves the REST API. It holds no state, and asks the other daemons.", argc, argv);
    if (!server_open(&process, &why))
        daemon_fail(&why);
    daemon_ready();
    int code = loop_run(&process.loop);
    server_close();
    xapp_close();
    daemon_close(&process);
    return code;
}
