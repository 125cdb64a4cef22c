#include "asn1/per_writer.h"

bool asn_per_grow(per_writer *writer, size_t extra)
{
    asn_buffer *out = writer->out;
    if (writer->out_of_memory || !asn_buffer_reserve(out, writer->position / 8 + extra - out->size)) {
        writer->out_of_memory = true;
        return false;
    }
    writer->data = out->data;
    writer->capacity = out->capacity;
    return true;
}

void asn_per_write_run(per_writer *writer, const uint8_t *data, size_t bits)
{
    size_t whole = bits / 8;
    unsigned rest = bits % 8;
    if (writer->position % 8) {
        for (size_t i = 0; i < whole; i++)
            per_write_bits(writer, 8, data[i]);
    } else if (whole && per_reserve(writer, whole)) {
        memcpy(writer->data + writer->position / 8, data, whole);
        writer->position += whole * 8;
    }
    if (rest)
        per_write_bits(writer, rest, data[whole] >> (8 - rest));
}

void asn_per_write_counted(per_writer *writer, unsigned unit_bits, const uint8_t *data, size_t count)
{
    for (;;) {
        size_t part = per_write_length(writer, count);
        asn_per_write_run(writer, data, part * unit_bits);
        if (part < PER_BLOCK)
            return;
        data += part * unit_bits / 8;
        count -= part;
    }
}

/* The low `size` octets. */
static void write_number(per_writer *writer, unsigned size, uint64_t number)
{
    if (size * 8 > PER_WORD_BITS) {
        per_write_aligned(writer, 8, number >> PER_WORD_BITS);
        size--;
    }
    per_write_aligned(writer, size * 8, number & ((UINT64_C(1) << size * 8) - 1));
}

void asn_per_write_wide(per_writer *writer, uint64_t span, uint64_t number)
{
    unsigned size = per_octet_width(number);
    per_write_bits(writer, per_bit_width(per_octet_width(span) - 1), size - 1);
    write_number(writer, size, number);
}

void asn_per_write_unbounded(per_writer *writer, bool is_signed, uint64_t number)
{
    unsigned size = per_octet_width(!is_signed ? number : ((int64_t)number < 0 ? ~number : number) << 1);
    per_write_aligned(writer, 8, size);
    write_number(writer, size, number);
}

void asn_per_write_small(per_writer *writer, uint32_t number)
{
    if (number < PER_SMALL_NUMBERS) {
        per_write_bits(writer, 7, number);
    } else {
        per_write_bits(writer, 1, 1);
        asn_per_write_unbounded(writer, false, number);
    }
}

/* Moves the value up to make room for its lengths, then moves each fragment down behind its own. */
void asn_per_close_long_open(per_writer *writer, size_t start, size_t size)
{
    size_t fragments = size / PER_64K + (size % PER_64K >= PER_BLOCK);
    size_t shift = fragments + (size % PER_BLOCK >= PER_SHORT_LENGTHS);
    if (!per_reserve(writer, shift))
        return;
    uint8_t *to = writer->data + start - 1;
    const uint8_t *from = memmove(writer->data + start + shift, writer->data + start, size);
    writer->position += shift * 8;
    while (size >= PER_BLOCK) {
        size_t blocks = size < PER_64K ? size / PER_BLOCK : PER_MAX_BLOCKS, part = blocks * PER_BLOCK;
        *to++ = (uint8_t)(PER_FRAGMENT_MARK | blocks);
        memmove(to, from, part);
        to += part;
        from += part;
        size -= part;
    }
    if (size >= PER_SHORT_LENGTHS)
        *to++ = (uint8_t)(PER_LONG_LENGTH_MARK | size >> 8);
    *to = (uint8_t)size;
}
