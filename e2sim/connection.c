#include "e2sim/connection.h"

#include <stdlib.h>
#include <sys/param.h>

#include "common/containers.h"
#include "common/log.h"
#include "e2sim/call_process.h"
#include "e2sim/procedures.h"
#include "e2sim/subscription.h"

enum {
    FIRST_RETRY_MS = 50, /* from one attempt's start to the next; it doubles */
    LAST_RETRY_MS = 1000,
    LEAST_CONNECT_WAIT_MS = 250,
    SETUP_WAIT_MS = 5000,
};

static void admit_queued(timer *admission);

static bool is_joining(sim_node_state state)
{
    return state == NODE_CONNECTING || state == NODE_SETTING_UP;
}

/* Every change of state passes here, which keeps the queue and the counts true. */
static void enter(sim_node *node, sim_node_state state)
{
    simulation *sim = node->sim;
    timer_stop(sim->clock, &node->state_timer);
    if (node->state == NODE_QUEUED)
        DL_DELETE2(sim->queue, node, queue_prev, queue_next);
    if (state == NODE_QUEUED)
        DL_APPEND2(sim->queue, node, queue_prev, queue_next);
    sim->joining_count += is_joining(state) - is_joining(node->state);
    sim->ready_count += (state == NODE_READY) - (node->state == NODE_READY);
    node->state = state;
    if (sim->queue && sim->joining_count < MAX_JOINING_NODES && !timer_running(&sim->admission))
        timer_start(sim->clock, &sim->admission, 0, admit_queued);
}

/* Returns the time until the next one may start. */
static uint64_t count_attempt(sim_node *node)
{
    uint64_t interval_ms = MIN((uint64_t)FIRST_RETRY_MS << MIN(node->attempts, 16), LAST_RETRY_MS);
    node->attempts++;
    node->next_attempt_ms = sim_now(node->sim) + interval_ms;
    return interval_ms;
}

static void give_up(timer *expired)
{
    sim_node *node = CONTAINER_OF(expired, sim_node, state_timer);
    if (node->state == NODE_SETTING_UP)
        log_warning(node->name, "no answer to E2 Setup in %d s; connecting again", SETUP_WAIT_MS / 1000);
    node->sim->network.abort(node->links);
}

static void set_up(sim_node *node)
{
    enter(node, NODE_SETTING_UP);
    timer_start(node->sim->clock, &node->state_timer, SETUP_WAIT_MS, give_up);
    sim_begin_event(node->sim);
    send_setup_request(node->links);
}

static void retry(timer *expired)
{
    enter(CONTAINER_OF(expired, sim_node, state_timer), NODE_QUEUED);
}

static void wait_in(sim_node *node, sim_node_state state)
{
    uint64_t now_ms = sim_now(node->sim);
    enter(node, state);
    timer_start(node->sim->clock, &node->state_timer, MAX(node->next_attempt_ms, now_ms) - now_ms, retry);
}

/* An absent RIC is told of once, after the first quick attempts, which only cover a RIC that is starting. */
static void rest_after_failure(sim_node *node, const char *reason)
{
    enum { ATTEMPT_TO_REPORT = 5 };
    if (node->attempts == ATTEMPT_TO_REPORT)
        log_warning(node->name, "cannot join the RIC (%s); trying once a second. Is `lyric up` running?", reason);
    wait_in(node, NODE_RESTING);
}

static void attempt(sim_node *node)
{
    simulation *sim = node->sim;
    uint64_t interval_ms = count_attempt(node);
    if (node->links) {
        set_up(node);
        return;
    }
    sim_link *link = NEW(sim_link);
    link->node = node;
    problem why;
    if (!sim->network.connect(sim->network.user, link, &why)) {
        free(link);
        rest_after_failure(node, why.text);
        return;
    }
    DL_APPEND(node->links, link);
    enter(node, NODE_CONNECTING);
    /* SCTP's own INIT timer backs off for minutes. */
    timer_start(sim->clock, &node->state_timer, MAX(interval_ms, LEAST_CONNECT_WAIT_MS), give_up);
}

static void admit_queued(timer *admission)
{
    simulation *sim = CONTAINER_OF(admission, simulation, admission);
    while (sim->queue && sim->joining_count < MAX_JOINING_NODES)
        attempt(sim->queue);
}

void connection_start(sim_node *node)
{
    enter(node, NODE_QUEUED);
}

static void forget_ric(sim_node *node)
{
    subscriptions_drop(node);
    call_processes_drop(node);
}

static void free_link(sim_link *link)
{
    DL_DELETE(link->node->links, link);
    free(link);
}

void connection_stop(sim_node *node)
{
    enter(node, NODE_RESTING);
    forget_ric(node);
    while (node->links)
        free_link(node->links);
}

void connection_accepted(sim_node *node)
{
    simulation *sim = node->sim;
    enter(node, NODE_READY);
    log_debug(node->name, "set up");
    if (sim->ready_count == sim->node_count)
        log_info(NULL, "%zu of %zu nodes are set up", sim->ready_count, sim->node_count);
}

void connection_refused(sim_node *node, uint64_t wait_ms)
{
    node->next_attempt_ms = MAX(node->next_attempt_ms, sim_now(node->sim) + wait_ms);
    wait_in(node, NODE_REFUSED);
}

void sim_link_up(sim_link *link)
{
    set_up(link->node);
}

void sim_link_down(sim_link *link, const char *reason)
{
    sim_node *node = link->node;
    forget_ric(node);
    free_link(link);
    if (node->state != NODE_READY) {
        rest_after_failure(node, reason);
        return;
    }
    log_warning(node->name, "lost the RIC (%s); connecting again", reason);
    /* A node that is thrown out at once, as when two have one identity, keeps its slow pace. */
    if (sim_now(node->sim) > node->next_attempt_ms + LAST_RETRY_MS)
        node->attempts = 0;
    wait_in(node, NODE_RESTING);
}
