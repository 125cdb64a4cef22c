/* Memory for values that are freed together. Blocks start small and double, so a small value costs little. */
#pragma once

#include <stddef.h>

typedef struct asn_arena_block asn_arena_block;

typedef struct {
    asn_arena_block *block; /* the newest; it links to the others */
    size_t used;            /* bytes handed out since the last reset */
    size_t limit;           /* of `used` */
} asn_arena;

/* Allocates nothing. */
void asn_arena_init(asn_arena *arena, size_t limit_bytes);

/* Zeroed and aligned for any type. NULL at the limit or when malloc fails, but never just because size is 0. */
void *asn_arena_alloc(asn_arena *arena, size_t size);

/* A copy of `size` bytes, or NULL as above. */
void *asn_arena_copy(asn_arena *arena, const void *data, size_t size);

/* Ends the life of all values, and keeps one block so that steady use calls no malloc. */
void asn_arena_reset(asn_arena *arena);

/* Releases everything. The arena keeps its limit and may be used again. */
void asn_arena_free(asn_arena *arena);
