/* Connection Update, and several associations per node. */
#include "tests/unit/e2sim/harness.h"

#define ADD(parent, member) APPEND_OPTIONAL(&lists, parent, member)

enum { OTHER_PORT = 40000, STREAM_OF_FIRST = 2 };

static asn_arena lists = {.limit = SIZE_MAX};

static e2ap_tnl_information at_port(uint16_t port)
{
    return endpoint_tnl(&(sim_endpoint){"127.0.0.1", port}, &lists);
}

/* A port of 0 is left out. */
static void update(sim_node *node, uint16_t added, uint16_t for_support_only, uint16_t removed)
{
    e2ap_e2_connection_update request = {.transaction_id = 3};
    if (added)
        *ADD(request, e2_connection_update_add) =
            (e2ap_e2_connection_update_item){at_port(added), E2AP_TNL_USAGE_RIC_SERVICE};
    if (for_support_only)
        *ADD(request, e2_connection_update_modify) =
            (e2ap_e2_connection_update_item){at_port(for_support_only), E2AP_TNL_USAGE_SUPPORT_FUNCTION};
    if (removed)
        ADD(request, e2_connection_update_remove)->tnl_information = at_port(removed);
    deliver(node, &(e2ap_pdu){.kind = E2AP_E2_CONNECTION_UPDATE, .e2_connection_update = request});
}

static const e2ap_e2_node_configuration_update *acknowledge_configuration(sim_link *link)
{
    const e2ap_e2_node_configuration_update *request =
        &expect(E2AP_E2_NODE_CONFIGURATION_UPDATE)->e2_node_configuration_update;
    assert_route(link->number, GLOBAL_STREAM);
    deliver_on(link, &(e2ap_pdu){.kind = E2AP_E2_NODE_CONFIGURATION_UPDATE_ACKNOWLEDGE,
                                 .e2_node_configuration_update_acknowledge.transaction_id = request->transaction_id});
    return request;
}

static sim_link *bring_up_newest(sim_node *node)
{
    sim_link *link = node->links->prev;
    sim_link_up(link);
    assert_true(acknowledge_configuration(link)->has_global_e2_node_id);
    return link;
}

static sim_node *subscribed_node(void)
{
    sim_node *node = ready_node(SIM_GNB, 1);
    action_request action = action_of(1, REPORT, OCTETS("a"));
    subscribe_echo(node, 1, &action, 1);
    assert_route(1, STREAM_OF_FIRST);
    return node;
}

static void expect_reports_on(unsigned link_number)
{
    advance(10);
    expect_echoes("a");
    assert_route(link_number, STREAM_OF_FIRST);
}

static void usage_decides_what_an_association_carries(void **state)
{
    (void)state;
    sim_node *node = subscribed_node();
    update(node, OTHER_PORT, 0, 0);
    update(node, 0, 0, 0);
    expect_refusal(E2AP_E2_CONNECTION_UPDATE_FAILURE, CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE));
    assert_int_equal(bring_up_newest(node)->ric.port, OTHER_PORT);
    assert_int_equal(
        expect(E2AP_E2_CONNECTION_UPDATE_ACKNOWLEDGE)->e2_connection_update_acknowledge.e2_connection_setup.count, 1);
    expect_reports_on(1);
    update(node, 0, RIC_PORT, 0);
    expect(E2AP_E2_CONNECTION_UPDATE_ACKNOWLEDGE);
    expect_reports_on(2);
    order("error-indication");
    expect(E2AP_ERROR_INDICATION);
    assert_route(1, GLOBAL_STREAM);
    update(node, 0, 0, OTHER_PORT);
    expect(E2AP_E2_CONNECTION_UPDATE_ACKNOWLEDGE);
    assert_int_equal(closes, 1);
    assert_int_equal(node->links->usage, E2AP_TNL_USAGE_BOTH);
    expect_reports_on(1);
}

static void one_update_moves_a_node(void **state)
{
    (void)state;
    sim_node *node = subscribed_node();
    update(node, OTHER_PORT, 0, RIC_PORT);
    bring_up_newest(node);
    expect(E2AP_E2_CONNECTION_UPDATE_ACKNOWLEDGE);
    assert_route(1, GLOBAL_STREAM);
    assert_int_equal(closes, 1);
    expect_reports_on(2);
}

static void a_failed_update_keeps_the_associations(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    update(node, OTHER_PORT, 0, 0);
    advance(LINK_JOIN_WAIT_MS);
    assert_int_equal(expect(E2AP_E2_CONNECTION_UPDATE_ACKNOWLEDGE)
                         ->e2_connection_update_acknowledge.e2_connection_setup_failed.count,
                     1);
    update(node, OTHER_PORT, 0, RIC_PORT);
    sim_link_down(node->links->prev, "refused");
    expect_refusal(E2AP_E2_CONNECTION_UPDATE_FAILURE, CAUSE_TRANSPORT(TRANSPORT_RESOURCE_UNAVAILABLE));
    update(node, 0, OTHER_PORT, 0);
    expect_refusal(E2AP_E2_CONNECTION_UPDATE_FAILURE, CAUSE_TRANSPORT(UNSPECIFIED));
    assert_true(node->links->number == 1 && !node->links->next && !closes);
}

static void a_subscription_follows_the_ric_and_survives_a_failure(void **state)
{
    (void)state;
    sim_node *node = subscribed_node();
    order("association add");
    sim_link *second = bring_up_newest(node);
    deliver_on(
        second,
        &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUEST,
                    .ric_subscription_modification_request = {
                        {REQUESTOR, 1}, ECHO, EVERY_10_MS, .has_ric_event_trigger_definition_to_be_modified = true}});
    expect(E2AP_RIC_SUBSCRIPTION_MODIFICATION_RESPONSE);
    expect_reports_on(2);
    sim_link_down(second, "failed");
    expect_reports_on(1);
    order("association add");
    order("association drop 1");
    expect_event("\"event\":\"lost\"");
    assert_true(aborts == 2 && !node->links && !node->subscriptions);
}

static void a_node_announces_the_association_that_it_removes(void **state)
{
    (void)state;
    sim_node *node = subscribed_node();
    order_fails("association remove 1", "its last");
    order("association add");
    bring_up_newest(node);
    order("association remove 1");
    assert_int_equal(closes, 0);
    const e2ap_e2_node_tnl_association_removal_item *named =
        acknowledge_configuration(node->links)->e2_node_tnl_association_removal.items;
    assert_int_equal(bits_value(named->tnl_information.tnl_port), 50001);
    assert_int_equal(bits_value(named->tnl_information_ric.tnl_port), RIC_PORT);
    assert_int_equal(closes, 1);
    expect_reports_on(2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(usage_decides_what_an_association_carries),
        TEST(one_update_moves_a_node),
        TEST(a_failed_update_keeps_the_associations),
        TEST(a_subscription_follows_the_ric_and_survives_a_failure),
        TEST(a_node_announces_the_association_that_it_removes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
