/* Decodes the types of X.680. The containers of IEs are in per_decode_ies.c. */
#include "asn1/per_reader.h"
#include "asn1/real.h"

/* Goes back to the last octet that was read, which holds the offending bits. */
static per_reader *at_last_octet(per_reader *reader)
{
    reader->position -= reader->position > 0;
    return reader;
}

static bool decode_null(per_reader *reader, const asn_type *type, void *value)
{
    (void)reader, (void)type, (void)value;
    return true;
}

static bool decode_boolean(per_reader *reader, const asn_type *type, void *value)
{
    (void)type;
    return per_read_flag(reader, value);
}

static bool decode_integer(per_reader *reader, const asn_type *type, void *value)
{
    int64_t *integer = value;
    uint64_t number;
    bool extended;
    if (!per_read_extended(reader, type, &extended))
        return false;
    if (extended || !type->has_lower) {
        if (!asn_per_read_unbounded(reader, true, &number))
            return false;
        *integer = (int64_t)number;
        if (extended || *integer <= type->upper)
            return true;
    } else {
        if (!(type->has_upper ? per_read_constrained(reader, per_span(type), &number)
                              : asn_per_read_unbounded(reader, false, &number)))
            return false;
        *integer = (int64_t)((uint64_t)type->lower + number);
        if (number <= per_span(type))
            return true;
    }
    return PER_REFUSE(at_last_octet(reader), "the number is above its limit of %" PRId64, type->upper);
}

static bool decode_real(per_reader *reader, const asn_type *type, void *value)
{
    (void)type;
    size_t start = per_aligned(reader->position);
    asn_octets contents;
    if (!per_read_octets(reader, &contents))
        return false;
    if (asn_real_read(contents, value))
        return true;
    reader->position = start;
    return PER_REFUSE(reader, "the REAL is malformed");
}

/* Of an ENUMERATED's value or a CHOICE's alternative. */
PER_INLINE bool read_index(per_reader *reader, const asn_type *type, uint32_t *index)
{
    bool extended;
    uint64_t number;
    if (!per_read_extended(reader, type, &extended))
        return false;
    if (extended)
        return asn_per_read_added_index(reader, type, index);
    if (!per_read_constrained(reader, type->root_count - 1, &number))
        return false;
    *index = (uint32_t)number;
    return number < type->root_count ||
           PER_REFUSE(at_last_octet(reader), "the index %" PRIu64 " is not in 0..%u", number, type->root_count - 1);
}

static bool decode_enumerated(per_reader *reader, const asn_type *type, void *value)
{
    return read_index(reader, type, value);
}

/* 11.9.3.3: a size whose upper bound is below 64K. */
PER_INLINE bool read_bounded_size(per_reader *reader, const asn_type *type, size_t *size)
{
    uint64_t number;
    if (!per_read_constrained(reader, per_span(type), &number))
        return false;
    *size = (size_t)type->lower + number;
    return number <= per_span(type) || PER_REFUSE(at_last_octet(reader), PER_BAD_SIZE(type, *size));
}

PER_INLINE bool read_string(per_reader *reader, const asn_type *type, unsigned unit_bits, const uint8_t **data,
                            size_t *size)
{
    bool extended;
    if (!per_read_extended(reader, type, &extended))
        return false;
    if (extended || type->upper >= PER_64K)
        return asn_per_read_counted(reader, unit_bits, data, size) &&
               (extended || per_size_in_root(type, *size) || PER_REFUSE(reader, PER_BAD_SIZE(type, *size)));
    if (!read_bounded_size(reader, type, size))
        return false;
    if (*size && per_string_is_aligned(type, unit_bits))
        per_skip_padding(reader);
    return asn_per_read_run(reader, *size * unit_bits, data);
}

static bool decode_octets(per_reader *reader, const asn_type *type, void *value)
{
    asn_octets *octets = value;
    return read_string(reader, type, 8, &octets->data, &octets->size);
}

static bool decode_bits(per_reader *reader, const asn_type *type, void *value)
{
    asn_bits *bits = value;
    return read_string(reader, type, 1, &bits->data, &bits->bits);
}

static bool decode_text(per_reader *reader, const asn_type *type, void *value)
{
    asn_text *text = value;
    asn_octets octets;
    size_t characters;
    bool is_utf8 = type->kind == ASN_UTF8_STRING;
    if (!(is_utf8 ? per_read_octets(reader, &octets) : decode_octets(reader, type, &octets)))
        return false;
    *text = (asn_text){(const char *)octets.data, octets.size};
    return !is_utf8 || per_utf8_fits(type, *text, &characters) || PER_REFUSE(reader, PER_BAD_SIZE(type, characters));
}

static bool decode_sequence(per_reader *reader, const asn_type *type, void *value)
{
    bool extended;
    if (!per_read_extended(reader, type, &extended) || !per_has(reader, type->optional_count))
        return false;
    size_t flag = reader->position;
    reader->position += type->optional_count;
    for (uint32_t i = 0; i < type->root_count; i++) {
        const asn_member *member = &type->members[i];
        if (member->optional) {
            bool present = reader->data[flag / 8] & 0x80 >> flag % 8;
            flag++;
            if (!present)
                continue;
        }
        void *field = per_add_member(reader, member, value);
        if (!field || !per_decode(reader, member->type, field))
            return ASN_FAIL_IN(reader->error, member->name);
    }
    if (!extended)
        return true;
    size_t known = type->count - type->root_count;
    return asn_per_read_additions(reader, known ? type->members + type->root_count : NULL, known, value);
}

static bool decode_choice(per_reader *reader, const asn_type *type, void *value)
{
    uint32_t index;
    if (!read_index(reader, type, &index))
        return false;
    if (PER_RARELY(index >= type->count)) {
        asn_extension *unknown = asn_per_allocate(reader, 1, sizeof *unknown);
        if (!unknown)
            return false;
        unknown->index = index;
        ((asn_choice_head *)value)->unknown_extension = unknown;
        return per_read_octets(reader, &unknown->encoding);
    }
    const asn_member *member = &type->members[index];
    void *field = per_add_member(reader, member, value);
    *(unsigned *)value = index + 1;
    return (field && (index < type->root_count ? per_decode(reader, member->type, field)
                                               : per_decode_open(reader, member->type, field))) ||
           ASN_FAIL_IN(reader->error, member->name);
}

/* Makes room for `count` more items, once the rest of the input could hold them. */
static bool grow_list(per_reader *reader, const asn_type *type, asn_list *list, size_t count, size_t *capacity)
{
    size_t left = reader->end - reader->position;
    if (count * type->item_min_bits > left)
        return PER_REFUSE(reader, "%zu items cannot fit in the %zu bytes that are left", count, left / 8);
    if (list->count + count <= *capacity)
        return true;
    *capacity = count + (count < PER_BLOCK ? list->count : 2 * list->count);
    /* Items of no size cost a byte too, so that the arena's limit bounds their number. */
    void *items = asn_per_allocate(reader, *capacity, type->item->size ? type->item->size : 1);
    if (items && list->count)
        memcpy(items, list->items, list->count * type->item->size);
    list->items = items;
    return items != NULL;
}

static bool decode_list(per_reader *reader, const asn_type *type, void *value)
{
    asn_list *list = value;
    size_t total = 0, capacity = 0, count;
    bool extended;
    if (!per_read_extended(reader, type, &extended))
        return false;
    bool bounded = !extended && type->upper < PER_64K;
    do {
        if (!(bounded ? read_bounded_size(reader, type, &count) : per_read_length(reader, &count)))
            return false;
        if (!extended && total + count > (uint64_t)type->upper)
            return PER_REFUSE(at_last_octet(reader), PER_BAD_SIZE(type, total + count));
        if (!grow_list(reader, type, list, count, &capacity))
            return false;
        for (size_t end = total + count; total < end; total++) {
            if (!(type->kind == ASN_IE_LIST ? asn_per_decode_listed_ie(reader, type, list)
                                            : per_decode(reader, type->item, asn_list_item(type, list, list->count++))))
                return ASN_FAIL_AT(reader->error, total);
        }
    } while (!bounded && count >= PER_BLOCK);
    return extended || per_size_in_root(type, total) || PER_REFUSE(reader, PER_BAD_SIZE(type, total));
}

per_decoder *const asn_per_decoders[] = {
    [ASN_NULL] = decode_null,           [ASN_BOOLEAN] = decode_boolean,       [ASN_INTEGER] = decode_integer,
    [ASN_REAL] = decode_real,           [ASN_ENUMERATED] = decode_enumerated, [ASN_OCTET_STRING] = decode_octets,
    [ASN_BIT_STRING] = decode_bits,     [ASN_ASCII_STRING] = decode_text,     [ASN_UTF8_STRING] = decode_text,
    [ASN_SEQUENCE] = decode_sequence,   [ASN_CHOICE] = decode_choice,         [ASN_LIST] = decode_list,
    [ASN_FIELD] = asn_per_decode_field, [ASN_IE_LIST] = decode_list,          [ASN_MESSAGE] = asn_per_decode_message,
    [ASN_PDU] = asn_per_decode_pdu,
};

bool asn_decode(const asn_type *type, asn_octets input, asn_arena *arena, void *value, asn_error *error)
{
    per_reader reader = {.data = input.data, .size = input.size, .end = input.size * 8, .arena = arena, .error = error};
    /* A PDU is as large as its largest message, so its decoder clears only the one that it finds. */
    memset(value, 0, type->kind == ASN_PDU ? offsetof(asn_pdu_head, findings.items) : type->size);
    if (!input.size)
        reader.data = (const uint8_t *)"";
    return per_decode_whole(&reader, type, value) || ASN_FAIL_IN(error, type->name);
}
