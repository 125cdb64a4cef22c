#include "asn1/arena.h"

#include <sanitizer/asan_interface.h>
#include <stdalign.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = alignof(max_align_t), FIRST_CAPACITY = 256 };

/* What is not handed out is poisoned, so that ASan sees a value that is overrun or outlives a reset. */
struct asn_arena_block {
    asn_arena_block *older;
    size_t capacity, used;
    alignas(ALIGNMENT) char bytes[];
};

void asn_arena_init(asn_arena *arena, size_t limit_bytes)
{
    *arena = (asn_arena){.limit = limit_bytes};
}

static asn_arena_block *add_block(asn_arena *arena, size_t needed)
{
    size_t capacity = arena->block ? 2 * arena->block->capacity : FIRST_CAPACITY;
    if (capacity > arena->limit)
        capacity = arena->limit;
    if (capacity < needed)
        capacity = needed;
    asn_arena_block *block = malloc(sizeof *block + capacity);
    if (!block)
        return NULL;
    *block = (asn_arena_block){.older = arena->block, .capacity = capacity};
    ASAN_POISON_MEMORY_REGION(block->bytes, capacity);
    return arena->block = block;
}

static void *take(asn_arena *arena, size_t size)
{
    static max_align_t nothing;
    if (!size)
        return &nothing;
    if (size > PTRDIFF_MAX / 2 || arena->used > arena->limit || size > arena->limit - arena->used)
        return NULL;
    size_t rounded = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    asn_arena_block *block = arena->block;
    if ((!block || rounded > block->capacity - block->used) && !(block = add_block(arena, rounded)))
        return NULL;
    void *memory = block->bytes + block->used;
    block->used += rounded;
    arena->used += rounded;
    ASAN_UNPOISON_MEMORY_REGION(memory, size);
    return memory;
}

void *asn_arena_alloc(asn_arena *arena, size_t size)
{
    void *memory = take(arena, size);
    return memory ? memset(memory, 0, size) : NULL;
}

void *asn_arena_copy(asn_arena *arena, const void *data, size_t size)
{
    void *memory = take(arena, size);
    return memory && size ? memcpy(memory, data, size) : memory;
}

static void free_blocks(asn_arena_block *block)
{
    while (block) {
        asn_arena_block *older = block->older;
        free(block);
        block = older;
    }
}

void asn_arena_reset(asn_arena *arena)
{
    asn_arena_block *block = arena->block;
    arena->used = 0;
    if (!block)
        return;
    free_blocks(block->older);
    ASAN_POISON_MEMORY_REGION(block->bytes, block->used);
    block->older = NULL;
    block->used = 0;
}

void asn_arena_free(asn_arena *arena)
{
    free_blocks(arena->block);
    asn_arena_init(arena, arena->limit);
}
