/* The measurements that the KPM function offers, and how each follows from the radio model. */
#pragma once

#include "e2sim/node.h"
#include "schema/kpm.h"

typedef struct sim_metric sim_metric;

/* The value of a metric over some UEs and one granularity period. */
typedef struct {
    const sim_metric *metric;
    unsigned prbs; /* that a percentage is of */
    uint64_t period_ms;
    double sum;
    size_t ue_count;
} metric_tally;

kpm_measurement_info_action_list metrics_offered(sim_node *node, bool per_ue);
/* NULL if the node does not offer it. */
const sim_metric *metric_find(const sim_node *node, const kpm_measurement_type *type, bool per_ue);

void tally_add(metric_tally *tally, const radio_usage *usage);
kpm_measurement_record_item tally_result(const metric_tally *tally);
