/* Values as JSON in the style of X.697; docs/codec.md gives the form. Only these functions need jansson. */
#pragma once

#include <jansson.h>

#include "asn1/arena.h"
#include "asn1/error.h"
#include "asn1/types.h"

/* A new reference, or NULL when memory runs out. Every string in it is valid UTF-8, but may hold U+0000. */
json_t *asn_to_json(const asn_type *type, const void *value);

/* Checks the form, and leaves ranges and sizes to asn_encode. The value points only into `arena`. */
bool asn_from_json(const asn_type *type, const json_t *json, asn_arena *arena, void *value, asn_error *error);
