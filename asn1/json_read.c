/* Values from JSON. */
#include "asn1/json.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "asn1/hex.h"
#include "asn1/json_names.h"
#include "asn1/pdu.h"
#include "asn1/per.h"
#include "asn1/value.h"

typedef struct {
    asn_arena *arena;
    asn_error *error;
    asn_buffer scratch;
    unsigned depth;
} json_reader;

/* Fills a value that is all zero. */
static bool read_value(json_reader *reader, const asn_type *type, const json_t *json, void *value);

static bool expected(json_reader *reader, const char *what, const json_t *json)
{
    static const char *const found[] = {
        [JSON_OBJECT] = "an object",   [JSON_ARRAY] = "an array",     [JSON_STRING] = "a string",
        [JSON_INTEGER] = "an integer", [JSON_REAL] = "a real number", [JSON_TRUE] = "true",
        [JSON_FALSE] = "false",        [JSON_NULL] = "null",
    };
    return ASN_FAIL(reader->error, "expected %s, found %s", what, json ? found[json_typeof(json)] : "nothing");
}

static bool have_memory(json_reader *reader, const void *memory)
{
    return memory ||
           ASN_FAIL(reader->error, "the value needs more memory than its limit of %zu bytes", reader->arena->limit);
}

static bool is_word(const json_t *json, const char *word)
{
    return json_is_string(json) && json_string_length(json) == strlen(word) && !strcmp(json_string_value(json), word);
}

static bool refuse_name(json_reader *reader, const asn_type *type, const char *name)
{
    char known[ASN_ERROR_SIZE / 2] = "";
    size_t size = 0;
    for (uint32_t i = 0; i < type->count && size < sizeof known; i++)
        size += (size_t)snprintf(known + size, sizeof known - size, "%s%s", i ? ", " : "",
                                 type->kind == ASN_ENUMERATED ? type->names[i] : type->members[i].name);
    return ASN_FAIL(reader->error, "\"%.64s\" is not one of: %s%s", name, known, size < sizeof known ? "" : "...");
}

static bool read_integer(json_reader *reader, const json_t *json, int64_t *integer)
{
    *integer = json_integer_value(json);
    return json_is_integer(json) || expected(reader, "an integer", json);
}

static bool read_natural(json_reader *reader, const json_t *json, uint32_t *natural)
{
    int64_t integer;
    if (!read_integer(reader, json, &integer))
        return false;
    *natural = (uint32_t)integer;
    return *natural == integer || ASN_FAIL(reader->error, "%" PRId64 " is not in 0..%u", integer, UINT32_MAX);
}

static bool read_real(json_reader *reader, const json_t *json, double *real)
{
    if (json_is_number(json))
        *real = json_number_value(json);
    else if (is_word(json, "INF") || is_word(json, "-INF"))
        *real = is_word(json, "INF") ? INFINITY : -INFINITY;
    else if (is_word(json, "NaN") || is_word(json, "-0"))
        *real = is_word(json, "NaN") ? NAN : -0.0;
    else
        return expected(reader, "a number, \"INF\", \"-INF\" or \"NaN\"", json);
    return true;
}

static bool read_enumerated(json_reader *reader, const asn_type *type, const json_t *json, uint32_t *index)
{
    if (type->extensible && json_is_integer(json) && json_integer_value(json) >= type->count)
        return read_natural(reader, json, index);
    if (!json_is_string(json))
        return expected(reader, "the name of a value", json);
    for (*index = 0; *index < type->count; ++*index)
        if (is_word(json, type->names[*index]))
            return true;
    return refuse_name(reader, type, json_string_value(json));
}

static bool read_octets(json_reader *reader, const json_t *json, asn_octets *octets)
{
    if (!json_is_string(json))
        return expected(reader, "a string of hex digits", json);
    reader->scratch.size = 0;
    if (!asn_hex_read(json_string_value(json), json_string_length(json), &reader->scratch, reader->error))
        return false;
    *octets =
        (asn_octets){asn_arena_copy(reader->arena, reader->scratch.data, reader->scratch.size), reader->scratch.size};
    return have_memory(reader, octets->data);
}

/* {"value": hex, key: number}, as a BIT STRING and an unknown alternative are written. */
static bool read_numbered_octets(json_reader *reader, const json_t *json, const char *key, uint32_t *number,
                                 asn_octets *octets)
{
    if (json_object_size(json) != 2)
        return ASN_FAIL(reader->error, "expected an object of \"value\" and \"%s\"", key);
    return (read_natural(reader, json_object_get(json, key), number) || ASN_FAIL_IN(reader->error, key)) &&
           (read_octets(reader, json_object_get(json, "value"), octets) || ASN_FAIL_IN(reader->error, "value"));
}

static bool read_bits(json_reader *reader, const asn_type *type, const json_t *json, asn_bits *bits)
{
    asn_octets octets;
    uint32_t length = (uint32_t)type->lower;
    if (!(type->lower == type->upper && !json_is_object(json)
              ? read_octets(reader, json, &octets)
              : read_numbered_octets(reader, json, "length", &length, &octets)))
        return false;
    size_t size = ((size_t)length + 7) / 8;
    if (octets.size != size)
        return ASN_FAIL(reader->error, "%u bits take %zu hex digits, not %zu", length, 2 * size, 2 * octets.size);
    if (length % 8 && (uint8_t)(octets.data[size - 1] << length % 8))
        return ASN_FAIL(reader->error, "bits are set after the first %u; pad with zeros on the right", length);
    *bits = (asn_bits){octets.data, length};
    return true;
}

static bool read_text(json_reader *reader, const asn_type *type, const json_t *json, asn_text *text)
{
    if (!json_is_string(json))
        return expected(reader, "a string", json);
    size_t size = json_string_length(json);
    uint8_t *data = asn_arena_copy(reader->arena, json_string_value(json), size);
    if (!have_memory(reader, data))
        return false;
    *text = (asn_text){(const char *)data, size};
    if (type->kind == ASN_UTF8_STRING)
        return true;
    /* The reverse of the writer's Latin-1. */
    text->size = 0;
    for (size_t i = 0; i < size; i++) {
        uint8_t byte = data[i];
        if (byte >= 0x80) {
            if (byte > 0xc3 || ++i == size)
                return ASN_FAIL(reader->error, "character %zu does not fit an octet; use ASCII", text->size + 1);
            byte = (uint8_t)(byte << 6 | (data[i] & 0x3f));
        }
        data[text->size++] = byte;
    }
    return true;
}

static const asn_member *find_member(const asn_type *type, const char *name)
{
    for (uint32_t i = 0; i < type->count; i++)
        if (strcmp(type->members[i].name, name) == 0)
            return &type->members[i];
    return NULL;
}

static bool read_member(json_reader *reader, const asn_member *member, const json_t *json, void *parent)
{
    void *field = asn_member_add(member, parent, reader->arena);
    return (have_memory(reader, field) && read_value(reader, member->type, json, field)) ||
           ASN_FAIL_IN(reader->error, member->name);
}

static bool read_sequence(json_reader *reader, const asn_type *type, const json_t *json, void *value)
{
    const char *name;
    json_t *member_json;
    if (!json_is_object(json))
        return expected(reader, "an object", json);
    json_object_foreach((json_t *)json, name, member_json)
    {
        const asn_member *member = find_member(type, name);
        if (!(member ? read_member(reader, member, member_json, value) : refuse_name(reader, type, name)))
            return false;
    }
    for (uint32_t i = 0; i < type->root_count; i++)
        if (!type->members[i].optional && !json_object_get(json, type->members[i].name))
            return ASN_FAIL(reader->error, "the member \"%s\" is missing", type->members[i].name);
    return true;
}

static bool read_choice(json_reader *reader, const asn_type *type, const json_t *json, void *value)
{
    if (!json_is_object(json))
        return expected(reader, "an object", json);
    if (json_object_size(json) != 1)
        return ASN_FAIL(reader->error, "a CHOICE takes one member, not %zu", json_object_size(json));
    void *only = json_object_iter((json_t *)json);
    const char *name = json_object_iter_key(only);
    const asn_member *member = find_member(type, name);
    if (member) {
        *(unsigned *)value = (unsigned)(member - type->members) + 1;
        return read_member(reader, member, json_object_iter_value(only), value);
    }
    if (!type->extensible || strcmp(name, JSON_UNKNOWN_ALTERNATIVE) != 0)
        return refuse_name(reader, type, name);
    asn_extension *unknown = asn_arena_alloc(reader->arena, sizeof *unknown);
    ((asn_choice_head *)value)->unknown_extension = unknown;
    return have_memory(reader, unknown) &&
           read_numbered_octets(reader, json_object_iter_value(only), "index", &unknown->index, &unknown->encoding);
}

static bool read_criticality(json_reader *reader, const json_t *json, asn_criticality *criticality)
{
    for (*criticality = ASN_REJECT; *criticality <= ASN_NOTIFY; ++*criticality)
        if (is_word(json, asn_criticality_name(*criticality)))
            return true;
    return ASN_FAIL(reader->error, "expected reject, ignore or notify");
}

/* The id and the criticality of an IE or of a procedure's message. */
static bool read_head(json_reader *reader, const char *key, const json_t *json, asn_field *field)
{
    if (json_object_size(json) != 3 || !json_object_get(json, "value"))
        return ASN_FAIL(reader->error, "expected an object of \"%s\", \"criticality\" and \"value\"", key);
    return (read_integer(reader, json_object_get(json, key), &field->id) || ASN_FAIL_IN(reader->error, key)) &&
           (read_criticality(reader, json_object_get(json, "criticality"), &field->criticality) ||
            ASN_FAIL_IN(reader->error, "criticality"));
}

static bool read_ie(json_reader *reader, const asn_ie *ie, const json_t *json, void *value)
{
    return read_value(reader, ie->type, json_object_get(json, "value"), value) || ASN_FAIL_IN(reader->error, ie->name);
}

static bool read_field(json_reader *reader, const asn_type *type, const json_t *json, asn_field *field)
{
    if (!read_head(reader, type->key, json, field))
        return false;
    const asn_ie *ie = asn_ie_by_id(type, field->id);
    if (ie)
        return have_memory(reader, field->value = asn_arena_alloc(reader->arena, ie->type->size)) &&
               read_ie(reader, ie, json, field->value);
    if (!json_is_string(json_object_get(json, "value")))
        return ASN_FAIL(reader->error, "the %s %" PRId64 " is not known here; correct it, or give the value in hex",
                        type->key, field->id);
    return read_octets(reader, json_object_get(json, "value"), &field->unknown) || ASN_FAIL_IN(reader->error, "value");
}

/* A flat form has no place for an unknown IE. NULL comes with the error set. */
static const asn_ie *read_known_head(json_reader *reader, const asn_type *type, const json_t *json)
{
    asn_field head;
    if (!read_head(reader, "id", json, &head))
        return NULL;
    const asn_ie *ie = asn_ie_by_id(type, head.id);
    if (!ie)
        asn_error_set(reader->error, "the id %" PRId64 " is not known here", head.id);
    return ie;
}

static bool read_list(json_reader *reader, const asn_type *type, const json_t *json, asn_list *list)
{
    if (!json_is_array(json))
        return expected(reader, "an array", json);
    list->count = json_array_size(json);
    if (!have_memory(reader, list->items = asn_arena_alloc(reader->arena, list->count * type->item->size)))
        return false;
    for (size_t i = 0; i < list->count; i++) {
        const json_t *item_json = json_array_get(json, i);
        void *item = asn_list_item(type, list, i);
        if (!(type->kind == ASN_LIST
                  ? read_value(reader, type->item, item_json, item)
                  : read_known_head(reader, type, item_json) && read_ie(reader, &type->ies[0], item_json, item)))
            return ASN_FAIL_AT(reader->error, i);
    }
    return true;
}

static bool read_message(json_reader *reader, const asn_type *type, const json_t *json, char *message)
{
    const json_t *ies = json_object_get(json, JSON_IES);
    if (!json_is_array(ies) || json_object_size(json) != 1)
        return ASN_FAIL(reader->error, "expected an object with the array \"" JSON_IES "\"");
    for (uint32_t i = 0; i < type->count; i++)
        asn_ie_set_present(&type->ies[i], message, false);
    for (size_t i = 0; i < json_array_size(ies); i++) {
        const asn_ie *ie = read_known_head(reader, type, json_array_get(ies, i));
        if (!ie)
            return ASN_FAIL_AT(reader->error, i);
        if (asn_ie_is_present(ie, message))
            return ASN_FAIL(reader->error, "%s is given twice", ie->name);
        if (!read_ie(reader, ie, json_array_get(ies, i), message + ie->offset))
            return false;
        asn_ie_set_present(ie, message, true);
    }
    return true;
}

static bool read_pdu(json_reader *reader, const asn_type *type, const json_t *json, asn_pdu_head *pdu)
{
    if (json_object_size(json) != 1)
        return expected(reader, "an object of one member", json);
    void *only = json_object_iter((json_t *)json);
    const asn_member *outcome = find_member(type->verbatim, json_object_iter_key(only));
    const json_t *field = json_object_iter_value(only);
    asn_field head;
    if (!outcome)
        return refuse_name(reader, type->verbatim, json_object_iter_key(only));
    if (!read_head(reader, outcome->type->key, field, &head))
        return ASN_FAIL_IN(reader->error, outcome->name);
    pdu->outcome = (asn_outcome)(outcome - type->verbatim->members);
    pdu->kind = asn_pdu_kind(type, head.id, pdu->outcome);
    if (!pdu->kind)
        return ASN_FAIL(reader->error, "procedure %" PRId64 " has no %s", head.id, outcome->name);
    pdu->has_envelope = true;
    pdu->procedure_code = (uint8_t)head.id;
    pdu->criticality = head.criticality;
    const asn_message *message = &type->messages[pdu->kind];
    return read_value(reader, message->type, json_object_get(field, "value"), (char *)pdu + message->offset) ||
           ASN_FAIL_IN(reader->error, message->name);
}

static bool read_by_kind(json_reader *reader, const asn_type *type, const json_t *json, void *value)
{
    switch (type->kind) {
    case ASN_NULL:
        return json_is_null(json) || expected(reader, "null", json);
    case ASN_BOOLEAN:
        *(bool *)value = json_is_true(json);
        return json_is_boolean(json) || expected(reader, "true or false", json);
    case ASN_INTEGER:
        return read_integer(reader, json, value);
    case ASN_REAL:
        return read_real(reader, json, value);
    case ASN_ENUMERATED:
        return read_enumerated(reader, type, json, value);
    case ASN_OCTET_STRING:
        return read_octets(reader, json, value);
    case ASN_BIT_STRING:
        return read_bits(reader, type, json, value);
    case ASN_ASCII_STRING:
    case ASN_UTF8_STRING:
        return read_text(reader, type, json, value);
    case ASN_SEQUENCE:
        return read_sequence(reader, type, json, value);
    case ASN_CHOICE:
        return read_choice(reader, type, json, value);
    case ASN_LIST:
    case ASN_IE_LIST:
        return read_list(reader, type, json, value);
    case ASN_FIELD:
        return read_field(reader, type, json, value);
    case ASN_MESSAGE:
        return read_message(reader, type, json, value);
    case ASN_PDU:
        return read_pdu(reader, type, json, value);
    }
    return false;
}

static bool read_value(json_reader *reader, const asn_type *type, const json_t *json, void *value)
{
    if (reader->depth == ASN_MAX_DEPTH && type->kind >= ASN_SEQUENCE)
        return ASN_FAIL(reader->error, "values nest more than %d deep", ASN_MAX_DEPTH);
    reader->depth++;
    bool read = read_by_kind(reader, type, json, value);
    reader->depth--;
    return read;
}

bool asn_from_json(const asn_type *type, const json_t *json, asn_arena *arena, void *value, asn_error *error)
{
    json_reader reader = {.arena = arena, .error = error};
    memset(value, 0, type->size);
    bool read = read_value(&reader, type, json, value);
    asn_buffer_free(&reader.scratch);
    return read || ASN_FAIL_IN(error, type->name);
}
