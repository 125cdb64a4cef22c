/* Reset, Removal, Service Update and Query, and Configuration Update. */
#include "tests/unit/e2sim/harness.h"

static int64_t expect_transaction(e2ap_message_kind kind)
{
    return *(const int64_t *)e2ap_find_ie(expect(kind), E2AP_IE_TRANSACTION_ID);
}

/* With a cause and a Time To Wait of 1 s, where the message has them. */
static void send_global(sim_node *node, e2ap_message_kind kind, int64_t transaction_id)
{
    e2ap_pdu pdu;
    memset(&pdu, 0, sizeof pdu);
    pdu.kind = kind;
    *(int64_t *)asn_pdu_set_ie(&e2ap_pdu_type, &pdu, E2AP_IE_TRANSACTION_ID) = transaction_id;
    asn_pdu_set_ie(&e2ap_pdu_type, &pdu, E2AP_IE_TIME_TO_WAIT);
    e2ap_cause *cause = asn_pdu_set_ie(&e2ap_pdu_type, &pdu, E2AP_IE_CAUSE);
    if (cause)
        *cause = CAUSE_MISC(OM_INTERVENTION);
    deliver(node, &pdu);
}

static void a_reset_aborts_the_services(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    action_request action = action_of(1, REPORT, OCTETS("a"));
    e2ap_pdu request = subscription_of(2, ECHO, EVERY_10_MS, &action, 1);
    subscribe_echo(node, 1, &action, 1);
    order("assistance 41 42");
    expect(E2AP_RIC_ASSISTANCE_REQUEST);
    order("delay subscription 5");
    deliver(node, &request);
    send_global(node, E2AP_RESET_REQUEST, 77);
    assert_int_equal(expect_transaction(E2AP_RESET_RESPONSE), 77);
    assert_route(1, GLOBAL_STREAM);
    expect_event("\"procedure\":\"assistance\",\"result\":\"aborted\"");
    advance(100);

    order("normal");
    subscribe_echo(node, 1, &action, 1);
    order("reset hardware-failure");
    int64_t transaction =
        expect_refusal(E2AP_RESET_REQUEST, CAUSE_MISC(HARDWARE_FAILURE))->reset_request.transaction_id;
    deliver(node, &request);
    advance(100);
    send_global(node, E2AP_RESET_RESPONSE, transaction);
    expect_event("\"procedure\":\"reset\",\"result\":\"success\"");
    subscribe_echo(node, 2, &action, 1);
}

static void a_removed_node_stays_away_until_told(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    order("removal");
    send_global(node, E2AP_E2_REMOVAL_FAILURE, expect_transaction(E2AP_E2_REMOVAL_REQUEST));
    assert_int_equal(node->state, NODE_READY);
    order("removal");
    send_global(node, E2AP_E2_REMOVAL_RESPONSE, expect_transaction(E2AP_E2_REMOVAL_REQUEST));
    sim_link_down(node->ending_links, "closed");
    advance(5000);
    assert_true(closes == 1 && connects == 1);
    order("connect");
    advance(0);
    accept_setup(node, take_setup(node)->transaction_id);
    send_global(node, E2AP_E2_REMOVAL_REQUEST, 9);
    assert_int_equal(expect_transaction(E2AP_E2_REMOVAL_RESPONSE), 9);
    assert_true(closes == 2 && node->state == NODE_REMOVED);
}

static void a_service_update_holds_once_acknowledged(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    order("invent 7/1");
    order("service-update delete 200");
    send_global(node, E2AP_RIC_SERVICE_UPDATE_FAILURE, expect_transaction(E2AP_RIC_SERVICE_UPDATE));
    assert_non_null(node->subscriptions);
    order_fails("service-update delete 200", "Time To Wait");
    send_global(node, E2AP_RIC_SERVICE_QUERY, 50);
    advance(999);
    assert_int_equal(unread(), 0);
    advance(1);
    assert_int_equal(expect(E2AP_RIC_SERVICE_UPDATE)->ric_service_update.ran_functions_added.count, 3);
    send_global(node, E2AP_RIC_SERVICE_UPDATE_ACKNOWLEDGE, 50);
    order("service-update delete 200");
    send_global(node, E2AP_RIC_SERVICE_UPDATE_ACKNOWLEDGE, expect_transaction(E2AP_RIC_SERVICE_UPDATE));
    assert_null(node->subscriptions);
    assert_null(function_find(node, ECHO));
    order("service-update delete 3 quietly");
    order_fails("service-update delete 2", "needs a RAN function");

    order("service-update add 201");
    e2ap_ran_function_id_cause_item rejected = {201, CAUSE_SERVICE(EXCESSIVE_FUNCTIONS)};
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_SERVICE_UPDATE_ACKNOWLEDGE,
                              .ric_service_update_acknowledge = {expect_transaction(E2AP_RIC_SERVICE_UPDATE),
                                                                 .has_ran_functions_rejected = true,
                                                                 .ran_functions_rejected = {&rejected, 1}}});
    expect_event("\"refused\":[{\"function\":201");
    assert_null(function_find(node, 201));
}

static void a_service_query_gets_the_differences(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    e2ap_ran_function_id_item known[] = {{KPM, 1}, {RC, 1}, {ECHO, 1}};
    e2ap_pdu query = {.kind = E2AP_RIC_SERVICE_QUERY,
                      .ric_service_query = {4, {known, 3}, .has_ran_functions_accepted = true}};
    deliver(node, &query);
    const e2ap_ric_service_update *update = &expect(E2AP_RIC_SERVICE_UPDATE)->ric_service_update;
    assert_false(update->has_ran_functions_added || update->has_ran_functions_modified ||
                 update->has_ran_functions_deleted);
    send_global(node, E2AP_RIC_SERVICE_UPDATE_ACKNOWLEDGE, 4);
    order("service-update add 201 quietly");
    order("service-update modify 2 quietly");
    order("service-update delete 200 quietly");
    deliver(node, &query);
    update = &expect(E2AP_RIC_SERVICE_UPDATE)->ric_service_update;
    assert_int_equal(update->ran_functions_added.items->ran_function_id, 201);
    assert_int_equal(update->ran_functions_modified.items->ran_function_revision, 2);
    assert_int_equal(update->ran_functions_deleted.items->ran_function_id, ECHO);
}

static void an_acknowledged_component_is_in_the_next_setup(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    order("configuration-update add refused");
    send_global(node, E2AP_E2_NODE_CONFIGURATION_UPDATE_FAILURE, expect_transaction(E2AP_E2_NODE_CONFIGURATION_UPDATE));
    order_fails("configuration-update", "Time To Wait");
    advance(3000);
    order("configuration-update add second");
    send_global(node, E2AP_E2_NODE_CONFIGURATION_UPDATE_ACKNOWLEDGE,
                expect_transaction(E2AP_E2_NODE_CONFIGURATION_UPDATE));
    sim_link_down(node->links, "gone");
    advance(1);
    e2ap_e2_node_component_config_addition_list components = take_setup(node)->e2_node_component_config_addition;
    assert_int_equal(components.count, 2);
    assert_true(
        text_is(components.items[1].e2_node_component_id.e2_node_component_interface_type_ng.amf_name, "second"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_reset_aborts_the_services),
        TEST(a_removed_node_stays_away_until_told),
        TEST(a_service_update_holds_once_acknowledged),
        TEST(a_service_query_gets_the_differences),
        TEST(an_acknowledged_component_is_in_the_next_setup),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
