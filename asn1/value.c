#include "asn1/value.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "asn1/pdu.h"

static bool detach(const asn_type *type, void *value, asn_arena *arena);

static bool detach_bytes(const uint8_t **data, size_t size, asn_arena *arena)
{
    return (*data = asn_arena_copy(arena, *data, size)) != NULL;
}

static bool detach_pointer(const asn_type *type, void **pointer, asn_arena *arena)
{
    return !*pointer || ((*pointer = asn_arena_copy(arena, *pointer, type->size)) && detach(type, *pointer, arena));
}

static bool detach_member(const asn_member *member, char *parent, asn_arena *arena)
{
    void *field = parent + member->offset;
    if (!asn_member_is_present(member, parent)) {
        memset(field, 0, member->indirect ? sizeof(void *) : member->type->size);
        return true;
    }
    return member->indirect ? detach_pointer(member->type, field, arena) : detach(member->type, field, arena);
}

static bool detach_choice(const asn_type *type, void *value, asn_arena *arena)
{
    const asn_member *member = asn_chosen(type, value);
    const asn_extension *unknown = asn_chosen_extension(type, value);
    if (!unknown)
        return !member || detach_member(member, value, arena);
    asn_extension *copy = asn_arena_copy(arena, unknown, sizeof *unknown);
    ((asn_choice_head *)value)->unknown_extension = copy;
    return copy && detach_bytes(&copy->encoding.data, copy->encoding.size, arena);
}

static bool detach_list(const asn_type *type, asn_list *list, asn_arena *arena)
{
    if (!(list->items = asn_arena_copy(arena, list->items, list->count * type->item->size)))
        return false;
    for (size_t i = 0; i < list->count; i++)
        if (!detach(type->item, asn_list_item(type, list, i), arena))
            return false;
    return true;
}

static bool detach_message(const asn_type *type, char *message, asn_arena *arena)
{
    for (uint32_t i = 0; i < type->count; i++) {
        const asn_ie *ie = &type->ies[i];
        if (!asn_ie_is_present(ie, message))
            memset(message + ie->offset, 0, ie->type->size);
        else if (!detach(ie->type, message + ie->offset, arena))
            return false;
    }
    return true;
}

/* Replaces all that a value points to by copies in the arena, and clears what is absent. */
static bool detach(const asn_type *type, void *value, asn_arena *arena)
{
    switch (type->kind) {
    case ASN_NULL:
    case ASN_BOOLEAN:
    case ASN_INTEGER:
    case ASN_REAL:
    case ASN_ENUMERATED:
        return true;
    case ASN_OCTET_STRING: {
        asn_octets *octets = value;
        return detach_bytes(&octets->data, octets->size, arena);
    }
    case ASN_BIT_STRING: {
        asn_bits *bits = value;
        return detach_bytes(&bits->data, (bits->bits + 7) / 8, arena);
    }
    case ASN_ASCII_STRING:
    case ASN_UTF8_STRING: {
        asn_text *text = value;
        return (text->data = asn_arena_copy(arena, text->data, text->size)) != NULL;
    }
    case ASN_SEQUENCE:
        for (uint32_t i = 0; i < type->count; i++)
            if (!detach_member(&type->members[i], value, arena))
                return false;
        return true;
    case ASN_CHOICE:
        return detach_choice(type, value, arena);
    case ASN_LIST:
    case ASN_IE_LIST:
        return detach_list(type, value, arena);
    case ASN_FIELD: {
        asn_field *field = value;
        const asn_ie *ie = asn_ie_by_id(type, field->id);
        return ie ? detach_pointer(ie->type, &field->value, arena)
                  : detach_bytes(&field->unknown.data, field->unknown.size, arena);
    }
    case ASN_MESSAGE:
        return detach_message(type, value, arena);
    case ASN_PDU: {
        const asn_message *message = asn_pdu_message(type, value);
        return !message || detach_message(message->type, (char *)value + message->offset, arena);
    }
    }
    return false;
}

bool asn_copy(const asn_type *type, const void *from, asn_arena *arena, void *to)
{
    memmove(to, from, type->size);
    return detach(type, to, arena);
}

static bool same_bytes(const void *a, size_t a_size, const void *b, size_t b_size)
{
    return a_size == b_size && (!a_size || memcmp(a, b, a_size) == 0);
}

static bool same_octets(const asn_octets *a, const asn_octets *b)
{
    return same_bytes(a->data, a->size, b->data, b->size);
}

static bool same_text(const asn_text *a, const asn_text *b)
{
    return same_bytes(a->data, a->size, b->data, b->size);
}

static bool same_bits(const asn_bits *a, const asn_bits *b)
{
    size_t whole = a->bits / 8, rest = a->bits % 8;
    return a->bits == b->bits && same_bytes(a->data, whole, b->data, whole) &&
           (!rest || (a->data[whole] ^ b->data[whole]) >> (8 - rest) == 0);
}

static bool same_real(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

/* NULL stands for a value that is absent. */
static bool same_if_present(const asn_type *type, const void *a, const void *b)
{
    return a && b ? asn_equal(type, a, b) : a == b;
}

static bool same_member(const asn_member *member, const void *a, const void *b)
{
    return same_if_present(member->type, asn_member_is_present(member, a) ? asn_member_value(member, a) : NULL,
                           asn_member_is_present(member, b) ? asn_member_value(member, b) : NULL);
}

static bool same_choice(const asn_type *type, const void *a, const void *b)
{
    const asn_member *member = asn_chosen(type, a);
    if (member != asn_chosen(type, b))
        return false;
    if (member)
        return same_member(member, a, b);
    const asn_extension *x = asn_chosen_extension(type, a), *y = asn_chosen_extension(type, b);
    return x && y ? x->index == y->index && same_octets(&x->encoding, &y->encoding) : x == y;
}

static bool same_list(const asn_type *type, const asn_list *a, const asn_list *b)
{
    if (a->count != b->count)
        return false;
    for (size_t i = 0; i < a->count; i++)
        if (!asn_equal(type->item, asn_list_item(type, a, i), asn_list_item(type, b, i)))
            return false;
    return true;
}

static bool same_field(const asn_type *type, const asn_field *a, const asn_field *b)
{
    const asn_ie *ie = asn_ie_by_id(type, a->id);
    return a->id == b->id && a->criticality == b->criticality &&
           (ie ? same_if_present(ie->type, a->value, b->value) : same_octets(&a->unknown, &b->unknown));
}

static bool same_message(const asn_type *type, const char *a, const char *b)
{
    for (uint32_t i = 0; i < type->count; i++) {
        const asn_ie *ie = &type->ies[i];
        if (!same_if_present(ie->type, asn_ie_is_present(ie, a) ? a + ie->offset : NULL,
                             asn_ie_is_present(ie, b) ? b + ie->offset : NULL))
            return false;
    }
    return true;
}

static bool same_pdu(const asn_type *type, const char *a, const char *b)
{
    const asn_message *message = asn_pdu_message(type, a);
    return message == asn_pdu_message(type, b) &&
           (!message || same_message(message->type, a + message->offset, b + message->offset));
}

bool asn_equal(const asn_type *type, const void *a, const void *b)
{
    switch (type->kind) {
    case ASN_NULL:
        return true;
    case ASN_BOOLEAN:
    case ASN_INTEGER:
    case ASN_ENUMERATED:
        return memcmp(a, b, type->size) == 0;
    case ASN_REAL:
        return same_real(*(const double *)a, *(const double *)b);
    case ASN_OCTET_STRING:
        return same_octets(a, b);
    case ASN_BIT_STRING:
        return same_bits(a, b);
    case ASN_ASCII_STRING:
    case ASN_UTF8_STRING:
        return same_text(a, b);
    case ASN_SEQUENCE:
        for (uint32_t i = 0; i < type->count; i++)
            if (!same_member(&type->members[i], a, b))
                return false;
        return true;
    case ASN_CHOICE:
        return same_choice(type, a, b);
    case ASN_LIST:
    case ASN_IE_LIST:
        return same_list(type, a, b);
    case ASN_FIELD:
        return same_field(type, a, b);
    case ASN_MESSAGE:
        return same_message(type, a, b);
    case ASN_PDU:
        return same_pdu(type, a, b);
    }
    return false;
}

const char *asn_enum_name(const asn_type *type, int64_t value)
{
    return value >= 0 && value < type->count ? type->names[value] : "unknown";
}

const char *asn_choice_name(const asn_type *type, int64_t choice)
{
    return choice >= 1 && choice <= type->count ? type->members[choice - 1].name : "unknown";
}

const asn_type *asn_schema_find(const asn_schema *schema, const char *name)
{
    const asn_type *similar = NULL;
    size_t similar_count = 0;
    for (const asn_named_type *named = schema->types; named < schema->types + schema->count; named++) {
        if (strcmp(named->name, name) == 0)
            return named->type;
        if (strcasecmp(named->name, name) == 0) {
            similar = named->type;
            similar_count++;
        }
    }
    return similar_count == 1 ? similar : NULL;
}
