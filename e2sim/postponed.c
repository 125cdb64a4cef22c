#include "e2sim/postponed.h"

#include <stdlib.h>

#include "common/pdu.h"
#include "e2sim/procedures.h"

typedef struct postponed_request {
    sim_link *link;
    e2ap_pdu pdu;
    asn_arena memory;
    uint64_t due_ms;
    timer due;
    struct postponed_request *prev, *next;
} postponed_request;

static void unlist(postponed_request *request)
{
    sim_node *node = request->link->node;
    DL_DELETE(node->postponed, request);
    timer_stop(node->sim->clock, &request->due);
}

static void release(postponed_request *request)
{
    asn_arena_free(&request->memory);
    free(request);
}

/* Timers with one deadline expire in any order, so each takes the oldest request that is due. */
static void on_due(timer *due)
{
    postponed_request *own = CONTAINER_OF(due, postponed_request, due), *request = own->link->node->postponed;
    simulation *sim = own->link->node->sim;
    while (request->due_ms > own->due_ms)
        request = request->next;
    if (request != own)
        timer_start(sim->clock, due, 0, on_due);
    unlist(request);
    sim_begin_event(sim);
    dispatch(request->link, &request->pdu);
    release(request);
}

verdict postpone(sim_link *link, const e2ap_pdu *pdu, uint64_t delay_ms)
{
    sim_node *node = link->node;
    size_t count;
    postponed_request *request;
    DL_COUNT(node->postponed, request, count);
    if (count >= MAX_POSTPONED)
        return CAUSE_MISC(CONTROL_PROCESSING_OVERLOAD);
    request = NEW(postponed_request);
    request->link = link;
    request->due_ms = sim_now(node->sim) + delay_ms;
    keep_value(&e2ap_pdu_type, pdu, &request->memory, &request->pdu);
    DL_APPEND(node->postponed, request);
    timer_start(node->sim->clock, &request->due, delay_ms, on_due);
    return GRANTED;
}

void postponed_drop(sim_node *node, const sim_link *link)
{
    EACH_LISTED (request, node->postponed) {
        if (link ? request->link == link : !pdu_is_global(request->pdu.kind)) {
            unlist(request);
            release(request);
        }
    }
}
