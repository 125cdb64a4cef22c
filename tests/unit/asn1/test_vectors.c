/* The flat forms against the vectors, whole, cut short and mutated. */
#include <stdlib.h>
#include <string.h>

#include "tests/unit/asn1/support.h"

#define OWN "tests/vectors/"
#define SHARED "../shared/vectors/"

enum { MUTATIONS_PER_VECTOR = 150 };

static void holds_both_ways(const asn_type *type, asn_octets encoding, const json_t *expected)
{
    void *value = decode(type, encoding), *parsed = asn_arena_alloc(&arena, type->size);
    assert_non_null(value);
    assert_octets(encode(type, value), encoding);
    json_t *json = asn_to_json(type, value);
    assert_true(json_equal(json, expected));
    json_decref(json);
    assert_true(asn_from_json(type, expected, &arena, parsed, &error));
    assert_true(asn_equal(type, value, parsed));
    if (type->kind == ASN_PDU)
        assert_int_equal(((asn_pdu_head *)value)->findings.count, 0);
}

static void own_vectors_hold(void **state)
{
    (void)state;
    assert_true(each_vector(OWN "e2ap-v07.00.jsonl", holds_both_ways));
    assert_true(each_vector(OWN "e2sm-kpm-v03.00.jsonl", holds_both_ways));
}

static void all_generated_vectors_hold(void **state)
{
    (void)state;
    assert_true(each_vector(SHARED "e2ap-v07.00.jsonl", holds_both_ways));
    assert_true(each_vector(SHARED "e2ap-v03.01.jsonl", holds_both_ways));
    assert_true(each_vector(SHARED "e2sm-kpm-v03.00.jsonl", holds_both_ways));
}

static void loses_no_ie(const asn_type *type, asn_octets encoding, const json_t *expected)
{
    const asn_pdu_head *pdu = decode(type, encoding);
    assert_non_null(pdu);
    for (size_t i = 0; type->kind == ASN_PDU && !json_is_null(expected) && i < pdu->findings.count; i++)
        assert_in_range(pdu->findings.items[i].problem, ASN_OUT_OF_ORDER, ASN_WRONG_CRITICALITY);
}

static void real_pdus_lose_no_ie(void **state)
{
    (void)state;
    assert_true(each_vector(OWN "flexric-dialogue.jsonl", loses_no_ie));
    assert_true(each_vector(SHARED "real.jsonl", loses_no_ie));
}

static void each_small_vector(vector_check *check)
{
    assert_true(each_vector(OWN "e2ap-v07.00.jsonl", check));
    assert_true(each_vector(OWN "e2sm-kpm-v03.00.jsonl", check));
    assert_true(each_vector(OWN "flexric-dialogue.jsonl", check));
}

static void assert_error_is_placed(const asn_type *type, size_t input_size)
{
    const char *offset = strstr(error.text, ": at byte ");
    assert_memory_equal(error.text, type->name, strlen(type->name));
    assert_non_null(offset);
    assert_in_range(strtoul(offset + strlen(": at byte "), NULL, 10), 0, input_size);
}

static void refuses_each_prefix(const asn_type *type, asn_octets encoding, const json_t *expected)
{
    (void)expected;
    for (size_t size = 0; size < encoding.size; size++) {
        asn_octets cut = {asn_arena_copy(&arena, encoding.data, size), size};
        assert_null(decode(type, cut));
        assert_error_is_placed(type, size);
        assert_null(decode(asn_verbatim(type), cut));
        assert_error_is_placed(type, size);
    }
}

static void truncation_at_any_byte_is_refused(void **state)
{
    (void)state;
    each_small_vector(refuses_each_prefix);
}

static unsigned seed = 1;
static size_t accepted, refused;

/* Whatever decodes must survive JSON and PER. A flat form may have lost an item that its list needs. */
static void check_mutant(const asn_type *type, asn_octets mutant)
{
    void *value = decode(type, mutant), *parsed = asn_arena_alloc(&arena, type->size);
    if (!value) {
        assert_error_is_placed(type, mutant.size);
        refused++;
        return;
    }
    accepted++;
    const asn_pdu_head *pdu = type->kind == ASN_PDU ? value : NULL;
    if (pdu && !pdu->kind)
        return;
    json_t *json = asn_to_json(type, value);
    assert_true(asn_from_json(type, json, &arena, parsed, &error));
    json_decref(json);
    assert_true(asn_equal(type, value, parsed));
    output.size = 0;
    if (!asn_encode(type, value, &output, &error)) {
        assert_true(pdu && pdu->findings.count);
        return;
    }
    void *again = decode(type, (asn_octets){output.data, output.size});
    assert_non_null(again);
    assert_true(asn_equal(type, value, again));
}

static void survives_mutations(const asn_type *type, asn_octets encoding, const json_t *expected)
{
    (void)expected;
    for (int round = 0; round < MUTATIONS_PER_VECTOR; round++) {
        uint8_t *bytes = asn_arena_copy(&arena, encoding.data, encoding.size);
        for (int changes = 1 + rand_r(&seed) % 3; changes; changes--) {
            size_t at = (size_t)rand_r(&seed) % encoding.size;
            bytes[at] ^= (uint8_t)(round % 2 ? rand_r(&seed) : 1 << rand_r(&seed) % 8);
        }
        check_mutant(type, (asn_octets){bytes, encoding.size});
        if (type->verbatim)
            check_mutant(type->verbatim, (asn_octets){bytes, encoding.size});
    }
}

static void mutants_are_refused_or_round_trip(void **state)
{
    (void)state;
    each_small_vector(survives_mutations);
    assert_true(accepted > 1000 && refused > 1000);
}

static void check_copy(const asn_type *type, asn_octets encoding)
{
    asn_arena source;
    asn_arena_init(&source, SIZE_MAX);
    uint8_t *input = asn_arena_copy(&source, encoding.data, encoding.size);
    void *value = asn_arena_alloc(&arena, type->size);
    assert_true(asn_decode(type, (asn_octets){input, encoding.size}, &source, value, &error));
    assert_true(asn_copy(type, value, &arena, value));
    memset(input, 0xff, encoding.size);
    asn_arena_free(&source);
    assert_true(asn_equal(type, value, decode(type, encoding)));
}

static void copy_outlives_its_source(const asn_type *type, asn_octets encoding, const json_t *expected)
{
    (void)expected;
    check_copy(type, encoding);
    check_copy(asn_verbatim(type), encoding);
}

static void copies_are_deep(void **state)
{
    (void)state;
    each_small_vector(copy_outlives_its_source);
    check_copy(&e2ap_cause_type, from_hex("81 02ABCD"));
    check_copy(asn_verbatim(&e2ap_reset_response_type), from_hex("000001 1234 80 0177"));
}

/* Two values are equal just if their encodings are, since the encoder has one form for each. */
static void equality_follows_encoding(const asn_type *flat, asn_octets encoding, const json_t *expected)
{
    (void)expected;
    const asn_type *type = rand_r(&seed) % 2 ? flat : asn_verbatim(flat);
    void *original = decode(type, encoding);
    asn_octets canonical = encode(type, original);
    canonical.data = asn_arena_copy(&arena, canonical.data, canonical.size);
    for (int round = 0; round < MUTATIONS_PER_VECTOR; round++) {
        uint8_t *bytes = asn_arena_copy(&arena, encoding.data, encoding.size);
        size_t at = (size_t)rand_r(&seed) % encoding.size;
        bytes[at] ^= (uint8_t)(1 << rand_r(&seed) % 8);
        void *mutant = decode(type, (asn_octets){bytes, encoding.size});
        output.size = 0;
        if (mutant && asn_encode(type, mutant, &output, NULL))
            assert_int_equal(asn_equal(type, original, mutant),
                             output.size == canonical.size && !memcmp(output.data, canonical.data, output.size));
    }
}

static void equality_sees_each_change(void **state)
{
    (void)state;
    each_small_vector(equality_follows_encoding);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CODEC_TEST(own_vectors_hold),
        CODEC_TEST(all_generated_vectors_hold),
        CODEC_TEST(real_pdus_lose_no_ie),
        CODEC_TEST(truncation_at_any_byte_is_refused),
        CODEC_TEST(mutants_are_refused_or_round_trip),
        CODEC_TEST(copies_are_deep),
        CODEC_TEST(equality_sees_each_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
