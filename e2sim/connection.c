#include "e2sim/connection.h"

#include <sys/param.h>

#include "common/containers.h"
#include "common/log.h"
#include "e2sim/link.h"
#include "e2sim/procedures.h"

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
    node->alternative_ric = (sim_endpoint){0};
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
    problem why;
    node->latest_link_number = 0;
    if (!link_open(node, node->alternative_ric, E2AP_TNL_USAGE_BOTH, &why)) {
        rest_after_failure(node, why.text);
        return;
    }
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

static void forget_ric(sim_node *node, void (*end)(sim_link *))
{
    connection_update_drop(node);
    services_abort(node);
    while (node->links) {
        sim_link *link = node->links;
        link_retire(link);
        if (end)
            end(link);
    }
}

void connection_stop(sim_node *node)
{
    enter(node, NODE_RESTING);
    forget_ric(node, NULL);
    while (node->ending_links)
        link_release(node->ending_links);
}

void connection_removed(sim_node *node)
{
    enter(node, NODE_REMOVED);
    node->attempts = 0;
    forget_ric(node, node->sim->network.close);
    log_info(node->name, "removed from the RIC");
    sim_tell(node, "removed", NULL);
}

void connection_accepted(sim_node *node)
{
    simulation *sim = node->sim;
    enter(node, NODE_READY);
    node->links->state = LINK_IN_USE;
    log_debug(node->name, "set up");
    if (sim->ready_count == sim->node_count)
        log_info(NULL, "%zu of %zu nodes are set up", sim->ready_count, sim->node_count);
}

void connection_refused(sim_node *node, uint64_t not_before_ms, sim_endpoint alternative)
{
    node->next_attempt_ms = MAX(node->next_attempt_ms, not_before_ms);
    if (*alternative.address) {
        node->alternative_ric = alternative;
        forget_ric(node, node->sim->network.close);
    }
    wait_in(node, node->links ? NODE_REFUSED : NODE_RESTING);
}

void connection_lost(sim_node *node, const char *reason)
{
    forget_ric(node, node->sim->network.abort);
    if (node->state != NODE_READY) {
        rest_after_failure(node, reason);
        return;
    }
    log_warning(node->name, "lost the RIC (%s); connecting again", reason);
    /* A node that is thrown out at once, as when two have one identity, keeps its slow pace. */
    if (sim_now(node->sim) > node->next_attempt_ms + LAST_RETRY_MS)
        node->attempts = 0;
    wait_in(node, NODE_RESTING);
    sim_tell(node, "lost", json_pack("{ss}", "reason", reason));
}

void sim_link_up(sim_link *link)
{
    if (link->state == LINK_ENDING)
        return;
    if (link->node->state == NODE_READY)
        introduce_link(link);
    else
        set_up(link->node);
}

void sim_link_down(sim_link *link, const char *reason)
{
    sim_begin_event(link->node->sim);
    link_end(link, NULL, reason);
    link_release(link);
}
