/* The decoder's position in its input, and the numbers and lengths of X.691 clause 11. Private to the codec. */
#pragma once

#include "asn1/per_rules.h"

typedef struct per_reader per_reader;

struct per_reader {
    const uint8_t *data;
    size_t size;          /* of `data`; a word may be loaded from beyond `end`, but not from beyond this */
    size_t position, end; /* in bits; `end` is that of the innermost open type, and on an octet */
    asn_arena *arena;
    asn_error *error;
    asn_findings *findings;  /* of the enclosing PDU, if any */
    const per_reader *outer; /* if `data` was joined from fragments: a reader that stands at the first of them */
    unsigned depth;
    bool not_understood; /* the current IE holds an unknown enumeration value or alternative */
};

/* Every decoder fills a value that is all zero. */
typedef bool per_decoder(per_reader *reader, const asn_type *type, void *value);

extern per_decoder *const asn_per_decoders[];
per_decoder asn_per_decode_field, asn_per_decode_listed_ie, asn_per_decode_message, asn_per_decode_pdu;

/* Sets the cause, with the reader's offset in the original input. */
void asn_per_refuse(const per_reader *reader, const char *format, ...) __attribute__((cold, format(printf, 2, 3)));
void asn_per_refuse_end(const per_reader *reader) __attribute__((cold));
#define PER_REFUSE(reader, ...) (asn_per_refuse(reader, __VA_ARGS__), false)

/* From the arena. NULL comes with the error set. */
void *asn_per_allocate(per_reader *reader, size_t count, size_t size);

/* `bits` bits from the current position, with zeros after them. They are copied only if they have to move. */
bool asn_per_read_run(per_reader *reader, size_t bits, const uint8_t **data);

/* A general length and that many units of 1 or 8 bits, joined if they come in fragments. */
bool asn_per_read_counted(per_reader *reader, unsigned unit_bits, const uint8_t **data, size_t *count);

/* 11.5.7.4: a constrained number whose range exceeds 64K. */
bool asn_per_read_wide(per_reader *reader, uint64_t span, uint64_t *number);

/* 11.7 and 11.8: a length and that many octets. */
bool asn_per_read_unbounded(per_reader *reader, bool is_signed, uint64_t *number);

/* 11.6: which addition an extended ENUMERATED or CHOICE holds, as an index among all of the type's. */
bool asn_per_read_added_index(per_reader *reader, const asn_type *type, uint32_t *index);

/* 19.7 to 19.9: a SEQUENCE's additions. Those after the `known` first are skipped. */
bool asn_per_read_additions(per_reader *reader, const asn_member *members, size_t known, void *parent);

bool asn_per_read_irregular_open(per_reader *reader, const asn_type *type, void *value);
bool asn_per_check_leftover(per_reader *reader, size_t start);

PER_INLINE bool per_has(const per_reader *reader, size_t bits)
{
    if (PER_RARELY(bits > reader->end - reader->position)) {
        asn_per_refuse_end(reader);
        return false;
    }
    return true;
}

PER_INLINE void per_skip_padding(per_reader *reader)
{
    reader->position = per_aligned(reader->position);
}

/* Up to PER_WORD_BITS. */
PER_INLINE bool per_read_bits(per_reader *reader, unsigned count, uint64_t *bits)
{
    if (!per_has(reader, count))
        return false;
    size_t at = reader->position / 8;
    uint64_t word = 0;
    if (PER_RARELY(at + sizeof word > reader->size)) {
        for (unsigned shift = 56; at < reader->size; shift -= 8)
            word |= (uint64_t)reader->data[at++] << shift;
    } else {
        memcpy(&word, reader->data + at, sizeof word);
        word = be64toh(word);
    }
    /* Two shifts, since a count of 0 would need one by 64. */
    *bits = word << reader->position % 8 >> 1 >> (63 - count);
    reader->position += count;
    return true;
}

PER_INLINE bool per_read_flag(per_reader *reader, bool *flag)
{
    if (!per_has(reader, 1))
        return false;
    *flag = reader->data[reader->position / 8] >> (7 - reader->position % 8) & 1;
    reader->position++;
    return true;
}

PER_INLINE bool per_read_extended(per_reader *reader, const asn_type *type, bool *extended)
{
    *extended = false;
    return !type->extensible || per_read_flag(reader, extended);
}

/* 11.5.7. The caller checks the number against the span. */
PER_INLINE bool per_read_constrained(per_reader *reader, uint64_t span, uint64_t *number)
{
    if (span < UINT8_MAX)
        return per_read_bits(reader, per_bit_width(span), number);
    if (span > UINT16_MAX)
        return asn_per_read_wide(reader, span, number);
    per_skip_padding(reader);
    return per_read_bits(reader, span == UINT8_MAX ? 8 : 16, number);
}

/* 11.9.3.5. Another length follows the units if this one is PER_BLOCK or more. */
PER_INLINE bool per_read_length(per_reader *reader, size_t *length)
{
    per_skip_padding(reader);
    if (!per_has(reader, 8))
        return false;
    const uint8_t *at = reader->data + reader->position / 8;
    if (at[0] < PER_LONG_LENGTH_MARK) {
        *length = at[0];
    } else if (at[0] < PER_FRAGMENT_MARK) {
        if (!per_has(reader, 16))
            return false;
        *length = (size_t)(at[0] - PER_LONG_LENGTH_MARK) << 8 | at[1];
        reader->position += 8;
    } else {
        size_t blocks = at[0] - PER_FRAGMENT_MARK;
        if (blocks < 1 || blocks > PER_MAX_BLOCKS)
            return PER_REFUSE(reader, "%02X does not start a length", at[0]);
        *length = blocks * PER_BLOCK;
    }
    reader->position += 8;
    return true;
}

PER_INLINE bool per_read_octets(per_reader *reader, asn_octets *octets)
{
    return asn_per_read_counted(reader, 8, &octets->data, &octets->size);
}

PER_INLINE bool per_decode(per_reader *reader, const asn_type *type, void *value)
{
    if (type->kind < ASN_SEQUENCE)
        return asn_per_decoders[type->kind](reader, type, value);
    if (PER_RARELY(reader->depth == ASN_MAX_DEPTH))
        return PER_REFUSE(reader, PER_TOO_DEEP);
    reader->depth++;
    bool decoded = asn_per_decoders[type->kind](reader, type, value);
    reader->depth--;
    return decoded;
}

/* 11.1: one value that fills the reader to its end. */
PER_INLINE bool per_decode_whole(per_reader *reader, const asn_type *type, void *value)
{
    size_t start = reader->position;
    if (!per_decode(reader, type, value))
        return false;
    per_skip_padding(reader);
    return reader->position == reader->end || asn_per_check_leftover(reader, start);
}

/* 11.2: a value with its length in front. */
PER_INLINE bool per_decode_open(per_reader *reader, const asn_type *type, void *value)
{
    size_t start = reader->position, end = reader->end, length;
    if (!per_read_length(reader, &length))
        return false;
    if (PER_RARELY(length >= PER_BLOCK || length * 8 > end - reader->position)) {
        reader->position = start;
        return asn_per_read_irregular_open(reader, type, value);
    }
    reader->end = reader->position + length * 8;
    bool decoded = per_decode_whole(reader, type, value);
    reader->end = end;
    return decoded;
}

/* Marks a member as present, and returns where it goes. NULL comes with the error set. */
PER_INLINE void *per_add_member(per_reader *reader, const asn_member *member, void *parent)
{
    void *field = (char *)parent + member->offset;
    if (member->optional)
        *((bool *)parent + member->flag_offset) = true;
    return PER_RARELY(member->indirect) ? *(void **)field = asn_per_allocate(reader, 1, member->type->size) : field;
}
