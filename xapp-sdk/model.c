#include "xapp-sdk/model.h"

#include <fnmatch.h>
#include <string.h>

#include "common/text.h"

const lyric_function *model_function(const lyric_node *node, const char *oid_pattern, const char *short_name)
{
    const lyric_function *named = NULL;
    for (size_t i = 0, size = strlen(short_name); node && i < node->function_count; i++) {
        const lyric_function *function = &node->functions[i];
        if (!fnmatch(oid_pattern, function->oid, 0))
            return function;
        /* E2AP v01 has no OID, and some nodes put a name there. Every definition starts with the short name. */
        size_t start = function->definition.size < 2 * size ? function->definition.size : 2 * size;
        if (!named && start && strncmp(function->oid, O_RAN_OID, strlen(O_RAN_OID)) != 0 &&
            memmem(function->definition.data, start, short_name, size))
            named = function;
    }
    return named;
}

char *model_string(asn_arena *arena, asn_text text)
{
    /* Some nodes send a C string's terminator too. */
    while (text.size && !text.data[text.size - 1])
        text.size--;
    char *string = asn_arena_alloc(arena, text.size + 1);
    return string ? text_printable(text, string, text.size + 1) : NULL;
}

uint64_t octets_value(asn_octets octets)
{
    uint64_t value = 0;
    for (size_t i = 0; i < octets.size; i++)
        value = value << 8 | octets.data[i];
    return value;
}

asn_octets octets_of(uint64_t value, size_t size, uint8_t *storage)
{
    for (size_t i = size; i--; value >>= 8)
        storage[i] = (uint8_t)value;
    return (asn_octets){storage, size};
}
