/* Messages as structs, and the findings about their IEs. */
#include <string.h>

#include "tests/unit/asn1/support.h"

#define INDICATION                                                                                                     \
    "00054029 000006 001D0005 0000010002 00050002 0003 000F0001 04 001C0001 00 00190002 01AA 001A0003 02BBCC"

static e2ap_pdu pdu;

static bool decode_pdu(const char *hex)
{
    memset(&pdu, 0xa5, sizeof pdu);
    return asn_decode(&e2ap_pdu_type, from_hex(hex), &arena, &pdu, &error);
}

static void assert_finding(size_t index, unsigned id, asn_criticality criticality, asn_problem problem)
{
    assert_true(index < pdu.findings.count);
    assert_int_equal(pdu.findings.items[index].id, id);
    assert_int_equal(pdu.findings.items[index].criticality, criticality);
    assert_int_equal(pdu.findings.items[index].problem, problem);
}

static void a_struct_is_appended_with_its_envelope(void **state)
{
    (void)state;
    pdu = (e2ap_pdu){.kind = E2AP_RIC_INDICATION,
                     .ric_indication = {.ric_request_id = {1, 2},
                                        .ran_function_id = 3,
                                        .ric_action_id = 4,
                                        .ric_indication_header = from_hex("AA"),
                                        .ric_indication_message = from_hex("BBCC")}};
    assert_true(asn_buffer_append(&output, "\xff", 1));
    assert_true(asn_encode(&e2ap_pdu_type, &pdu, &output, &error));
    pdu.ric_indication.ran_function_id = 4096;
    assert_false(asn_encode(&e2ap_pdu_type, &pdu, &output, &error));
    assert_string_equal(error.text, "E2AP-PDU.RICindication.RANfunctionID: 4096 is not in 0..4095");
    assert_octets((asn_octets){output.data, output.size}, from_hex("FF" INDICATION));
}

static void an_indication_needs_no_memory(void **state)
{
    (void)state;
    asn_arena none = {0};
    asn_octets input = from_hex(INDICATION);
    assert_true(asn_decode(&e2ap_pdu_type, input, &none, &pdu, &error));
    assert_int_equal(pdu.kind, E2AP_RIC_INDICATION);
    assert_true(pdu.has_envelope && pdu.procedure_code == 5 && pdu.criticality == ASN_IGNORE);
    assert_int_equal(pdu.ric_indication.ric_request_id.ric_instance_id, 2);
    assert_false(pdu.ric_indication.has_ric_indication_sn);
    assert_ptr_equal(pdu.ric_indication.ric_indication_message.data, input.data + input.size - 2);
}

static void ies_are_found_and_set_by_id(void **state)
{
    (void)state;
    pdu = (e2ap_pdu){.kind = e2ap_kind_of(E2AP_PROCEDURE_ERROR_INDICATION, ASN_INITIATING)};
    assert_null(e2ap_find_ie(&pdu, E2AP_IE_TRANSACTION_ID));
    *(int64_t *)asn_pdu_set_ie(&e2ap_pdu_type, &pdu, E2AP_IE_TRANSACTION_ID) = 7;
    assert_ptr_equal(e2ap_find_ie(&pdu, E2AP_IE_TRANSACTION_ID), &pdu.error_indication.transaction_id);
    assert_null(asn_pdu_set_ie(&e2ap_pdu_type, &pdu, E2AP_IE_RIC_ACTION_ID));
    assert_octets(encode(&e2ap_pdu_type, &pdu), from_hex("00024009 000001 00310002 0007"));
    assert_int_equal(e2ap_kind_of(E2AP_PROCEDURE_ERROR_INDICATION, ASN_SUCCESSFUL), E2AP_UNKNOWN_MESSAGE);
    assert_int_equal(e2ap_kind_of(255, ASN_INITIATING), E2AP_UNKNOWN_MESSAGE);
}

static void each_problem_is_found(void **state)
{
    (void)state;
    assert_true(decode_pdu("0003 00 19 000004 00014001 54 12348001 00 00314002 0001 00310002 0002"));
    assert_int_equal(pdu.findings.count, 4);
    assert_finding(0, 0x1234, ASN_NOTIFY, ASN_NOT_UNDERSTOOD);
    assert_finding(1, 49, ASN_IGNORE, ASN_OUT_OF_ORDER);
    assert_finding(2, 49, ASN_IGNORE, ASN_WRONG_CRITICALITY);
    assert_finding(3, 49, ASN_REJECT, ASN_REPEATED);
    assert_int_equal(pdu.reset_request.transaction_id, 1);

    assert_true(decode_pdu("0003 00 09 000001 00310002 0001"));
    assert_int_equal(pdu.findings.count, 1);
    assert_finding(0, 1, ASN_IGNORE, ASN_MISSING);
    assert_true(pdu.reset_request.missing_cause && !pdu.reset_request.missing_transaction_id);
}

static void an_unknown_alternative_is_kept_and_found(void **state)
{
    (void)state;
    const char *hex = "0003 00 11 000002 00310002 0001 00014004 8102ABCD";
    assert_true(decode_pdu(hex));
    assert_int_equal(pdu.findings.count, 1);
    assert_finding(0, 1, ASN_IGNORE, ASN_NOT_UNDERSTOOD);
    assert_int_equal(pdu.reset_request.cause.choice, E2AP_CAUSE_NO_CHOICE);
    assert_int_equal(pdu.reset_request.cause.unknown_extension->index, 7);
    assert_string_equal(asn_choice_name(&e2ap_cause_type, pdu.reset_request.cause.choice), "unknown");
    assert_octets(encode(&e2ap_pdu_type, &pdu), from_hex(hex));
}

static void a_list_drops_the_ies_that_are_not_its_own(void **state)
{
    (void)state;
    assert_true(decode_pdu("0007 00 1C 000002 00310002 0001 000B000F 01 12340001 00 00064005 0000020003"));
    assert_int_equal(pdu.findings.count, 1);
    assert_finding(0, 0x1234, ASN_REJECT, ASN_NOT_UNDERSTOOD);
    assert_int_equal(pdu.ric_service_update.ran_functions_deleted.count, 1);
    const e2ap_ric_service_update *update = &pdu.ric_service_update;
    int64_t revisions = 0;
    ASN_EACH (function, update->ran_functions_deleted)
        revisions += function->ran_function_revision;
    assert_int_equal(revisions, 3);
}

static void unknown_procedures_and_forms_decode(void **state)
{
    (void)state;
    assert_true(decode_pdu("20C880 0100"));
    assert_true(!pdu.kind && pdu.has_envelope && pdu.procedure_code == 200);
    assert_true(pdu.outcome == ASN_SUCCESSFUL && pdu.criticality == ASN_NOTIFY);
    assert_true(decode_pdu("80 0100"));
    assert_true(!pdu.kind && !pdu.has_envelope && pdu.outcome == ASN_UNKNOWN_OUTCOME);
    assert_false(asn_encode(&e2ap_pdu_type, &pdu, &output, NULL));
}

static void a_failure_keeps_what_was_read_whole(void **state)
{
    (void)state;
    assert_false(decode_pdu("00054029 000006 001D0005 00000100"));
    assert_string_equal(error.text, "E2AP-PDU.RICindication.RICrequestID.ricInstanceID: at byte 14: the input ends");
    assert_null(e2ap_find_ie(&pdu, E2AP_IE_RIC_REQUEST_ID));

    assert_false(decode_pdu("00054029 000006 001D0005 0000010002 00050002 FFFF"));
    assert_true(pdu.has_envelope && pdu.kind == E2AP_RIC_INDICATION);
    assert_non_null(e2ap_find_ie(&pdu, E2AP_IE_RIC_REQUEST_ID));
    assert_null(e2ap_find_ie(&pdu, E2AP_IE_RAN_FUNCTION_ID));

    assert_false(decode_pdu("000540"));
    assert_true(pdu.has_envelope && pdu.ric_indication.missing_ric_request_id);
    assert_false(decode_pdu("0005C0 0100"));
    assert_false(pdu.has_envelope);
}

static void a_full_list_of_findings_keeps_what_matters(void **state)
{
    (void)state;
    pdu.findings = (asn_findings){0};
    for (int id = 0; id < 2 * ASN_MAX_FINDINGS; id++)
        asn_findings_add(&pdu.findings, (asn_finding){id / 2, ASN_IGNORE, ASN_NOT_UNDERSTOOD});
    assert_true(pdu.findings.count == ASN_MAX_FINDINGS && !pdu.findings.overflowed);
    for (uint16_t id = 100; id < 200; id++)
        asn_findings_add(&pdu.findings, (asn_finding){id, ASN_REJECT, ASN_NOT_UNDERSTOOD});
    asn_findings_add(&pdu.findings, (asn_finding){7, ASN_NOTIFY, ASN_MISSING});
    assert_true(pdu.findings.count == ASN_MAX_FINDINGS && pdu.findings.overflowed);
    assert_finding(0, 0, ASN_IGNORE, ASN_NOT_UNDERSTOOD);
    assert_finding(1, 100, ASN_REJECT, ASN_NOT_UNDERSTOOD);
    assert_finding(ASN_MAX_FINDINGS - 2, 113, ASN_REJECT, ASN_NOT_UNDERSTOOD);
    assert_finding(ASN_MAX_FINDINGS - 1, 7, ASN_NOTIFY, ASN_MISSING);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CODEC_TEST(a_struct_is_appended_with_its_envelope),
        CODEC_TEST(an_indication_needs_no_memory),
        CODEC_TEST(ies_are_found_and_set_by_id),
        CODEC_TEST(each_problem_is_found),
        CODEC_TEST(an_unknown_alternative_is_kept_and_found),
        CODEC_TEST(a_list_drops_the_ies_that_are_not_its_own),
        CODEC_TEST(unknown_procedures_and_forms_decode),
        CODEC_TEST(a_failure_keeps_what_was_read_whole),
        CODEC_TEST(a_full_list_of_findings_keeps_what_matters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
