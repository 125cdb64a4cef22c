/* A set of RIC Action IDs. */
#pragma once

#include <string.h>

#include "asn1/types.h"

enum { ACTION_IDS = 256 };

typedef struct {
    uint8_t bits[ACTION_IDS / 8];
} action_set;

static inline bool action_set_has(const action_set *set, int64_t id)
{
    return set->bits[id / 8] & 0x80 >> id % 8;
}

static inline void action_set_put(action_set *set, int64_t id, bool member)
{
    uint8_t bit = (uint8_t)(0x80 >> id % 8);
    set->bits[id / 8] = (uint8_t)(member ? set->bits[id / 8] | bit : set->bits[id / 8] & ~bit);
}

static inline bool action_set_equal(const action_set *a, const action_set *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

static inline bool action_set_is_empty(const action_set *set)
{
    return action_set_equal(set, &(action_set){{0}});
}

/* To and from the bus's ActionSet. The octets point into the set. */
static inline asn_octets action_set_octets(const action_set *set)
{
    return (asn_octets){set->bits, action_set_is_empty(set) ? 0 : sizeof set->bits};
}

static inline action_set action_set_read(asn_octets octets)
{
    action_set set = {{0}};
    if (octets.size == sizeof set.bits)
        memcpy(set.bits, octets.data, sizeof set.bits);
    return set;
}
