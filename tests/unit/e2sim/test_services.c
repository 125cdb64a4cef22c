/* The RIC service procedures and the handling of errors, through the echo function. */
#include "e2sim/call_process.h"
#include "tests/unit/e2sim/harness.h"

static void subscribe(sim_node *node, int64_t function, asn_octets trigger, action_request *actions, size_t count)
{
    e2ap_pdu pdu = subscription_of(1, function, trigger, actions, count);
    deliver(node, &pdu);
}

static void unsubscribe(sim_node *node, int64_t function)
{
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_DELETE_REQUEST,
                              .ric_subscription_delete_request = {{REQUESTOR, 1}, function}});
}

static const e2ap_ric_indication *expect_indication(void)
{
    return &expect(E2AP_RIC_INDICATION)->ric_indication;
}

static e2ap_pdu control_of(int64_t function, asn_octets message, asn_octets call)
{
    return (e2ap_pdu){.kind = E2AP_RIC_CONTROL_REQUEST,
                      .ric_control_request = {.ric_request_id = {REQUESTOR, 9},
                                              .ran_function_id = function,
                                              .has_ric_call_process_id = call.size > 0,
                                              .ric_call_process_id = call,
                                              .ric_control_message = message}};
}

static void control(sim_node *node, int64_t function, asn_octets message, asn_octets call)
{
    e2ap_pdu pdu = control_of(function, message, call);
    deliver(node, &pdu);
}

static void actions_indicate_in_order_until_deleted(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    action_request actions[] = {action_of(1, REPORT, OCTETS("one")), action_of(2, INSERT, OCTETS("two")),
                                action_of(3, E2AP_RIC_ACTION_TYPE_POLICY, OCTETS("three"))};
    actions[0].has_ric_action_execution_order = actions[1].has_ric_action_execution_order = true;
    actions[0].ric_action_execution_order = 2;
    actions[1].ric_action_execution_order = 1;
    subscribe(node, ECHO, EVERY_10_MS, actions, 3);
    assert_int_equal(expect(E2AP_RIC_SUBSCRIPTION_RESPONSE)->ric_subscription_response.ric_actions_admitted.count, 3);
    advance(29);
    for (int sn = 0; sn < 2; sn++) {
        const e2ap_ric_indication *insert = expect_indication(), *report = expect_indication();
        assert_octets(insert->ric_indication_message, OCTETS("two"));
        assert_true(insert->has_ric_call_process_id && insert->ric_indication_type == E2AP_RIC_INDICATION_TYPE_INSERT);
        assert_octets(report->ric_indication_message, OCTETS("one"));
        assert_false(report->has_ric_call_process_id);
        assert_int_equal(report->ric_indication_sn, sn);
        assert_int_equal(report->ric_request_id.ric_requestor_id, REQUESTOR);
    }
    unsubscribe(node, 4);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_DELETE_FAILURE, CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID));
    unsubscribe(node, KPM);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_DELETE_FAILURE, CAUSE_REQUEST(REQUEST_ID_UNKNOWN));
    unsubscribe(node, ECHO);
    expect(E2AP_RIC_SUBSCRIPTION_DELETE_RESPONSE);
    advance(100);
    unsubscribe(node, ECHO);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_DELETE_FAILURE, CAUSE_REQUEST(REQUEST_ID_UNKNOWN));
}

static void bad_subscriptions_fail_with_their_cause(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    action_request twice[] = {action_of(1, REPORT, OCTETS("a")), action_of(1, REPORT, OCTETS("b"))};
    subscribe(node, 4, EVERY_10_MS, twice, 1);
    const e2ap_pdu *failure = expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID));
    assert_int_equal(failure->ric_subscription_failure.ran_function_id, 4);
    assert_int_equal(failure->ric_subscription_failure.ric_request_id.ric_instance_id, 1);
    const asn_octets triggers[] = {OCTETS(""), OCTETS("\0"), OCTETS("\0\0\0\0\1")};
    for (size_t i = 0; i < COUNT_OF(triggers); i++) {
        subscribe(node, ECHO, triggers[i], twice, 1);
        expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(EVENT_TRIGGER_NOT_SUPPORTED));
    }
    subscribe(node, ECHO, EVERY_10_MS, twice, 2);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(DUPLICATE_ACTION));
    subscribe(node, ECHO, EVERY_10_MS, twice, 1);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    subscribe(node, ECHO, EVERY_10_MS, twice, 1);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(DUPLICATE_RIC_REQUEST_ID));
}

static void start_and_end_times_bound_the_trigger(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    action_request action = action_of(1, REPORT, OCTETS("a"));
    e2ap_pdu pdu = subscription_of(1, ECHO, OCTETS("\x01\xF4"), &action, 1);
    e2ap_ric_subscription_request *request = &pdu.ric_subscription_request;
    uint8_t start[8], end[8];
    request->has_ric_subscription_start_time = request->has_ric_subscription_end_time = true;
    request->ric_subscription_start_time = (asn_octets){bits_of((uint64_t)(START_NTP + 2) << 32, 64, start).data, 8};
    request->ric_subscription_end_time = (asn_octets){bits_of((uint64_t)(START_NTP - 1) << 32, 64, end).data, 8};
    deliver(node, &pdu);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(RIC_SUBSCRIPTION_END_TIME_EXPIRED));
    bits_of((uint64_t)(START_NTP + 1) << 32, 64, end);
    deliver(node, &pdu);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(RIC_SUBSCRIPTION_END_TIME_INVALID));
    bits_of((uint64_t)(START_NTP + 3) << 32, 64, end);
    deliver(node, &pdu);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    advance(2499);
    assert_int_equal(unread(), 0);
    advance(5000);
    expect_indication();
    assert_octets(expect_indication()->ric_indication_header, request->ric_subscription_end_time);
    const e2ap_ric_subscription_with_cause_item *ended =
        expect(E2AP_RIC_SUBSCRIPTION_DELETE_REQUIRED)
            ->ric_subscription_delete_required.ric_subscription_to_be_removed.items;
    assert_int_equal(ended->ric_request_id.ric_instance_id, 1);
    assert_string_equal(cause_name(&ended->cause), "ric-subscription-end-time-expired");
}

static void delays_and_drops_are_bounded_and_counted(void **state)
{
    (void)state;
    action_request action = action_of(1, REPORT, OCTETS("a"));
    subscribe(ready_node(SIM_GNB, 1), ECHO, EVERY_10_MS, &action, 1);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    network_is_full = true;
    jump(35);
    assert_int_equal(sim.indications_dropped, 3);
    jump(100000);
    assert_int_equal(sim.indications_dropped, 3 + 33);
    network_is_full = false;
    advance(5);
    assert_int_equal(expect_indication()->ric_indication_sn, 36);
}

static void no_ack_silences_only_a_control_that_succeeds(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    e2ap_pdu pdu = control_of(ECHO, OCTETS("do"), OCTETS(""));
    deliver(node, &pdu);
    assert_octets(expect(E2AP_RIC_CONTROL_ACKNOWLEDGE)->ric_control_acknowledge.ric_control_outcome, OCTETS("do"));
    pdu.ric_control_request.has_ric_control_ack_request = true;
    pdu.ric_control_request.ric_control_ack_request = E2AP_RIC_CONTROL_ACK_REQUEST_NO_ACK;
    deliver(node, &pdu);
    pdu.ric_control_request.ric_control_message.size = 0;
    deliver(node, &pdu);
    expect_refusal(E2AP_RIC_CONTROL_FAILURE, CAUSE_REQUEST(CONTROL_MESSAGE_INVALID));
    control(node, KPM, OCTETS("do"), OCTETS(""));
    expect_refusal(E2AP_RIC_CONTROL_FAILURE, CAUSE_REQUEST(ACTION_NOT_SUPPORTED));
    control(node, 4, OCTETS("do"), OCTETS(""));
    expect_refusal(E2AP_RIC_CONTROL_FAILURE, CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID));
}

static void a_call_is_resumed_once_and_in_time(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    control(node, ECHO, OCTETS("go"), OCTETS("made up"));
    expect_refusal(E2AP_RIC_CONTROL_FAILURE, CAUSE_REQUEST(RIC_CALL_PROCESS_ID_INVALID));
    action_request action = action_of(1, INSERT, OCTETS("a"));
    action.has_ric_subsequent_action = true;
    action.ric_subsequent_action.ric_time_to_wait = E2AP_RIC_TIME_TO_WAIT_W5MS;
    subscribe(node, ECHO, EVERY_10_MS, &action, 1);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    advance(20);
    asn_octets stale = expect_indication()->ric_call_process_id, fresh = expect_indication()->ric_call_process_id;
    control(node, ECHO, OCTETS("go"), stale);
    const e2ap_pdu *failure = expect_refusal(E2AP_RIC_CONTROL_FAILURE, CAUSE_REQUEST(CONTROL_TIMER_EXPIRED));
    assert_octets(failure->ric_control_failure.ric_call_process_id, stale);
    control(node, ECHO, OCTETS("go"), fresh);
    assert_octets(expect(E2AP_RIC_CONTROL_ACKNOWLEDGE)->ric_control_acknowledge.ric_call_process_id, fresh);
    control(node, ECHO, OCTETS("go"), fresh);
    expect_refusal(E2AP_RIC_CONTROL_FAILURE, CAUSE_REQUEST(RIC_CALL_PROCESS_ID_INVALID));
}

static action_request ordered(int64_t id, const char *echo, int64_t place)
{
    action_request action = action_of(id, REPORT, (asn_octets){(const uint8_t *)echo, strlen(echo)});
    action.has_ric_action_execution_order = true;
    action.ric_action_execution_order = place;
    return action;
}

static action_request holding(int64_t id, int64_t place, e2ap_ric_subsequent_action_type then,
                              e2ap_ric_time_to_wait wait)
{
    action_request action = ordered(id, "i", place);
    action.ric_action_type = INSERT;
    action.has_ric_subsequent_action = true;
    action.ric_subsequent_action = (e2ap_ric_subsequent_action){then, wait};
    return action;
}

#define CONTINUE E2AP_RIC_SUBSEQUENT_ACTION_TYPE_CONTINUE
#define HALT E2AP_RIC_SUBSEQUENT_ACTION_TYPE_WAIT

static void an_insert_holds_back_later_actions(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    for (e2ap_ric_subsequent_action_type then = CONTINUE; then <= HALT; then++) {
        action_request actions[] = {ordered(1, "later", 2), holding(2, 1, then, E2AP_RIC_TIME_TO_WAIT_W5MS),
                                    ordered(3, "parallel", 1)};
        subscribe_echo(node, 1, actions, 3);
        advance(10);
        asn_octets call = expect_indication()->ric_call_process_id;
        advance(4);
        expect_echoes("parallel");
        control(node, ECHO, OCTETS("go"), call);
        expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
        advance(0);
        expect_echoes("later");
        advance(10);
        expect_echoes("iparallel");
        advance(1);
        expect_echoes(then == CONTINUE ? "later" : "");
        advance(5);
        expect_echoes("iparallel");
        unsubscribe(node, ECHO);
        expect(E2AP_RIC_SUBSCRIPTION_DELETE_RESPONSE);
        advance(10);
    }
}

static void a_halt_aborts_a_parallel_insert(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    action_request actions[] = {holding(1, 1, HALT, E2AP_RIC_TIME_TO_WAIT_W1MS),
                                holding(2, 1, CONTINUE, E2AP_RIC_TIME_TO_WAIT_W5MS), ordered(3, "later", 2)};
    subscribe_echo(node, 1, actions, 3);
    advance(12);
    expect_indication();
    control(node, ECHO, OCTETS("go"), expect_indication()->ric_call_process_id);
    expect_refusal(E2AP_RIC_CONTROL_FAILURE, CAUSE_REQUEST(CONTROL_TIMER_EXPIRED));
    advance(7);
}

static void only_the_latest_calls_are_held(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    action_request actions[] = {holding(1, 1, CONTINUE, E2AP_RIC_TIME_TO_WAIT_W60S), ordered(2, "later", 2)};
    subscribe_echo(node, 1, actions, 2);
    advance(10 * (MAX_CALL_PROCESSES + 1));
    asn_octets oldest = expect_indication()->ric_call_process_id;
    while (unread())
        assert_int_equal(expect_indication()->ric_action_id, 1);
    control(node, ECHO, OCTETS("go"), oldest);
    expect_refusal(E2AP_RIC_CONTROL_FAILURE, CAUSE_REQUEST(RIC_CALL_PROCESS_ID_INVALID));
}

static void a_query_is_answered_or_refused(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    e2ap_pdu pdu = {.kind = E2AP_RIC_QUERY_REQUEST,
                    .ric_query_request = {{REQUESTOR, 1}, ECHO, OCTETS("header"), OCTETS("what")}};
    deliver(node, &pdu);
    assert_octets(expect(E2AP_RIC_QUERY_RESPONSE)->ric_query_response.ric_query_outcome, OCTETS("what"));
    pdu.ric_query_request.ran_function_id = KPM;
    deliver(node, &pdu);
    expect_refusal(E2AP_RIC_QUERY_FAILURE, CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE));
    function_reject(node, KPM);
    deliver(node, &pdu);
    expect_refusal(E2AP_RIC_QUERY_FAILURE, CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID));
}

static void every_truncation_gets_an_error_indication(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    e2ap_pdu pdu = control_of(ECHO, OCTETS("do"), OCTETS("call"));
    for (asn_octets bytes = encoded(&e2ap_pdu_type, &pdu); bytes.size--;) {
        sim_link_receive(node->links, bytes);
        expect_refusal(E2AP_ERROR_INDICATION, CAUSE_PROTOCOL(TRANSFER_SYNTAX_ERROR));
    }
}

static void unknown_procedures_go_by_criticality(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    sim_link_receive(node->links, OCTETS("\x00\x63\x00\x03\x00\x00\x00"));
    const e2ap_pdu *error = expect_refusal(E2AP_ERROR_INDICATION, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT));
    assert_int_equal(error->error_indication.criticality_diagnostics.procedure_code, 99);
    sim_link_receive(node->links, OCTETS("\x00\x63\x40\x03\x00\x00\x00"));
    deliver(node, error);
    sim_link_receive(node->links, OCTETS("\x00\x02\x40\x03\x00"));
    assert_int_equal(unread(), 0);
}

static void a_missing_ie_is_diagnosed(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    /* Subscription Requests with only a request ID, and with a function ID too. */
    sim_link_receive(node->links, OCTETS("\x00\x08\x00\x0C\x00\x00\x01\x00\x1D\x00\x05\x00\x00\x07\x00\x01"));
    const e2ap_pdu *pdu = expect_refusal(E2AP_ERROR_INDICATION, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT));
    assert_int_equal(pdu->error_indication.ric_request_id.ric_requestor_id, REQUESTOR);
    sim_link_receive(
        node->links,
        OCTETS("\x00\x08\x00\x12\x00\x00\x02\x00\x1D\x00\x05\x00\x00\x07\x00\x01\x00\x05\x00\x02\x00\x02"));
    pdu = expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_PROTOCOL(ABSTRACT_SYNTAX_ERROR_REJECT));
    const e2ap_criticality_diagnostics *diagnostics = &pdu->ric_subscription_failure.criticality_diagnostics;
    assert_int_equal(diagnostics->ies_criticality_diagnostics.count, 1);
    assert_int_equal(diagnostics->ies_criticality_diagnostics.items->ie_id, E2AP_IE_RIC_SUBSCRIPTION_DETAILS);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(actions_indicate_in_order_until_deleted),
        TEST(bad_subscriptions_fail_with_their_cause),
        TEST(start_and_end_times_bound_the_trigger),
        TEST(delays_and_drops_are_bounded_and_counted),
        TEST(no_ack_silences_only_a_control_that_succeeds),
        TEST(a_call_is_resumed_once_and_in_time),
        TEST(an_insert_holds_back_later_actions),
        TEST(a_halt_aborts_a_parallel_insert),
        TEST(only_the_latest_calls_are_held),
        TEST(a_query_is_answered_or_refused),
        TEST(every_truncation_gets_an_error_indication),
        TEST(unknown_procedures_go_by_criticality),
        TEST(a_missing_ie_is_diagnosed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
