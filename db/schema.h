/* JSON Schema draft-07, for the keywords that docs/a1.md lists. Every message names a JSON pointer and a rule. */
#pragma once

#include <jansson.h>

#include "asn1/types.h"
#include "common/base.h"

enum { SCHEMA_MAX_DEPTH = 256, SCHEMA_MAX_WORK = 2000000 };

/* Whether the schema is well formed, and schema_check would apply all of it. */
bool schema_vet(json_t *schema, problem *why);

/* For a vetted schema. Also false if the answer would take more depth or work than the bounds allow. */
bool schema_check(json_t *schema, json_t *value, problem *why);

/* ---- Shared by the two ---- */

/* The way to a value, backwards. The root is NULL. */
typedef struct place {
    const struct place *parent;
    const char *key; /* NULL in an array */
    size_t index;
} place;
#define AT_KEY(from, name) (&(const place){.parent = (from), .key = (name)})
#define AT_INDEX(from, number) (&(const place){.parent = (from), .index = (number)})

/* Returns false, with the pointer before the text. */
bool fail_at(problem *why, const place *at, const char *format, ...) PRINTF_LIKE(3, 4);

/* What a reference such as "#/definitions/a" points to, or NULL. */
json_t *schema_resolve(json_t *root, const char *reference);

bool schema_is_integer(const json_t *value);

static inline asn_text schema_text(const json_t *string)
{
    return (asn_text){json_string_value(string), json_string_length(string)};
}
