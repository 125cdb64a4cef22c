/* Lists that grow in an arena. They must start empty, since their room follows from their count. */
#pragma once

#include <string.h>

#include "common/memory.h"

static inline void *append_item(asn_arena *arena, asn_list *list, size_t size)
{
    if (!(list->count & (list->count - 1))) {
        void *larger = arena_array(arena, 2 * list->count, size);
        list->items = list->count ? memcpy(larger, list->items, list->count * size) : larger;
    }
    return (char *)list->items + list->count++ * size;
}

/* Each returns the new item, zeroed. */
#define APPEND(arena, list) ((__typeof__((list).items))append_item(arena, (asn_list *)&(list), sizeof *(list).items))
#define APPEND_OPTIONAL(arena, parent, member) ((parent).has_##member = true, APPEND(arena, (parent).member))

/* ASN_EACH over a list that may be absent. */
#define EACH_OPTIONAL(item, parent, member)                                                                            \
    for (__typeof__(*(parent).member.items) *item = (parent).member.items;                                             \
         (parent).has_##member && (parent).member.count && item != (parent).member.items + (parent).member.count;      \
         item++)
