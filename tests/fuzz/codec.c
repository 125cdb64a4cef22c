/*
 * PER and JSON, for every named type of a schema, flat and verbatim. An input is two octets that choose the type, and
 * an encoding. JSON has an octet before those, which chooses the schema.
 */
#include <stdlib.h>
#include <string.h>

#include "asn1/json.h"
#include "asn1/pdu.h"
#include "asn1/value.h"
#include "common/memory.h"
#include "tests/fuzz/maker.h"

enum { TYPE_OCTETS = 2, MADE_SEEDS = 300 };

static asn_arena arena = {.limit = FUZZ_ARENA_LIMIT};
static asn_error error;

static const asn_type *type_of(const asn_schema *schema, const uint8_t *choice)
{
    return schema->types[(size_t)(choice[0] << 8 | choice[1]) % schema->count].type;
}

/* Outside the arena, which the input may fill. */
static void *new_value(const asn_type *type)
{
    return allocate(1, type->size);
}

static uint32_t hash_of(uint32_t hash, const char *name)
{
    while (*name)
        hash = hash * 31 + (uint8_t)*name++;
    return hash;
}

/* One decoder serves all types, so its edges do not tell which members an input has reached. */
static void note_members(json_t *json, const char *parent)
{
    for (size_t i = 0; i < json_array_size(json); i++)
        note_members(json_array_get(json, i), parent);
    for (void *member = json_object_iter(json); member; member = json_object_iter_next(json, member)) {
        fuzz_note_feature(hash_of(hash_of(0, parent), json_object_iter_key(member)));
        note_members(json_object_iter_value(member), json_object_iter_key(member));
    }
}

/* False if it does not encode. */
static bool check_per(const asn_type *type, const void *value)
{
    asn_buffer out = {0};
    bool encodes = asn_encode(type, value, &out, &error);
    if (encodes) {
        void *again = new_value(type);
        REQUIRE(asn_decode(type, (asn_octets){out.data, out.size}, &arena, again, &error),
                "our encoding does not decode: %s", error.text);
        REQUIRE(asn_equal(type, value, again), "%s changes in PER", type->name);
        free(again);
    }
    asn_buffer_free(&out);
    return encodes;
}

static json_t *check_json(const asn_type *type, const void *value)
{
    void *again = new_value(type);
    json_t *json = must(asn_to_json(type, value));
    REQUIRE(asn_from_json(type, json, &arena, again, &error), "our JSON is refused: %s", error.text);
    REQUIRE(asn_equal(type, value, again), "%s changes in JSON", type->name);
    free(again);
    return json;
}

/* The copy must stand alone, so ASan is shown the end of all that the original points to. */
static void *decode_and_copy(const asn_type *type, asn_octets bytes)
{
    asn_arena first = {.limit = FUZZ_ARENA_LIMIT / 8};
    void *value = new_value(type);
    uint8_t *input = memcpy(must(malloc(bytes.size)), bytes.data, bytes.size);
    error.text[0] = '\0';
    bool decoded = asn_decode(type, (asn_octets){input, bytes.size}, &first, value, &error);
    REQUIRE(decoded || *error.text, "%s is refused with no reason", type->name);
    /* What was read of a bad PDU is used to answer it. */
    if (decoded || type->kind == ASN_PDU)
        REQUIRE(asn_copy(type, value, &arena, value), "%s cannot be copied", type->name);
    asn_arena_free(&first);
    free(input);
    if (decoded && (type->kind != ASN_PDU || asn_pdu_message(type, value)))
        return value;
    free(value);
    return NULL;
}

/* Returns its JSON, or NULL if it does not decode. */
static json_t *check_decoding(const asn_type *type, asn_octets bytes, const json_t *verbatim)
{
    void *value = decode_and_copy(type, bytes);
    if (!value)
        return NULL;
    json_t *json = check_json(type, value);
    /* A flat list leaves out the IEs that it does not know, and may then be too short. */
    bool may_be_short = type->verbatim && !json_equal(json, verbatim);
    REQUIRE(check_per(type, value) || (may_be_short && strstr(error.text, ": the size ")),
            "what was decoded does not encode: %s", error.text);
    free(value);
    return json;
}

void per_run(const fuzz_target *target, asn_octets input)
{
    if (input.size < TYPE_OCTETS)
        return;
    const asn_type *type = type_of(target->schema, input.data);
    asn_octets bytes = {input.data + TYPE_OCTETS, input.size - TYPE_OCTETS};
    json_t *verbatim = check_decoding(asn_verbatim(type), bytes, NULL);
    if (type->verbatim) {
        json_t *flat = check_decoding(type, bytes, verbatim);
        REQUIRE(flat || !verbatim || type->kind == ASN_PDU, "only the flat form refuses it: %s", error.text);
        json_decref(flat);
    }
    note_members(verbatim, "");
    json_decref(verbatim);
    asn_arena_free(&arena);
}

static void check_reading(const asn_type *type, const json_t *json)
{
    void *value = new_value(type);
    if (asn_from_json(type, json, &arena, value, &error) && check_per(type, value)) {
        json_t *ours = check_json(type, value);
        char *text = json_dumps(ours, JSON_ENCODE_ANY);
        json_t *parsed = text ? json_loads(text, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL) : NULL;
        REQUIRE(json_equal(ours, parsed), "%s changes as text", type->name);
        json_decref(parsed);
        free(text);
        json_decref(ours);
    }
    free(value);
}

/* The targets that have a schema come first. */
static size_t schema_count(void)
{
    size_t count = 1;
    while (fuzz_targets[count].schema)
        count++;
    return count;
}

void json_run(const fuzz_target *target, asn_octets input)
{
    size_t start = target->json_start;
    if (input.size <= start)
        return;
    json_t *json =
        json_loadb((const char *)input.data + start, input.size - start, JSON_DECODE_ANY | JSON_ALLOW_NUL, NULL);
    if (!json)
        return;
    const asn_type *type = type_of(fuzz_targets[input.data[0] % schema_count()].schema, input.data + 1);
    check_reading(type, json);
    if (type->verbatim)
        check_reading(type->verbatim, json);
    json_decref(json);
    asn_arena_free(&arena);
}

static bool seeding_json;

static void add_seed(const fuzz_target *target, size_t index, asn_octets bytes)
{
    const asn_type *type = asn_verbatim(target->schema->types[index].type);
    const uint8_t head[] = {(uint8_t)(target - fuzz_targets), (uint8_t)(index >> 8), (uint8_t)index};
    void *value = new_value(type);
    bool decodes = asn_decode(type, bytes, &arena, value, NULL);
    if (decodes && seeding_json) {
        json_t *json = asn_to_json(type, value);
        char *text = must(json_dumps(json, JSON_COMPACT | JSON_ENCODE_ANY));
        seed_add((asn_octets){head, sizeof head}, (asn_octets){(const uint8_t *)text, strlen(text)});
        free(text);
        json_decref(json);
    } else if (decodes) {
        seed_add((asn_octets){head + 1, TYPE_OCTETS}, bytes);
    }
    free(value);
    asn_arena_free(&arena);
}

static void add_vector(const fuzz_target *target, const char *type, asn_octets bytes)
{
    for (size_t i = 0; i < target->schema->count; i++)
        if (strcmp(target->schema->types[i].name, type) == 0)
            add_seed(target, i, bytes);
}

static void add_made(const fuzz_target *target, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        maker from;
        size_t index = i % target->schema->count;
        maker_open(&from, seed_noise(KIB, 0));
        add_seed(target, index, make_encoding(&from, target->schema->types[index].type, 0));
        maker_close(&from);
    }
}

void per_seed(const fuzz_target *target)
{
    each_vector(add_vector, target);
    add_made(target, target->schema->count + MADE_SEEDS);
}

void json_seed(const fuzz_target *target)
{
    (void)target;
    seeding_json = true;
    for (const fuzz_target *per = fuzz_targets; per->schema; per++)
        add_made(per, per->schema->count);
    each_vector(add_vector, &fuzz_targets[0]);
}
