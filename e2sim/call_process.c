#include "e2sim/call_process.h"

#include <endian.h>
#include <stdlib.h>

#include "common/memory.h"

typedef struct {
    uint32_t id;
    bool open;
    uint64_t deadline_ms;
} call_process;

struct call_processes {
    uint32_t latest_id;
    call_process ring[MAX_CALL_PROCESSES];
};

static call_process *slot_of(const sim_node *node, uint64_t id)
{
    return &node->calls->ring[id % MAX_CALL_PROCESSES];
}

static uint64_t deadline_of(const simulation *sim, const action_request *insert)
{
    static const uint64_t wait_ms[] = {1,   2,   5,    10,   20,   30,    40,    50,   100,
                                       200, 500, 1000, 2000, 5000, 10000, 20000, 60000};
    size_t index = insert->has_ric_subsequent_action ? insert->ric_subsequent_action.ric_time_to_wait : SIZE_MAX;
    return index < COUNT_OF(wait_ms) ? sim_now(sim) + wait_ms[index] : UINT64_MAX;
}

asn_octets call_process_open(sim_node *node, const action_request *insert)
{
    if (!node->calls)
        node->calls = NEW(call_processes);
    uint32_t id = ++node->calls->latest_id, octets = htobe32(id);
    *slot_of(node, id) = (call_process){id, true, deadline_of(node->sim, insert)};
    return (asn_octets){must(asn_arena_copy(&node->sim->scratch, &octets, sizeof octets)), sizeof octets};
}

verdict call_process_check(const sim_node *node, asn_octets id)
{
    const call_process *call = node->calls && id.size == sizeof call->id ? slot_of(node, big_endian(id)) : NULL;
    if (!call || !call->open || call->id != big_endian(id))
        return CAUSE_REQUEST(RIC_CALL_PROCESS_ID_INVALID);
    return sim_now(node->sim) > call->deadline_ms ? CAUSE_REQUEST(CONTROL_TIMER_EXPIRED) : GRANTED;
}

void call_process_close(sim_node *node, asn_octets id)
{
    slot_of(node, big_endian(id))->open = false;
}

void call_processes_drop(sim_node *node)
{
    free(node->calls);
    node->calls = NULL;
}
