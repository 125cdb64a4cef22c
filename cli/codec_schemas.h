/* The schemas that `lyric decode` and `lyric encode` know by name. */
#pragma once

#include <jansson.h>
#include <stdio.h>

#include "asn1/types.h"
#include "common/base.h"

#define DEFAULT_SCHEMA "e2ap-v07.00"

enum { CODEC_MAX_PARTS = 3 };

typedef struct {
    const char *name;
    const asn_schema *parts[CODEC_MAX_PARTS + 1]; /* the first that has a type defines it; NULL ends them */
    const char *prefix;                           /* of its top-level types, which the user may leave out */
    const char *default_type;                     /* NULL if it has several top-level types */
    /* For an alias whose JSON has another name for the only member of an object. */
    const char *our_member, *its_member;
} codec_schema;

const codec_schema *codec_find_schema(const char *name, problem *why);

/* `name` may be NULL for the default type. */
const asn_type *codec_find_type(const codec_schema *schema, const char *name, problem *why);

/* Renames the only member of each object within `json` that has just the member `from`. */
void codec_rename_member(json_t *json, const char *from, const char *to);

/* A line for each schema, with its top-level types. */
void codec_print_schemas(FILE *out);
