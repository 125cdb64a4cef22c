/* The subscriptions that a node holds. */
#pragma once

#include "common/containers.h"
#include "e2sim/function.h"

enum { MAX_SUBSCRIPTIONS_PER_NODE = 4096 };

typedef struct {
    action_request request;
    uint16_t next_sn;
} sim_action;

struct sim_subscription {
    uint32_t key; /* both halves of the request ID */
    e2ap_ric_request_id request_id;
    sim_link *link; /* that it was made on, and that carries its indications */
    const ran_function *function;
    sim_action *actions; /* the admitted ones, in the order of execution */
    size_t action_count;
    asn_arena memory; /* of the actions */

    uint64_t period_ms, due_ms;
    uint64_t end_ms; /* UINT64_MAX if it has no end */
    timer trigger;
    UT_hash_handle hh;
};

sim_subscription *subscription_find(const sim_node *node, e2ap_ric_request_id id);
void subscription_free(sim_subscription *subscription);
void subscriptions_drop(sim_node *node);

/* Arms the trigger, whose first period begins at `start_ms`. */
void indications_start(sim_subscription *subscription, uint64_t start_ms);
