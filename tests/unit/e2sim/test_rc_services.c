#include "tests/unit/e2sim/rc_requests.h"

enum { WATCH_MS = 100, ASK_AGAIN_MS = 2000 };

#define POLICY E2AP_RIC_ACTION_TYPE_POLICY
#define ACTION(type, style, format, ...)                                                                               \
    action_of(                                                                                                         \
        1, type,                                                                                                       \
        encoded(&rc_action_definition_type,                                                                            \
                &(rc_action_definition){style, {.choice = format, .action_definition_format##format = __VA_ARGS__}}))

static rc_action_definition_format1_item first_parameter = {.ran_parameter_id = 1};

static rc_event_trigger breakpoint(int64_t id)
{
    return (rc_event_trigger){
        {.choice = RC_EVENT_TRIGGER_RIC_EVENT_TRIGGER_FORMATS_FORMAT2,
         .event_trigger_format2 = {.ric_call_process_type_id = 3, .ric_call_process_breakpoint_id = id}}};
}

static rc_event_trigger handed_over(void)
{
    static rc_event_trigger_format4_item change = {
        .ric_event_trigger_condition_id = 1,
        .trigger_type = {.choice = RC_TRIGGER_TYPE_CHOICE_UE_ID, .trigger_type_choice_ue_id = {2}}};
    return (rc_event_trigger){
        {.choice = RC_EVENT_TRIGGER_RIC_EVENT_TRIGGER_FORMATS_FORMAT4, .event_trigger_format4 = {{&change, 1}}}};
}

static void subscribe(sim_node *node, rc_event_trigger trigger, action_request action)
{
    e2ap_pdu pdu = subscription_of(1, RC, encoded(&rc_event_trigger_type, &trigger), &action, 1);
    deliver(node, &pdu);
}

static action_request policy_of(int64_t offset_db)
{
    item offset = integer_item(1, offset_db);
    rc_action_definition_format2_item rule = {.ric_policy_action = {1, {&offset, 1}, .has_ran_parameters_list = true}};
    return ACTION(POLICY, 3, 2, {{&rule, 1}});
}

/* The second cell is too weak for either UE, until a test says otherwise. */
static sim_node *settled_node(void)
{
    sim_node *node = ready_node(SIM_GNB, 2);
    order("fade 1 2 60");
    order("fade 2 2 60");
    return node;
}

static void make_second_ue_want_to_move(void)
{
    order("fade 2 1 40");
    order("fade 2 2 0");
    advance(WATCH_MS);
}

static sim_node *node_that_asks(e2ap_ric_subsequent_action_type on_timeout)
{
    sim_node *node = settled_node();
    action_request insert = ACTION(INSERT, 3, 3, {1, .ran_p_insert_indication_list = {&first_parameter, 1}});
    insert.has_ric_subsequent_action = true;
    insert.ric_subsequent_action = (e2ap_ric_subsequent_action){on_timeout, E2AP_RIC_TIME_TO_WAIT_W500MS};
    subscribe(node, breakpoint(1), insert);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    advance(10 * WATCH_MS);
    assert_int_equal(unread(), 0);
    make_second_ue_want_to_move();
    return node;
}

static void an_insert_waits_for_the_rics_decision(void **state)
{
    (void)state;
    sim_node *node = node_that_asks(E2AP_RIC_SUBSEQUENT_ACTION_TYPE_CONTINUE);
    const e2ap_ric_indication *asked = &expect(E2AP_RIC_INDICATION)->ric_indication;
    const rc_indication_header *header = decoded(&rc_indication_header_type, asked->ric_indication_header);
    assert_int_equal(ue_number_of(&header->ric_indication_header_formats.indication_header_format2.ue_id), 2);
    decoded(&rc_call_process_id_type, asked->ric_call_process_id);
    send_control(node, (control_order){3, 1, 1, .call = asked->ric_call_process_id});
    expect_control_failure(CAUSE_REQUEST(RIC_CALL_PROCESS_ID_INVALID));
    send_control(node, (control_order){3, 1, 2, .call = asked->ric_call_process_id, .rejects = true});
    expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
    send_control(node, (control_order){3, 1, 2, .call = asked->ric_call_process_id});
    expect_control_failure(CAUSE_REQUEST(RIC_CALL_PROCESS_ID_INVALID));

    advance(ASK_AGAIN_MS);
    asked = &expect(E2AP_RIC_INDICATION)->ric_indication;
    assert_int_equal(node->radio->ues[1].cell, 0);
    const rc_indication_message *message = decoded(&rc_indication_message_type, asked->ric_indication_message);
    item *target = message->ric_indication_message_formats.indication_message_format5.ran_p_requested_list.items;
    send_control(node, (control_order){3, 1, 2, target, .call = asked->ric_call_process_id});
    expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
    assert_int_equal(node->radio->ues[1].cell, 1);
    advance(2 * ASK_AGAIN_MS);
}

static void without_an_answer_the_subsequent_action_decides(void **state)
{
    (void)state;
    for (int halts = 0; halts < 2; halts++) {
        sim_node *node =
            node_that_asks(halts ? E2AP_RIC_SUBSEQUENT_ACTION_TYPE_WAIT : E2AP_RIC_SUBSEQUENT_ACTION_TYPE_CONTINUE);
        asn_octets call = expect(E2AP_RIC_INDICATION)->ric_indication.ric_call_process_id;
        advance(499);
        assert_int_equal(node->radio->ues[1].cell, 0);
        advance(1);
        assert_int_equal(node->radio->ues[1].cell, !halts);
        send_control(node, (control_order){3, 1, 2, .call = call});
        expect_control_failure(CAUSE_REQUEST(CONTROL_TIMER_EXPIRED));
    }
}

static void a_policy_moves_ues_while_it_stands(void **state)
{
    (void)state;
    sim_node *node = settled_node();
    subscribe(node, breakpoint(1), policy_of(6));
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    advance(WATCH_MS);
    assert_int_equal(node->radio->ues[1].cell, 0);
    make_second_ue_want_to_move();
    assert_true(node->radio->ues[0].cell == 0 && node->radio->ues[1].cell == 1);
    order("forget 7/1");
    order("fade 2 1 0");
    order("fade 2 2 60");
    advance(10 * WATCH_MS);
    assert_int_equal(node->radio->ues[1].cell, 1);
}

static void a_report_tells_of_each_handover_once(void **state)
{
    (void)state;
    sim_node *node = settled_node();
    subscribe(node, handed_over(), ACTION(REPORT, 4, 1, {{&first_parameter, 1}}));
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    advance(WATCH_MS);
    send_handover(node, 2, CELL_2);
    expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
    advance(10 * WATCH_MS);
    const rc_indication_message *message =
        decoded(&rc_indication_message_type, expect(E2AP_RIC_INDICATION)->ric_indication.ric_indication_message);
    rc_indication_message_format2_ue_parameter_list ues =
        message->ric_indication_message_formats.indication_message_format2.ue_parameter_list;
    assert_true(ues.count == 1 && ue_number_of(&ues.items->ue_id) == 2);
    assert_octets(value_in(&ues.items->ran_p_list.items->ran_parameter_value_type)->value_oct_s, CELL_2);
}

static void what_is_not_offered_is_not_admitted(void **state)
{
    (void)state;
    sim_node *node = settled_node();
    rc_action_definition_format1_item unknown = {.ran_parameter_id = 99};
    action_request refused[] = {ACTION(REPORT, 4, 1, {{&unknown, 1}}), ACTION(REPORT, 3, 1, {{&first_parameter, 1}}),
                                action_of(1, REPORT, OCTETS("\xFF")), policy_of(6)};
    for (size_t i = 0; i < COUNT_OF(refused); i++) {
        subscribe(node, handed_over(), refused[i]);
        expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(ACTION_NOT_SUPPORTED));
    }
    subscribe(node, breakpoint(1), policy_of(-1));
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(ACTION_NOT_SUPPORTED));
    subscribe(node, breakpoint(2), policy_of(6));
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(EVENT_TRIGGER_NOT_SUPPORTED));
    subscribe(ready_node(SIM_DU, 1), breakpoint(1), policy_of(6));
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(EVENT_TRIGGER_NOT_SUPPORTED));
}

/* A `ue` of 0 is all. */
static void ask(sim_node *node, int64_t style, int64_t parameter_id, uint32_t ue)
{
    rc5_associated_ue_info_item filter = {
        .ue_filter_id = 1,
        .ue_type = {.choice = RC5_ASSOCIATED_UE_INFO_ITEM_UE_TYPE_CHOICE_INDIVIDUAL,
                    .ue_type_choice_individual.ue_id = identity_of_ue(&node->identity, ue, &sim.scratch)}};
    rc5_query_header header = {
        {.choice = RC5_QUERY_HEADER_RIC_QUERY_HEADER_FORMATS_FORMAT1,
         .query_header_format1 = {style, .has_associated_ue_info = ue != 0, .associated_ue_info = {{&filter, 1}}}}};
    rc5_query_definition_format1_item asked = {.ran_parameter_id = parameter_id};
    rc5_query_definition definition = {
        {.choice = RC5_QUERY_DEFINITION_RIC_QUERY_DEFINITION_FORMATS_QUERY_REQUEST_FORMAT1,
         .query_request_format1 = {{&asked, 1}}}};
    deliver(node, &(e2ap_pdu){
                      .kind = E2AP_RIC_QUERY_REQUEST,
                      .ric_query_request = {.ric_request_id = {REQUESTOR, 2},
                                            .ran_function_id = RC,
                                            .ric_query_header = encoded(&rc5_query_header_type, &header),
                                            .ric_query_definition = encoded(&rc5_query_definition_type, &definition)}});
}

static rc5_query_outcome_ric_query_outcome_formats expect_answer(void)
{
    const rc5_query_outcome *outcome =
        decoded(&rc5_query_outcome_type, expect(E2AP_RIC_QUERY_RESPONSE)->ric_query_response.ric_query_outcome);
    return outcome->ric_query_outcome_formats;
}

static void queries_tell_of_cells_and_ues(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 3);
    send_handover(node, 2, CELL_2);
    expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
    ask(node, 1, 3, 0);
    rc5_query_outcome_format1_cell_info_list cells = expect_answer().query_outcome_format1.cell_info_list;
    assert_int_equal(cells.count, 2);
    assert_int_equal(value_in(&cells.items[0].ran_p_list.items->ran_parameter_value_type)->value_int, 2);
    assert_int_equal(value_in(&cells.items[1].ran_p_list.items->ran_parameter_value_type)->value_int, 1);
    ask(node, 2, 1, 0);
    assert_int_equal(expect_answer().query_outcome_format2.ue_info_list.count, 3);
    ask(node, 2, 1, 9);
    assert_int_equal(expect_answer().query_outcome_format2.ue_info_list.count, 0);
    ask(node, 2, 1, 2);
    rc5_query_outcome_format2_ue_info_list ues = expect_answer().query_outcome_format2.ue_info_list;
    assert_int_equal(ues.count, 1);
    assert_octets(value_in(&ues.items->ran_p_list.items->ran_parameter_value_type)->value_oct_s, CELL_2);
    ask(node, 2, 99, 0);
    expect_refusal(E2AP_RIC_QUERY_FAILURE, CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE));
    ask(node, 3, 1, 0);
    expect_refusal(E2AP_RIC_QUERY_FAILURE, CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(an_insert_waits_for_the_rics_decision), TEST(without_an_answer_the_subsequent_action_decides),
        TEST(a_policy_moves_ues_while_it_stands),    TEST(a_report_tells_of_each_handover_once),
        TEST(what_is_not_offered_is_not_admitted),   TEST(queries_tell_of_cells_and_ues),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
