/* What every service model's layer reads alike: which function is its own, and a node's texts and numbers. */
#pragma once

#include <lyric/xapp.h>

#include "asn1/arena.h"
#include "asn1/types.h"

#define O_RAN_OID "1.3.6.1.4.1.53148."

/* The function whose OID fits the shell pattern or, failing that, whose definition has the short name. Takes NULL. */
const lyric_function *model_function(const lyric_node *node, const char *oid_pattern, const char *short_name);

/* A node's text as a printable string, or NULL when memory runs out. */
char *model_string(asn_arena *arena, asn_text text);

/* Big-endian numbers of at most 8 octets. `storage` holds the octets. */
uint64_t octets_value(asn_octets octets);
asn_octets octets_of(uint64_t value, size_t size, uint8_t *storage);
