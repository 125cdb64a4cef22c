/* Operations on values of any type. */
#pragma once

#include "asn1/arena.h"
#include "asn1/types.h"

/* A deep copy, which points only into `arena`. `to` may be `from`. False if the arena is full. */
bool asn_copy(const asn_type *type, const void *from, asn_arena *arena, void *to);

/* Ignores absent members, and a PDU's envelope and findings. NaN equals NaN. */
bool asn_equal(const asn_type *type, const void *a, const void *b);

/* The ASN.1 name, or "unknown" for a value that the schema lacks. Never NULL. */
const char *asn_enum_name(const asn_type *type, int64_t value);
const char *asn_choice_name(const asn_type *type, int64_t choice);

/* The type of that ASN.1 name, or NULL. Case matters only between names that differ in nothing else. */
const asn_type *asn_schema_find(const asn_schema *schema, const char *name);

static inline bool asn_member_is_present(const asn_member *member, const void *parent)
{
    return !member->optional || *((const bool *)parent + member->flag_offset);
}

/* Where a member's value is. NULL only for a pointer that was left unset. */
static inline const void *asn_member_value(const asn_member *member, const void *parent)
{
    const void *field = (const char *)parent + member->offset;
    return member->indirect ? *(const void *const *)field : field;
}

/* Marks a member as present and returns where its value goes, or NULL if it needs memory and the arena is full. */
static inline void *asn_member_add(const asn_member *member, void *parent, asn_arena *arena)
{
    void *field = (char *)parent + member->offset;
    if (member->optional)
        *((bool *)parent + member->flag_offset) = true;
    if (!member->indirect)
        return field;
    return *(void **)field = asn_arena_alloc(arena, member->type->size);
}

/* The alternative that a CHOICE holds, or NULL if it holds none or an unknown one. */
static inline const asn_member *asn_chosen(const asn_type *type, const void *value)
{
    unsigned choice = *(const unsigned *)value;
    return choice && choice <= type->count ? &type->members[choice - 1] : NULL;
}

/* The unknown alternative that a CHOICE holds, or NULL. Its `choice` is then 0. */
static inline const asn_extension *asn_chosen_extension(const asn_type *type, const void *value)
{
    return type->extensible && !*(const unsigned *)value ? ((const asn_choice_head *)value)->unknown_extension : NULL;
}

static inline void *asn_list_item(const asn_type *type, const asn_list *list, size_t index)
{
    return (char *)list->items + index * type->item->size;
}
