/* jansson's setters take a NULL container or value as a failure and release the other, which this file relies on. */
#include "asn1/json.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "asn1/hex.h"
#include "asn1/json_names.h"
#include "asn1/pdu.h"
#include "asn1/value.h"

static json_t *with(json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new_nocheck(object, key, value) == 0)
        return object;
    json_decref(object);
    return NULL;
}

static json_t *appended(json_t *array, json_t *value)
{
    if (json_array_append_new(array, value) == 0)
        return array;
    json_decref(array);
    return NULL;
}

static json_t *hex_json(const uint8_t *data, size_t bits)
{
    size_t size = (bits + 7) / 8;
    char *text = asn_hex_string((asn_octets){data, size});
    if (!text)
        return NULL;
    if (bits % 8) {
        uint8_t last = data[size - 1] & (uint8_t)(0xff00 >> bits % 8);
        asn_hex_write((asn_octets){&last, 1}, text + 2 * (size - 1));
    }
    json_t *json = json_stringn_nocheck(text, 2 * size);
    free(text);
    return json;
}

static json_t *octets_json(const asn_octets *octets)
{
    return hex_json(octets->data, octets->size * 8);
}

static json_t *bits_json(const asn_type *type, const asn_bits *bits)
{
    json_t *hex = hex_json(bits->data, bits->bits);
    if (json_bits_are_fixed(type))
        return hex;
    return with(with(json_object(), "value", hex), "length", json_integer((json_int_t)bits->bits));
}

/* Each byte becomes the character of that number, so any text can be shown and none is lost. */
static json_t *latin1_json(const asn_text *text)
{
    char *utf8 = malloc(2 * text->size + 1);
    size_t size = 0;
    if (!utf8)
        return NULL;
    for (size_t i = 0; i < text->size; i++) {
        uint8_t byte = (uint8_t)text->data[i];
        if (byte >= 0x80)
            utf8[size++] = (char)(0xc0 | byte >> 6);
        utf8[size++] = (char)(byte & (byte >= 0x80 ? 0xbf : 0x7f));
    }
    json_t *json = json_stringn_nocheck(utf8, size);
    free(utf8);
    return json;
}

static json_t *text_json(const asn_type *type, const asn_text *text)
{
    json_t *json = type->kind == ASN_UTF8_STRING ? json_stringn(text->data, text->size) : NULL;
    return json ? json : latin1_json(text);
}

static json_t *real_json(double real)
{
    return isfinite(real) ? json_real(real) : json_string(isnan(real) ? "NaN" : real > 0 ? "INF" : "-INF");
}

static json_t *enumerated_json(const asn_type *type, uint32_t index)
{
    return index < type->count ? json_string_nocheck(type->names[index]) : json_integer(index);
}

static json_t *with_member(json_t *object, const asn_member *member, const void *parent)
{
    return with(object, member->name, asn_to_json(member->type, asn_member_value(member, parent)));
}

static json_t *sequence_json(const asn_type *type, const void *value)
{
    json_t *object = json_object();
    for (uint32_t i = 0; i < type->count; i++)
        if (asn_member_is_present(&type->members[i], value))
            object = with_member(object, &type->members[i], value);
    return object;
}

static json_t *choice_json(const asn_type *type, const void *value)
{
    const asn_member *member = asn_chosen(type, value);
    const asn_extension *unknown = asn_chosen_extension(type, value);
    if (member)
        return with_member(json_object(), member, value);
    if (!unknown)
        return json_object();
    json_t *object = with(json_object(), "index", json_integer(unknown->index));
    return with(json_object(), JSON_UNKNOWN_ALTERNATIVE, with(object, "value", octets_json(&unknown->encoding)));
}

static json_t *field_json(const char *key, int64_t id, asn_criticality criticality, json_t *value)
{
    json_t *object = with(json_object(), key, json_integer(id));
    return with(with(object, "criticality", json_string_nocheck(asn_criticality_name(criticality))), "value", value);
}

static json_t *ie_json(const asn_ie *ie, const void *value)
{
    return field_json("id", ie->id, ie->criticality, asn_to_json(ie->type, value));
}

static json_t *verbatim_field_json(const asn_type *type, const asn_field *field)
{
    const asn_ie *ie = asn_ie_by_id(type, field->id);
    json_t *value = ie ? asn_to_json(ie->type, field->value) : octets_json(&field->unknown);
    return field_json(type->key, field->id, field->criticality, value);
}

static json_t *list_json(const asn_type *type, const asn_list *list)
{
    json_t *array = json_array();
    for (size_t i = 0; array && i < list->count; i++) {
        const void *item = asn_list_item(type, list, i);
        array =
            appended(array, type->kind == ASN_IE_LIST ? ie_json(&type->ies[0], item) : asn_to_json(type->item, item));
    }
    return array;
}

static json_t *message_json(const asn_type *type, const char *message)
{
    json_t *array = json_array();
    for (uint32_t i = 0; i < type->count; i++)
        if (asn_ie_is_present(&type->ies[i], message))
            array = appended(array, ie_json(&type->ies[i], message + type->ies[i].offset));
    return with(json_object(), JSON_IES, array);
}

static json_t *pdu_json(const asn_type *type, const char *pdu)
{
    const asn_message *message = asn_pdu_message(type, pdu);
    if (!message)
        return json_object();
    const asn_member *outcome = &type->verbatim->members[message->outcome];
    json_t *value = message_json(message->type, pdu + message->offset);
    return with(json_object(), outcome->name,
                field_json(outcome->type->key, message->procedure_code, message->criticality, value));
}

json_t *asn_to_json(const asn_type *type, const void *value)
{
    if (!value)
        return json_null();
    switch (type->kind) {
    case ASN_NULL:
        return json_null();
    case ASN_BOOLEAN:
        return json_boolean(*(const bool *)value);
    case ASN_INTEGER:
        return json_integer(*(const int64_t *)value);
    case ASN_REAL:
        return real_json(*(const double *)value);
    case ASN_ENUMERATED:
        return enumerated_json(type, *(const uint32_t *)value);
    case ASN_OCTET_STRING:
        return octets_json(value);
    case ASN_BIT_STRING:
        return bits_json(type, value);
    case ASN_ASCII_STRING:
    case ASN_UTF8_STRING:
        return text_json(type, value);
    case ASN_SEQUENCE:
        return sequence_json(type, value);
    case ASN_CHOICE:
        return choice_json(type, value);
    case ASN_LIST:
    case ASN_IE_LIST:
        return list_json(type, value);
    case ASN_FIELD:
        return verbatim_field_json(type, value);
    case ASN_MESSAGE:
        return message_json(type, value);
    case ASN_PDU:
        return pdu_json(type, value);
    }
    return NULL;
}
