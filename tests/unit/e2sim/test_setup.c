#include "tests/unit/e2sim/harness.h"

static void refuse_setup(sim_node *node, int64_t transaction_id, bool wait_5s)
{
    deliver(node, &(e2ap_pdu){.kind = E2AP_E2_SETUP_FAILURE,
                              .e2_setup_failure = {.transaction_id = transaction_id,
                                                   .cause = CAUSE_MISC(OM_INTERVENTION),
                                                   .has_time_to_wait = wait_5s,
                                                   .time_to_wait = E2AP_TIME_TO_WAIT_V5S}});
}

static uint64_t time_to_next_connect(void)
{
    size_t before = connects;
    uint64_t waited = 0;
    for (advance(0); connects == before && waited < 100000; waited++)
        advance(1);
    return waited;
}

static void every_kind_of_node_names_itself(void **state)
{
    (void)state;
    static const char *const names[SIM_KINDS] = {
        "gnb_001_001_00019b",       "gnb_001_001_00019b",          "gnbc_001_001_00019b_1", "gnbd_001_001_00019b_1",
        "enB_macro_001_001_00019b", "ng_enB_macro_001_001_00019b", "en_gnb_001_001_00019b"};
    for (sim_kind kind = 0; kind < SIM_KINDS; kind++) {
        const e2ap_e2_setup_request *request = take_setup(add_node(kind, 411, 1));
        node_identity identity;
        char name[NAME_SIZE];
        assert_true(node_identify(&request->global_e2_node_id, &identity));
        assert_string_equal(node_name(&identity, name), names[kind]);
        assert_int_equal(request->ran_functions_added.count, kind == SIM_CU_UP ? 2 : 3);
        assert_int_equal(request->ran_functions_added.items[0].ran_function_id, KPM);
        assert_int_equal(request->ran_functions_added.items[1].ran_function_id, kind == SIM_CU_UP ? ECHO : RC);
    }
}

static void retries_slow_down_to_one_a_second(void **state)
{
    (void)state;
    static const uint64_t waits[] = {50, 100, 200, 400, 800, 1000, 1000};
    sim_node *node = add_node(SIM_GNB, 1, 1);
    for (size_t i = 0; i < COUNT_OF(waits); i++) {
        sim_link_down(node->links, "refused");
        assert_int_equal(time_to_next_connect(), waits[i]);
    }
}

static void a_silent_ric_is_given_up(void **state)
{
    (void)state;
    sim_node *node = add_node(SIM_GNB, 1, 1);
    advance(250);
    assert_int_equal(aborts, 1);
    sim_link_down(node->links, "aborted");
    assert_int_equal(time_to_next_connect(), 0);
    take_setup(node);
    advance(4999);
    assert_int_equal(aborts, 1);
    advance(1);
    assert_int_equal(aborts, 2);
}

static void time_to_wait_is_honoured_even_across_a_loss(void **state)
{
    (void)state;
    sim_node *node = add_node(SIM_GNB, 1, 1);
    refuse_setup(node, take_setup(node)->transaction_id, false);
    advance(50);
    refuse_setup(node, expect(E2AP_E2_SETUP_REQUEST)->e2_setup_request.transaction_id, true);
    advance(4999);
    assert_int_equal(unread(), 0);
    advance(1);
    refuse_setup(node, expect(E2AP_E2_SETUP_REQUEST)->e2_setup_request.transaction_id, true);
    sim_link_down(node->links, "closed");
    assert_int_equal(time_to_next_connect(), 5000);
}

static void an_alternative_address_is_tried_once(void **state)
{
    (void)state;
    sim_node *node = add_node(SIM_GNB, 1, 1);
    deliver(node,
            &(e2ap_pdu){.kind = E2AP_E2_SETUP_FAILURE,
                        .e2_setup_failure = {.transaction_id = take_setup(node)->transaction_id,
                                             .cause = CAUSE_MISC(OM_INTERVENTION),
                                             .has_time_to_wait = true,
                                             .has_tnl_information = true,
                                             .tnl_information.tnl_address = {(const uint8_t *)"\x7F\0\0\2", 32}}});
    assert_int_equal(closes, 1);
    sim_link_down(node->ending_links, "closed");
    assert_int_equal(time_to_next_connect(), 1000);
    assert_contains(order("status"), "\"address\":\"127.0.0.2\",\"port\":36421");
    sim_link_down(node->links, "refused");
    time_to_next_connect();
    assert_contains(order("status"), "127.0.0.1");
}

static void an_answer_to_another_transaction_is_ignored(void **state)
{
    (void)state;
    sim_node *node = add_node(SIM_GNB, 1, 1);
    accept_setup(node, take_setup(node)->transaction_id + 1);
    assert_int_equal(node->state, NODE_SETTING_UP);
}

static void a_loss_drops_the_subscriptions(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    advance(3000);
    action_request action = action_of(1, E2AP_RIC_ACTION_TYPE_REPORT, OCTETS("x"));
    e2ap_pdu request = subscription_of(1, ECHO, OCTETS("\x0A"), &action, 1);
    deliver(node, &request);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    sim_link_down(node->links, "gone");
    assert_int_equal(time_to_next_connect(), 0);
    int64_t transaction_id = take_setup(node)->transaction_id;
    deliver(node, &request);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_PROTOCOL(MESSAGE_NOT_COMPATIBLE_WITH_RECEIVER_STATE));
    accept_setup(node, transaction_id);
    advance(100);
    deliver(node, &request);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
}

static void many_nodes_join_in_turn(void **state)
{
    (void)state;
    static sim_node *nodes[2000];
    for (size_t i = 0; i < COUNT_OF(nodes); i++)
        nodes[i] = add_node(SIM_DU, (uint32_t)i, 1);
    for (size_t i = 0; i < COUNT_OF(nodes); i++) {
        assert_in_range(connects - i, 1, MAX_JOINING_NODES);
        accept_setup(nodes[i], take_setup(nodes[i])->transaction_id);
        advance(0);
    }
    assert_int_equal(sim.ready_count, COUNT_OF(nodes));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(every_kind_of_node_names_itself),
        TEST(retries_slow_down_to_one_a_second),
        TEST(a_silent_ric_is_given_up),
        TEST(time_to_wait_is_honoured_even_across_a_loss),
        TEST(an_alternative_address_is_tried_once),
        TEST(an_answer_to_another_transaction_is_ignored),
        TEST(a_loss_drops_the_subscriptions),
        TEST(many_nodes_join_in_turn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
