#include "tests/fuzz/maker.h"

#include <string.h>
#include <sys/param.h>

#include "asn1/pdu.h"
#include "asn1/value.h"
#include "common/memory.h"

enum { MOST_VALUES = 2000, DEEP = 24, LONGEST_LIST = 40 };

void maker_open(maker *from, asn_octets tape)
{
    *from = (maker){.tape = tape};
    asn_arena_init(&from->arena, SIZE_MAX);
}

void maker_close(maker *from)
{
    asn_arena_free(&from->arena);
}

unsigned pick(maker *from, size_t count)
{
    if (!from->tape.size || count < 2)
        return 0;
    from->tape.size--;
    return *from->tape.data++ % count;
}

bool rarely(maker *from)
{
    return pick(from, 256) >= 240;
}

static void take_into(maker *from, void *to, size_t size)
{
    size = MIN(size, from->tape.size);
    if (!size)
        return;
    memcpy(to, from->tape.data, size);
    from->tape = (asn_octets){from->tape.data + size, from->tape.size - size};
}

asn_octets take_bytes(maker *from, size_t size)
{
    uint8_t *bytes = arena_array(&from->arena, size, 1);
    take_into(from, bytes, size);
    return (asn_octets){bytes, size};
}

static int64_t make_integer(maker *from, const asn_type *type)
{
    unsigned form = pick(from, 256);
    uint64_t span = (uint64_t)type->upper - (uint64_t)type->lower, offset = 0;
    if (form < 224)
        return MIN(MAX(type->lower, 0) + form % 6, type->upper);
    if (form < 240)
        return form % 2 ? type->upper : type->lower;
    take_into(from, &offset, form % 8 + 1);
    if (form >= 248 && type->extensible)
        return (int64_t)offset;
    return (int64_t)((uint64_t)type->lower + (span == UINT64_MAX ? offset : offset % (span + 1)));
}

static size_t make_size(maker *from, const asn_type *type, size_t usual, size_t most)
{
    size_t span = (size_t)(type->upper - type->lower);
    if (!span && !type->extensible)
        return (size_t)type->lower;
    unsigned form = pick(from, 256);
    size_t extra = form < 248 ? form % usual : pick(from, most);
    return (size_t)type->lower + (form == UINT8_MAX && type->extensible ? extra : MIN(extra, span));
}

static bool make_named(maker *from, const char *name, const asn_type *type, void *value)
{
    return (from->suggest && from->suggest(from, name, type, value)) || make_value(from, type, 0, value);
}

static bool make_member(maker *from, const asn_member *member, void *parent)
{
    return make_named(from, member->name, member->type, must(asn_member_add(member, parent, &from->arena)));
}

static bool make_sequence(maker *from, const asn_type *type, void *value)
{
    /* Types with dozens of optional members would otherwise use up the tape. */
    size_t odds = type->count > 12 ? 8 : 2;
    for (const asn_member *member = type->members; member < type->members + type->count; member++)
        if ((!member->optional || pick(from, odds) == 1) && !make_member(from, member, value))
            return false;
    return true;
}

static bool make_choice(maker *from, const asn_type *type, unsigned kind, asn_choice_head *value)
{
    unsigned index = kind ? kind - 1 : pick(from, 256);
    if (index == UINT8_MAX && type->extensible) {
        asn_extension *unknown = arena_array(&from->arena, 1, sizeof *unknown);
        *unknown = (asn_extension){type->count + pick(from, 100), take_bytes(from, 1)};
        value->unknown_extension = unknown;
        return true;
    }
    /* The first alternative may be the one that recurs. */
    index = (index + (from->depth > DEEP ? from->deep_choices++ : 0)) % type->count;
    *(unsigned *)value = index + 1;
    return make_member(from, &type->members[index], value);
}

static bool make_list(maker *from, const asn_type *type, asn_list *list)
{
    list->count = make_size(from, type, from->depth > DEEP / 2 ? 2 : 3, LONGEST_LIST);
    list->items = arena_array(&from->arena, list->count, type->item->size);
    for (size_t i = 0; i < list->count; i++)
        if (!make_named(from, "", type->item, asn_list_item(type, list, i)))
            return false;
    return true;
}

static bool make_message(maker *from, const asn_type *type, char *message)
{
    for (const asn_ie *ie = type->ies; ie < type->ies + type->count; ie++) {
        bool present = ie->presence == ASN_MANDATORY ? pick(from, 256) < 252 : pick(from, 2);
        asn_ie_set_present(ie, message, present);
        if (present && !make_named(from, ie->name, ie->type, message + ie->offset))
            return false;
    }
    return true;
}

static bool make_field(maker *from, const asn_type *type, asn_field *field)
{
    if (!type->count)
        return false;
    const asn_ie *ie = &type->ies[pick(from, type->count)];
    *field = (asn_field){ie->id, ie->criticality, .value = arena_array(&from->arena, 1, ie->type->size)};
    return make_named(from, ie->name, ie->type, field->value);
}

static bool make_by_kind(maker *from, const asn_type *type, unsigned kind, void *value)
{
    switch (type->kind) {
    case ASN_NULL:
        return true;
    case ASN_BOOLEAN:
        *(bool *)value = pick(from, 2);
        return true;
    case ASN_INTEGER:
        *(int64_t *)value = make_integer(from, type);
        return true;
    case ASN_REAL:
        take_into(from, value, sizeof(double));
        return true;
    case ASN_ENUMERATED: {
        unsigned index = pick(from, 256);
        *(uint32_t *)value = index >= 252 && type->extensible ? index : index % type->count;
        return true;
    }
    case ASN_BIT_STRING: {
        size_t bits = make_size(from, type, 16, 256);
        *(asn_bits *)value = (asn_bits){take_bytes(from, (bits + 7) / 8).data, bits};
        return true;
    }
    case ASN_OCTET_STRING:
    case ASN_ASCII_STRING:
    case ASN_UTF8_STRING:
        memcpy(value, (asn_octets[]){take_bytes(from, make_size(from, type, 4, 256))}, sizeof(asn_octets));
        return true;
    case ASN_SEQUENCE:
        return make_sequence(from, type, value);
    case ASN_CHOICE:
        return make_choice(from, type, kind, value);
    case ASN_LIST:
    case ASN_IE_LIST:
        return make_list(from, type, value);
    case ASN_FIELD:
        return make_field(from, type, value);
    case ASN_MESSAGE:
        return make_message(from, type, value);
    case ASN_PDU:
        ((asn_pdu_head *)value)->kind = kind ? kind : 1 + pick(from, type->count - 1);
        const asn_message *message = asn_pdu_message(type, value);
        return make_message(from, message->type, (char *)value + message->offset);
    }
    return false;
}

bool make_value(maker *from, const asn_type *type, unsigned kind, void *value)
{
    if (!from->depth)
        from->values_left = MOST_VALUES;
    if (!from->values_left || from->depth == ASN_MAX_DEPTH)
        return false;
    from->values_left--;
    from->depth++;
    memset(value, 0, type->size);
    bool made = make_by_kind(from, type, kind, value);
    from->depth--;
    return made;
}

asn_octets encoding_of(maker *from, const asn_type *type, const void *value)
{
    asn_buffer out = {0};
    asn_encode(type, value, &out, NULL);
    asn_octets bytes = {must(asn_arena_copy(&from->arena, out.data, out.size)), out.size};
    asn_buffer_free(&out);
    return bytes;
}

asn_octets make_encoding(maker *from, const asn_type *type, unsigned kind)
{
    void *value = arena_array(&from->arena, 1, type->size);
    return make_value(from, type, kind, value) ? encoding_of(from, type, value) : (asn_octets){0};
}

asn_octets maybe_damaged(maker *from, asn_octets bytes)
{
    unsigned form = pick(from, 256);
    if (form < 208 || !bytes.size)
        return bytes;
    if (form >= 252)
        return take_bytes(from, pick(from, 256));
    size_t at = (pick(from, 256) + 256 * (form % 2)) % bytes.size;
    size_t size = form >= 244 ? at : bytes.size;
    uint8_t *copy = must(asn_arena_copy(&from->arena, bytes.data, size));
    if (at < size)
        copy[at] ^= pick(from, 256);
    return (asn_octets){copy, size};
}
