#include "asn1/per_reader.h"

#include <stdarg.h>
#include <stdio.h>

/* Where a byte of the reader's data was in the original input. */
static size_t input_offset(const per_reader *reader, size_t offset)
{
    if (!reader->outer)
        return offset;
    per_reader fragments = *reader->outer;
    size_t length;
    fragments.error = NULL;
    while (per_read_length(&fragments, &length) && length >= PER_BLOCK && offset >= length &&
           per_has(&fragments, length * 8)) {
        fragments.position += length * 8;
        offset -= length;
    }
    return input_offset(reader->outer, fragments.position / 8 + offset);
}

void asn_per_refuse(const per_reader *reader, const char *format, ...)
{
    if (!reader->error)
        return;
    char cause[ASN_ERROR_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    asn_error_set(reader->error, "at byte %zu: %s", input_offset(reader, reader->position / 8), cause);
}

void asn_per_refuse_end(const per_reader *reader)
{
    bool of_input = !reader->outer && reader->end / 8 == reader->size;
    asn_per_refuse(reader, of_input ? "the input ends" : "the value runs past the length given for it");
}

/* Returns to the start of a field that has been read, so that the error gives its offset. */
static per_reader *back(per_reader *reader, size_t bits)
{
    reader->position -= bits;
    return reader;
}

void *asn_per_allocate(per_reader *reader, size_t count, size_t size)
{
    size_t total;
    void *memory = __builtin_mul_overflow(count, size, &total) ? NULL : asn_arena_alloc(reader->arena, total);
    if (!memory)
        asn_per_refuse(reader, "the value needs more memory than its limit of %zu bytes", reader->arena->limit);
    return memory;
}

/* The caller has checked that the bits are there. */
static void copy_bits(per_reader *reader, size_t bits, uint8_t *to)
{
    const uint8_t *from = reader->data + reader->position / 8;
    unsigned shift = reader->position % 8;
    size_t size = (bits + 7) / 8;
    if (!shift)
        memcpy(to, from, size);
    else
        for (size_t i = 0; i < size; i++)
            to[i] = (uint8_t)(from[i] << shift | (8 * (i + 1) < shift + bits ? from[i + 1] >> (8 - shift) : 0));
    if (bits % 8)
        to[size - 1] &= (uint8_t)(0xff00 >> bits % 8);
    reader->position += bits;
}

bool asn_per_read_run(per_reader *reader, size_t bits, const uint8_t **data)
{
    if (!per_has(reader, bits))
        return false;
    const uint8_t *start = reader->data + reader->position / 8;
    if (reader->position % 8 == 0 && (bits % 8 == 0 || (uint8_t)(start[bits / 8] << bits % 8) == 0)) {
        *data = start;
        reader->position += bits;
        return true;
    }
    uint8_t *copy = asn_per_allocate(reader, (bits + 7) / 8, 1);
    if (copy)
        copy_bits(reader, bits, copy);
    return (*data = copy) != NULL;
}

/* Passes over all fragments and counts their units. If `to` is given, they are copied there. */
static bool walk_fragments(per_reader *reader, unsigned unit_bits, uint8_t *to, size_t *count)
{
    size_t length;
    *count = 0;
    do {
        if (!per_read_length(reader, &length) || !per_has(reader, length * unit_bits))
            return false;
        if (to)
            copy_bits(reader, length * unit_bits, to + *count * unit_bits / 8);
        else
            reader->position += length * unit_bits;
        *count += length;
    } while (length >= PER_BLOCK);
    return true;
}

static __attribute__((noinline)) bool join_fragments(per_reader *reader, unsigned unit_bits, const uint8_t **data,
                                                     size_t *count)
{
    per_reader ahead = *reader;
    if (!walk_fragments(&ahead, unit_bits, NULL, count))
        return false;
    uint8_t *joined = asn_per_allocate(reader, (*count * unit_bits + 7) / 8, 1);
    *data = joined;
    return joined && walk_fragments(reader, unit_bits, joined, count);
}

bool asn_per_read_counted(per_reader *reader, unsigned unit_bits, const uint8_t **data, size_t *count)
{
    if (!per_read_length(reader, count))
        return false;
    if (PER_RARELY(*count >= PER_BLOCK))
        return join_fragments(back(reader, 8), unit_bits, data, count);
    return asn_per_read_run(reader, *count * unit_bits, data);
}

/* One to eight octets. */
static bool read_number(per_reader *reader, size_t size, bool is_signed, uint64_t *number)
{
    if (!per_has(reader, size * 8))
        return false;
    const uint8_t *at = reader->data + reader->position / 8;
    uint64_t result = is_signed && at[0] & 0x80 ? UINT64_MAX : 0;
    for (size_t i = 0; i < size; i++)
        result = result << 8 | at[i];
    reader->position += size * 8;
    *number = result;
    return true;
}

bool asn_per_read_wide(per_reader *reader, uint64_t span, uint64_t *number)
{
    unsigned most = per_octet_width(span), width = per_bit_width(most - 1);
    uint64_t extra;
    if (!per_read_bits(reader, width, &extra))
        return false;
    if (extra >= most)
        return PER_REFUSE(back(reader, width), "a number of at most %u octets claims %" PRIu64, most, extra + 1);
    per_skip_padding(reader);
    return read_number(reader, extra + 1, false, number);
}

bool asn_per_read_unbounded(per_reader *reader, bool is_signed, uint64_t *number)
{
    size_t start = per_aligned(reader->position), size;
    if (!per_read_length(reader, &size))
        return false;
    if (size < 1 || size > sizeof *number)
        return PER_REFUSE(back(reader, reader->position - start), "a number takes 1 to 8 octets, not %zu", size);
    return read_number(reader, size, is_signed, number);
}

bool asn_per_read_added_index(per_reader *reader, const asn_type *type, uint32_t *index)
{
    bool large;
    uint64_t number;
    if (!per_read_flag(reader, &large) ||
        !(large ? asn_per_read_unbounded(reader, false, &number) : per_read_bits(reader, 6, &number)))
        return false;
    if (number > PER_MAX_INDEX - type->root_count)
        return PER_REFUSE(reader, "no type has %" PRIu64 " extensions", number);
    *index = type->root_count + (uint32_t)number;
    reader->not_understood |= *index >= type->count;
    return true;
}

/* 11.9.3.4. */
static bool read_bitmap_size(per_reader *reader, size_t *size)
{
    bool large;
    uint64_t less_one;
    if (!per_read_flag(reader, &large))
        return false;
    if (large)
        return per_read_length(reader, size) &&
               (*size < PER_BLOCK || PER_REFUSE(reader, "no type has %zu extensions", *size));
    if (!per_read_bits(reader, 6, &less_one))
        return false;
    *size = less_one + 1;
    return true;
}

bool asn_per_read_additions(per_reader *reader, const asn_member *members, size_t known, void *parent)
{
    size_t size, skipped;
    if (!read_bitmap_size(reader, &size) || !per_has(reader, size))
        return false;
    size_t bitmap = reader->position;
    reader->position += size;
    for (size_t i = 0; i < size; i++) {
        if (!(reader->data[(bitmap + i) / 8] & 0x80 >> (bitmap + i) % 8))
            continue;
        if (i < known) {
            void *field = per_add_member(reader, &members[i], parent);
            if (!field || !per_decode_open(reader, members[i].type, field))
                return ASN_FAIL_IN(reader->error, members[i].name);
        } else if (!walk_fragments(reader, 8, NULL, &skipped)) {
            return false;
        }
    }
    return true;
}

/* An open type that comes in fragments, or claims more than there is. */
bool asn_per_read_irregular_open(per_reader *reader, const asn_type *type, void *value)
{
    const per_reader start = *reader;
    per_reader inner = start;
    size_t length;
    if (!per_read_length(&inner, &length))
        return false;
    if (length < PER_BLOCK) {
        /* Decoding what there is finds the field that was cut, and keeps the IEs before it. */
        size_t left = (inner.end - inner.position) / 8;
        per_skip_padding(reader);
        return per_decode(&inner, type, value) && PER_REFUSE(reader, "the length is %zu, but %zu follow", length, left);
    }
    if (!join_fragments(reader, 8, &inner.data, &inner.size))
        return false;
    inner.position = 0;
    inner.end = inner.size * 8;
    inner.outer = &start;
    bool decoded = per_decode_whole(&inner, type, value);
    reader->not_understood = inner.not_understood;
    return decoded;
}

bool asn_per_check_leftover(per_reader *reader, size_t start)
{
    size_t left = (reader->end - reader->position) / 8;
    /* 11.1.3: a value of no bits is sent as one octet. */
    if (reader->position != start || left != 1)
        return PER_REFUSE(reader, "%zu %s left after the value", left, left == 1 ? "byte is" : "bytes are");
    reader->position = reader->end;
    return true;
}
