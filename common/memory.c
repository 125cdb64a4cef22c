#include "common/memory.h"

#include <malloc.h>
#include <stdlib.h>

#include "asn1/per.h"
#include "asn1/value.h"
#include "common/log.h"

enum { LARGE_BLOCK = 2 * MIB };

/* Left alone, glibc raises both thresholds to suit the largest block freed, and keeps each copy of a growing queue. */
void return_large_blocks(void)
{
    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
    mallopt(M_TRIM_THRESHOLD, 2 * LARGE_BLOCK);
}

void out_of_memory(void)
{
    log_error(NULL, "out of memory");
    _Exit(EXIT_FAILURE);
}

void *must(void *allocated)
{
    if (!allocated)
        out_of_memory();
    return allocated;
}

void *allocate(size_t count, size_t size)
{
    return must(calloc(count ? count : 1, size));
}

void *arena_array(asn_arena *arena, size_t count, size_t size)
{
    return must(asn_arena_alloc(arena, (count ? count : 1) * size));
}

void keep_value(const asn_type *type, const void *from, asn_arena *home, void *to)
{
    asn_arena fresh;
    asn_arena_init(&fresh, SIZE_MAX);
    if (!asn_copy(type, from, &fresh, to))
        out_of_memory();
    asn_arena_free(home);
    *home = fresh;
}

asn_octets encode_value(const asn_type *type, const void *value, asn_buffer *scratch)
{
    asn_error error;
    scratch->size = 0;
    if (!asn_encode(type, value, scratch, &error))
        log_error(NULL, "cannot encode: %s", error.text);
    return (asn_octets){scratch->data, scratch->size};
}
