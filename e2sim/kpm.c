/* The RAN function of E2SM-KPM v03.00. An action keeps only its definition's bytes, which each report reads anew. */
#include "asn1/per.h"
#include "e2sim/kpm_action.h"
#include "e2sim/kpm_metrics.h"

static asn_octets describe(sim_node *node)
{
    static const char *const style_names[] = {
        "E2 Node Measurement",
        "E2 Node Measurement for a single UE",
        "Condition-based, UE-level E2 Node Measurement",
        "Common Condition-based, UE-level Measurement",
        "E2 Node Measurement for multiple UEs",
    };
    kpm_ric_report_style_item styles[COUNT_OF(style_names)];
    for (report_style style = STYLE_NODE; style <= STYLE_LISTED_UES; style++)
        styles[style - 1] = (kpm_ric_report_style_item){
            .ric_report_style_type = style,
            .ric_report_style_name = text_of(style_names[style - 1]),
            .ric_action_format_type = style,
            .meas_info_action_list = metrics_offered(node, style != STYLE_NODE),
            .ric_indication_header_format_type = 1,
            .ric_indication_message_format_type = message_format_of(style),
        };
    kpm_ric_event_trigger_style_item periodic = {.ric_event_trigger_style_type = 1,
                                                 .ric_event_trigger_style_name = text_of("Periodic Report"),
                                                 .ric_event_trigger_format_type = 1};
    kpm_ran_function_description description = {
        .ran_function_name = {.ran_function_short_name = text_of("ORAN-E2SM-KPM"),
                              .ran_function_e2sm_oid = text_of(kpm_function.oid),
                              .ran_function_description = text_of("KPM Monitor")},
        .has_ric_event_trigger_style_list = true,
        .ric_event_trigger_style_list = {&periodic, 1},
        .has_ric_report_style_list = true,
        .ric_report_style_list = {styles, COUNT_OF(styles)},
    };
    return sim_encode(node->sim, &kpm_ran_function_description_type, &description);
}

static event_trigger read_trigger(sim_node *node, asn_octets trigger)
{
    kpm_event_trigger_definition definition;
    if (!asn_decode(&kpm_event_trigger_definition_type, trigger, &node->sim->decoded, &definition, NULL) ||
        definition.event_definition_formats.choice != KPM_EVENT_TRIGGER_DEFINITION_FORMATS_FORMAT1)
        return (event_trigger){0};
    int64_t period_ms = definition.event_definition_formats.event_definition_format1.reporting_period;
    return (event_trigger){.period_ms = (uint64_t)period_ms};
}

static verdict admit(sim_node *node, const action_request *action, event_trigger event)
{
    report_plan plan;
    return report_plan_read(node, action, event.period_ms, &plan);
}

static bool indicate(sim_node *node, const action_request *action, uint64_t period_ms, uint64_t end_ms,
                     indication_payload *payload)
{
    report_plan plan;
    kpm_indication_message message;
    uint64_t start_ms = end_ms - period_ms;
    if (!granted(report_plan_read(node, action, period_ms, &plan)) || !report_build(node, &plan, start_ms, &message))
        return false;
    kpm_indication_header header = {
        {.choice = KPM_INDICATION_HEADER_FORMATS_FORMAT1,
         .indication_header_format1.collet_start_time = sim_ntp_stamp(node->sim, start_ms)}};
    payload->header = sim_encode(node->sim, &kpm_indication_header_type, &header);
    payload->message = sim_encode(node->sim, &kpm_indication_message_type, &message);
    return true;
}

const ran_function kpm_function = {
    .id = 2,
    .revision = 1,
    .oid = "1.3.6.1.4.1.53148.1.3.2.2",
    .describe = describe,
    .read_trigger = read_trigger,
    .admit = admit,
    .indicate = indicate,
};
