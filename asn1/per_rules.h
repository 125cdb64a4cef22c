/* The rules of X.691 that the decoder and the encoder share. Private to the codec. */
#pragma once

#include <endian.h>
#include <inttypes.h>
#include <string.h>

#include "asn1/pdu.h"
#include "asn1/per.h"
#include "asn1/value.h"

#define PER_INLINE static inline __attribute__((always_inline))
#define PER_RARELY(condition) __builtin_expect(!!(condition), 0)

/* 11.9.3.6 to 11.9.3.8: a length takes one octet, or two, or announces one to four blocks and another length. */
enum { PER_SHORT_LENGTHS = 128, PER_BLOCK = 16384, PER_MAX_BLOCKS = 4, PER_64K = 65536 };
enum { PER_LONG_LENGTH_MARK = 0x80, PER_FRAGMENT_MARK = 0xc0 };

/* 11.6: a "normally small" number below this takes seven bits. */
enum { PER_SMALL_NUMBERS = 64 };

/* The most bits that one word holds wherever in an octet they start. */
enum { PER_WORD_BITS = 56 };

/* The highest index of an enumeration value or an alternative that a later version may add. */
enum { PER_MAX_INDEX = INT32_MAX };

PER_INLINE unsigned per_bit_width(uint64_t number)
{
    return number ? 64 - (unsigned)__builtin_clzll(number) : 0;
}

PER_INLINE unsigned per_octet_width(uint64_t number)
{
    return (per_bit_width(number | 1) + 7) / 8;
}

PER_INLINE size_t per_aligned(size_t position)
{
    return (position + 7) & ~(size_t)7;
}

PER_INLINE uint64_t per_span(const asn_type *type)
{
    return (uint64_t)type->upper - (uint64_t)type->lower;
}

PER_INLINE bool per_size_in_root(const asn_type *type, size_t size)
{
    return size >= (uint64_t)type->lower && size <= (uint64_t)type->upper;
}

/* 16.9 to 16.11, 17.6 to 17.8, 30.5.6 and 30.5.7: whether a string of a bounded size starts on an octet. */
PER_INLINE bool per_string_is_aligned(const asn_type *type, unsigned unit_bits)
{
    if (type->lower == type->upper)
        return type->upper * unit_bits > 16;
    return type->kind != ASN_ASCII_STRING || type->upper * unit_bits >= 16;
}

/* A UTF8String's bounds count characters, and do not show in its encoding (10.3.6). */
static inline bool per_utf8_fits(const asn_type *type, asn_text text, size_t *characters)
{
    size_t continuations = 0;
    if (type->extensible || (type->lower == 0 && text.size <= (uint64_t)type->upper))
        return true;
    *characters = 0;
    for (size_t i = 0; i < text.size; i++) {
        continuations = i && continuations < 3 && (text.data[i] & 0xc0) == 0x80 ? continuations + 1 : 0;
        *characters += !continuations;
    }
    return per_size_in_root(type, *characters);
}

#define PER_BAD_SIZE(type, size) "the size %zu is not in %" PRId64 "..%" PRId64, size, (type)->lower, (type)->upper
#define PER_TOO_DEEP "values nest more than %d deep", ASN_MAX_DEPTH
