#include "e2sim/exchange.h"
#include "tests/unit/e2sim/harness.h"

static void ask_load(sim_node *node, e2ap_registration_request what, int64_t node_id,
                     e2ap_ran_function_load_request_item *item)
{
    deliver(node, &(e2ap_pdu){
                      .kind = E2AP_RIC_SERVICE_LOAD_STATUS_REQUEST,
                      .ric_service_load_status_request = {.ric_load_measurement_id = 5,
                                                          .has_e2_node_load_measurement_id = node_id != 0,
                                                          .e2_node_load_measurement_id = node_id,
                                                          .registration_request = what,
                                                          .has_ran_function_load_request_list = item != NULL,
                                                          .ran_function_load_request_list = {item, 1},
                                                          .has_reporting_periodicity = true,
                                                          .reporting_periodicity = E2AP_REPORTING_PERIODICITY_MS500}});
}

static const e2ap_ran_function_load_item *expect_load(void)
{
    const e2ap_ric_service_load_update *update = &expect(E2AP_RIC_SERVICE_LOAD_UPDATE)->ric_service_load_update;
    assert_int_equal(update->ric_load_measurement_id, 5);
    assert_int_equal(update->ran_function_load_list.count, 1);
    return update->ran_function_load_list.items;
}

static void load_is_reported_from_start_to_stop(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    order("invent 7/1");
    e2ap_ran_function_load_request_item item = {.ran_function_id = 4, .has_ran_function_load_request = true};
    ask_load(node, E2AP_REGISTRATION_REQUEST_START, 0, &item);
    expect_refusal(E2AP_RIC_SERVICE_LOAD_STATUS_FAILURE, CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE));
    item.ran_function_id = ECHO;
    ask_load(node, E2AP_REGISTRATION_REQUEST_START, 0, &item);
    int64_t id =
        expect(E2AP_RIC_SERVICE_LOAD_STATUS_RESPONSE)->ric_service_load_status_response.e2_node_load_measurement_id;
    assert_false(expect_load()->has_ric_service_load_information);
    ask_load(node, E2AP_REGISTRATION_REQUEST_START, 0, &item);
    expect_refusal(E2AP_RIC_SERVICE_LOAD_STATUS_FAILURE, CAUSE_REQUEST(DUPLICATE_RIC_REQUEST_ID));
    order("load 97 overload");
    assert_int_equal(expect_load()->ran_function_load_information.load_status,
                     E2AP_RIC_LOAD_INFORMATION_LOAD_STATUS_OVERLOAD);
    advance(500);
    assert_int_equal(expect_load()->ran_function_load_information.load_estimate, 97);

    e2ap_ric_subscription_load_request_item_ie subscription = {{REQUESTOR, 1},
                                                               .has_ric_subscription_load_request = true};
    item.has_ric_service_load_request = item.ric_service_load_request.has_ric_service_query_load_request = true;
    item.has_ric_subscription_load_request_list = true;
    item.ric_subscription_load_request_list = (e2ap_ric_subscription_load_request_list){&subscription, 1};
    for (int twice = 0; twice < 2; twice++) {
        ask_load(node, E2AP_REGISTRATION_REQUEST_ADD, id, &item);
        expect(E2AP_RIC_SERVICE_LOAD_STATUS_RESPONSE);
        const e2ap_ran_function_load_item *load = expect_load();
        assert_true(load->ric_service_load_information.has_ric_service_query_load_information);
        assert_false(load->ric_service_load_information.has_ric_service_report_load_information);
        assert_int_equal(load->ric_subscription_load_list.count, 1);
        assert_int_equal(load->ric_subscription_load_list.items->ric_action_load_list.count, 1);
    }
    order("forget 7/1");
    advance(500);
    assert_false(expect_load()->has_ric_subscription_load_list);

    ask_load(node, E2AP_REGISTRATION_REQUEST_STOP, id + 1, NULL);
    expect_refusal(E2AP_RIC_SERVICE_LOAD_STATUS_FAILURE, CAUSE_REQUEST(REQUEST_ID_UNKNOWN));
    ask_load(node, E2AP_REGISTRATION_REQUEST_STOP, id, NULL);
    expect(E2AP_RIC_SERVICE_LOAD_STATUS_RESPONSE);
    advance(1000);
}

static const e2ap_ric_assistance_request *ask(const char *line)
{
    order(line);
    return &expect(E2AP_RIC_ASSISTANCE_REQUEST)->ric_assistance_request;
}

static void update(sim_node *node, e2ap_ric_request_id id, const char *event)
{
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_ASSISTANCE_INDICATION,
                              .ric_assistance_indication = {id, 1, OCTETS("h"), OCTETS("o")}});
    expect_event(event);
}

static void a_series_of_updates_ends_by_count_or_halt(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    const e2ap_ric_assistance_request *counted = ask("assistance 41 4243 1"), *open = ask("assistance 41 42 open");
    assert_octets(counted->ric_assistance_message, OCTETS("BC"));
    assert_int_equal(counted->ric_assistance_update_number, 1);
    assert_true(open->has_ric_assistance_update && !open->has_ric_assistance_update_number);
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_ASSISTANCE_RESPONSE,
                              .ric_assistance_response = {open->ric_request_id, OCTETS("h"), OCTETS("o")}});
    expect_event("\"result\":\"success\",\"request\":2,\"header\":\"68\",\"outcome\":\"6F\"");
    update(node, counted->ric_request_id, "\"expected\":true");
    update(node, counted->ric_request_id, "\"expected\":false");
    update(node, open->ric_request_id, "\"expected\":true");
    update(node, open->ric_request_id, "\"expected\":true");
    order("halt");
    assert_int_equal(expect(E2AP_RIC_ASSISTANCE_HALT)->ric_assistance_halt.ric_request_id.ric_instance_id, 2);
    update(node, open->ric_request_id, "\"expected\":false");
}

static void every_request_has_one_outcome(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    e2ap_ric_request_id id = ask("assistance 41 42 open")->ric_request_id;
    deliver(node,
            &(e2ap_pdu){.kind = E2AP_RIC_ASSISTANCE_FAILURE, .ric_assistance_failure = {id, CAUSE_MISC(UNSPECIFIED)}});
    expect_event("\"result\":\"failure\"");
    update(node, id, "\"expected\":false");
    id = ask("assistance 41 42")->ric_request_id;
    deliver(node, &(e2ap_pdu){.kind = E2AP_ERROR_INDICATION,
                              .error_indication = {.has_ric_request_id = true, .ric_request_id = id}});
    expect_event("\"result\":\"error-indication\"");
    ask("assistance 41 42");
    advance(ANSWER_WAIT_MS);
    expect_event("\"result\":\"timeout\"");
    for (int i = 0; i < MAX_EXCHANGES; i++)
        ask("assistance 41 42");
    order_fails("assistance 41 42", "which is the most");
    sim_link_down(node->links, "gone");
    for (int i = 0; i < MAX_EXCHANGES; i++)
        expect_event("\"result\":\"aborted\"");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(load_is_reported_from_start_to_stop),
        TEST(a_series_of_updates_ends_by_count_or_halt),
        TEST(every_request_has_one_outcome),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
