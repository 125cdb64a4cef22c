/* cmocka, and octets, for the unit tests of any folder. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "asn1/arena.h"
#include "asn1/hex.h"

/* In the arena, where ASan sees a read past the end. */
static inline asn_octets hex_in(asn_arena *memory, const char *hex)
{
    asn_buffer bytes = {0};
    assert_true(asn_hex_read(hex, strlen(hex), &bytes, NULL));
    asn_octets octets = {asn_arena_copy(memory, bytes.data, bytes.size), bytes.size};
    asn_buffer_free(&bytes);
    return octets;
}

static inline void assert_octets(asn_octets actual, asn_octets expected)
{
    assert_int_equal(actual.size, expected.size);
    assert_memory_equal(actual.data, expected.data, expected.size);
}
