#include "common/manager.h"

#include "common/paths.h"
#include "common/welcome.h"

enum { TERM_LINKS = 4 * MAX_TERMS, PATIENCE_MS = 1000 };

static void serve_everyone(void *context)
{
    manager_doors *doors = context;
    daemon_process *process = doors->process;
    doors->terms->on_informed = NULL;
    timer_stop(&process->loop.clock, &doors->patience);
    daemon_listen(process, SOCKET_FOR_XAPPS, xapp_link_limit(&process->config), doors->xapp_events, doors->user);
    admin_serve(process, doors->verbs, doors->user);
    daemon_ready();
}

static void on_patience_over(timer *patience)
{
    serve_everyone(CONTAINER_OF(patience, manager_doors, patience));
}

void manager_open_doors(manager_doors *doors)
{
    doors->terms->on_informed = *doors->process->config.bus.listen ? NULL : serve_everyone;
    doors->terms->context = doors;
    daemon_listen(doors->process, SOCKET_FOR_TERMS, TERM_LINKS, &term_link_events, doors->terms);
    timer_start(&doors->process->loop.clock, &doors->patience, PATIENCE_MS, on_patience_over);
}
