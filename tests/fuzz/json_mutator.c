/* Changes to bytes nearly always break the syntax, which only tests jansson. These keep it. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"

enum { MAX_PLACES = 1024 };

static const char odd_values[] =
    "[null, true, false, 0, 1, -1, 2, 255, 256, 65535, 65536, 2147483648, 4294967295, 4294967296, 9223372036854775807,"
    " -9223372036854775808, 0.5, -0.0, 1e308, 5e-324, [], [[]], {}, \"\", \"0\", \"00\", \"0x1,\", \"FFFFFF\", \"NaN\","
    " \"-INF\", \"\\u0000\", \"\\u00ff\", \"\\ud83d\\ude00\", \"notify\", {\"value\": \"80\", \"length\": 1},"
    " {\"unknown_extension\": {\"index\": 99, \"value\": \"00\"}},"
    " {\"id\": 999, \"criticality\": \"ignore\", \"value\": \"00\"}]";

typedef struct {
    json_t *parent, *value;
    const char *key; /* NULL in an array */
    size_t index;
} place;

typedef struct {
    place items[MAX_PLACES];
    size_t count;
} places;

static void collect(places *all, json_t *parent)
{
    void *member = json_object_iter(parent);
    for (size_t i = 0; (member || i < json_array_size(parent)) && all->count < MAX_PLACES; i++) {
        json_t *value = member ? json_object_iter_value(member) : json_array_get(parent, i);
        all->items[all->count++] = (place){parent, value, json_object_iter_key(member), i};
        collect(all, value);
        member = json_object_iter_next(parent, member);
    }
}

/* Takes the value. NULL removes what is there. */
static void put(const place *at, json_t *value)
{
    if (at->key && value)
        json_object_set_new(at->parent, at->key, value);
    else if (at->key)
        json_object_del(at->parent, at->key);
    else if (value)
        json_array_set_new(at->parent, at->index, value);
    else
        json_array_remove(at->parent, at->index);
}

static void change(const place *at, const place *other, unsigned dice)
{
    static json_t *odd;
    if (!odd)
        odd = json_loads(odd_values, JSON_ALLOW_NUL, NULL);
    unsigned kind = dice % 6;
    dice /= 6;
    if (kind == 0)
        put(at, NULL);
    else if (kind == 1)
        put(at, json_deep_copy(other->value));
    else if (kind == 2 && !at->key)
        json_array_append_new(at->parent, json_deep_copy(at->value));
    else if (kind == 2 && other->key)
        json_object_set_new(at->parent, other->key, json_deep_copy(other->value));
    else if (kind == 3 && json_is_integer(at->value))
        put(at, json_integer(json_integer_value(at->value) ^ (json_int_t)(UINT64_C(1) << dice % 64)));
    else
        put(at, json_deep_copy(json_array_get(odd, dice % json_array_size(odd))));
}

size_t json_mutate(uint8_t *text, size_t size, size_t capacity, unsigned seed)
{
    static places all;
    json_t *root = json_loadb((const char *)text, size, JSON_ALLOW_NUL, NULL);
    unsigned short state[3] = {(unsigned short)seed, (unsigned short)(seed >> 16)};
    size_t changed = 0;
    all.count = 0;
    collect(&all, root);
    if (all.count) {
        const place *at = &all.items[(size_t)nrand48(state) % all.count];
        const place *other = &all.items[(size_t)nrand48(state) % all.count];
        change(at, other, (unsigned)nrand48(state));
        changed = json_dumpb(root, (char *)text, capacity, JSON_COMPACT);
    }
    json_decref(root);
    return changed <= capacity ? changed : 0;
}
