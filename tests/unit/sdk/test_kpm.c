/* The KPM layer without a RIC, on the bytes of real nodes and of another encoder. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "asn1/per.h"
#include "asn1/value.h"
#include "xapp-sdk/kpm/private.h"
#include "xapp-sdk/ue.h"

#include "tests/unit/sdk/vectors.h"

#define SECOND INT64_C(1000000)
#define FLEXRIC "flexric-v3-setup-request.kpm"
#define SRSRAN "srsran-du-kpm-function"

static struct {
    lyric_kpm_decoder *decoder;
    kpm_order order;
    kpm_plan plan;
} rig;

static int set_up(void **state)
{
    (void)state;
    memset(&rig, 0, sizeof rig);
    open_vectors();
    return lyric_kpm_decoder_open(&rig.decoder);
}

static int tear_down(void **state)
{
    (void)state;
    kpm_plan_free(&rig.plan);
    asn_arena_free(&rig.order.arena);
    lyric_kpm_decoder_close(rig.decoder);
    close_vectors();
    return 0;
}

static const lyric_kpm_report *decode(lyric_bytes header, lyric_bytes message, int64_t received_us)
{
    const lyric_kpm_report *report;
    if (lyric_kpm_decode(rig.decoder, header, message, received_us, &report))
        fail_msg("%s", lyric_error());
    return report;
}

static lyric_status plan_for(const char *definition, lyric_kpm_request request)
{
    lyric_function function = {.id = 2, .oid = "1.3.6.1.4.1.53148.1.2.2.2", .definition = real(definition)};
    lyric_node node = {.name = "gnb", .functions = &function, .function_count = 1};
    kpm_plan_free(&rig.plan);
    asn_arena_free(&rig.order.arena);
    lyric_status status = kpm_order_read(&rig.order, &request);
    return status ? status : kpm_plan_make(&rig.plan, &rig.order, &node);
}

#define PLAN(definition, ...) plan_for(definition, (lyric_kpm_request){__VA_ARGS__})

TEST(definitions_list_styles_and_metrics)
{
    lyric_kpm_function *function;
    assert_int_equal(lyric_kpm_function_read(real(SRSRAN), &function), LYRIC_OK);
    assert_int_equal(function->offer_count, 5);
    assert_int_equal(function->offers[4].style, LYRIC_KPM_LISTED_UES);
    assert_int_equal(function->offers[0].metric_count, 16);
    assert_string_equal(function->offers[0].metrics[7].name, "DRB.UEThpDl");
    lyric_kpm_function_free(function);
    expect_refusal(lyric_kpm_function_read(real("radisys-setup-request.kpm"), &function), "does not decode");
    assert_null(function);
}

TEST(the_function_is_found_by_oid_or_else_by_name)
{
    lyric_function functions[] = {{.oid = "1.3.6.1.4.1.53148.1.1.2.2", .definition = real(SRSRAN)},
                                  {.oid = "", .definition = real(SRSRAN)},
                                  {.oid = "1.3.6.1.4.1.53148.1.3.2.2"}};
    assert_null(lyric_kpm_find(&(lyric_node){.functions = functions, .function_count = 1}));
    assert_ptr_equal(lyric_kpm_find(&(lyric_node){.functions = functions, .function_count = 2}), &functions[1]);
    assert_ptr_equal(lyric_kpm_find(&(lyric_node){.functions = functions, .function_count = 3}), &functions[2]);
}

TEST(srsran_reports_ues_with_ntp_time)
{
    int64_t start = (INT64_C(0xEB3195B2) - 2208988800) * SECOND + 540716;
    const lyric_kpm_report *report =
        decode(real("srsran-kpm-indication-header"), real("srsran-kpm-indication-format3"), start + SECOND);
    assert_int_equal(report->clock, LYRIC_KPM_CLOCK_NTP);
    assert_int_equal(report->count, 15);
    assert_string_equal(report->flaw, "");
    assert_true(report->samples[0].kind == LYRIC_KPM_NO_VALUE && isnan(report->samples[0].value));
    const lyric_kpm_sample *sample = &report->samples[9];
    assert_string_equal(sample->metric, "RRU.PrbAvailDl");
    assert_string_equal(sample->ue_name, "f1ap:0");
    assert_true(sample->kind == LYRIC_KPM_INTEGER && sample->value == 106);
    assert_int_equal(sample->time_us, start);
}

TEST(flexric_v3_reports_ues_with_unix_microseconds)
{
    const lyric_kpm_report *report =
        decode(real("flexric-v3-kpm-style4-indication.header"), real("flexric-v3-kpm-style4-indication.message"),
               INT64_C(0x000663221A500000));
    assert_int_equal(report->clock, LYRIC_KPM_CLOCK_UNIX_US);
    assert_int_equal(report->start_us, INT64_C(0x000663221A4F453B));
    assert_string_equal(report->vendor, "OAI");
    const lyric_kpm_sample *sample = &report->samples[6];
    assert_string_equal(sample->metric, "DRB.UEThpDl");
    assert_true(sample->kind == LYRIC_KPM_REAL && sample->value == 13.887640449438202);
    assert_true(sample->ue->core_id == 112358132134 && sample->ue->core.amf_region == 9);
}

TEST(flexric_v2_has_a_short_stamp_and_more_values_than_names)
{
    int64_t start = INT64_C(0x0006632226925974);
    const lyric_kpm_report *report =
        decode(real("flexric-v2-kpm-indication-1.header"), real("flexric-v2-kpm-indication-1.message"), start + 900);
    assert_int_equal(report->stamp.size, 4);
    assert_int_equal(report->start_us, start);
    assert_string_equal(report->sender_name, "My OAI-CU");
    assert_int_equal(report->count, 12);
    assert_string_not_equal(report->flaw, "");
    const lyric_kpm_sample *second_row = &report->samples[4];
    assert_string_equal(second_row[1].metric, "RNTI 08ae PrbDlUsage");
    assert_string_equal(second_row[2].metric, "");
    assert_true(second_row[1].value == 197 && second_row[1].incomplete && !second_row[1].ue);
    assert_int_equal(second_row[1].time_us, start + INT64_C(1622597489) * 1000);
}

TEST(stamps_are_read_by_the_clock_that_fits)
{
    const int64_t now = 1700000000 * SECOND, next_era = INT64_C(2085978497) * SECOND;
    const struct {
        const char *header;
        int64_t received_us, start_us;
        lyric_kpm_clock clock;
    } cases[] = {
        {"00 E8FE6F80", now + SECOND, now, LYRIC_KPM_CLOCK_NTP},
        {"00 6553F100", now + SECOND, now, LYRIC_KPM_CLOCK_UNIX_SECONDS},
        {"00 E8FE6F8080000000", now, now + SECOND / 2, LYRIC_KPM_CLOCK_NTP},
        {"00 E8FE6F8000060A24", now, now + 92, LYRIC_KPM_CLOCK_NTP},
        {"00 00060A24181E4000", now + SECOND, now, LYRIC_KPM_CLOCK_UNIX_US},
        {"00 000000006553F100", now + SECOND, now, LYRIC_KPM_CLOCK_UNIX_SECONDS},
        {"00 0000000100000000", next_era - 5 * SECOND, next_era, LYRIC_KPM_CLOCK_NTP},
        {"00 0000000000000000", now, 0, LYRIC_KPM_CLOCK_UNKNOWN},
        {"00 01", now, 0, LYRIC_KPM_CLOCK_UNKNOWN},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const lyric_kpm_report *report =
            decode(hex(cases[i].header), real("srsran-kpm-indication-format3"), cases[i].received_us);
        assert_int_equal(report->clock, cases[i].clock);
        assert_int_equal(report->start_us, cases[i].start_us);
        assert_int_equal(report->samples[0].time_us, cases[i].clock ? cases[i].start_us : now);
    }
}

static size_t count_records(json_t *value)
{
    size_t count = json_array_size(json_object_get(value, "measRecord")), index;
    const char *key;
    json_t *child;
    json_object_foreach(value, key, child) count += count_records(child);
    json_array_foreach(value, index, child) count += count_records(child);
    return count;
}

static size_t check_ues_round_trip(lyric_bytes bytes)
{
    kpm_indication_message message;
    assert_true(asn_decode(&kpm_indication_message_type, (asn_octets){bytes.data, bytes.size}, &scratch, &message, 0));
    size_t checked = 0;
    ASN_EACH (item, message.indication_message_formats.indication_message_format3.ue_meas_report_list) {
        lyric_ue ue;
        e2sm_ue_id back;
        ue_from_e2sm(&item->ue_id, &ue);
        if (ue.e1ap_count == LYRIC_UE_MAX_IDS)
            continue;
        assert_int_equal(ue_to_e2sm(&ue, &scratch, &back), LYRIC_OK);
        assert_true(asn_equal(&e2sm_ue_id_type, &item->ue_id, &back));
        checked |= 1u << ue.kind;
    }
    return checked;
}

TEST(every_vector_of_every_version_gives_its_values_and_ues)
{
    static const char *const versions[] = {"e2sm-kpm-v02.03", "e2sm-kpm-v03.00", "e2sm-kpm-v06.00"};
    size_t formats = 0, kinds = 0;
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        json_object_clear(vectors);
        load(versions[i]);
        const char *name;
        json_t *vector;
        json_object_foreach(vectors, name, vector)
        {
            lyric_bytes bytes = hex(field(vector, "hex"));
            json_t *message_formats = json_object_get(json_object_get(vector, "value"), "indicationMessage-formats");
            lyric_kpm_report header = {.received_us = SECOND};
            if (!strcmp(field(vector, "type"), "E2SM-KPM-IndicationHeader")) {
                assert_true(kpm_header_read(&scratch, bytes, &header));
                assert_int_equal(header.stamp.size, i ? 8 : 4);
            } else if (json_object_get(message_formats, "indicationMessage-Format255")) {
                const lyric_kpm_report *report;
                expect_refusal(lyric_kpm_decode(rig.decoder, bytes, bytes, 0, &report), "other than 1 to 3");
            } else if (message_formats) {
                const lyric_kpm_report *report = decode((lyric_bytes){0}, bytes, 0);
                assert_int_equal(report->count, count_records(json_object_get(vector, "value")));
                formats |= 1u << report->format;
                kinds |= report->format == 3 && i < 2 ? check_ues_round_trip(bytes) : 0;
            }
        }
    }
    assert_int_equal(formats, 0x0E);
    assert_int_equal(kinds, 0xFE);
}

TEST(damaged_reports_are_errors_or_printable)
{
    lyric_bytes header = real("flexric-v2-kpm-indication-1.header"), whole = real("srsran-kpm-indication-format3");
    const lyric_kpm_report *report;
    for (size_t size = 0; size < whole.size; size++)
        assert_int_equal(lyric_kpm_decode(rig.decoder, header, (lyric_bytes){whole.data, size}, 0, &report),
                         LYRIC_BAD_ANSWER);
    for (size_t bit = 0; bit < 8 * whole.size; bit++) {
        uint8_t *damaged = asn_arena_copy(&scratch, whole.data, whole.size);
        damaged[bit / 8] ^= 1 << bit % 8;
        if (lyric_kpm_decode(rig.decoder, header, (lyric_bytes){damaged, whole.size}, 0, &report))
            continue;
        for (size_t i = 0; i < report->count; i++)
            for (const char *at = report->samples[i].metric; *at; at++)
                assert_in_range(*at, ' ', '~');
    }
}

TEST(steady_decoding_takes_no_new_memory)
{
    lyric_bytes header = real("srsran-kpm-indication-header"), message = real("srsran-kpm-indication-format3");
    for (int i = 0; i < 3; i++)
        decode(header, message, 0);
    const asn_arena_block *block = rig.decoder->arena.block;
    decode(header, message, 0);
    assert_ptr_equal(rig.decoder->arena.block, block);
}

TEST(the_style_follows_from_the_request_and_the_node)
{
    lyric_ue ues[2] = {{.kind = LYRIC_UE_GNB_DU}, {.kind = LYRIC_UE_GNB_DU, .f1ap_ids = {1}}};
    const struct {
        const char *node;
        lyric_kpm_request request;
        lyric_kpm_style style;
        size_t metrics;
    } cases[] = {
        {FLEXRIC, {0}, 4, 7},
        {SRSRAN, {0}, 1, 16},
        {SRSRAN, {.metrics = " DRB.UEThpDl , DRB.UEThpUl", .per_ue = true}, 4, 2},
        {SRSRAN, {.ues = ues, .ue_count = 1}, 2, 15},
        {SRSRAN, {.style = 3}, 3, 15},
        {SRSRAN, {.ues = ues, .ue_count = 2}, 5, 15},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_int_equal(plan_for(cases[i].node, cases[i].request), LYRIC_OK);
        assert_int_equal(rig.plan.style, cases[i].style);
        assert_int_equal(rig.plan.measurements.count, cases[i].metrics);
    }
}

TEST(bad_requests_say_what_is_wrong)
{
    expect_refusal(PLAN(SRSRAN, .metrics = "DRB.UEThpDL"),
                   "gnb does not offer DRB.UEThpDL (did you mean DRB.UEThpDl?)");
    expect_refusal(PLAN(SRSRAN, .metrics = "RACH.PreambleDedCell", .per_ue = true), "(style 1 has it)");
    expect_refusal(PLAN(SRSRAN, .metrics = "CQI,CQI"), "twice");
    expect_refusal(PLAN(FLEXRIC, .style = 1), "(it offers 4)");
    expect_refusal(PLAN("srsran-4g-setup-request.kpm", .style = 0), "(it offers none)");
    expect_refusal(PLAN(SRSRAN, .style = 2), "2 takes one UE");
    expect_refusal(PLAN(SRSRAN, .granularity_ms = 300), "does not divide");
    expect_refusal(PLAN(SRSRAN, .labels = "5q=9"), "did you mean 5qi?");
    expect_refusal(PLAN(SRSRAN, .labels = "qfi=64"), "from 0 to 63");
    expect_refusal(PLAN(SRSRAN, .labels = "sd=1"), "needs sst");
    expect_refusal(PLAN(SRSRAN, .cell = &(lyric_cell){.plmn = "1"}), "MCC and MNC");
    expect_refusal(PLAN(SRSRAN, .ues = &(lyric_ue){.kind = LYRIC_UE_EN_GNB}, .ue_count = 1), "not valid");
    expect_refusal(PLAN(SRSRAN, .reserved = {1}), "reserved");
}

TEST(what_aborts_oai_is_not_sent_unasked)
{
    expect_refusal(PLAN(FLEXRIC, .period_ms = 10001), "period over 10 s");
    expect_refusal(PLAN(FLEXRIC, .labels = "5qi=9"), "labels");
    lyric_kpm_condition cqi = {.test = LYRIC_KPM_TEST_CQI};
    expect_refusal(PLAN(FLEXRIC, .conditions = &cqi, .condition_count = 1), "conditions");
    assert_int_equal(PLAN(FLEXRIC, .period_ms = 10001, .unguarded = true), LYRIC_OK);
    assert_int_equal(PLAN(SRSRAN, .period_ms = 10001), LYRIC_OK);
}

TEST(labels_read_back_as_they_were_written)
{
    const char *text = "plmn=00101,sst=1,sd=0x00000a,5qi=9,bin_x=3,avg,end";
    kpm_label_info_list list;
    assert_int_equal(kpm_labels_parse(&scratch, text, &list), LYRIC_OK);
    lyric_kpm_sample sample = {.labels = kpm_label_text(&scratch, "", &list.items[0].meas_label)};
    assert_string_equal(sample.labels, text);
    int64_t value;
    assert_true(lyric_kpm_label(&sample, "sd", &value) && value == 10);
    assert_true(lyric_kpm_label(&sample, "end", &value) && value == 1);
    assert_false(lyric_kpm_label(&sample, "bin", &value));
}

TEST(a_sample_may_lack_its_ue_and_its_labels)
{
    const lyric_kpm_sample sample = {0};
    char text[LYRIC_UE_TEXT_SIZE] = "stale";
    assert_string_equal(lyric_ue_text(sample.ue, text), "");
    assert_false(lyric_kpm_label(&sample, "sst", NULL) || lyric_kpm_label(NULL, "sst", NULL));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(definitions_list_styles_and_metrics),
        RUN(the_function_is_found_by_oid_or_else_by_name),
        RUN(srsran_reports_ues_with_ntp_time),
        RUN(flexric_v3_reports_ues_with_unix_microseconds),
        RUN(flexric_v2_has_a_short_stamp_and_more_values_than_names),
        RUN(stamps_are_read_by_the_clock_that_fits),
        RUN(every_vector_of_every_version_gives_its_values_and_ues),
        RUN(damaged_reports_are_errors_or_printable),
        RUN(steady_decoding_takes_no_new_memory),
        RUN(the_style_follows_from_the_request_and_the_node),
        RUN(bad_requests_say_what_is_wrong),
        RUN(what_aborts_oai_is_not_sent_unasked),
        RUN(labels_read_back_as_they_were_written),
        RUN(a_sample_may_lack_its_ue_and_its_labels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
