/* Values as operators see them in JSON. Each returns a new reference. */
#pragma once

#include <jansson.h>

#include "asn1/arena.h"
#include "common/base.h"
#include "schema/bus.h"

/* With '?' for all but printable ASCII. */
json_t *view_text(asn_text text);
json_t *view_hex(asn_octets bytes);
json_t *view_time(int64_t unix_us);
json_t *view_cause(const e2ap_cause *cause);
json_t *view_outcome(const bus_outcome *outcome);

/* An object's member, or "" unless that is a string. */
static inline const char *view_string_at(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key)) ?: "";
}

/* The other way. Hex as people write it, into the arena. */
bool view_read_hex(const char *member, const char *text, asn_arena *arena, asn_octets *bytes, problem *why);

/* Likewise: the value of an enumeration's name, or -1 with the names in `why`. */
int view_read_enum(const asn_type *type, const char *member, const char *name, problem *why);
