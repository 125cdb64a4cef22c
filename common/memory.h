/*
 * Allocation for the programs. All that they hold is bounded, so running out of memory is the host's failure: they say
 * so and exit, and start again from what is on disk. The SDK must not use this; it reports the failure to its caller.
 */
#pragma once

#include "asn1/arena.h"
#include "asn1/buffer.h"
#include "asn1/types.h"
#include "common/base.h"

/* From now on a large block goes back to the system once freed, so that a queue's bound is a bound on memory too. */
void return_large_blocks(void);

_Noreturn void out_of_memory(void);
void *must(void *allocated);
void *allocate(size_t count, size_t size);
#define NEW(type) ((type *)allocate(1, sizeof(type)))

/* Zeroed room for a list's items. */
void *arena_array(asn_arena *arena, size_t count, size_t size);
#define ARENA_LIST(arena, list, capacity) ((list).items = arena_array(arena, capacity, sizeof *(list).items))

/* Makes `to` a deep copy that lives in `home`, and frees what `home` held. `from` may point into it. */
void keep_value(const asn_type *type, const void *from, asn_arena *home, void *to);

/* The encoding of a value that we built or decoded, valid until `scratch` is used again. Empty if it has none. */
asn_octets encode_value(const asn_type *type, const void *value, asn_buffer *scratch);
