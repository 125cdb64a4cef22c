/* What happens to a subscription after it is made: modification from either side, audit and state control. */
#include "tests/unit/e2sim/harness.h"

#define ID(instance) ((e2ap_ric_request_id){REQUESTOR, instance})
#define ADD(parent, member) APPEND_OPTIONAL(&lists, parent, member)

static asn_arena lists = {.limit = SIZE_MAX};

/* With subscription 7/1, whose actions 1 and 2 echo "a" and "b". */
static sim_node *subscribed_node(void)
{
    sim_node *node = ready_node(SIM_GNB, 1);
    action_request actions[] = {action_of(1, REPORT, OCTETS("a")), action_of(2, REPORT, OCTETS("b"))};
    subscribe_echo(node, 1, actions, 2);
    return node;
}

/* Each ID is left out if 0. The modified action then echoes "m", and the added one "n". */
static e2ap_pdu modification_of(int64_t removed, int64_t modified, int64_t added)
{
    e2ap_ric_subscription_modification_request request = {.ric_request_id = ID(1), .ran_function_id = ECHO};
    if (removed)
        ADD(request, ric_actions_to_be_removed_for_modification_list)->ric_action_id = removed;
    if (modified)
        *ADD(request, ric_actions_to_be_modified_for_modification_list) =
            (e2ap_ric_action_to_be_modified_for_modification_item){
                modified, OCTETS("m"), 2, .has_ric_action_definition = true, .has_ric_action_execution_order = true};
    if (added)
        *ADD(request, ric_actions_to_be_added_for_modification_list) =
            (e2ap_ric_action_to_be_added_for_modification_item){added, REPORT, OCTETS("n"),
                                                                .ric_action_execution_order = 1};
    return (e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUEST,
                      .ric_subscription_modification_request = request};
}

static void set_trigger(e2ap_pdu *pdu, asn_octets trigger)
{
    pdu->ric_subscription_modification_request.has_ric_event_trigger_definition_to_be_modified = true;
    pdu->ric_subscription_modification_request.ric_event_trigger_definition_to_be_modified = trigger;
}

static void a_modification_changes_trigger_and_actions(void **state)
{
    (void)state;
    sim_node *node = subscribed_node();
    e2ap_pdu pdu = modification_of(1, 2, 3);
    set_trigger(&pdu, OCTETS("\x14"));
    deliver(node, &pdu);
    const e2ap_ric_subscription_modification_response *response =
        &expect(E2AP_RIC_SUBSCRIPTION_MODIFICATION_RESPONSE)->ric_subscription_modification_response;
    assert_int_equal(response->ric_actions_removed_for_modification_list.items->ric_action_id, 1);
    assert_int_equal(response->ric_actions_modified_for_modification_list.items->ric_action_id, 2);
    assert_int_equal(response->ric_actions_added_for_modification_list.items->ric_action_id, 3);
    advance(39);
    expect_echoes("nm");

    pdu = modification_of(8, 9, 4);
    deliver(node, &pdu);
    response = &expect(E2AP_RIC_SUBSCRIPTION_MODIFICATION_RESPONSE)->ric_subscription_modification_response;
    assert_int_equal(response->ric_actions_failed_to_be_removed_for_modification_list.items->ric_action_id, 8);
    assert_int_equal(response->ric_actions_failed_to_be_modified_for_modification_list.items->ric_action_id, 9);
    advance(1);
    expect_echoes("nnm");
}

static void a_failed_modification_changes_nothing(void **state)
{
    (void)state;
    sim_node *node = subscribed_node();
    struct {
        e2ap_pdu pdu;
        e2ap_cause cause;
    } cases[] = {
        {modification_of(1, 0, 0), CAUSE_REQUEST(EVENT_TRIGGER_NOT_SUPPORTED)},
        {modification_of(1, 0, 0), CAUSE_REQUEST(INCONSISTENT_ACTION_SUBSEQUENT_ACTION_SEQUENCE)},
        {modification_of(1, 0, 0), CAUSE_REQUEST(REQUEST_ID_UNKNOWN)},
        {modification_of(1, 0, 0), CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID)},
        {modification_of(1, 1, 0), CAUSE_REQUEST(DUPLICATE_ACTION)},
        {modification_of(0, 0, 2), CAUSE_REQUEST(DUPLICATE_ACTION)},
        {modification_of(8, 9, 0), CAUSE_REQUEST(ACTION_NOT_SUPPORTED)},
        {modification_of(0, 0, 0), CAUSE_PROTOCOL(SEMANTIC_ERROR)},
    };
    set_trigger(&cases[0].pdu, OCTETS("\0"));
    ADD(cases[1].pdu.ric_subscription_modification_request, ric_actions_to_be_removed_for_modification_list)
        ->ric_action_id = 2;
    cases[2].pdu.ric_subscription_modification_request.ric_request_id = ID(2);
    cases[3].pdu.ric_subscription_modification_request.ran_function_id = 4;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        deliver(node, &cases[i].pdu);
        expect_refusal(E2AP_RIC_SUBSCRIPTION_MODIFICATION_FAILURE, cases[i].cause);
        advance(10);
        expect_echoes("ab");
    }
}

static void only_confirmed_requirements_take_effect(void **state)
{
    (void)state;
    sim_node *node = subscribed_node();
    order("modification-required 7/1 remove 1");
    expect(E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUIRED);
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_REFUSE,
                              .ric_subscription_modification_refuse = {ID(1), ECHO, CAUSE_MISC(OM_INTERVENTION)}});
    expect_event("\"procedure\":\"modification-required\",\"result\":\"failure\"");
    advance(10);
    expect_echoes("ab");

    order("modification-required 7/1 remove 1 wait 2 w2s");
    expect(E2AP_RIC_SUBSCRIPTION_MODIFICATION_REQUIRED);
    e2ap_ric_subscription_modification_confirm confirm = {.ric_request_id = ID(1), .ran_function_id = ECHO};
    ADD(confirm, ric_actions_confirmed_for_removal_list)->ric_action_id = 2;
    ADD(confirm, ric_actions_confirmed_for_removal_list)->ric_action_id = 1;
    ADD(confirm, ric_actions_confirmed_for_modification_list)->ric_action_id = 2;
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_MODIFICATION_CONFIRM,
                              .ric_subscription_modification_confirm = confirm});
    expect_event("\"result\":\"success\"");
    assert_contains(order("subscriptions"), "\"time_to_wait\":\"w2s\"");
    advance(10);
    expect_echoes("b");
}

static void audit(sim_node *node, e2ap_ric_subscription_audit_request request)
{
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_AUDIT_REQUEST, .ric_subscription_audit_request = request});
}

static const e2ap_ric_subscription_audit_response *expect_findings(void)
{
    return &expect(E2AP_RIC_SUBSCRIPTION_AUDIT_RESPONSE)->ric_subscription_audit_response;
}

static void an_audit_sorts_the_subscriptions(void **state)
{
    (void)state;
    sim_node *node = subscribed_node();
    order("invent 7/3");
    e2ap_ric_subscription_audit_request request = {.ric_request_id = ID(9)};
    audit(node, request);
    assert_int_equal(expect_findings()->ric_subscription_audit_missing_list.count, 2);

    *ADD(request, ric_subscription_audit_list) = (e2ap_ric_subscription_audit_item){ID(1), ECHO};
    *ADD(request, ric_subscription_audit_list) = (e2ap_ric_subscription_audit_item){ID(2), ECHO};
    audit(node, request);
    const e2ap_ric_subscription_audit_response *found = expect_findings();
    assert_int_equal(found->ric_subscription_audit_confirmed_list.items->ric_action_admitted_list.count, 2);
    assert_int_equal(found->ric_subscription_audit_unkown_list.items->ric_request_id.ric_instance_id, 2);
    assert_int_equal(found->ric_subscription_audit_missing_list.count, 1);
    assert_int_equal(found->ric_subscription_audit_missing_list.items->ric_request_id.ric_instance_id, 3);

    request.has_ric_subscription_audit_flag = request.ric_subscription_audit_flag.has_listed_records_only = true;
    audit(node, request);
    assert_false(expect_findings()->has_ric_subscription_audit_missing_list);
    request.ric_subscription_audit_list.items[1].ran_function_id = 4;
    audit(node, request);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_AUDIT_FAILURE, CAUSE_REQUEST(RAN_FUNCTION_ID_INVALID));
    order("forget 7/1");
    order("forget 7/3");
    audit(node, (e2ap_ric_subscription_audit_request){.ric_request_id = ID(9)});
    expect_refusal(E2AP_RIC_SUBSCRIPTION_AUDIT_FAILURE, CAUSE_REQUEST(REQUESTED_INFORMATION_UNAVAILABLE));
}

/* Action 0 stands for the whole subscription. */
static void set_state(sim_node *node, bool suspend, int64_t instance, int64_t action)
{
    e2ap_ran_function_state_control_item function = {.ran_function_id = ECHO};
    e2ap_ric_subscription_list_item *item = suspend ? ADD(function, ric_subscription_to_be_suspended_list)
                                                    : ADD(function, ric_subscription_to_be_resumed_list);
    item->ric_request_id = ID(instance);
    if (action)
        ADD(*item, ric_action_list)->ric_action_id = action;
    deliver(node, &(e2ap_pdu){.kind = E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_REQUEST,
                              .ric_subscription_state_control_request = {ID(9), {&function, 1}}});
}

static void subscriptions_and_actions_are_suspended_and_resumed(void **state)
{
    (void)state;
    static const struct {
        bool suspend;
        int64_t action;
        const char *echoes;
    } steps[] = {{true, 1, "b"}, {true, 0, ""}, {false, 1, "a"}, {false, 0, "ab"}};
    sim_node *node = subscribed_node();
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        set_state(node, steps[i].suspend, 1, steps[i].action);
        const e2ap_pdu *response = expect(E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_RESPONSE);
        assert_int_equal(response->ric_subscription_state_control_response.ran_function_state_confirm_list.items
                             ->has_ric_subscription_suspended_list,
                         steps[i].suspend);
        advance(10);
        expect_echoes(steps[i].echoes);
    }
    set_state(node, true, 2, 0);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_FAILURE, CAUSE_REQUEST(REQUEST_ID_UNKNOWN));
    set_state(node, true, 1, 9);
    expect(E2AP_RIC_SUBSCRIPTION_STATE_CONTROL_FAILURE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_modification_changes_trigger_and_actions),
        TEST(a_failed_modification_changes_nothing),
        TEST(only_confirmed_requirements_take_effect),
        TEST(an_audit_sorts_the_subscriptions),
        TEST(subscriptions_and_actions_are_suspended_and_resumed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
