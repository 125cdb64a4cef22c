#include "e2sim/call_process.h"

#include <stdlib.h>
#include <sys/param.h>

struct call_hold {
    occurrence rest; /* without a subscription if that has gone */
    unsigned calls;  /* that it still waits for */
    bool halted;
};

typedef enum { CALL_CLOSED, CALL_OPEN, CALL_EXPIRED } call_state;

typedef struct {
    uint32_t id;
    sim_node *node;
    int64_t function_id;
    call_subject subject;
    call_state state;
    bool halts; /* if its time to wait runs out */
    call_hold *hold;
    timer wait; /* runs while it has a hold */
} call_process;

struct call_processes {
    uint32_t latest_id;
    call_process ring[MAX_CALL_PROCESSES];
};

static call_process *slot_of(const sim_node *node, uint64_t id)
{
    return &node->calls->ring[id % MAX_CALL_PROCESSES];
}

static void release(call_process *call, bool halt)
{
    call_hold *hold = call->hold;
    call->hold = NULL;
    hold->halted |= halt;
    if (--hold->calls)
        return;
    if (!hold->halted && hold->rest.subscription)
        occurrence_run(&hold->rest);
    free(hold);
}

static void on_resumed(timer *wait)
{
    release(CONTAINER_OF(wait, call_process, wait), false);
}

static void on_expired(timer *wait)
{
    call_process *call = CONTAINER_OF(wait, call_process, wait);
    call->state = CALL_EXPIRED;
    if (!call->halts && call->subject.proceed)
        call->subject.proceed(call->node, &call->subject);
    release(call, call->halts);
}

static void forget(const sim_node *node, call_process *call)
{
    timer_stop(node->sim->clock, &call->wait);
    if (call->hold)
        release(call, true);
}

static uint64_t wait_ms_of(const e2ap_ric_subsequent_action *subsequent)
{
    static const uint64_t wait_ms[] = {1,   2,   5,    10,   20,   30,    40,    50,   100,
                                       200, 500, 1000, 2000, 5000, 10000, 20000, 60000};
    return wait_ms[MIN((size_t)subsequent->ric_time_to_wait, COUNT_OF(wait_ms) - 1)];
}

uint32_t call_process_open(const sim_subscription *subscription, const action_request *insert, call_subject subject,
                           call_hold **hold)
{
    sim_node *node = subscription->link->node;
    if (!node->calls)
        node->calls = NEW(call_processes);
    uint32_t id = ++node->calls->latest_id;
    call_process *call = slot_of(node, id);
    forget(node, call);
    *call = (call_process){
        .id = id, .node = node, .function_id = subscription->function->id, .subject = subject, .state = CALL_OPEN};
    if (insert->has_ric_subsequent_action) {
        const e2ap_ric_subsequent_action *subsequent = &insert->ric_subsequent_action;
        if (!*hold)
            *hold = NEW(call_hold);
        call->hold = *hold;
        call->hold->calls++;
        /* The ASN.1 says "wait" where the text says Halt. */
        call->halts = subsequent->ric_subsequent_action_type == E2AP_RIC_SUBSEQUENT_ACTION_TYPE_WAIT;
        timer_start(node->sim->clock, &call->wait, wait_ms_of(subsequent), on_expired);
    }
    return id;
}

void call_hold_keep(call_hold *hold, const occurrence *rest)
{
    hold->rest = *rest;
}

verdict call_process_check(const sim_node *node, const ran_function *function, uint32_t id,
                           const call_subject **subject)
{
    const call_process *call = node->calls ? slot_of(node, id) : NULL;
    if (!call || call->state == CALL_CLOSED || call->id != id || call->function_id != function->id)
        return CAUSE_REQUEST(RIC_CALL_PROCESS_ID_INVALID);
    *subject = &call->subject;
    bool is_over = call->state == CALL_EXPIRED || (call->hold && call->hold->halted);
    return is_over ? CAUSE_REQUEST(CONTROL_TIMER_EXPIRED) : GRANTED;
}

void call_process_close(sim_node *node, uint32_t id)
{
    call_process *call = slot_of(node, id);
    call->state = CALL_CLOSED;
    if (call->hold)
        timer_start(node->sim->clock, &call->wait, 0, on_resumed);
}

void call_processes_forget(const sim_subscription *subscription)
{
    const sim_node *node = subscription->link->node;
    for (size_t i = 0; node->calls && i < MAX_CALL_PROCESSES; i++) {
        call_hold *hold = slot_of(node, i)->hold;
        if (hold && hold->rest.subscription == subscription)
            hold->rest.subscription = NULL;
    }
}

void call_processes_drop(sim_node *node)
{
    for (size_t i = 0; node->calls && i < MAX_CALL_PROCESSES; i++)
        forget(node, slot_of(node, i));
    free(node->calls);
    node->calls = NULL;
}
