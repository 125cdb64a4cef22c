/* When requests leave. If all left at once, their timers would run out in our own queues and the network's. */
#include "submgr/submgr.h"

/* MAX_PER_NODE also keeps a node's answers within what e2term holds. */
enum { MAX_PER_NODE = 64, MAX_IN_ALL = 1024, STALL_MS = 250 };
/* Large requests must not fill the link to e2term, whose end would interrupt every subscription there. */
enum { MAX_UNSENT = LINK_DEFAULT_LIMIT / 8 };

static bool has_next(const node *host)
{
    return host->term && !host->resetting && host->outbox && host->in_flight < MAX_PER_NODE;
}

static bool may_send(const node *host)
{
    return has_next(host) && link_queued(host->term->link) < MAX_UNSENT;
}

static void serve_waiting(timer *turn)
{
    submgr *manager = CONTAINER_OF(turn, submgr, next_turn);
    /* Nodes that do not answer must not hold up the others, so after a stall some go all the same. */
    size_t limit = manager->in_flight < MAX_IN_ALL ? MAX_IN_ALL : manager->in_flight + MAX_IN_ALL;
    EACH_LINKED (host, manager->waiting, next_waiting) {
        if (manager->in_flight >= limit)
            break;
        if (has_next(host) && !may_send(host))
            continue;
        LIST_LEAVE(manager->waiting, host, prev_waiting, next_waiting);
        while (may_send(host))
            instance_send_next(host);
        if (has_next(host))
            DL_APPEND2(manager->waiting, host, prev_waiting, next_waiting);
    }
    if (manager->waiting)
        timer_start(manager->clock, turn, STALL_MS, serve_waiting);
}

void instances_pump(node *host)
{
    submgr *manager = host->manager;
    while (may_send(host) && manager->in_flight < MAX_IN_ALL && !manager->waiting)
        instance_send_next(host);
    if (!has_next(host) || host->prev_waiting)
        return;
    DL_APPEND2(manager->waiting, host, prev_waiting, next_waiting);
    if (!timer_running(&manager->next_turn))
        timer_start(manager->clock, &manager->next_turn, STALL_MS, serve_waiting);
}

void pace_on_landed(node *host)
{
    submgr *manager = host->manager;
    host->in_flight--;
    if (--manager->in_flight < MAX_IN_ALL && manager->waiting)
        timer_start(manager->clock, &manager->next_turn, 0, serve_waiting);
}

void pace_forget(node *host)
{
    submgr *manager = host->manager;
    LIST_LEAVE(manager->waiting, host, prev_waiting, next_waiting);
    if (!manager->waiting)
        timer_stop(manager->clock, &manager->next_turn);
}
