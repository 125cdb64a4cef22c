/* The RAN function of E2SM-RC v01.03, with the Query of v05.00. It decodes requests and hands them to its parts. */
#include "e2sim/rc.h"

#include "asn1/per.h"
#include "common/log.h"

/* How often a node looks for the events that triggers name. */
enum { WATCH_PERIOD_MS = 100 };

static bool decode(sim_node *node, const asn_type *type, asn_octets bytes, void *value, problem *why)
{
    asn_error error;
    return asn_decode(type, bytes, &node->sim->decoded, value, &error) || fail(why, "%s", error.text);
}

static bool check_trigger(const rc_event_trigger_ric_event_trigger_formats *formats, problem *why)
{
    if (formats->choice == RC_EVENT_TRIGGER_RIC_EVENT_TRIGGER_FORMATS_FORMAT2) {
        const rc_event_trigger_format2 *point = &formats->event_trigger_format2;
        return (point->ric_call_process_type_id == CALL_MOBILITY &&
                point->ric_call_process_breakpoint_id == BREAKPOINT_HANDOVER_PREPARATION &&
                !point->has_associated_e2_node_info && !point->has_associated_ue_info) ||
               fail(why, "the only breakpoint is 1 of call process type 3, without conditions");
    }
    if (formats->choice != RC_EVENT_TRIGGER_RIC_EVENT_TRIGGER_FORMATS_FORMAT4)
        return fail(why, "the formats are 2 and 4");
    ASN_EACH (change, formats->event_trigger_format4.ue_info_change_list)
        if (change->trigger_type.choice != RC_TRIGGER_TYPE_CHOICE_UE_ID || change->has_associated_ue_info ||
            change->trigger_type.trigger_type_choice_ue_id.ue_id_change_id != UE_HANDED_OVER)
            return fail(why, "the only change is UE identifier change 2 (handed over), without conditions");
    return true;
}

static event_trigger read_trigger(sim_node *node, asn_octets bytes)
{
    rc_event_trigger trigger;
    problem why = {"only a node that holds RRC has triggers"};
    if (hands_over(node) && decode(node, &rc_event_trigger_type, bytes, &trigger, &why) &&
        check_trigger(&trigger.ric_event_trigger_formats, &why))
        return (event_trigger){WATCH_PERIOD_MS, trigger.ric_event_trigger_formats.choice};
    log_info(node->name, "an RC trigger is refused: %s", why.text);
    return (event_trigger){0};
}

/* The one style that each type of action has. */
static const struct service {
    int64_t style, trigger_style;
    unsigned format;
} services[] = {
    [E2AP_RIC_ACTION_TYPE_REPORT] = {REPORT_UES, TRIGGER_UE_CHANGE, 1},
    [E2AP_RIC_ACTION_TYPE_INSERT] = {STYLE_MOBILITY, TRIGGER_BREAKPOINT, 3},
    [E2AP_RIC_ACTION_TYPE_POLICY] = {STYLE_MOBILITY, TRIGGER_BREAKPOINT, 2},
};

typedef rc_action_definition_ric_action_definition_formats action_formats;

static bool read_action(sim_node *node, const action_request *action, action_formats *formats, problem *why)
{
    rc_action_definition definition = {0};
    *formats = definition.ric_action_definition_formats;
    if (action->ric_action_type >= COUNT_OF(services) || !action->has_ric_action_definition)
        return fail(why, "it must be a REPORT, an INSERT or a POLICY with a definition");
    if (!decode(node, &rc_action_definition_type, action->ric_action_definition, &definition, why))
        return false;
    const struct service *service = &services[action->ric_action_type];
    *formats = definition.ric_action_definition_formats;
    return (definition.ric_style_type == service->style && formats->choice == service->format) ||
           fail(why, "its type has only style %d, in format %u", (int)service->style, service->format);
}

static bool check_action(sim_node *node, const action_request *action, event_trigger event, problem *why)
{
    action_formats formats;
    int64_t offset_db;
    if (!read_action(node, action, &formats, why))
        return false;
    if (event.style != services[action->ric_action_type].trigger_style)
        return fail(why, "it needs trigger style %d", (int)services[action->ric_action_type].trigger_style);
    if (action->ric_action_type == E2AP_RIC_ACTION_TYPE_REPORT)
        return ue_report_check(&formats.action_definition_format1, why);
    if (action->ric_action_type == E2AP_RIC_ACTION_TYPE_INSERT)
        return handover_insert_check(node, &formats.action_definition_format3, why);
    return handover_policy_read(node, &formats.action_definition_format2, &offset_db, why);
}

static verdict admit(sim_node *node, const action_request *action, event_trigger event)
{
    problem why;
    if (check_action(node, action, event, &why))
        return GRANTED;
    log_info(node->name, "RC action %d is not admitted: %s", (int)action->ric_action_id, why.text);
    return CAUSE_REQUEST(ACTION_NOT_SUPPORTED);
}

static bool indicate(sim_node *node, const action_request *action, uint64_t period_ms, uint64_t end_ms,
                     indication_payload *payload)
{
    action_formats formats;
    problem why;
    if (!read_action(node, action, &formats, &why))
        return false;
    return action->ric_action_type == E2AP_RIC_ACTION_TYPE_INSERT
               ? handover_ask(node, &formats.action_definition_format3, payload)
               : ue_report_build(node, &formats.action_definition_format1, end_ms - period_ms, end_ms, payload);
}

static void enforce(sim_node *node, const action_request *policy)
{
    action_formats formats;
    int64_t offset_db;
    problem why;
    if (read_action(node, policy, &formats, &why) &&
        handover_policy_read(node, &formats.action_definition_format2, &offset_db, &why))
        handover_policy_enforce(node, offset_db);
}

static asn_octets write_call_id(sim_node *node, uint32_t number)
{
    rc_call_process_id id = {
        {.choice = RC_CALL_PROCESS_ID_RIC_CALL_PROCESS_ID_FORMATS_FORMAT1, .call_process_id_format1 = {number}}};
    return sim_encode(node->sim, &rc_call_process_id_type, &id);
}

static uint32_t read_call_id(sim_node *node, asn_octets bytes)
{
    rc_call_process_id id;
    if (!asn_decode(&rc_call_process_id_type, bytes, &node->sim->decoded, &id, NULL) ||
        id.ric_call_process_id_formats.choice != RC_CALL_PROCESS_ID_RIC_CALL_PROCESS_ID_FORMATS_FORMAT1)
        return 0;
    int64_t number = id.ric_call_process_id_formats.call_process_id_format1.ric_call_process_id;
    return number > 0 && number <= UINT32_MAX ? (uint32_t)number : 0;
}

static verdict execute(sim_node *node, const rc_control_header_format1 *header,
                       const rc_control_message_format1_ran_p_list *parameters, const call_subject *call, problem *why)
{
    int64_t style = header->ric_style_type, action = header->ric_control_action_id;
    bool is_quota = style == STYLE_RESOURCES && action == ACTION_SLICE_QUOTA && schedules_slices(node);
    if (!is_quota && !(style == STYLE_MOBILITY && action == ACTION_HANDOVER && hands_over(node)))
        return REFUSE(ACTION_NOT_SUPPORTED, why, "the function definition lacks this style or action");
    int64_t number = ue_number_of(&header->ue_id);
    radio_ue *ue = radio_find_ue(node->radio, number);
    /* The header must name a UE, though a quota is about none. The number 0 says so. */
    if (!ue && !(is_quota && number == 0))
        return REFUSE(CONTROL_FAILED_TO_EXECUTE, why, "the node has no such UE");
    if (call && (is_quota || call->ue != ue))
        return REFUSE(RIC_CALL_PROCESS_ID_INVALID, why, "that call is the handover of UE %u", call->ue->number);
    if (header->has_ric_control_decision &&
        header->ric_control_decision != RC_CONTROL_HEADER_FORMAT1_RIC_CONTROL_DECISION_ACCEPT)
        return call ? GRANTED : REFUSE(CONTROL_MESSAGE_INVALID, why, "only a call can be rejected");
    flat_parameters given;
    if (!parameters_flatten(node, is_quota ? quota_parameters : target_parameters, parameters->items, parameters->count,
                            &given, why))
        return CAUSE_REQUEST(CONTROL_MESSAGE_INVALID);
    return is_quota ? quota_control(node, &given, why) : handover_control(node, ue, &given, call, why);
}

static bool read_control(sim_node *node, const e2ap_ric_control_request *request, rc_control_header *header,
                         rc_control_message *message, problem *why)
{
    if (!decode(node, &rc_control_header_type, request->ric_control_header, header, why) ||
        !decode(node, &rc_control_message_type, request->ric_control_message, message, why))
        return false;
    return (header->ric_control_header_formats.choice == RC_CONTROL_HEADER_RIC_CONTROL_HEADER_FORMATS_FORMAT1 &&
            message->ric_control_message_formats.choice == RC_CONTROL_MESSAGE_RIC_CONTROL_MESSAGE_FORMATS_FORMAT1) ||
           fail(why, "the header and the message must have format 1");
}

static verdict control(sim_node *node, const e2ap_ric_control_request *request, const call_subject *call,
                       asn_octets *outcome)
{
    rc_control_header header;
    rc_control_message message;
    problem why;
    verdict answer = CAUSE_REQUEST(CONTROL_MESSAGE_INVALID);
    if (read_control(node, request, &header, &message, &why))
        answer = execute(node, &header.ric_control_header_formats.control_header_format1,
                         &message.ric_control_message_formats.control_message_format1.ran_p_list, call, &why);
    if (!granted(answer))
        log_info(node->name, "an RC control is refused: %s", why.text);
    rc_control_outcome empty = {{.choice = RC_CONTROL_OUTCOME_RIC_CONTROL_OUTCOME_FORMATS_FORMAT1}};
    *outcome = sim_encode(node->sim, &rc_control_outcome_type, &empty);
    return answer;
}

static verdict query(sim_node *node, const e2ap_ric_query_request *request, asn_octets *outcome)
{
    problem why;
    verdict answer = query_answer(node, request, outcome, &why);
    if (!granted(answer))
        log_info(node->name, "an RC query is refused: %s", why.text);
    return answer;
}

const ran_function rc_function = {
    .id = 3,
    .revision = 1,
    .oid = "1.3.6.1.4.1.53148.1.1.2.3",
    .describe = rc_describe,
    .read_trigger = read_trigger,
    .admit = admit,
    .indicate = indicate,
    .enforce = enforce,
    .write_call_id = write_call_id,
    .read_call_id = read_call_id,
    .control = control,
    .query = query,
};
