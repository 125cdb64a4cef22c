#include <math.h>

#include "schema/kpm.h"
#include "tests/unit/e2sim/harness.h"

enum { UES = 4, PERIOD_MS = 1000 };

static kpm_label_info_item no_label = {{.has_no_label = true}};

static kpm_measurement_info_item metric(const char *name)
{
    return (kpm_measurement_info_item){{.choice = KPM_MEASUREMENT_TYPE_MEAS_NAME, .meas_name = text_of(name)},
                                       {&no_label, 1}};
}

static kpm_test_cond_info slice_is(asn_octets nssai)
{
    return (kpm_test_cond_info){.test_type.choice = KPM_TEST_COND_TYPE_SNSSAI,
                                .has_test_expr = true,
                                .test_expr = KPM_TEST_COND_EXPRESSION_EQUAL,
                                .has_test_value = true,
                                .test_value = {.choice = KPM_TEST_COND_VALUE_VALUE_OCT_S, .value_oct_s = nssai}};
}

#define STYLE(n, ...)                                                                                                  \
    action_of(n, E2AP_RIC_ACTION_TYPE_REPORT,                                                                          \
              encoded(&kpm_action_definition_type,                                                                     \
                      &(kpm_action_definition){n, {.choice = n, .action_definition_format##n = __VA_ARGS__}}))
#define MEASURE(items, count, granularity)                                                                             \
    {                                                                                                                  \
        .meas_info_list = {items, count}, .granul_period = granularity                                                 \
    }

static void subscribe(sim_node *node, action_request *actions, size_t count)
{
    static int64_t instance;
    kpm_event_trigger_definition trigger = {
        {.choice = KPM_EVENT_TRIGGER_DEFINITION_FORMATS_FORMAT1, .event_definition_format1 = {PERIOD_MS}}};
    e2ap_pdu pdu =
        subscription_of(++instance, KPM, encoded(&kpm_event_trigger_definition_type, &trigger), actions, count);
    deliver(node, &pdu);
}

/* Checks that the report covers the period that has just ended. */
static const kpm_indication_message_formats *expect_report(unsigned format)
{
    const e2ap_ric_indication *indication = &expect(E2AP_RIC_INDICATION)->ric_indication;
    const kpm_indication_header *header = decoded(&kpm_indication_header_type, indication->ric_indication_header);
    assert_int_equal(big_endian(header->indication_header_formats.indication_header_format1.collet_start_time),
                     (START_NTP + sim_now(&sim) / 1000 - 1) << 32);
    const kpm_indication_message *message = decoded(&kpm_indication_message_type, indication->ric_indication_message);
    assert_int_equal(message->indication_message_formats.choice, format);
    return &message->indication_message_formats;
}

static double value_at(kpm_measurement_data data, size_t row, size_t column)
{
    assert_true(row < data.count && column < data.items[row].meas_record.count);
    kpm_measurement_record_item item = data.items[row].meas_record.items[column];
    if (item.choice == KPM_MEASUREMENT_RECORD_ITEM_NO_VALUE)
        return NAN;
    return item.choice == KPM_MEASUREMENT_RECORD_ITEM_REAL ? item.real : (double)item.integer;
}

#define assert_near(a, b, tolerance) assert_true(fabs((a) - (b)) <= (tolerance))

static void all_five_styles_agree_on_every_kind_of_node(void **state)
{
    (void)state;
    for (sim_kind kind = 0; kind < SIM_KINDS; kind++) {
        sim_node *node = ready_node(kind, UES);
        kpm_measurement_info_item wanted = metric(kind == SIM_CU_UP ? "DRB.PdcpSduVolumeDL" : "RSRP");
        asn_arena *arena = &sim.scratch;
        kpm_matching_ue_id_per_sub_item ues[] = {{identity_of_ue(&node->identity, 2, arena)},
                                                 {identity_of_ue(&node->identity, 1, arena)},
                                                 {identity_of_ue(&node->identity, 99, arena)}};
        kpm_matching_cond_item first_slice = {
            .matching_cond_choice = {.choice = KPM_MATCHING_COND_ITEM_CHOICE_TEST_COND_INFO,
                                     .test_cond_info = slice_is(OCTETS("\1"))}};
        kpm_measurement_cond_item conditional = {.meas_type = wanted.meas_type, .matching_cond = {&first_slice, 1}};
        kpm_matching_ue_cond_per_sub_item either[] = {{slice_is(OCTETS("\1\0\0\1")), .has_logical_or = true},
                                                      {.test_cond_info = slice_is(OCTETS("\2"))}};
        action_request actions[] = {
            STYLE(1, MEASURE(&wanted, 1, 1000)),
            STYLE(2, {ues[0].ue_id, MEASURE(&wanted, 1, 1000)}),
            STYLE(3, {.meas_cond_list = {&conditional, 1}, .granul_period = 1000}),
            STYLE(4, {{either, 2}, MEASURE(&wanted, 1, 1000)}),
            STYLE(5, {{ues, 3}, MEASURE(&wanted, 1, 1000)}),
        };
        subscribe(node, actions, 5);
        expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
        advance(PERIOD_MS);
        double of_node = value_at(expect_report(1)->indication_message_format1.meas_data, 0, 0);
        double of_ue_2 = value_at(expect_report(1)->indication_message_format1.meas_data, 0, 0);
        kpm_indication_message_format2 sliced = expect_report(2)->indication_message_format2;
        kpm_ue_measurement_report_list all = expect_report(3)->indication_message_format3.ue_meas_report_list;
        kpm_ue_measurement_report_list listed = expect_report(3)->indication_message_format3.ue_meas_report_list;

        assert_int_equal(all.count, UES);
        double each[UES], sum = 0;
        for (size_t i = 0; i < UES; i++) {
            assert_int_equal(ue_number_of(&all.items[i].ue_id), i + 1);
            sum += each[i] = value_at(all.items[i].meas_report.meas_data, 0, 0);
        }
        assert_near(of_node, kind == SIM_CU_UP ? sum : sum / UES, kind == SIM_CU_UP ? 2.5 : 0.25);
        assert_true(of_ue_2 == each[1] && each[0] != each[2]);
        assert_int_equal(sliced.meas_cond_ue_id_list.items->matching_ue_id_list.count, 2);
        assert_int_equal(ue_number_of(&sliced.meas_cond_ue_id_list.items->matching_ue_id_list.items[1].ue_id), 3);
        assert_true(value_at(sliced.meas_data, 0, 1) == each[2]);
        assert_int_equal(listed.count, 2);
        assert_true(value_at(listed.items[1].meas_report.meas_data, 0, 0) == each[1]);
        connection_stop(node);
    }
}

static void what_a_node_offers_it_reports(void **state)
{
    (void)state;
    static const size_t offered[SIM_KINDS] = {17, 4, 2, 13, 17, 17, 17};
    for (sim_kind kind = 0; kind < SIM_KINDS; kind++) {
        sim_node *node = add_node(kind, 1, UES);
        const e2ap_e2_setup_request *setup = take_setup(node);
        accept_setup(node, setup->transaction_id);
        const kpm_ran_function_description *function =
            decoded(&kpm_ran_function_description_type, setup->ran_functions_added.items->ran_function_definition);
        assert_int_equal(function->ric_report_style_list.count, 5);
        kpm_measurement_info_action_list names = function->ric_report_style_list.items->meas_info_action_list;
        assert_int_equal(names.count, offered[kind]);
        kpm_measurement_info_item by_id[32];
        for (size_t i = 0; i < names.count; i++)
            by_id[i] = (kpm_measurement_info_item){
                {.choice = KPM_MEASUREMENT_TYPE_MEAS_ID, .meas_id = names.items[i].meas_id}, {&no_label, 1}};
        action_request action = STYLE(1, MEASURE(by_id, names.count, 1000));
        subscribe(node, &action, 1);
        expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
        advance(PERIOD_MS);
        kpm_measurement_data data = expect_report(1)->indication_message_format1.meas_data;
        for (size_t i = 0; i < names.count; i++)
            assert_true(fabs(value_at(data, 0, i)) > 0);
        connection_stop(node);
    }
}

static void values_vary_and_fit_together(void **state)
{
    (void)state;
    enum { THROUGHPUT, USED, PERCENT, VOLUME, DELAY, CONNECTED };
    kpm_measurement_info_item wanted[] = {metric("DRB.UEThpDl"),       metric("RRU.PrbUsedDl"),
                                          metric("RRU.PrbTotDl"),      metric("DRB.PdcpSduVolumeDL"),
                                          metric("DRB.RlcSduDelayDl"), metric("RRC.ConnMean")};
    action_request actions[] = {STYLE(1, MEASURE(wanted, 6, 1000)), STYLE(1, MEASURE(wanted, 6, 250))};
    actions[1].ric_action_id = 2;
    subscribe(ready_node(SIM_GNB, UES), actions, 2);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    double least = INFINITY, most = 0;
    for (int second = 0; second < 120; second++) {
        advance(PERIOD_MS);
        kpm_measurement_data whole = expect_report(1)->indication_message_format1.meas_data;
        kpm_measurement_data quarters = expect_report(1)->indication_message_format1.meas_data;
        double kbps = value_at(whole, 0, THROUGHPUT), used = value_at(whole, 0, USED), volume = 0;
        assert_in_range(used, 1, 106);
        assert_in_range(kbps * UES / used, 100, 760);
        assert_near(value_at(whole, 0, PERCENT), 100 * used / (RADIO_CELLS * 106), 1);
        assert_near(value_at(whole, 0, VOLUME), kbps * UES, 1);
        assert_in_range(value_at(whole, 0, DELAY), 10, 1000);
        assert_int_equal(value_at(whole, 0, CONNECTED), UES);
        assert_int_equal(quarters.count, 4);
        for (size_t row = 0; row < quarters.count; row++)
            volume += value_at(quarters, row, VOLUME);
        assert_near(volume, value_at(whole, 0, VOLUME), 2.5);
        least = fmin(least, kbps);
        most = fmax(most, kbps);
    }
    assert_true(most > 1.3 * least);
}

static void labels_select_a_slice(void **state)
{
    (void)state;
    kpm_label_info_item labels[] = {no_label,
                                    {{.has_slice_id = true, .slice_id.sst = OCTETS("\1")}},
                                    {{.has_slice_id = true, .slice_id = {OCTETS("\2"), OCTETS("\0\0\2"), true}}},
                                    {{.has_slice_id = true, .slice_id.sst = OCTETS("\3")}}};
    kpm_measurement_info_item wanted[] = {metric("RRU.PrbUsedDl"), metric("DRB.UEThpDl")};
    wanted[0].label_info_list = wanted[1].label_info_list = (kpm_label_info_list){labels, 4};
    action_request action = STYLE(1, MEASURE(wanted, 2, 1000));
    subscribe(ready_node(SIM_DU, RADIO_MAX_UES), &action, 1);
    expect(E2AP_RIC_SUBSCRIPTION_RESPONSE);
    advance(PERIOD_MS);
    kpm_measurement_data data = expect_report(1)->indication_message_format1.meas_data;
    assert_true(value_at(data, 0, 0) == 106 && value_at(data, 0, 3) == 0);
    assert_near(value_at(data, 0, 1) + value_at(data, 0, 2), 106, 1);
    assert_true(value_at(data, 0, 5) > value_at(data, 0, 6) && isnan(value_at(data, 0, 7)));
}

static void what_is_not_supported_is_not_admitted(void **state)
{
    (void)state;
    sim_node *node = ready_node(SIM_DU, UES);
    kpm_measurement_info_item good = metric("DRB.UEThpDl"), typo[] = {good, metric("DRB.UEThpDL")};
    kpm_measurement_info_item of_cu = metric("RRC.ConnMean"), binned = good;
    binned.label_info_list.items = &(kpm_label_info_item){{.has_dist_bin_x = true, .dist_bin_x = 1}};
    kpm_matching_ue_cond_per_sub_item nobody = {.test_cond_info = slice_is(OCTETS("\x09"))};
    e2sm_cgi cell = {.choice = E2SM_CGI_NR_CGI,
                     .nr_cgi = {OCTETS("\x00\xF1\x10"), {(const uint8_t *)"\0\0\4\0\x10", 36}}};
    e2sm_cgi other_cell = cell;
    other_cell.nr_cgi.plmn_identity = OCTETS("\x00\xF1\x20");
    action_request actions[] = {
        STYLE(1, {{&good, 1}, 1000, cell, .has_cell_global_id = true}),
        STYLE(4, {{&nobody, 1}, MEASURE(&good, 1, 1000)}),
        STYLE(1, MEASURE(typo, 2, 1000)),
        STYLE(1, MEASURE(&of_cu, 1, 1000)),
        STYLE(1, MEASURE(&binned, 1, 1000)),
        STYLE(1, MEASURE(&good, 1, 1001)),
        STYLE(1, {{&good, 1}, 1000, other_cell, .has_cell_global_id = true}),
        STYLE(2, {identity_of_ue(&node->identity, UES + 1, &sim.scratch), MEASURE(&good, 1, 1000)}),
        action_of(0, E2AP_RIC_ACTION_TYPE_REPORT, OCTETS("\xFF")),
        STYLE(1, MEASURE(&good, 1, 1000)),
    };
    actions[COUNT_OF(actions) - 1].ric_action_type = E2AP_RIC_ACTION_TYPE_INSERT;
    for (size_t i = 0; i < COUNT_OF(actions); i++)
        actions[i].ric_action_id = (int64_t)i;
    subscribe(node, actions, COUNT_OF(actions));
    const e2ap_ric_subscription_response *response = &expect(E2AP_RIC_SUBSCRIPTION_RESPONSE)->ric_subscription_response;
    assert_int_equal(response->ric_actions_not_admitted.count, COUNT_OF(actions) - 2);
    assert_int_equal(response->ric_actions_not_admitted.items->ric_action_id, 2);
    advance(PERIOD_MS);
    expect_report(1);

    subscribe(node, &actions[2], 1);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(ACTION_NOT_SUPPORTED));
    actions[0] = STYLE(1, MEASURE(&good, 1, 1));
    subscribe(ready_node(SIM_DU, RADIO_MAX_UES), actions, 1);
    expect_refusal(E2AP_RIC_SUBSCRIPTION_FAILURE, CAUSE_REQUEST(FUNCTION_RESOURCE_LIMIT));
}

static void the_seed_decides_the_radio(void **state)
{
    (void)state;
    radio_usage usage[3];
    for (size_t i = 0; i < COUNT_OF(usage); i++) {
        radio_site *site = radio_open(i / 2, 106, 1);
        radio_measure(site, 0, UINT32_MAX, &usage[i]);
        radio_close(site);
    }
    assert_memory_equal(&usage[0], &usage[1], sizeof *usage);
    assert_true(usage[0].kbps[DOWNLINK] != usage[2].kbps[DOWNLINK]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(all_five_styles_agree_on_every_kind_of_node),
        TEST(what_a_node_offers_it_reports),
        TEST(values_vary_and_fit_together),
        TEST(labels_select_a_slice),
        TEST(what_is_not_supported_is_not_admitted),
        TEST(the_seed_decides_the_radio),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
