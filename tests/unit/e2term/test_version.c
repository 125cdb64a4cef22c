/* The translation of older versions. The hex was worked out from X.691 and the published modules. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "asn1/json.h"
#include "asn1/value.h"
#include "common/cause.h"
#include "common/memory.h"
#include "e2term/version_private.h"

/* Last, since cmocka has a macro called fail. */
#include "tests/unit/octets.h"

#define NODE_ID "00030008 0000F110 00000004"
#define V01_SETUP "0001000F 000001" NODE_ID
#define REQUEST "001D0005 0000010001 00050002 0003"

static peer_version version;
static asn_arena arena;
static asn_buffer scratch;
static asn_octets bytes;
static e2ap_pdu pdu;
static v01_pdu old;

static int start(void **state)
{
    (void)state;
    version = (peer_version){0};
    asn_arena_init(&arena, (size_t)64 * MIB);
    return 0;
}

static int finish(void **state)
{
    (void)state;
    asn_arena_free(&arena);
    asn_buffer_free(&scratch);
    return 0;
}

static asn_octets kept(asn_octets passing)
{
    return (asn_octets){asn_arena_copy(&arena, passing.data, passing.size), passing.size};
}

static asn_octets from_hex(const char *hex)
{
    return hex_in(&arena, hex);
}

/* Whatever is passed on must say to a manager what it says to e2term. */
static bool receive(asn_octets sent)
{
    asn_error error;
    bytes = sent;
    memset(&pdu, 0xa5, sizeof pdu);
    bool decoded = version_decode(&version, &bytes, &arena, &pdu, &error);
    if (pdu.kind && (decoded || bytes.data != sent.data)) {
        e2ap_pdu again;
        assert_true(asn_decode(&e2ap_pdu_type, bytes, &arena, &again, NULL));
        assert_true(asn_equal(&e2ap_pdu_type, &again, &pdu));
    }
    return decoded;
}

static void receive_v01(const v01_pdu *message)
{
    version.is_v01 = version.is_known = true;
    assert_true(receive(kept(encode_value(&v01_pdu_type, message, &scratch))));
    assert_int_equal(pdu.findings.count, 0);
}

/* Leaves what the node gets in `old`. */
static bool send_v07(const e2ap_pdu *message)
{
    version.is_v01 = true;
    asn_octets input = encode_value(&e2ap_pdu_type, message, &scratch);
    assert_true(input.size);
    asn_octets sent = version_encode(&version, input, &scratch);
    if (!sent.size)
        return false;
    assert_true(asn_decode(&v01_pdu_type, kept(sent), &arena, &old, NULL));
    assert_int_equal(old.findings.count, 0);
    return true;
}

static int64_t transaction(void)
{
    const int64_t *id = e2ap_find_ie(&pdu, E2AP_IE_TRANSACTION_ID);
    return id ? *id : -1;
}

static void each_setup_decides_the_version(void **state)
{
    (void)state;
    assert_true(receive(from_hex(V01_SETUP)) && version.is_v01 && !pdu.findings.count);
    assert_true(pdu.e2_setup_request.missing_ran_functions_added && !pdu.e2_setup_request.missing_transaction_id);

    assert_true(receive(from_hex("00010015 000002 00310002 0001" NODE_ID)) && !version.is_v01);
    assert_true(receive(from_hex("000A0003 000000")) && !version.is_v01 && pdu.findings.count == 1);
    assert_true(receive(from_hex(V01_SETUP)) && version.is_v01);
    assert_true(!receive(from_hex("0001000F 00")) && version.is_v01);

    version = (peer_version){0};
    assert_true(receive(from_hex("000A0003 000000")) && version.is_v01 && !pdu.findings.count);
    version = (peer_version){0};
    assert_true(!receive(from_hex("00010012 000002" NODE_ID "000A00")) && version.is_v01);
    assert_true(pdu.kind == E2AP_E2_SETUP_REQUEST && !pdu.e2_setup_request.missing_global_e2_node_id);
}

static void a_v02_setup_without_its_transaction_stays_v02(void **state)
{
    (void)state;
    e2ap_e2_node_component_config_addition_item component = {
        .e2_node_component_id = {.choice = E2AP_E2_NODE_COMPONENT_ID_INTERFACE_TYPE_F1}};
    receive(from_hex(V01_SETUP));
    pdu.e2_setup_request.missing_transaction_id = true;
    pdu.e2_setup_request.missing_e2_node_component_config_addition = false;
    pdu.e2_setup_request.e2_node_component_config_addition.items = &component;
    pdu.e2_setup_request.e2_node_component_config_addition.count = 1;
    asn_octets sent = kept(encode_value(&e2ap_pdu_type, &pdu, &scratch));
    assert_true(receive(sent) && !version.is_v01 && bytes.data == sent.data);
    assert_true(pdu.findings.items[0].id == E2AP_IE_TRANSACTION_ID && pdu.findings.items[0].problem == ASN_MISSING);
    assert_ptr_equal(version_encode(&version, sent, &scratch).data, sent.data);
}

static void causes_keep_their_meaning(void **state)
{
    (void)state;
    static const char *const groups_and_names[][3] = {{"0400", "ricRequest", "control-message-invalid"},
                                                      {"0480", "ricRequest", "ric-call-process-id-invalid"},
                                                      {"0500", "ricRequest", "unspecified"},
                                                      {"14", "ricService", "ric-resource-limit"},
                                                      {"24", "transport", "transport-resource-unavailable"},
                                                      {"34", "protocol", "semantic-error"},
                                                      {"42", "misc", "hardware-failure"}};
    for (size_t i = 0; i < COUNT_OF(groups_and_names); i++) {
        v01_pdu reset = {.kind = V01_RESET_REQUEST};
        assert_true(asn_decode(&v01_cause_type, from_hex(groups_and_names[i][0]), &arena, &reset.reset_request, NULL));
        receive_v01(&reset);
        assert_string_equal(cause_group_name(&pdu.reset_request.cause), groups_and_names[i][1]);
        assert_string_equal(cause_name(&pdu.reset_request.cause), groups_and_names[i][2]);
        assert_true(send_v07(&pdu) && asn_equal(&v01_pdu_type, &old, &reset));
    }
    assert_int_equal(version_cause_to_v01(&CAUSE_REQUEST(SYSTEM_NOT_READY)).ric_request, V01_CAUSE_RIC_UNSPECIFIED);
    v01_cause nearest = version_cause_to_v01(&CAUSE_NODE(E2_NODE_COMPONENT_UNKNOWN));
    assert_true(nearest.choice == V01_CAUSE_MISC && nearest.misc == E2AP_CAUSE_MISC_UNSPECIFIED);
}

static void an_answer_gets_the_transaction_of_its_request(void **state)
{
    (void)state;
    send_v07(&(e2ap_pdu){E2AP_RESET_REQUEST, .reset_request = {7, CAUSE_MISC(UNSPECIFIED)}});
    send_v07(&(e2ap_pdu){E2AP_RESET_REQUEST, .reset_request = {8, CAUSE_MISC(UNSPECIFIED)}});
    send_v07(&(e2ap_pdu){E2AP_RIC_SERVICE_QUERY, .ric_service_query = {.transaction_id = 9}});
    send_v07(&(e2ap_pdu){E2AP_E2_CONNECTION_UPDATE, .e2_connection_update = {.transaction_id = 10}});
    const v01_pdu refusal = {V01_ERROR_INDICATION,
                             .error_indication = {.criticality_diagnostics = {11, .has_procedure_code = true},
                                                  .has_criticality_diagnostics = true}};
    const struct {
        v01_pdu message;
        int64_t transaction;
    } steps[] = {{{.kind = V01_ERROR_INDICATION}, -1},
                 {{.kind = V01_RIC_SERVICE_UPDATE}, 9},
                 {{.kind = V01_RIC_SERVICE_UPDATE}, 0},
                 {{.kind = V01_RIC_SERVICE_UPDATE}, 1},
                 {{.kind = V01_RESET_RESPONSE}, 8},
                 {{.kind = V01_RESET_RESPONSE}, 256},
                 {refusal, 10},
                 {{.kind = V01_E2_CONNECTION_UPDATE_ACKNOWLEDGE}, 256}};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        receive_v01(&steps[i].message);
        assert_int_equal(transaction(), steps[i].transaction);
    }
}

static void a_subscription_is_sent_only_if_v01_can_say_it(void **state)
{
    (void)state;
    e2ap_ric_action_to_be_setup_item action = {.ric_subsequent_action.ric_time_to_wait = E2AP_RIC_TIME_TO_WAIT_W60S,
                                               .has_ric_subsequent_action = true,
                                               .has_ric_action_execution_order = true};
    e2ap_pdu request = {E2AP_RIC_SUBSCRIPTION_REQUEST,
                        .ric_subscription_request.ric_subscription_details.ric_action_to_be_setup_list = {&action, 1}};
    assert_true(send_v07(&request));
    assert_int_equal(old.ric_subscription_request.ric_subscription_details.ric_action_to_be_setup_list.items[0]
                         .ric_subsequent_action.ric_time_to_wait,
                     V01_RIC_TIME_TO_WAIT_W60S);
    action.ric_action_execution_order = 1;
    assert_false(send_v07(&request));
    action.ric_action_execution_order = 0;
    request.ric_subscription_request.ric_subscription_end_time = from_hex("0000000100000000");
    request.ric_subscription_request.has_ric_subscription_end_time = true;
    assert_false(send_v07(&request));
    assert_false(send_v07(&(e2ap_pdu){.kind = E2AP_RIC_QUERY_REQUEST}));
}

static void only_a_successful_status_is_an_acknowledge(void **state)
{
    (void)state;
    version.is_v01 = true;
    assert_true(receive(from_hex("20040017 000003" REQUEST "00180001 00")));
    assert_true(pdu.kind == E2AP_RIC_CONTROL_ACKNOWLEDGE && !pdu.findings.count);
    assert_true(receive(from_hex("20040017 000003" REQUEST "00180001 40")));
    assert_true(pdu.kind == E2AP_RIC_CONTROL_FAILURE && pdu.outcome == ASN_UNSUCCESSFUL && !pdu.findings.count);
    assert_string_equal(cause_name(&pdu.ric_control_failure.cause), "control-failed-to-execute");
    assert_true(receive(from_hex("20040012 000002" REQUEST)));
    assert_true(pdu.findings.items[0].id == V01_IE_RIC_CONTROL_STATUS && pdu.findings.items[0].problem == ASN_MISSING);
    assert_false(receive(from_hex("20040016 000003" REQUEST "00180001")));
    assert_int_equal(pdu.ric_control_acknowledge.ric_request_id.ric_instance_id, 1);
}

static void a_failed_service_update_names_its_functions(void **state)
{
    (void)state;
    v01_ran_function_item functions[] = {{.ran_function_id = 4}, {.ran_function_id = 4095}};
    receive_v01(&(v01_pdu){V01_RIC_SERVICE_UPDATE,
                           .ric_service_update = {{functions, 1}, {functions + 1, 1}, {NULL, 0}, true, true, true}});
    assert_false(pdu.ric_service_update.has_ran_functions_deleted);
    assert_true(send_v07(&(e2ap_pdu){E2AP_RIC_SERVICE_UPDATE_FAILURE,
                                     .ric_service_update_failure.cause = CAUSE_SERVICE(EXCESSIVE_FUNCTIONS)}));
    const v01_ran_functions_id_cause_list *rejected = &old.ric_service_update_failure.ran_functions_rejected;
    assert_true(rejected->count == 2 && rejected->items[1].ran_function_id == 4095);
    assert_int_equal(rejected->items[1].cause.ric_service, V01_CAUSE_RIC_SERVICE_EXCESSIVE_FUNCTIONS);
}

static void a_component_fails_if_one_of_its_interfaces_does(void **state)
{
    (void)state;
    v01_e2_node_component_config_update_item unit = {
        V01_E2_NODE_COMPONENT_TYPE_ENB,
        .e2_node_component_config_update = {V01_E2_NODE_COMPONENT_CONFIG_UPDATE_ENB_CONFIG_UPDATE,
                                            .enb_config_update = {from_hex("51"), from_hex("52"), true, true}}};
    receive_v01(&(v01_pdu){V01_E2_NODE_CONFIGURATION_UPDATE, .e2_node_configuration_update = {{&unit, 1}, true}});
    assert_int_equal(pdu.e2_node_configuration_update.e2_node_component_config_addition.count, 2);
    const e2ap_e2_node_component_config_addition_item *added =
        pdu.e2_node_configuration_update.e2_node_component_config_addition.items;
    assert_int_equal(added[1].e2_node_component_interface_type, E2AP_E2_NODE_COMPONENT_INTERFACE_TYPE_X2);
    assert_int_equal(added[1].e2_node_component_configuration.e2_node_component_request_part.data[0], 0x52);

    e2ap_e2_node_component_config_addition_ack_item acks[] = {
        {added[0].e2_node_component_interface_type, added[0].e2_node_component_id, {0}},
        {added[1].e2_node_component_interface_type,
         added[1].e2_node_component_id,
         {E2AP_E2_NODE_COMPONENT_CONFIGURATION_ACK_UPDATE_OUTCOME_FAILURE, CAUSE_MISC(OM_INTERVENTION), true}}};
    assert_true(send_v07(
        &(e2ap_pdu){E2AP_E2_NODE_CONFIGURATION_UPDATE_ACKNOWLEDGE,
                    .e2_node_configuration_update_acknowledge = {.e2_node_component_config_addition_ack = {acks, 2},
                                                                 .has_e2_node_component_config_addition_ack = true}}));
    const v01_e2_node_component_config_update_ack_list *answers =
        &old.e2_node_configuration_update_acknowledge.e2_node_component_config_update_ack;
    assert_true(answers->count == 1 && answers->items->e2_node_component_type == V01_E2_NODE_COMPONENT_TYPE_ENB);
    assert_int_equal(answers->items->e2_node_component_config_update_ack.failure_cause.misc,
                     E2AP_CAUSE_MISC_OM_INTERVENTION);
}

static void delete_required_is_read_in_all_three_forms(void **state)
{
    (void)state;
    static const char *const forms[] = {"000C4015 000001 003C400E 0000 003D4008 0000050005000354",
                                        "000C4014 000001 003C400D 01 003D4008 0000050005000354",
                                        "000C4014 000001 0032400D 01 00334008 0000050005000354"};
    asn_octets expected = from_hex(forms[0]);
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        assert_true(receive(from_hex(forms[i])) && !pdu.findings.count && bytes.size == expected.size);
        assert_memory_equal(bytes.data, expected.data, expected.size);
    }
    assert_false(receive(from_hex("000C4014 000001 003C400D 02 003D4008 0000050005000354")));
}

static bool is_sent_only_by_a_ric(v01_message_kind kind)
{
    const asn_message *message = &v01_messages[kind];
    switch (message->procedure_code) {
    case V01_PROCEDURE_E2_SETUP:
    case V01_PROCEDURE_RIC_SERVICE_UPDATE:
    case V01_PROCEDURE_E2_NODE_CONFIGURATION_UPDATE:
        return message->outcome != ASN_INITIATING;
    default:
        return kind == V01_RIC_SUBSCRIPTION_REQUEST || kind == V01_RIC_CONTROL_REQUEST;
    }
}

/* `receive` checks what is passed on. Each vector is also tried with a bit flipped. */
static void every_generated_pdu_is_translated(void **state)
{
    (void)state;
    FILE *lines = fopen("../shared/vectors/e2ap-v01.01.jsonl", "r");
    if (!lines)
        skip();
    uint32_t kinds = 0;
    unsigned seed = 1;
    for (json_t *vector; (vector = json_loadf(lines, JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL, NULL));
         json_decref(vector)) {
        asn_octets sent = from_hex(json_string_value(json_object_get(vector, "hex")));
        if (strcmp(json_string_value(json_object_get(vector, "type")), "E2AP-PDU") != 0)
            continue;
        version = (peer_version){.is_v01 = true};
        assert_true(asn_decode(&v01_pdu_type, sent, &arena, &old, NULL) && receive(sent) && version.is_v01);
        assert_true(is_sent_only_by_a_ric(old.kind) || !pdu.findings.count);
        kinds |= 1U << old.kind;
        for (int i = 0; i < 20; i++) {
            asn_octets damaged = kept(sent);
            ((uint8_t *)damaged.data)[(size_t)rand_r(&seed) % sent.size] ^= 1U << rand_r(&seed) % 8;
            version.is_v01 = true;
            receive(damaged);
        }
        asn_arena_reset(&arena);
    }
    fclose(lines);
    assert_int_equal(kinds, (1U << V01_MESSAGE_KINDS) - 2);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, start, finish)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(each_setup_decides_the_version),
        TEST(a_v02_setup_without_its_transaction_stays_v02),
        TEST(causes_keep_their_meaning),
        TEST(an_answer_gets_the_transaction_of_its_request),
        TEST(a_subscription_is_sent_only_if_v01_can_say_it),
        TEST(only_a_successful_status_is_an_acknowledge),
        TEST(a_failed_service_update_names_its_functions),
        TEST(a_component_fails_if_one_of_its_interfaces_does),
        TEST(delete_required_is_read_in_all_three_forms),
        TEST(every_generated_pdu_is_translated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
