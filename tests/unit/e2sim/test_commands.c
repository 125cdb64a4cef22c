#include "e2sim/postponed.h"
#include "tests/unit/e2sim/harness.h"

static void query(sim_node *node, int64_t instance)
{
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_QUERY_REQUEST,
                              .ric_query_request = {{REQUESTOR, instance}, ECHO, OCTETS("h"), OCTETS("d")}});
}

static void a_node_rejects_ignores_and_recovers(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1), *other = add_node(SIM_GNB, 2, 1);
    accept_setup(other, take_setup(other)->transaction_id);
    order("@gnb_001_001_000001 reject query transport/unspecified");
    query(node, 1);
    expect_refusal(E2AP_RIC_QUERY_FAILURE, CAUSE_TRANSPORT(UNSPECIFIED));
    query(other, 1);
    expect(E2AP_RIC_QUERY_RESPONSE);
    order("silent query");
    query(node, 1);
    query(other, 1);
    advance(100);
    assert_int_equal(unread(), 0);
    order("normal query");
    query(node, 1);
    expect(E2AP_RIC_QUERY_RESPONSE);
}

static void delayed_requests_are_bounded_and_keep_their_order(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 1);
    order("delay query 20");
    for (int i = 0; i <= MAX_POSTPONED; i++)
        query(node, i);
    expect_refusal(E2AP_RIC_QUERY_FAILURE, CAUSE_MISC(CONTROL_PROCESSING_OVERLOAD));
    advance(19);
    assert_int_equal(unread(), 0);
    advance(1);
    for (int i = 0; i < MAX_POSTPONED; i++)
        assert_int_equal(expect(E2AP_RIC_QUERY_RESPONSE)->ric_query_response.ric_request_id.ric_instance_id, i);
}

static void bad_lines_are_named_and_do_nothing(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"rest", "did you mean reset"},
        {"removal now", "usage: removal"},
        {"@gnb_001_001_000009 status", "did you mean gnb_001_001_000001"},
        {"@gnb", "expected a command"},
        {"reject indication", "choose from"},
        {"reject query om-interventio", "did you mean om-intervention"},
        {"delay query -1", "expected a delay"},
        {"load 101", "from 0 to 100"},
        {"load 5 high", "`overload`"},
        {"service-update add 2", "already has"},
        {"service-update modify 4", "no RAN function 4"},
        {"service-update drop 3", "add, modify or delete"},
        {"fade 99 1 3", "no UE 99"},
        {"fade 1 3 3", "a cell from 1 to 2"},
        {"fade 1 1 61", "a loss in dB"},
        {"configuration-update add", "AMF's name"},
        {"association drop", "association's number"},
        {"association drop 2", "no association 2"},
        {"forget 7", "such as 7/7"},
        {"delete-required 7/2", "holds no subscription"},
        {"invent 7/1", "already"},
        {"modification-required 7/1 wait 1", "times to wait"},
        {"modification-required 7/1 remove 1 remove", "action's ID"},
        {"assistance 4 42", "not hex"},
        {"assistance 41 42 many", "`open` or a count"},
        {"connect", "not been removed"},
        {"reset \xFF", "byte 7"},
    };
    sim_node *node = add_node(SIM_GNB, 1, 1);
    order_fails("reset", "not set up");
    accept_setup(node, take_setup(node)->transaction_id);
    order("invent 7/1");
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        order_fails(cases[i][0], cases[i][1]);
    assert_null(command_run(&sim, text_of(" \t\r")));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_node_rejects_ignores_and_recovers),
        TEST(delayed_requests_are_bounded_and_keep_their_order),
        TEST(bad_lines_are_named_and_do_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
