/*
 * Reads the fuzzer's input as a tape of decisions, and makes values of any type from it. Valid messages reach the
 * logic behind a decoder, which random bytes seldom do. A zero makes the plainest choice, as does a tape that has
 * ended.
 */
#pragma once

#include "tests/fuzz/fuzz.h"

typedef struct maker maker;

struct maker {
    asn_octets tape; /* what is left */
    asn_arena arena; /* of all that is made */
    /* Optional. May fill a value with what the code under test knows. `name` is that of its member or IE. */
    bool (*suggest)(maker *from, const char *name, const asn_type *type, void *value);
    unsigned depth, deep_choices;
    size_t values_left;
};

void maker_open(maker *from, asn_octets tape);
void maker_close(maker *from);

/* Below `count`, which is at most 256. */
unsigned pick(maker *from, size_t count);
#define PICK_FROM(from, array) ((array)[pick(from, COUNT_OF(array))])
/* True of one byte in 16. */
bool rarely(maker *from);
asn_octets take_bytes(maker *from, size_t size);

/* False if it would be too large. A CHOICE or a PDU is of that alternative or kind, or if that is 0, of any. */
bool make_value(maker *from, const asn_type *type, unsigned kind, void *value);
/* Both are empty if none could be made. */
asn_octets encoding_of(maker *from, const asn_type *type, const void *value);
asn_octets make_encoding(maker *from, const asn_type *type, unsigned kind);
/* Mostly the bytes themselves; else a damaged copy, or others from the tape. */
asn_octets maybe_damaged(maker *from, asn_octets bytes);
