#include "e2sim/rc_parameters.h"
#include "schema/kpm.h"

#include "tests/unit/e2sim/rc_requests.h"

enum { KEPT = 256, MOST_MEMBERS = 8 };

item structure_item(int64_t id, ...)
{
    static item kept[KEPT][MOST_MEMBERS];
    static size_t made;
    item *members = kept[made++ % KEPT];
    size_t count = 0;
    va_list given;
    va_start(given, id);
    while ((members[count] = va_arg(given, item)).ran_parameter_id)
        assert_true(++count < MOST_MEMBERS);
    va_end(given);
    item made_item = {.ran_parameter_id = id};
    made_item.ran_parameter_value_type.choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_STRUCTURE;
    made_item.ran_parameter_value_type.ran_p_choice_structure.ran_parameter_structure =
        (rc_ran_parameter_structure){{members, count}, true};
    return made_item;
}

item list_item(int64_t id, item entry)
{
    static rc_ran_parameter_structure kept[KEPT];
    static size_t made;
    rc_ran_parameter_structure *only = &kept[made++ % KEPT];
    *only = entry.ran_parameter_value_type.ran_p_choice_structure.ran_parameter_structure;
    return (item){id, {.choice = RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_LIST, .ran_p_choice_list = {{{only, 1}}}}};
}

item integer_item(int64_t id, int64_t value)
{
    return (item){id, parameter_integer(value)};
}

item octets_item(int64_t id, asn_octets value)
{
    return (item){id, parameter_octets(value)};
}

const rc_ran_parameter_value *value_in(const rc_ran_parameter_value_type *element)
{
    assert_int_equal(element->choice, RC_RAN_PARAMETER_VALUE_TYPE_RAN_P_CHOICE_ELEMENT_FALSE);
    return &element->ran_p_choice_element_false.ran_parameter_value;
}

void send_control(sim_node *node, control_order wanted)
{
    rc_control_header header = {
        {.choice = RC_CONTROL_HEADER_RIC_CONTROL_HEADER_FORMATS_FORMAT1,
         .control_header_format1 = {identity_of_ue(&node->identity, wanted.ue, &sim.scratch), wanted.style,
                                    wanted.action, RC_CONTROL_HEADER_FORMAT1_RIC_CONTROL_DECISION_REJECT,
                                    wanted.rejects}}};
    rc_control_message message = {{.choice = RC_CONTROL_MESSAGE_RIC_CONTROL_MESSAGE_FORMATS_FORMAT1,
                                   .control_message_format1 = {{wanted.tree, wanted.tree != NULL}}}};
    deliver(node,
            &(e2ap_pdu){.kind = E2AP_RIC_CONTROL_REQUEST,
                        .ric_control_request = {.ric_request_id = {REQUESTOR, 900},
                                                .ran_function_id = RC,
                                                .has_ric_call_process_id = wanted.call.size > 0,
                                                .ric_call_process_id = wanted.call,
                                                .ric_control_header = encoded(&rc_control_header_type, &header),
                                                .ric_control_message = encoded(&rc_control_message_type, &message)}});
}

void send_handover(sim_node *node, uint32_t ue, asn_octets cell)
{
    item target = STRUCTURE(1, STRUCTURE(2, STRUCTURE(3, octets_item(4, cell))));
    send_control(node, (control_order){3, 1, ue, .tree = &target});
}

void expect_control_failure(e2ap_cause cause)
{
    expect_refusal(E2AP_RIC_CONTROL_FAILURE, cause);
}

double measure(sim_node *node, const char *metric, uint8_t sst, unsigned cell)
{
    kpm_label_info_item label = {{.has_no_label = !sst, .has_slice_id = sst != 0, .slice_id.sst = {&sst, 1}}};
    kpm_measurement_info_item wanted = {{.choice = KPM_MEASUREMENT_TYPE_MEAS_NAME, .meas_name = text_of(metric)},
                                        {&label, 1}};
    kpm_action_definition definition = {
        1,
        {.choice = KPM_ACTION_DEFINITION_FORMATS_FORMAT1,
         .action_definition_format1 = {{&wanted, 1},
                                       1000,
                                       identity_of_cell(&node->identity, cell ? cell - 1 : 0, &sim.scratch),
                                       .has_cell_global_id = cell != 0}}};
    kpm_event_trigger_definition trigger = {
        {.choice = KPM_EVENT_TRIGGER_DEFINITION_FORMATS_FORMAT1, .event_definition_format1 = {1000}}};
    action_request action = action_of(1, REPORT, encoded(&kpm_action_definition_type, &definition));
    e2ap_pdu request = subscription_of(901, KPM, encoded(&kpm_event_trigger_definition_type, &trigger), &action, 1);
    deliver(node, &request);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    jump(1000);
    subscription_free(subscription_find(node, request.ric_subscription_request.ric_request_id));
    const kpm_indication_message *message =
        decoded(&kpm_indication_message_type, expect(E2AP_RIC_INDICATION)->ric_indication.ric_indication_message);
    const kpm_measurement_record_item *value =
        message->indication_message_formats.indication_message_format1.meas_data.items->meas_record.items;
    assert_int_not_equal(value->choice, KPM_MEASUREMENT_RECORD_ITEM_NO_VALUE);
    return value->choice == KPM_MEASUREMENT_RECORD_ITEM_REAL ? value->real : (double)value->integer;
}
