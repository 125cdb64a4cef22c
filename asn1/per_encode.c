/* Encodes the types of X.680, and the containers of IEs. */
#include "asn1/per_writer.h"
#include "asn1/real.h"

typedef bool per_encoder(per_writer *writer, const asn_type *type, const void *value);

static per_encoder *const encoders[ASN_PDU + 1];

PER_INLINE bool encode(per_writer *writer, const asn_type *type, const void *value)
{
    if (PER_RARELY(!value))
        return ASN_FAIL(writer->error, "the pointer is NULL");
    if (type->kind < ASN_SEQUENCE)
        return encoders[type->kind](writer, type, value);
    if (PER_RARELY(writer->depth == ASN_MAX_DEPTH))
        return ASN_FAIL(writer->error, PER_TOO_DEEP);
    writer->depth++;
    bool encoded = encoders[type->kind](writer, type, value);
    writer->depth--;
    return encoded;
}

/* An open type, after some whole octets that are written along with the place for its length. */
PER_INLINE bool encode_open(per_writer *writer, unsigned head_bits, uint64_t head, const asn_type *type,
                            const void *value)
{
    per_write_aligned(writer, head_bits + 8, head << 8);
    size_t start = writer->position / 8;
    if (!encode(writer, type, value))
        return false;
    per_close_open(writer, start);
    return true;
}

/* With a general length, as a UTF8String and the content of an unknown open type have. */
static bool write_octets(per_writer *writer, asn_octets encoding)
{
    if (encoding.size && !encoding.data)
        return ASN_FAIL(writer->error, "the pointer is NULL");
    asn_per_write_counted(writer, 8, encoding.data, encoding.size);
    return true;
}

static bool encode_null(per_writer *writer, const asn_type *type, const void *value)
{
    (void)writer, (void)type, (void)value;
    return true;
}

static bool encode_boolean(per_writer *writer, const asn_type *type, const void *value)
{
    (void)type;
    per_write_bits(writer, 1, *(const bool *)value);
    return true;
}

static bool encode_integer(per_writer *writer, const asn_type *type, const void *value)
{
    int64_t integer = *(const int64_t *)value;
    bool extended = integer < type->lower || integer > type->upper;
    if (type->extensible)
        per_write_bits(writer, 1, extended);
    else if (extended)
        return ASN_FAIL(writer->error, "%" PRId64 " is not in %" PRId64 "..%" PRId64, integer, type->lower,
                        type->upper);
    uint64_t offset = (uint64_t)integer - (uint64_t)type->lower;
    if (extended || !type->has_lower)
        asn_per_write_unbounded(writer, true, (uint64_t)integer);
    else if (type->has_upper)
        per_write_constrained(writer, per_span(type), offset);
    else
        asn_per_write_unbounded(writer, false, offset);
    return true;
}

static bool encode_real(per_writer *writer, const asn_type *type, const void *value)
{
    (void)type;
    uint8_t contents[ASN_REAL_MAX_SIZE];
    asn_per_write_counted(writer, 8, contents, asn_real_write(*(const double *)value, contents));
    return true;
}

/* Of an ENUMERATED's value or a CHOICE's alternative. */
PER_INLINE bool write_index(per_writer *writer, const asn_type *type, uint32_t index)
{
    bool extended = index >= type->root_count;
    if (extended && (!type->extensible || index > PER_MAX_INDEX))
        return ASN_FAIL(writer->error, "the index %u is not in 0..%u", index, type->count - 1);
    if (type->extensible)
        per_write_bits(writer, 1, extended);
    if (extended)
        asn_per_write_small(writer, index - type->root_count);
    else
        per_write_constrained(writer, type->root_count - 1, index);
    return true;
}

static bool encode_enumerated(per_writer *writer, const asn_type *type, const void *value)
{
    return write_index(writer, type, *(const uint32_t *)value);
}

/* Checks a size, and writes it if it is `bounded`. If not, the caller writes general lengths. */
PER_INLINE bool write_size(per_writer *writer, const asn_type *type, const void *data, size_t size, bool *bounded)
{
    bool extended = !per_size_in_root(type, size);
    if (PER_RARELY(size && !data))
        return ASN_FAIL(writer->error, "the size is %zu, but the pointer is NULL", size);
    if (type->extensible)
        per_write_bits(writer, 1, extended);
    else if (extended)
        return ASN_FAIL(writer->error, PER_BAD_SIZE(type, size));
    *bounded = !extended && type->upper < PER_64K;
    if (*bounded)
        per_write_constrained(writer, per_span(type), size - (size_t)type->lower);
    return true;
}

PER_INLINE bool write_string(per_writer *writer, const asn_type *type, unsigned unit_bits, const uint8_t *data,
                             size_t size)
{
    bool bounded;
    if (!write_size(writer, type, data, size, &bounded))
        return false;
    if (!bounded) {
        asn_per_write_counted(writer, unit_bits, data, size);
    } else if (size) {
        if (per_string_is_aligned(type, unit_bits))
            per_pad(writer);
        asn_per_write_run(writer, data, size * unit_bits);
    }
    return true;
}

static bool encode_octets(per_writer *writer, const asn_type *type, const void *value)
{
    const asn_octets *octets = value;
    return write_string(writer, type, 8, octets->data, octets->size);
}

static bool encode_bits(per_writer *writer, const asn_type *type, const void *value)
{
    const asn_bits *bits = value;
    return write_string(writer, type, 1, bits->data, bits->bits);
}

static bool encode_text(per_writer *writer, const asn_type *type, const void *value)
{
    const asn_text *text = value;
    asn_octets octets = {(const uint8_t *)text->data, text->size};
    size_t characters;
    if (type->kind != ASN_UTF8_STRING)
        return encode_octets(writer, type, &octets);
    return write_octets(writer, octets) &&
           (per_utf8_fits(type, *text, &characters) || ASN_FAIL(writer->error, PER_BAD_SIZE(type, characters)));
}

/* 19.7 to 19.9. The compiler allows no more additions than a small number counts. */
static bool encode_additions(per_writer *writer, const asn_type *type, const void *value)
{
    const asn_member *first = type->members + type->root_count, *end = type->members + type->count;
    asn_per_write_small(writer, type->count - type->root_count - 1);
    for (const asn_member *member = first; member < end; member++)
        per_write_bits(writer, 1, asn_member_is_present(member, value));
    for (const asn_member *member = first; member < end; member++)
        if (asn_member_is_present(member, value) &&
            !encode_open(writer, 0, 0, member->type, asn_member_value(member, value)))
            return ASN_FAIL_IN(writer->error, member->name);
    return true;
}

static bool encode_sequence(per_writer *writer, const asn_type *type, const void *value)
{
    bool extended = false;
    for (uint32_t i = type->root_count; i < type->count; i++)
        extended |= asn_member_is_present(&type->members[i], value);
    uint64_t flags = extended;
    unsigned flag_count = type->extensible;
    for (uint32_t i = 0; type->optional_count && i < type->root_count; i++) {
        if (!type->members[i].optional)
            continue;
        flags = flags << 1 | asn_member_is_present(&type->members[i], value);
        if (++flag_count == PER_WORD_BITS) {
            per_write_bits(writer, flag_count, flags);
            flags = flag_count = 0;
        }
    }
    per_write_bits(writer, flag_count, flags);
    for (uint32_t i = 0; i < type->root_count; i++) {
        const asn_member *member = &type->members[i];
        if (asn_member_is_present(member, value) && !encode(writer, member->type, asn_member_value(member, value)))
            return ASN_FAIL_IN(writer->error, member->name);
    }
    return !extended || encode_additions(writer, type, value);
}

static bool encode_choice(per_writer *writer, const asn_type *type, const void *value)
{
    const asn_member *member = asn_chosen(type, value);
    if (!member) {
        const asn_extension *unknown = asn_chosen_extension(type, value);
        if (!unknown)
            return ASN_FAIL(writer->error, "no alternative is chosen");
        if (unknown->index < type->count)
            return ASN_FAIL(writer->error, "alternative %u is not unknown: it is %s", unknown->index,
                            type->members[unknown->index].name);
        return write_index(writer, type, unknown->index) && write_octets(writer, unknown->encoding);
    }
    uint32_t index = (uint32_t)(member - type->members);
    const void *field = asn_member_value(member, value);
    return (write_index(writer, type, index) &&
            (index < type->root_count ? encode(writer, member->type, field)
                                      : encode_open(writer, 0, 0, member->type, field))) ||
           ASN_FAIL_IN(writer->error, member->name);
}

/* An id and a criticality, padded to whole octets. */
PER_INLINE uint64_t field_head(uint64_t id, asn_criticality criticality)
{
    return id << 8 | (unsigned)criticality << 6;
}

PER_INLINE bool encode_ie(per_writer *writer, const asn_ie *ie, const void *value)
{
    return encode_open(writer, 24, field_head(ie->id, ie->criticality), ie->type, value) ||
           ASN_FAIL_IN(writer->error, ie->name);
}

static bool encode_list(per_writer *writer, const asn_type *type, const void *value)
{
    const asn_list *list = value;
    size_t index = 0, part;
    bool bounded;
    if (!write_size(writer, type, list->items, list->count, &bounded))
        return false;
    do {
        part = bounded ? list->count : per_write_length(writer, list->count - index);
        for (size_t end = index + part; index < end; index++) {
            const void *item = asn_list_item(type, list, index);
            if (!(type->kind == ASN_IE_LIST ? encode_ie(writer, &type->ies[0], item)
                                            : encode(writer, type->item, item)))
                return ASN_FAIL_AT(writer->error, index);
        }
    } while (!bounded && part >= PER_BLOCK);
    return true;
}

static bool encode_field(per_writer *writer, const asn_type *type, const void *value)
{
    const asn_field *field = value;
    if (field->id < 0 || field->id > type->upper)
        return ASN_FAIL(writer->error, "the %s %" PRId64 " is not in 0..%" PRId64, type->key, field->id, type->upper);
    if ((unsigned)field->criticality >= ASN_CRITICALITIES)
        return ASN_FAIL(writer->error, "the criticality is not reject, ignore or notify");
    const asn_ie *ie = asn_ie_by_id(type, field->id);
    unsigned head_bits = type->upper > UINT8_MAX ? 24 : 16;
    uint64_t head = field_head((uint64_t)field->id, field->criticality);
    if (ie)
        return encode_open(writer, head_bits, head, ie->type, field->value) || ASN_FAIL_IN(writer->error, ie->name);
    per_write_aligned(writer, head_bits, head);
    return write_octets(writer, field->unknown);
}

static bool encode_message(per_writer *writer, const asn_type *type, const void *value)
{
    uint8_t count = 0;
    /* The extension bit, and two octets for the count. */
    per_write_bits(writer, 1, 0);
    per_write_aligned(writer, 16, 0);
    size_t count_at = writer->position / 8 - 1;
    for (uint32_t i = 0; i < type->count; i++) {
        const asn_ie *ie = &type->ies[i];
        if (!asn_ie_is_present(ie, value))
            continue;
        if (!encode_ie(writer, ie, (const char *)value + ie->offset))
            return false;
        count++;
    }
    if (!writer->out_of_memory)
        writer->data[count_at] = count;
    return true;
}

static bool encode_pdu(per_writer *writer, const asn_type *type, const void *value)
{
    const asn_message *message = asn_pdu_message(type, value);
    if (!message)
        return ASN_FAIL(writer->error, "the kind of message is not set");
    /* The extension bit, and two for the alternative. */
    per_write_bits(writer, 3, message->outcome);
    return encode_open(writer, 16, field_head(message->procedure_code, message->criticality), message->type,
                       (const char *)value + message->offset) ||
           ASN_FAIL_IN(writer->error, message->name);
}

static per_encoder *const encoders[ASN_PDU + 1] = {
    [ASN_NULL] = encode_null,         [ASN_BOOLEAN] = encode_boolean,       [ASN_INTEGER] = encode_integer,
    [ASN_REAL] = encode_real,         [ASN_ENUMERATED] = encode_enumerated, [ASN_OCTET_STRING] = encode_octets,
    [ASN_BIT_STRING] = encode_bits,   [ASN_ASCII_STRING] = encode_text,     [ASN_UTF8_STRING] = encode_text,
    [ASN_SEQUENCE] = encode_sequence, [ASN_CHOICE] = encode_choice,         [ASN_LIST] = encode_list,
    [ASN_FIELD] = encode_field,       [ASN_IE_LIST] = encode_list,          [ASN_MESSAGE] = encode_message,
    [ASN_PDU] = encode_pdu,
};

bool asn_encode(const asn_type *type, const void *value, asn_buffer *out, asn_error *error)
{
    per_writer writer = {
        .out = out, .data = out->data, .capacity = out->capacity, .position = out->size * 8, .error = error};
    if (!encode(&writer, type, value))
        return ASN_FAIL_IN(error, type->name);
    if (writer.position == out->size * 8)
        per_write_bits(&writer, 8, 0);
    if (writer.out_of_memory)
        return ASN_FAIL(error, "out of memory");
    out->size = per_aligned(writer.position) / 8;
    return true;
}
