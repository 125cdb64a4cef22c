/*
 * The encoder's output, and the numbers and lengths of X.691 clause 11. Private to the codec.
 * Bits are stored a word at a time, with zeros after them, so padding is only a matter of moving the position.
 */
#pragma once

#include "asn1/per_rules.h"

typedef struct {
    asn_buffer *out; /* its size stays as it was until the value is complete */
    uint8_t *data;   /* with `capacity`, a copy of the buffer's */
    size_t capacity;
    size_t position; /* in bits */
    asn_error *error;
    unsigned depth;
    bool out_of_memory; /* a write was left out, so the output is void */
} per_writer;

bool asn_per_grow(per_writer *writer, size_t extra) __attribute__((cold));

/* Bits from the current position, wherever in an octet that is. */
void asn_per_write_run(per_writer *writer, const uint8_t *data, size_t bits);

/* A general length and that many units of 1 or 8 bits, in fragments if need be. */
void asn_per_write_counted(per_writer *writer, unsigned unit_bits, const uint8_t *data, size_t count);

/* 11.5.7.4: a constrained number whose range exceeds 64K. */
void asn_per_write_wide(per_writer *writer, uint64_t span, uint64_t number);

/* 11.7 and 11.8: a length and that many octets. */
void asn_per_write_unbounded(per_writer *writer, bool is_signed, uint64_t number);

/* 11.6. */
void asn_per_write_small(per_writer *writer, uint32_t number);

void asn_per_close_long_open(per_writer *writer, size_t start, size_t size);

/* Room for `extra` octets from the current one on, and for a word after them. */
PER_INLINE bool per_reserve(per_writer *writer, size_t extra)
{
    extra += sizeof(uint64_t);
    return !PER_RARELY(writer->position / 8 + extra > writer->capacity) || asn_per_grow(writer, extra);
}

PER_INLINE void per_pad(per_writer *writer)
{
    writer->position = per_aligned(writer->position);
}

/* Up to PER_WORD_BITS. `bits` has no others set. */
PER_INLINE void per_write_bits(per_writer *writer, unsigned count, uint64_t bits)
{
    if (!per_reserve(writer, 0))
        return;
    size_t position = writer->position;
    uint8_t *at = writer->data + position / 8;
    unsigned used = position % 8;
    uint64_t word = htobe64((used ? (uint64_t)*at << 56 : 0) | bits << 1 << (63 - used - count));
    memcpy(at, &word, sizeof word);
    writer->position = position + count;
}

PER_INLINE void per_write_aligned(per_writer *writer, unsigned count, uint64_t bits)
{
    per_pad(writer);
    per_write_bits(writer, count, bits);
}

/* 11.5.7. */
PER_INLINE void per_write_constrained(per_writer *writer, uint64_t span, uint64_t number)
{
    if (span < UINT8_MAX)
        per_write_bits(writer, per_bit_width(span), number);
    else if (span <= UINT16_MAX)
        per_write_aligned(writer, span == UINT8_MAX ? 8 : 16, number);
    else
        asn_per_write_wide(writer, span, number);
}

/* 11.9.3.5. Returns how many of the units it announces. Another length follows them if that is PER_BLOCK or more. */
PER_INLINE size_t per_write_length(per_writer *writer, size_t count)
{
    if (count < PER_SHORT_LENGTHS) {
        per_write_aligned(writer, 8, count);
    } else if (count < PER_BLOCK) {
        per_write_aligned(writer, 16, PER_LONG_LENGTH_MARK << 8 | count);
    } else {
        size_t blocks = count < PER_64K ? count / PER_BLOCK : PER_MAX_BLOCKS;
        per_write_aligned(writer, 8, PER_FRAGMENT_MARK | blocks);
        return blocks * PER_BLOCK;
    }
    return count;
}

/* 11.2. The value was written in place from octet `start`, after one octet left free for its length. */
PER_INLINE void per_close_open(per_writer *writer, size_t start)
{
    /* 11.1.3: a value of no bits is sent as one octet. */
    if (PER_RARELY(writer->position == start * 8))
        per_write_bits(writer, 8, 0);
    per_pad(writer);
    size_t size = writer->position / 8 - start;
    if (PER_RARELY(writer->out_of_memory))
        return;
    if (size < PER_SHORT_LENGTHS)
        writer->data[start - 1] = (uint8_t)size;
    else
        asn_per_close_long_open(writer, start, size);
}
