/* The load measurements that the RIC has started. */
#pragma once

#include "e2sim/procedures.h"

enum { MAX_MEASUREMENTS = 16 };

#define EACH_RIC_SERVICE(apply) apply(report) apply(insert) apply(control) apply(policy) apply(query)

typedef struct load_measurement {
    sim_node *node;
    int64_t ric_id, id;
    e2ap_ran_function_load_confirm_list measured;
    asn_arena memory;
    uint64_t period_ms; /* 0 reports only at the start and on a change */
    timer next_update;
    struct load_measurement *next;
} load_measurement;

/* Sends a Load Update, and begins the next period. */
void load_update(load_measurement *measurement);
