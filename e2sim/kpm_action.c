#include "e2sim/kpm_action.h"

#include "asn1/per.h"
#include "common/log.h"
#include "common/memory.h"
#include "e2sim/kpm_match.h"
#include "e2sim/kpm_metrics.h"

/* Rows times columns times UEs. It bounds the work for a report, and keeps the report under a megabyte. */
enum { MAX_REPORT_VALUES = 20000 };

static bool read_scope(sim_node *node, int64_t granularity_ms, const e2sm_cgi *cell, report_plan *plan, problem *why)
{
    plan->granularity_ms = (uint64_t)granularity_ms;
    plan->one_cell = cell != NULL;
    return !cell || identity_find_cell(&node->identity, cell, &node->sim->scratch, &plan->cell) ||
           fail(why, "the node has no such cell");
}

static bool check_metric(const sim_node *node, const kpm_measurement_type *type, const report_plan *plan, problem *why)
{
    if (metric_find(node, type, plan->style != STYLE_NODE))
        return true;
    char name[NAME_SIZE];
    return fail(why, "style %d of this node lacks %s", plan->style,
                type->choice == KPM_MEASUREMENT_TYPE_MEAS_NAME ? TEXT_COPY(name, type->meas_name) : "a metric's ID");
}

static bool check_conditions(const kpm_matching_cond_list *conditions, problem *why)
{
    return conditions_are_supported(conditions) || fail(why, "a matching condition is not supported, or too long");
}

static bool read_measurements(sim_node *node, const kpm_action_definition_format1 *format, report_plan *plan,
                              problem *why)
{
    plan->measurements = format->meas_info_list;
    ASN_EACH (measurement, plan->measurements) {
        if (!check_metric(node, &measurement->meas_type, plan, why))
            return false;
        ASN_EACH (label, measurement->label_info_list)
            if (!label_is_supported(&label->meas_label))
                return fail(why, "only the labels noLabel, plmnID, sliceID, fiveQI and qCI are supported");
        plan->column_count += measurement->label_info_list.count;
    }
    return read_scope(node, format->granul_period, format->has_cell_global_id ? &format->cell_global_id : NULL, plan,
                      why);
}

static bool read_conditional(sim_node *node, const kpm_action_definition_format3 *format, report_plan *plan,
                             problem *why)
{
    plan->conditional = format->meas_cond_list;
    plan->column_count = plan->conditional.count;
    ASN_EACH (measurement, plan->conditional)
        if (!check_metric(node, &measurement->meas_type, plan, why) ||
            !check_conditions(&measurement->matching_cond, why))
            return false;
    return read_scope(node, format->granul_period, format->has_cell_global_id ? &format->cell_global_id : NULL, plan,
                      why);
}

static bool read_conditions(sim_node *node, const kpm_matching_ue_cond_per_sub_list *tests, report_plan *plan,
                            problem *why)
{
    ARENA_LIST(&node->sim->scratch, plan->conditions, tests->count);
    ASN_EACH (test, *tests)
        plan->conditions.items[plan->conditions.count++] =
            (kpm_matching_cond_item){.matching_cond_choice = {.choice = KPM_MATCHING_COND_ITEM_CHOICE_TEST_COND_INFO,
                                                              .test_cond_info = test->test_cond_info},
                                     .has_logical_or = test->has_logical_or};
    return check_conditions(&plan->conditions, why);
}

/* Style 5 needs two entries, so xApps pad it with repeats or with UEs that do not exist. */
static bool read_ues(sim_node *node, const kpm_matching_ue_id_per_sub_list *ues, report_plan *plan, problem *why)
{
    bool any = false;
    plan->listed = arena_array(&node->sim->scratch, node->radio->ue_count, sizeof *plan->listed);
    ASN_EACH (item, *ues) {
        int64_t number = ue_number_of(&item->ue_id);
        for (size_t i = 0; i < node->radio->ue_count; i++)
            if (node->radio->ues[i].number == number)
                any = plan->listed[i] = true;
    }
    return any || fail(why, "the node has no such UE; its %zu are numbered from 1", node->radio->ue_count);
}

static bool read_format(sim_node *node, const kpm_action_definition_formats *formats, report_plan *plan, problem *why)
{
    switch (plan->style) {
    case STYLE_NODE:
        return read_measurements(node, &formats->action_definition_format1, plan, why);
    case STYLE_ONE_UE: {
        kpm_matching_ue_id_per_sub_item ue = {formats->action_definition_format2.ue_id};
        return read_ues(node, &(kpm_matching_ue_id_per_sub_list){&ue, 1}, plan, why) &&
               read_measurements(node, &formats->action_definition_format2.subscript_info, plan, why);
    }
    case STYLE_CONDITION_PER_METRIC:
        return read_conditional(node, &formats->action_definition_format3, plan, why);
    case STYLE_CONDITION:
        return read_conditions(node, &formats->action_definition_format4.matching_ue_cond_list, plan, why) &&
               read_measurements(node, &formats->action_definition_format4.subscription_info, plan, why);
    case STYLE_LISTED_UES:
        return read_ues(node, &formats->action_definition_format5.matching_ue_id_list, plan, why) &&
               read_measurements(node, &formats->action_definition_format5.subscription_info, plan, why);
    }
    return fail(why, "the styles are 1 to 5");
}

static bool read_action(sim_node *node, const action_request *action, uint64_t period_ms, report_plan *plan,
                        problem *why)
{
    if (action->ric_action_type != E2AP_RIC_ACTION_TYPE_REPORT || !action->has_ric_action_definition)
        return fail(why, "it must be a REPORT with a definition");
    kpm_action_definition definition;
    asn_error error;
    if (!asn_decode(&kpm_action_definition_type, action->ric_action_definition, &node->sim->decoded, &definition,
                    &error))
        return fail(why, "%s", error.text);
    if (definition.ric_style_type != definition.action_definition_formats.choice)
        return fail(why, "each style takes the format of the same number");
    *plan = (report_plan){.style = (report_style)definition.ric_style_type};
    if (!read_format(node, &definition.action_definition_formats, plan, why))
        return false;
    plan->row_count = period_ms / plan->granularity_ms;
    return plan->row_count || fail(why, "the granularity period is longer than the reporting period");
}

verdict report_plan_read(sim_node *node, const action_request *action, uint64_t period_ms, report_plan *plan)
{
    problem why;
    if (!read_action(node, action, period_ms, plan, &why)) {
        log_info(node->name, "KPM action %d is not admitted: %s", (int)action->ric_action_id, why.text);
        return CAUSE_REQUEST(ACTION_NOT_SUPPORTED);
    }
    size_t per_row = plan->column_count * (node->radio->ue_count ? node->radio->ue_count : 1);
    return plan->row_count <= MAX_REPORT_VALUES / per_row ? GRANTED : CAUSE_REQUEST(FUNCTION_RESOURCE_LIMIT);
}
