/* Memory and depth limits, and the corners of X.691 that the E2 schemas do not reach. */
#include <stdalign.h>
#include <string.h>

#include "schema/bus.h"
#include "schema/kpm2.h"
#include "schema/rc5.h"
#include "schema/v01.h"
#include "tests/unit/asn1/support.h"

#define BOUNDS(least, most) .lower = least, .upper = most, .has_lower = true, .has_upper = (most) != INT64_MAX
#define TYPE(type_kind, c_type, ...) (&(asn_type){.name = "T", .kind = type_kind, .size = sizeof(c_type), __VA_ARGS__})

static const asn_type null_type = {.name = "Nothing", .kind = ASN_NULL};

typedef struct chain {
    struct chain *next;
    bool has_next;
} chain;

static const asn_type chain_type;
static const asn_member chain_next = {"theNextLink", &chain_type, offsetof(chain, next), offsetof(chain, has_next),
                                      true,          true};
static const asn_type chain_type = {"Chain",    ASN_SEQUENCE,    sizeof(chain),         .optional_count = 1,
                                    .count = 1, .root_count = 1, .members = &chain_next};

static void assert_error_has(const char *words)
{
    if (!strstr(error.text, words))
        fail_msg("\"%s\" lacks \"%s\"", error.text, words);
}

static void an_arena_keeps_to_its_limit(void **state)
{
    (void)state;
    asn_arena zeroed = {0};
    assert_non_null(asn_arena_alloc(&zeroed, 0));
    assert_null(asn_arena_alloc(&zeroed, 1));
    asn_arena_reset(&zeroed);
    asn_arena_free(&zeroed);

    asn_arena_init(&arena, 1024);
    assert_null(asn_arena_alloc(&arena, SIZE_MAX));
    assert_non_null(asn_arena_alloc(&arena, 1));
    uint8_t *last = asn_arena_alloc(&arena, 1000);
    assert_int_equal((uintptr_t)last % alignof(max_align_t), 0);
    memset(last, 1, 1000);
    assert_null(asn_arena_alloc(&arena, 100));
    asn_arena_reset(&arena);
    assert_ptr_equal(asn_arena_alloc(&arena, 1000), last);
    assert_int_equal(last[999], 0);
    assert_false(asn_buffer_reserve(&output, SIZE_MAX));
}

static void a_claimed_count_is_refused_before_allocating(void **state)
{
    (void)state;
    asn_arena unused;
    kpm_measurement_record record;
    asn_octets octets;
    asn_arena_init(&unused, SIZE_MAX);
    assert_false(asn_decode(&kpm_measurement_record_type, from_hex("C4 0000"), &unused, &record, &error));
    assert_string_equal(error.text,
                        "MeasurementRecord: at byte 1: 65536 items cannot fit in the 2 bytes that are left");
    assert_false(asn_decode(&e2ap_ric_indication_message_type, from_hex("C4 0000"), &unused, &octets, &error));
    assert_int_equal(unused.used, 0);
    assert_null(decode(&e2ap_ric_indication_message_type, from_hex("C5 00")));
    assert_error_has("C5 does not start a length");
}

/* The most that its size can claim, followed by 8 octets. Returns how many such claims it has. */
static size_t check_claims(const asn_type *type)
{
    uint64_t span = (uint64_t)(type->upper - type->lower);
    uint8_t in_root[11] = {0}, extended[10] = {0x80, 0xc4}, *size = in_root + type->extensible;
    size[0] = type->upper > UINT16_MAX ? 0xc4 : (uint8_t)(span > UINT8_MAX ? span >> 8 : span);
    size[1] = span > UINT8_MAX && type->upper <= UINT16_MAX ? (uint8_t)span : 0;
    const asn_octets claims[] = {{in_root, span >= UINT8_MAX ? sizeof in_root : 0},
                                 {extended, type->extensible ? sizeof extended : 0}};
    size_t count = 0;
    for (const asn_octets *claim = claims; claim < claims + 2; claim++) {
        if (!claim->size)
            continue;
        asn_list value;
        assert_false(asn_decode(type, *claim, &(asn_arena){0}, &value, &error));
        assert_error_has(type->kind < ASN_SEQUENCE ? "the input ends" : "items cannot fit");
        count++;
    }
    return count;
}

/* `way` has the types that lead to this one. */
static size_t check_claims_within(const asn_type *type, const asn_type **way, size_t depth)
{
    size_t count = 0;
    for (size_t i = 0; i < depth; i++)
        if (way[i] == type)
            return 0;
    way[depth++] = type;
    bool is_list = type->kind == ASN_LIST || type->kind == ASN_IE_LIST;
    if (is_list || (type->kind >= ASN_OCTET_STRING && type->kind <= ASN_ASCII_STRING))
        count += check_claims(type);
    if (is_list)
        count += check_claims_within(type->item, way, depth);
    for (uint32_t i = 0; i < type->count && (type->kind == ASN_SEQUENCE || type->kind == ASN_CHOICE); i++)
        count += check_claims_within(type->members[i].type, way, depth);
    for (uint32_t i = 0; i < type->count && (type->kind == ASN_FIELD || type->kind == ASN_MESSAGE); i++)
        count += check_claims_within(type->ies[i].type, way, depth);
    return count;
}

static void no_list_or_string_of_any_schema_allocates_for_a_false_count(void **state)
{
    (void)state;
    const asn_schema *schemas[] = {&e2ap_schema, &v01_schema, &e2sm_schema, &kpm_schema, &kpm2_schema,
                                   &rc_schema,   &rc5_schema, &bus_schema,  NULL};
    const asn_type *way[ASN_MAX_DEPTH];
    for (const asn_schema **schema = schemas; *schema; schema++) {
        size_t count = 0;
        for (size_t i = 0; i < (*schema)->count; i++) {
            count += check_claims_within((*schema)->types[i].type, way, 0);
            count += check_claims_within(asn_verbatim((*schema)->types[i].type), way, 0);
        }
        assert_true(count > 0);
    }
}

static void a_full_arena_is_an_error(void **state)
{
    (void)state;
    asn_arena small;
    asn_list list;
    asn_arena_init(&small, 100000);
    const asn_type *nothings = TYPE(ASN_LIST, asn_list, BOUNDS(0, INT64_MAX), .item = &null_type);
    assert_false(asn_decode(nothings, from_hex("C4C4C4C4 00"), &small, &list, &error));
    assert_error_has("more memory than its limit of 100000 bytes");
    asn_arena_free(&small);

    asn_octets octets = from_hex("AABB");
    assert_false(asn_copy(&e2ap_ric_indication_message_type, &octets, &(asn_arena){0}, &octets));
}

static void depth_is_limited_in_each_direction(void **state)
{
    (void)state;
    chain links[ASN_MAX_DEPTH + 1] = {0}, parsed;
    for (size_t i = 0; i < ASN_MAX_DEPTH; i++)
        links[i] = (chain){&links[i + 1], true};
    assert_true(asn_equal(&chain_type, &links[1], decode(&chain_type, encode(&chain_type, &links[1]))));
    assert_false(asn_encode(&chain_type, &links[0], &output, &error));
    assert_error_has("nest more than 100 deep");

    json_t *json = asn_to_json(&chain_type, &links[0]);
    assert_true(asn_from_json(&chain_type, json_object_get(json, "theNextLink"), &arena, &parsed, &error));
    assert_false(asn_from_json(&chain_type, json, &arena, &parsed, &error));
    json_decref(json);

    assert_null(decode(&chain_type, from_hex("FFFFFFFF FFFFFFFF FFFFFFFF F0")));
    assert_memory_equal(error.text, "...theNextLink.", strlen("...theNextLink."));
    assert_error_has("theNextLink: at byte 12: values nest more than 100 deep");
}

static void unset_pointers_are_errors(void **state)
{
    (void)state;
    assert_false(asn_encode(&chain_type, &(chain){.has_next = true}, &output, &error));
    assert_string_equal(error.text, "Chain.theNextLink: the pointer is NULL");
    assert_false(asn_encode(&e2ap_ric_indication_message_type, &(asn_octets){.size = 1}, &output, &error));
    assert_false(asn_encode(&kpm_measurement_record_type, &(kpm_measurement_record){.count = 1}, &output, &error));
    assert_false(asn_encode(&e2ap_cause_type, &(e2ap_cause){0}, &output, &error));
    assert_string_equal(error.text, "Cause: no alternative is chosen");
}

/* Between two set bits, which show where the padding goes. */
static void check_encoding(const asn_type *type, const void *value, const char *hex)
{
    struct framed {
        bool bit;
        alignas(max_align_t) char inner[sizeof(asn_octets)];
    } framed = {.bit = true};
    const asn_type *boolean = TYPE(ASN_BOOLEAN, bool, .count = 0);
    const asn_member members[] = {{.name = "before", .type = boolean},
                                  {.name = "inner", .type = type, .offset = offsetof(struct framed, inner)},
                                  {.name = "after", .type = boolean}};
    const asn_type *frame = TYPE(ASN_SEQUENCE, framed, .count = 3, .root_count = 3, .members = members);
    memcpy(framed.inner, value, type->size);
    assert_octets(encode(frame, &framed), from_hex(hex));
    void *decoded = decode(frame, from_hex(hex));
    assert_true(decoded && asn_equal(frame, &framed, decoded));
}

static void check_integer(int64_t least, int64_t most, int64_t value, const char *hex)
{
    check_encoding(TYPE(ASN_INTEGER, int64_t, BOUNDS(least, most)), &value, hex);
}

static void integers_take_the_form_of_their_range(void **state)
{
    (void)state;
    check_integer(5, 5, 5, "C0");
    check_integer(0, 254, 254, "FF40");
    check_integer(-1, 254, 254, "80 FF 80");
    check_integer(0, 256, 1, "80 0001 80");
    check_integer(0, 65536, 255, "80 FF 80");
    check_integer(0, 65536, 65536, "C0 010000 80");
    check_integer(INT64_MIN, INT64_MAX - 1, INT64_MAX - 1, "F0 FFFFFFFFFFFFFFFE 80");
    check_integer(-1, INT64_MAX, 254, "80 01FF 80");
    const asn_type *any = TYPE(ASN_INTEGER, int64_t, .lower = INT64_MIN, .upper = INT64_MAX);
    check_encoding(any, &(int64_t){128}, "80 020080 80");
    check_encoding(any, &(int64_t){-128}, "80 0180 80");
    assert_null(decode(any, from_hex("00")));
    assert_null(decode(any, from_hex("09 010000000000000000")));
    assert_null(decode(TYPE(ASN_INTEGER, int64_t, BOUNDS(1, INT64_MAX)), from_hex("08 7FFFFFFFFFFFFFFF")));
}

static void strings_are_aligned_by_their_bounds(void **state)
{
    (void)state;
    const uint8_t ones[] = {0xff, 0xff, 0xff};
    check_encoding(&null_type, ones, "C0");
    check_encoding(TYPE(ASN_OCTET_STRING, asn_octets, BOUNDS(2, 2)), &(asn_octets){ones, 2}, "FFFFC0");
    check_encoding(TYPE(ASN_OCTET_STRING, asn_octets, BOUNDS(3, 3)), &(asn_octets){ones, 3}, "80 FFFFFF 80");
    check_encoding(TYPE(ASN_OCTET_STRING, asn_octets, BOUNDS(0, 1)), &(asn_octets){ones, 1}, "C0 FF 80");
    check_encoding(TYPE(ASN_OCTET_STRING, asn_octets, BOUNDS(0, 7)), &(asn_octets){0}, "88");
    check_encoding(TYPE(ASN_BIT_STRING, asn_bits, BOUNDS(16, 16)), &(asn_bits){ones, 16}, "FFFFC0");
    check_encoding(TYPE(ASN_BIT_STRING, asn_bits, BOUNDS(17, 17)), &(asn_bits){ones, 17}, "80 FFFFC0");
    check_encoding(TYPE(ASN_BIT_STRING, asn_bits, BOUNDS(2, 2), .extensible = true), &(asn_bits){ones, 3}, "C0 03 F0");
    check_encoding(TYPE(ASN_ASCII_STRING, asn_text, BOUNDS(0, 1)), &(asn_text){"A", 1}, "D060");
    check_encoding(TYPE(ASN_ASCII_STRING, asn_text, BOUNDS(1, 2)), &(asn_text){"A", 1}, "80 41 80");
    const asn_type *one_character = TYPE(ASN_UTF8_STRING, asn_text, BOUNDS(1, 1));
    check_encoding(one_character, &(asn_text){"\xc3\xa9", 2}, "80 02C3A9 80");
    assert_null(decode(one_character, from_hex("02 4142")));
    assert_octets(encode(&null_type, ones), from_hex("00"));
    assert_non_null(decode(&null_type, from_hex("00")));
}

static void a_long_bit_string_is_fragmented_by_bits(void **state)
{
    (void)state;
    enum { BLOCK_OCTETS = 16384 / 8 };
    const asn_type *type = TYPE(ASN_BIT_STRING, asn_bits, BOUNDS(0, INT64_MAX));
    asn_bits bits = {memset(asn_arena_alloc(&arena, BLOCK_OCTETS + 1), 0xff, BLOCK_OCTETS + 1), 16384 + 3};
    asn_octets encoding = encode(type, &bits);
    assert_int_equal(encoding.size, 1 + BLOCK_OCTETS + 2);
    assert_int_equal(encoding.data[0], 0xc1);
    assert_octets((asn_octets){encoding.data + BLOCK_OCTETS, 3}, from_hex("FF 03 E0"));
    output.data[output.size - 1] = 0xff;
    const asn_bits *decoded = decode(type, encoding);
    assert_true(asn_equal(type, &bits, decoded));
    assert_int_equal(decoded->data[BLOCK_OCTETS], 0xe0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        CODEC_TEST(an_arena_keeps_to_its_limit),
        CODEC_TEST(a_claimed_count_is_refused_before_allocating),
        CODEC_TEST(no_list_or_string_of_any_schema_allocates_for_a_false_count),
        CODEC_TEST(a_full_arena_is_an_error),
        CODEC_TEST(depth_is_limited_in_each_direction),
        CODEC_TEST(unset_pointers_are_errors),
        CODEC_TEST(integers_take_the_form_of_their_range),
        CODEC_TEST(strings_are_aligned_by_their_bounds),
        CODEC_TEST(a_long_bit_string_is_fragmented_by_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
