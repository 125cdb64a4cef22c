/* The RC function definition: v01.03's, with the query styles in the extension that v05.00 adds. */
#include "e2sim/append.h"
#include "e2sim/rc.h"
#include "schema/rc5.h"

static const char MOBILITY[] = "Connected Mode Mobility Control";

static void add_triggers(sim_node *node, rc_ran_function_definition_event_trigger *triggers)
{
    asn_arena *scratch = &node->sim->scratch;
    *APPEND(scratch, triggers->ric_event_trigger_style_list) = (rc_ran_function_definition_event_trigger_style_item){
        TRIGGER_BREAKPOINT, text_of("Call Process Breakpoint"), TRIGGER_BREAKPOINT};
    *APPEND(scratch, triggers->ric_event_trigger_style_list) = (rc_ran_function_definition_event_trigger_style_item){
        TRIGGER_UE_CHANGE, text_of("UE Information Change"), TRIGGER_UE_CHANGE};
    __auto_type call = APPEND_OPTIONAL(scratch, *triggers, ran_call_process_types_list);
    call->call_process_type_id = CALL_MOBILITY;
    call->call_process_type_name = text_of("Mobility Management");
    __auto_type point = APPEND(scratch, call->call_process_breakpoints_list);
    point->call_process_breakpoint_id = BREAKPOINT_HANDOVER_PREPARATION;
    point->call_process_breakpoint_name = text_of("Handover Preparation");
}

static void add_report(sim_node *node, rc_ran_function_definition_report *report)
{
    rc_ran_function_definition_report_item style = {.ric_report_style_type = REPORT_UES,
                                                    .ric_report_style_name = text_of("UE Information"),
                                                    .ric_supported_event_trigger_style_type = TRIGGER_UE_CHANGE,
                                                    .ric_report_action_format_type = 1,
                                                    .ric_indication_header_format_type = 1,
                                                    .ric_indication_message_format_type = 2,
                                                    .has_ran_report_parameters_list = true};
    DEFINE_PARAMETERS(node, ue_parameters, 0, style.ran_report_parameters_list);
    *APPEND(&node->sim->scratch, report->ric_report_style_list) = style;
}

static void add_insert(sim_node *node, rc_ran_function_definition_insert *insert)
{
    rc_ran_function_definition_insert_item style = {.ric_insert_style_type = STYLE_MOBILITY,
                                                    .ric_insert_style_name =
                                                        text_of("Connected Mode Mobility Control Request"),
                                                    .ric_supported_event_trigger_style_type = TRIGGER_BREAKPOINT,
                                                    .ric_action_definition_format_type = 3,
                                                    .ric_indication_header_format_type = 2,
                                                    .ric_indication_message_format_type = 5,
                                                    .ric_call_process_id_format_type = 1};
    __auto_type indication = APPEND_OPTIONAL(&node->sim->scratch, style, ric_insert_indication_list);
    indication->ric_insert_indication_id = ACTION_HANDOVER;
    indication->ric_insert_indication_name = text_of("Handover Control Request");
    indication->has_ran_insert_indication_parameters_list = true;
    DEFINE_PARAMETERS(node, target_parameters, 0, indication->ran_insert_indication_parameters_list);
    *APPEND(&node->sim->scratch, insert->ric_insert_style_list) = style;
}

static void add_policy(sim_node *node, rc_ran_function_definition_policy *policy)
{
    rc_ran_function_definition_policy_item style = {.ric_policy_style_type = STYLE_MOBILITY,
                                                    .ric_policy_style_name = text_of(MOBILITY),
                                                    .ric_supported_event_trigger_style_type = TRIGGER_BREAKPOINT};
    __auto_type action = APPEND_OPTIONAL(&node->sim->scratch, style, ric_policy_action_list);
    action->ric_policy_action_id = ACTION_HANDOVER;
    action->ric_policy_action_name = text_of("Policy for Handover Control");
    action->ric_action_definition_format_type = 2;
    action->has_ran_policy_action_parameters_list = true;
    DEFINE_PARAMETERS(node, policy_parameters, 0, action->ran_policy_action_parameters_list);
    *APPEND(&node->sim->scratch, policy->ric_policy_style_list) = style;
}

static void add_control(sim_node *node, rc_ran_function_definition_control *control, int64_t type, const char *name,
                        int64_t action_id, const char *action_name, const parameter_row *parameters)
{
    rc_ran_function_definition_control_item style = {.ric_control_style_type = type,
                                                     .ric_control_style_name = text_of(name),
                                                     .ric_control_header_format_type = 1,
                                                     .ric_control_message_format_type = 1,
                                                     .has_ric_call_process_id_format_type = type == STYLE_MOBILITY,
                                                     .ric_call_process_id_format_type = 1,
                                                     .ric_control_outcome_format_type = 1};
    __auto_type action = APPEND_OPTIONAL(&node->sim->scratch, style, ric_control_action_list);
    action->ric_control_action_id = action_id;
    action->ric_control_action_name = text_of(action_name);
    action->has_ran_control_action_parameters_list = true;
    DEFINE_PARAMETERS(node, parameters, 0, action->ran_control_action_parameters_list);
    *APPEND(&node->sim->scratch, control->ric_control_style_list) = style;
}

static void add_query(sim_node *node, rc5_ran_function_definition_query *query, int64_t type, const char *name,
                      const parameter_row *parameters)
{
    rc5_ran_function_definition_query_item style = {.ric_query_style_type = type,
                                                    .ric_query_style_name = text_of(name),
                                                    .ric_query_header_format_type = 1,
                                                    .ric_query_definition_format_type = 1,
                                                    .ric_query_outcome_format_type = type,
                                                    .has_ran_query_parameters_list = true};
    DEFINE_PARAMETERS(node, parameters, 0, style.ran_query_parameters_list);
    *APPEND(&node->sim->scratch, query->ric_query_style_list) = style;
}

asn_octets rc_describe(sim_node *node)
{
    rc5_ran_function_definition all = {
        .ran_function_name = {.ran_function_short_name = text_of("ORAN-E2SM-RC"),
                              .ran_function_e2sm_oid = text_of(rc_function.oid),
                              .ran_function_description = text_of("RAN Control")},
        .has_ran_function_definition_control = schedules_slices(node) || hands_over(node),
        .has_ran_function_definition_query = true,
    };
    if (schedules_slices(node))
        add_control(node, &all.ran_function_definition_control, STYLE_RESOURCES, "Radio Resource Allocation Control",
                    ACTION_SLICE_QUOTA, "Slice-level PRB quota", quota_parameters);
    if (hands_over(node)) {
        add_control(node, &all.ran_function_definition_control, STYLE_MOBILITY, MOBILITY, ACTION_HANDOVER,
                    "Handover Control", target_parameters);
        all.has_ran_function_definition_event_trigger = all.has_ran_function_definition_report = true;
        all.has_ran_function_definition_insert = all.has_ran_function_definition_policy = true;
        add_triggers(node, &all.ran_function_definition_event_trigger);
        add_report(node, &all.ran_function_definition_report);
        add_insert(node, &all.ran_function_definition_insert);
        add_policy(node, &all.ran_function_definition_policy);
    }
    add_query(node, &all.ran_function_definition_query, QUERY_CELLS, "E2 Node Information Query", cell_parameters);
    add_query(node, &all.ran_function_definition_query, QUERY_UES, "UE Information Query", ue_parameters);
    return sim_encode(node->sim, &rc5_ran_function_definition_type, &all);
}
