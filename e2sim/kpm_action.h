/* A KPM action definition of any style, in one form. It lasts until the next event. */
#pragma once

#include "e2sim/function.h"
#include "schema/kpm.h"

typedef enum {
    STYLE_NODE = 1,
    STYLE_ONE_UE,
    STYLE_CONDITION_PER_METRIC,
    STYLE_CONDITION,
    STYLE_LISTED_UES
} report_style;

typedef struct {
    report_style style;
    uint64_t granularity_ms;
    size_t row_count;                       /* whole granularity periods in a report */
    kpm_measurement_info_list measurements; /* all styles but 3 */
    size_t column_count;                    /* their labels, or the measurements of style 3 */
    kpm_measurement_cond_list conditional;  /* style 3 */
    kpm_matching_cond_list conditions;      /* style 4 */
    bool *listed;                           /* styles 2 and 5: a flag per UE of the node */
    bool one_cell;
    unsigned cell;
} report_plan;

verdict report_plan_read(sim_node *node, const action_request *action, uint64_t period_ms, report_plan *plan);

/* The rows begin at `start_ms`. False if the style is per UE and no UE matches. */
bool report_build(sim_node *node, const report_plan *plan, uint64_t start_ms, kpm_indication_message *message);

static inline kpm_indication_message_formats_alternative message_format_of(report_style style)
{
    if (style == STYLE_CONDITION_PER_METRIC)
        return KPM_INDICATION_MESSAGE_FORMATS_FORMAT2;
    return style <= STYLE_ONE_UE ? KPM_INDICATION_MESSAGE_FORMATS_FORMAT1 : KPM_INDICATION_MESSAGE_FORMATS_FORMAT3;
}
