#include "tests/unit/e2sim/rc_requests.h"

#define INVALID CAUSE_REQUEST(CONTROL_MESSAGE_INVALID)
#define FAILED CAUSE_REQUEST(CONTROL_FAILED_TO_EXECUTE)
#define POLICY_OF(plmn, sst)                                                                                           \
    STRUCTURE(3, LIST_OF_ONE(5, STRUCTURE(6, octets_item(7, plmn), STRUCTURE(8, octets_item(9, sst)))))

static void send_quota(sim_node *node, uint8_t sst, int64_t dedicated, int64_t min, int64_t max)
{
    item tree = LIST_OF_ONE(1, STRUCTURE(2, POLICY_OF(HOME, ((asn_octets){&sst, 1})), integer_item(11, min),
                                         integer_item(12, max), integer_item(13, dedicated)));
    send_control(node, (control_order){2, 6, 1, .tree = &tree});
}

static void set_quota(sim_node *node, uint8_t sst, int64_t dedicated, int64_t min, int64_t max)
{
    send_quota(node, sst, dedicated, min, max);
    expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
}

static void each_kind_of_node_offers_what_its_layers_can_do(void **state)
{
    (void)state;
    for (sim_kind kind = 0; kind < SIM_KINDS; kind++) {
        if (kind == SIM_CU_UP)
            continue;
        asn_octets bytes = take_setup(add_node(kind, 1, 1))->ran_functions_added.items[1].ran_function_definition;
        const rc_ran_function_definition *old = decoded(&rc_ran_function_definition_type, bytes);
        const rc_ran_function_definition_control_ric_control_style_list *styles =
            &old->ran_function_definition_control.ric_control_style_list;
        assert_int_equal(styles->count, kind == SIM_DU || kind == SIM_CU_CP ? 1 : 2);
        assert_int_equal(styles->items->ric_control_style_type, kind == SIM_CU_CP ? 3 : 2);
        assert_int_equal(old->has_ran_function_definition_insert, kind != SIM_DU);
        const rc5_ran_function_definition *new = decoded(&rc5_ran_function_definition_type, bytes);
        assert_int_equal(new->ran_function_definition_query.ric_query_style_list.count, 2);
    }
}

static void a_quota_caps_guarantees_and_reserves(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_DU, 100);
    double unlimited_kbps = measure(node, "DRB.UEThpDl", 1, 0);
    set_quota(node, 1, 0, 0, 20);
    assert_int_equal(measure(node, "RRU.PrbTotDl", 1, 1), 20);
    assert_int_equal(measure(node, "RRU.PrbTotDl", 2, 1), 80);
    assert_true(measure(node, "DRB.UEThpDl", 1, 0) < unlimited_kbps / 3);
    set_quota(node, 1, 0, 0, 0);
    assert_true(measure(node, "DRB.UEThpDl", 1, 0) == 0);
    set_quota(node, 1, 0, 0, 100);
    set_quota(node, 2, 0, 90, 100);
    assert_in_range(measure(node, "RRU.PrbTotDl", 2, 1), 90, 95);

    /* Its only UE is in slice 1, so slice 2 is idle. */
    node = ready_node(SIM_GNB, 1);
    set_quota(node, 2, 0, 95, 100);
    assert_true(measure(node, "RRU.PrbTotDl", 1, 1) > 5);
    set_quota(node, 2, 95, 95, 100);
    assert_int_equal(measure(node, "RRU.PrbTotDl", 1, 1), 5);
}

static void a_wrong_quota_fails_and_changes_nothing(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_DU, 2);
    set_quota(node, 1, 0, 60, 70);
    const char *before = order("radio");
    static const int64_t ratios[][3] = {{-1, 0, 50}, {2, 1, 50}, {0, 30, 20}, {0, 0, 101}};
    for (size_t i = 0; i < COUNT_OF(ratios); i++) {
        send_quota(node, 2, ratios[i][0], ratios[i][1], ratios[i][2]);
        expect_control_failure(INVALID);
    }
    send_quota(node, 2, 0, 41, 100);
    expect_control_failure(FAILED);
    send_quota(node, 9, 0, 0, 50);
    expect_control_failure(FAILED);

    item policy = POLICY_OF(HOME, OCTETS("\1")), min = integer_item(11, 0), max = integer_item(12, 5),
         dedicated = integer_item(13, 0);
    item malformed[] = {
        LIST_OF_ONE(1, policy, min, max, dedicated),
        LIST_OF_ONE(1, STRUCTURE(2, policy, min, max)),
        LIST_OF_ONE(1, STRUCTURE(2, min, max, dedicated)),
        LIST_OF_ONE(1, STRUCTURE(2, policy, min, octets_item(12, HOME), dedicated)),
        LIST_OF_ONE(1, STRUCTURE(2, policy, min, max, dedicated, integer_item(4, 0))),
        LIST_OF_ONE(1, STRUCTURE(2, POLICY_OF(OCTETS("00101"), OCTETS("\1")), min, max, dedicated)),
    };
    for (size_t i = 0; i <= COUNT_OF(malformed); i++) {
        send_control(node, (control_order){2, 6, 1, .tree = i < COUNT_OF(malformed) ? &malformed[i] : NULL});
        expect_control_failure(INVALID);
    }
    item good = LIST_OF_ONE(1, STRUCTURE(2, policy, min, max, dedicated));
    send_control(node, (control_order){2, 6, 3, .tree = &good});
    expect_control_failure(FAILED);
    send_control(node, (control_order){2, 5, 1, .tree = &good});
    expect_control_failure(CAUSE_REQUEST(ACTION_NOT_SUPPORTED));
    assert_string_equal(order("radio"), before);
    send_control(node, (control_order){2, 6, 0, .tree = &good});
    expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
    assert_contains(order("radio"), "\"max\":5}");
}

static void a_handover_at_the_cu_shows_at_the_du(void **state)
{
    (void)state;
    sim_node *cu = ready_node(SIM_CU_CP, 3), *du = ready_node(SIM_DU, 3);
    order("fade 2 1 40");
    assert_true(measure(du, "CQI", 2, 0) == 1 && measure(du, "RRU.PrbUsedDl", 0, 2) == 0);
    send_handover(cu, 2, CELL_2);
    expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
    expect_event("\"ue\":2,\"cell\":2");
    assert_true(measure(cu, "RRC.ConnMean", 0, 1) == 2 && measure(cu, "RRC.ConnMean", 0, 2) == 1);
    assert_true(measure(cu, "RRC.ConnMean", 0, 0) == 3);
    assert_true(measure(du, "CQI", 2, 0) >= 4 && measure(du, "RRU.PrbUsedDl", 0, 2) > 0);
    send_handover(du, 2, CELL_1);
    expect_control_failure(CAUSE_REQUEST(ACTION_NOT_SUPPORTED));
    send_quota(cu, 1, 0, 0, 50);
    expect_control_failure(CAUSE_REQUEST(ACTION_NOT_SUPPORTED));
}

static void an_lte_handover_names_an_eutra_cell(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_ENB, 1);
    item target = STRUCTURE(1, STRUCTURE(2, STRUCTURE(5, octets_item(6, OCTETS("\x00\x00\xF1\x10\x00\x00\x10\x20")))));
    send_control(node, (control_order){3, 1, 1, .tree = &target});
    expect(E2AP_RIC_CONTROL_ACKNOWLEDGE);
    assert_true(measure(node, "RRC.ConnMean", 0, 2) == 1);
}

static void a_wrong_handover_fails_and_moves_nobody(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_GNB, 2);
    const struct {
        uint32_t ue;
        asn_octets cell;
        e2ap_cause cause;
    } cases[] = {{0, CELL_2, FAILED},
                 {3, CELL_2, FAILED},
                 {1, CELL_1, FAILED},
                 {1, OCTETS("\x00\x00\xF1\x10\x00\x00\x04\x00\x30"), FAILED},
                 {1, HOME, INVALID}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        send_handover(node, cases[i].ue, cases[i].cell);
        expect_control_failure(cases[i].cause);
    }
    send_control(node, (control_order){3, 1, .ue = 1});
    expect_control_failure(INVALID);
    assert_true(measure(node, "RRC.ConnMean", 0, 1) == 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(each_kind_of_node_offers_what_its_layers_can_do),
        TEST(a_quota_caps_guarantees_and_reserves),
        TEST(a_wrong_quota_fails_and_changes_nothing),
        TEST(a_handover_at_the_cu_shows_at_the_du),
        TEST(an_lte_handover_names_an_eutra_cell),
        TEST(a_wrong_handover_fails_and_moves_nobody),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
