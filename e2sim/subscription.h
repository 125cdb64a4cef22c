/* The subscriptions that a node holds. */
#pragma once

#include "common/containers.h"
#include "e2sim/function.h"

enum { MAX_SUBSCRIPTIONS_PER_NODE = 4096, MAX_ACTIONS = 16 };

typedef struct {
    action_request request;
    uint16_t next_sn;
    bool suspended;
} sim_action;

typedef struct {
    sim_action *items;
    size_t count;
} action_list;

struct sim_subscription {
    uint32_t key; /* both halves of the request ID */
    e2ap_ric_request_id request_id;
    sim_link *link; /* the binding of E2GAP 6.2 */
    const ran_function *function;
    action_list actions; /* the admitted ones, in the order of execution */
    asn_arena memory;    /* of the actions */
    bool suspended;      /* as a whole, so that an added action is too */
    bool ended;

    event_trigger event;
    uint64_t due_ms;
    uint64_t end_ms; /* UINT64_MAX if it has no end */
    timer trigger;
    UT_hash_handle hh;
};

/* The actions that one occurrence of a trigger has yet to execute. */
typedef struct {
    sim_subscription *subscription;
    uint64_t due_ms;
    uint8_t action_ids[MAX_ACTIONS];
    size_t count;
} occurrence;

/* Without actions, and with its trigger not armed. */
sim_subscription *subscription_new(sim_link *link, e2ap_ric_request_id id, const ran_function *function);
void subscription_free(sim_subscription *subscription);
sim_subscription *subscription_find(const sim_node *node, e2ap_ric_request_id id);
/* The subscription that a request names, or the cause for refusing that request. */
verdict subscription_named(const sim_node *node, e2ap_ric_request_id id, int64_t function_id, sim_subscription **found);

/* Keeps a sorted, deep copy. `actions` may be the subscription's own. */
void subscription_set_actions(sim_subscription *subscription, action_list actions);
sim_action *action_find(action_list actions, int64_t id);
void action_remove(action_list *actions, sim_action *action);

/* 0 is any order. */
static inline int64_t action_order(const action_request *action)
{
    return action->has_ric_action_execution_order ? action->ric_action_execution_order : 0;
}

/* Arms the trigger, whose first period begins at `start_ms`. */
void indications_start(sim_subscription *subscription, uint64_t start_ms);
/* Executes the actions up to an INSERT that holds back the rest. It begins a new event. */
void occurrence_run(const occurrence *pending);
