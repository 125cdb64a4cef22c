/* The RC layer without a RIC, on the bytes of real nodes and of another encoder. */
#include <stdio.h>

#include "asn1/per.h"
#include "xapp-sdk/rc/private.h"

#include "tests/unit/sdk/vectors.h"

#define FLEXRIC "flexric-v3-setup-request.rc"
#define RADISYS "radisys-setup-request.rc"

static const lyric_ue UE = {
    .kind = LYRIC_UE_GNB, .core_id = 7, .core.plmn = {0x00, 0xf1, 0x10}, .f1ap_count = 1, .f1ap_ids = {1}};
static const lyric_rc_handover HANDOVER = {.ue = &UE, .target = {"00101", .id = 0x19b1}};
static const lyric_rc_quota QUOTA = {.slice = {1, true, 0xab}, .min_percent = 20, .max_percent = 60, .ue = &UE};

static lyric_function functions[] = {{.id = 3, .oid = "1.3.6.1.4.1.53148.1.1.2.3"},
                                     {.id = 2, .oid = "1.3.6.1.4.1.53148.1.2.2.2"}};
static const lyric_node node = {"du", "gnb-du", "00101", .functions = functions, .function_count = 2};
static rc_job job;

static int set_up(void **state)
{
    (void)state;
    open_vectors();
    return 0;
}

static int tear_down(void **state)
{
    (void)state;
    close_vectors();
    return rc_job_close(&job, LYRIC_OK);
}

static lyric_status open_job(lyric_bytes definition, bool unchecked)
{
    rc_job_close(&job, LYRIC_OK);
    functions[0].definition = definition;
    functions[1].definition = (lyric_bytes){0};
    return rc_job_open_for(&job, &node, unchecked);
}

/* A node with one control, whose parameters are side by side as in srsRAN. Their IDs count from 1; "" skips one. */
static void offer(uint32_t style, uint32_t action, const char *const *names)
{
    open_job(hex("00"), true);
    lyric_rc_offer *only = asn_arena_alloc(&scratch, sizeof *only);
    lyric_rc_param *params = asn_arena_alloc(&scratch, 16 * sizeof *params);
    *only = (lyric_rc_offer){LYRIC_RC_CONTROL, style, action, "", "", .params.items = params};
    for (uint32_t i = 0; names[i]; i++)
        if (*names[i])
            params[only->params.count++] = (lyric_rc_param){.id = i + 1, .name = names[i]};
    job.function = (lyric_rc_function){.offers = only, .offer_count = 1};
    job.unchecked = false;
}

#define OFFER(style, action, ...) offer(style, action, (const char *const[]){__VA_ARGS__, NULL})
#define SLICE_NAMES "PLMN Identity", "S-NSSAI", "SST", "SD"
#define RATIO_NAMES "Min PRB Policy Ratio", "Max PRB Policy Ratio", "Dedicated PRB Policy Ratio"
#define CONTROL(...)                                                                                                   \
    rc_write_control(&job, &(lyric_rc_control_request){.style = 1, .action = 2, .params = LYRIC_RC_PARAMS(__VA_ARGS__)})

static void expect_bytes(lyric_bytes ours, lyric_bytes theirs)
{
    assert_int_equal(ours.size, theirs.size);
    assert_memory_equal(ours.data, theirs.data, theirs.size);
}

static void show(FILE *out, lyric_rc_params params)
{
    ASN_EACH (param, params) {
        fprintf(out, "%s%u%s", param == params.items ? "" : " ", param->id, param->key ? "!" : "");
        if (param->kind == LYRIC_RC_INTEGER)
            fprintf(out, "=%d", (int)param->integer);
        for (size_t i = 0; i < param->bytes.size; i++)
            fprintf(out, "%s%02x", i ? "" : ":", param->bytes.data[i]);
        if (param->members.count) {
            fputc(param->kind == LYRIC_RC_LIST ? '[' : '{', out);
            show(out, param->members);
            fputc(param->kind == LYRIC_RC_LIST ? ']' : '}', out);
        }
    }
}

static void expect_tree(lyric_rc_params params, const char *expected)
{
    char text[512] = "";
    FILE *out = fmemopen(text, sizeof text, "w");
    show(out, params);
    fclose(out);
    assert_string_equal(text, expected);
}

static void expect_sent(lyric_status status, const char *expected)
{
    if (status)
        fail_msg("%s", lyric_error());
    lyric_rc_data data;
    assert_int_equal(rc_data_read(&scratch, LYRIC_RC_CONTROL_MESSAGE, job.control.message, &data), LYRIC_OK);
    expect_tree(data.items[0].params, expected);
}

TEST(flexric_s_definition_lists_its_offers)
{
    assert_int_equal(open_job(real(FLEXRIC), false), LYRIC_OK);
    assert_int_equal(job.function.offer_count, 3);
    const lyric_rc_offer *flows = &job.function.offers[2];
    assert_string_equal(flows->action_name, "QoS flow mapping configuration");
    expect_tree(flows->params, "1 2[4 5]");
    assert_int_equal(lyric_rc_named(flows->params, "qos-flow identifier")->id, 4);
    assert_null(lyric_rc_named(flows->params, "QoS Flow"));
    assert_true(lyric_rc_offers(&node, LYRIC_RC_CONTROL, 1, 2) && lyric_rc_offers(&node, LYRIC_RC_REPORT, 4, 0));
    assert_false(lyric_rc_offers(&node, LYRIC_RC_CONTROL, 1, 1) || lyric_rc_offers(&node, LYRIC_RC_INSERT, 4, 0));
}

TEST(what_a_node_does_not_offer_is_refused)
{
    open_job(real(FLEXRIC), false);
    expect_refusal(rc_write_quota(&job, &QUOTA), "CONTROL style 2 action 6; it has CONTROL style 1 action 2 (QoS flow");
    expect_refusal(rc_write_handover(&job, &HANDOVER), "does not offer RC's CONTROL style 3 action 1");
    expect_refusal(CONTROL(LYRIC_RC_INT(9, 1)), "no parameter 9");
    expect_refusal(CONTROL(LYRIC_RC_INT(2, 1)), "as a list");
    expect_refusal(CONTROL(LYRIC_RC_LIST_OF(2, LYRIC_RC_ENTRY(LYRIC_RC_INT(1, 1)))),
                   "it has 4 (QoS Flow Identifier), 5");
    lyric_bytes bytes;
    expect_refusal(rc_write_trigger(&job, &(lyric_rc_trigger){.kind = LYRIC_RC_ON_DEMAND}, &bytes), "trigger style 5");
    expect_sent(CONTROL(LYRIC_RC_INT(1, 5, .key = true), LYRIC_RC_LIST_OF(2, LYRIC_RC_ENTRY(LYRIC_RC_INT(4, 10)))),
                "1!=5 2[0{4=10}]");
    assert_string_equal(job.control.claim.resource, "rc/1/2");
}

TEST(what_aborts_oai_is_not_sent_unasked)
{
    const struct {
        const char *kpm;
        bool unchecked;
        lyric_status status;
    } cases[] = {{"srsran-du-kpm-function", false, LYRIC_OK},
                 {"flexric-v3-setup-request.kpm", true, LYRIC_OK},
                 {"flexric-v3-setup-request.kpm", false, LYRIC_INVALID}};
    const lyric_rc_control_request decided = {.style = 1, .action = 2, .decision = LYRIC_RC_ACCEPT};
    const lyric_rc_trigger any_ue = {.kind = LYRIC_RC_ON_RRC_STATE}, one_ue = {LYRIC_RC_ON_RRC_STATE, .ue = &UE};
    lyric_bytes bytes;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        open_job(real(FLEXRIC), cases[i].unchecked);
        functions[1].definition = real(cases[i].kpm);
        assert_int_equal(rc_write_trigger(&job, &any_ue, &bytes), LYRIC_OK);
        assert_int_equal(CONTROL(LYRIC_RC_INT(1, 5, .key = true)), LYRIC_OK);
        assert_int_equal(rc_write_trigger(&job, &one_ue, &bytes), cases[i].status);
        assert_int_equal(rc_write_control(&job, &decided), cases[i].status);
        assert_int_equal(CONTROL(LYRIC_RC_LIST_OF(2, LYRIC_RC_ENTRY(LYRIC_RC_ID(4)))), cases[i].status);
        assert_int_equal(CONTROL(LYRIC_RC_LIST_OF(2, {.kind = LYRIC_RC_STRUCTURE})), cases[i].status);
    }
    expect_refusal(rc_write_control(&job, &decided), "du looks like OAI's gNB, which aborts on a control with a");
}

TEST(a_breakpoint_s_conditions_are_checked)
{
    open_job(hex("00"), true);
    const lyric_rc_offer offers[] = {
        {LYRIC_RC_TRIGGER, 2, 0, "", "", .params = {0}},
        {LYRIC_RC_BREAKPOINT, 3, 1, "", "", .params = LYRIC_RC_PARAMS({.id = 7, .name = "Load"})}};
    job.function = (lyric_rc_function){.offers = offers, .offer_count = COUNT_OF(offers)};
    job.unchecked = false;
    lyric_rc_param test = LYRIC_RC_INT(7, 50);
    const lyric_rc_trigger trigger = {LYRIC_RC_ON_BREAKPOINT, 3, 1, .conditions = {&test, 1}};
    lyric_bytes bytes;
    assert_int_equal(rc_write_trigger(&job, &trigger, &bytes), LYRIC_OK);
    test.id = 8;
    expect_refusal(rc_write_trigger(&job, &trigger, &bytes), "call process 3 breakpoint 1; it has 7 (Load)");
}

TEST(of_several_slices_the_first_is_claimed)
{
    open_job(hex("00"), true);
    const lyric_rc_param plmn = LYRIC_RC_BYTES(7, UE.core.plmn, 3);
    const lyric_rc_param first = LYRIC_RC_ENTRY(plmn, LYRIC_RC_STRUCT(8, LYRIC_RC_BYTES(9, "\1", 1)));
    const lyric_rc_param second =
        LYRIC_RC_ENTRY(plmn, LYRIC_RC_STRUCT(8, LYRIC_RC_BYTES(9, "\2", 1), LYRIC_RC_BYTES(10, "\0\0\2", 3)));
    const lyric_rc_control_request both = {
        .style = 2, .action = 6, .params = LYRIC_RC_PARAMS(LYRIC_RC_LIST_OF(5, first, second))};
    assert_int_equal(rc_write_control(&job, &both), LYRIC_OK);
    assert_string_equal(job.control.claim.resource, "rc/slice/00101/1");
}

TEST(the_handover_has_srsran_s_bytes)
{
    OFFER(3, 1, "Target Primary Cell ID", ">CHOICE Target Cell", ">>NR Cell", ">>>NR CGI");
    assert_int_equal(rc_write_handover(&job, &HANDOVER), LYRIC_OK);
    expect_bytes(job.control.header, real("srsran-test-control-handover.header"));
    expect_bytes(job.control.message, real("srsran-test-control-handover.message"));
    assert_string_equal(job.control.claim.resource, "rc/ue/amf-ngap:7");
    expect_refusal(rc_write_handover(&job, &(lyric_rc_handover){.ue = &UE, .target = {"00101", .eutra = true}}),
                   "no parameter 5");
}

TEST(a_definition_that_does_not_decode_needs_unchecked)
{
    expect_refusal(open_job(real(RADISYS), false), "du has an RC definition that does not decode");
    assert_int_equal(open_job(real(RADISYS), true), LYRIC_OK);
    expect_sent(rc_write_handover(&job, &HANDOVER), "1{2{3{4:0000f1100000019b10}}}");
}

TEST(the_quota_takes_its_ids_from_the_node)
{
    OFFER(2, 6, "RRM Policy Ratio List", "RRM Policy Ratio Group", "RRM Policy", "", "RRM Policy Member List",
          "RRM Policy Member", SLICE_NAMES, RATIO_NAMES);
    expect_sent(rc_write_quota(&job, &QUOTA), "1[0{2{3{5[0{6{7:00f110 8{9:01 10:0000ab}}}]} 11=20 12=60 13=0}}]");
    expect_bytes(job.control.header, hex("01 00 01 0102 00 0005"));
    assert_string_equal(job.control.claim.resource, "rc/slice/00101/1/0000ab");

    OFFER(2, 6, "RRM Policy Ratio List", "RRM Policy Ratio Group", "RRM Policy", "RRM Policy Member List",
          "RRM Policy Member", SLICE_NAMES, RATIO_NAMES);
    expect_sent(rc_write_quota(&job, &(lyric_rc_quota){.plmn = "310410", .slice.sst = 2, .max_percent = 100}),
                "1[0{2{3{4[0{5{6:134001 7{8:02}}}]} 10=0 11=100 12=0}}]");
    assert_string_equal(job.control.claim.resource, "rc/slice/310410/2");

    OFFER(2, 6, "RRM Policy Ratio List", "", "RRM Policy", "RRM Policy Member List", "", SLICE_NAMES, RATIO_NAMES);
    expect_sent(rc_write_quota(&job, &QUOTA), "1[0{3{4[0{6:00f110 7{8:01 9:0000ab}}]} 10=20 11=60 12=0}]");
}

TEST(bad_requests_say_what_is_wrong)
{
    open_job(hex("00"), true);
    expect_refusal(rc_write_quota(&job, &(lyric_rc_quota){.min_percent = 30, .max_percent = 20}), "has 0, 30 and 20");
    expect_refusal(rc_write_quota(&job, &(lyric_rc_quota){.slice.sd = 1}), "has_sd");
    expect_refusal(rc_write_quota(&job, &(lyric_rc_quota){.plmn = "1"}), "MCC and MNC");
    expect_refusal(rc_write_handover(&job, &(lyric_rc_handover){0}), "needs a UE");
    expect_refusal(CONTROL(LYRIC_RC_LIST_OF(2, LYRIC_RC_INT(4, 1))), "put it in a LYRIC_RC_ENTRY");
    expect_refusal(CONTROL(LYRIC_RC_INT(0, 1)), "ID 0");
    expect_refusal(CONTROL({.id = 1, .kind = LYRIC_RC_LIST}), "empty list");
    expect_refusal(CONTROL({.id = 1, .key = true}), "needs a value");
    expect_refusal(CONTROL(LYRIC_RC_BYTES(1, NULL, 3)), "no data");
    expect_refusal(CONTROL(LYRIC_RC_STRING(1, "a\n")), "not printable");
    expect_refusal(CONTROL({.id = 1, .kind = LYRIC_RC_BITS, .integer = 9, .bytes = hex("ff")}), "number of bits");
    lyric_bytes bytes;
    expect_refusal(rc_write_trigger(&job, &(lyric_rc_trigger){0}, &bytes), "needs either a kind");
    expect_refusal(rc_write_trigger(&job, &(lyric_rc_trigger){LYRIC_RC_ON_RRC_STATE, .id = 4}, &bytes), "from 0 to 3");
}

TEST(depth_is_bounded)
{
    open_job(hex("00"), true);
    lyric_rc_param chain[LYRIC_RC_MAX_DEPTH + 1] = {[LYRIC_RC_MAX_DEPTH] = LYRIC_RC_INT(2, 1)};
    for (size_t i = 0; i < LYRIC_RC_MAX_DEPTH; i++)
        chain[i] = (lyric_rc_param){.id = 1, .kind = LYRIC_RC_STRUCTURE, .members = {&chain[i + 1], 1}};
    assert_int_equal(CONTROL(chain[1]), LYRIC_OK);
    expect_refusal(CONTROL(chain[0]), "more than 16 levels");
    chain[1].members.items = chain;
    expect_refusal(CONTROL(chain[0]), "more than 16 levels");
}

TEST(every_kind_of_trigger_has_its_format)
{
    open_job(hex("00"), true);
    const lyric_rc_params tests = LYRIC_RC_PARAMS(LYRIC_RC_STRUCT(1, {.id = 2, .test = LYRIC_RC_NON_ZERO}));
    const struct {
        lyric_rc_trigger given;
        unsigned format;
    } cases[] = {
        {{LYRIC_RC_ON_RRC_MESSAGE, 7, 1, .ue = &UE}, 1},
        {{LYRIC_RC_ON_INTERFACE_MESSAGE, .type = 2, .id = 5}, 1},
        {{LYRIC_RC_ON_BREAKPOINT, 3, 1, .conditions = tests}, 2},
        {{LYRIC_RC_ON_NODE_CHANGE, .id = 2, .cell = &HANDOVER.target}, 3},
        {{LYRIC_RC_ON_RRC_STATE, .id = 3}, 4},
        {{LYRIC_RC_ON_UE_ID_CHANGE, .id = 1}, 4},
        {{LYRIC_RC_ON_L2_STATE, .conditions = tests}, 4},
        {{LYRIC_RC_ON_DEMAND, .ue = &UE}, 5},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        lyric_bytes bytes;
        rc_event_trigger decoded;
        assert_int_equal(rc_write_trigger(&job, &cases[i].given, &bytes), LYRIC_OK);
        assert_true(asn_decode(&rc_event_trigger_type, (asn_octets){bytes.data, bytes.size}, &scratch, &decoded, NULL));
        assert_int_equal(decoded.ric_event_trigger_formats.choice, cases[i].format);
    }
}

static size_t count_key(json_t *json, const char *key)
{
    size_t count = json_object_get(json, key) != NULL;
    for (size_t i = 0; i < json_array_size(json); i++)
        count += count_key(json_array_get(json, i), key);
    for (void *member = json_object_iter(json); member; member = json_object_iter_next(json, member))
        count += count_key(json_object_iter_value(member), key);
    return count;
}

static size_t count_params(lyric_rc_params params)
{
    size_t count = 0;
    ASN_EACH (param, params)
        count += (param->id != 0) + count_params(param->members);
    return count;
}

/* False for the formats that are beyond v01.03. */
static bool check_message(lyric_rc_payload payload, json_t *vector)
{
    json_t *value = json_object_get(vector, "value");
    lyric_bytes bytes = hex(field(vector, "hex"));
    lyric_rc_data *data;
    if (lyric_rc_read(payload, bytes, &data)) {
        assert_string_equal(field(vector, "schema"), "e2sm-rc-v06.00");
        assert_true(payload == LYRIC_RC_CONTROL_MESSAGE || count_key(value, "indicationMessage-Format4"));
        return false;
    }
    size_t params = 0, ues = 0;
    ASN_EACH (item, *data) {
        params += count_params(item->params);
        ues += item->ue != NULL;
    }
    assert_int_equal(params, count_key(value, "ranParameter-ID"));
    assert_int_equal(ues, count_key(value, "ueID"));
    /* An ID outside the root of its range is not kept. */
    if (payload == LYRIC_RC_CONTROL_MESSAGE && data->format == 1 && !strstr(field(vector, "name"), "-ext")) {
        lyric_rc_control_request again = {.style = 1, .action = 1, .params = data->items[0].params};
        assert_int_equal(rc_write_control(&job, &again), LYRIC_OK);
        expect_bytes(job.control.message, bytes);
    }
    lyric_rc_data_free(data);
    return true;
}

TEST(every_vector_of_every_version_is_read)
{
    static const char *const versions[] = {"e2sm-rc-v01.03", "e2sm-rc-v06.00"};
    static const char *const types[] = {"E2SM-RC-IndicationMessage", "E2SM-RC-ControlMessage", "E2SM-RC-ControlOutcome",
                                        "E2SM-RC-QueryOutcome"};
    size_t messages[COUNT_OF(types)] = {0}, reports = 0;
    open_job(hex("00"), true);
    for (size_t i = 0; i < COUNT_OF(versions); i++) {
        json_object_clear(vectors);
        load(versions[i]);
        const char *name;
        json_t *vector;
        json_object_foreach(vectors, name, vector)
        {
            for (lyric_rc_payload payload = 0; payload < COUNT_OF(types); payload++)
                messages[payload] += !strcmp(field(vector, "type"), types[payload]) && check_message(payload, vector);
            if (strcmp(field(vector, "type"), "E2SM-RC-RANFunctionDefinition") != 0)
                continue;
            lyric_rc_function *read;
            assert_int_equal(lyric_rc_function_read(hex(field(vector, "hex")), &read), LYRIC_OK);
            size_t offers[LYRIC_RC_BREAKPOINT + 1] = {0};
            for (size_t at = 0; at < read->offer_count; at++)
                offers[read->offers[at].service]++;
            assert_int_equal(offers[LYRIC_RC_REPORT], count_key(vector, "ric-ReportStyle-Type"));
            assert_int_equal(offers[LYRIC_RC_TRIGGER], count_key(vector, "ric-EventTriggerStyle-Type"));
            assert_int_equal(offers[LYRIC_RC_BREAKPOINT], count_key(vector, "callProcessBreakpoint-ID"));
            reports += offers[LYRIC_RC_REPORT];
            lyric_rc_function_free(read);
        }
    }
    assert_true(reports && messages[0] && messages[1] && messages[2] && messages[3]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RUN(flexric_s_definition_lists_its_offers),
        RUN(what_a_node_does_not_offer_is_refused),
        RUN(what_aborts_oai_is_not_sent_unasked),
        RUN(a_breakpoint_s_conditions_are_checked),
        RUN(of_several_slices_the_first_is_claimed),
        RUN(the_handover_has_srsran_s_bytes),
        RUN(a_definition_that_does_not_decode_needs_unchecked),
        RUN(the_quota_takes_its_ids_from_the_node),
        RUN(bad_requests_say_what_is_wrong),
        RUN(depth_is_bounded),
        RUN(every_kind_of_trigger_has_its_format),
        RUN(every_vector_of_every_version_is_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
