/* Whether a schema can be taken. Nothing in one that is taken is silently left unchecked. */
#include <ctype.h>
#include <math.h>
#include <stdarg.h>

#include "common/containers.h"
#include "common/text.h"
#include "db/pattern.h"
#include "db/schema.h"

enum { POINTER_SIZE = 200, REFERENCE_SIZE = 256, MAX_PATTERNS = 256 };

typedef enum {
    ANYTHING,
    TEXT,
    FLAG,
    NUMBER,
    POSITIVE,
    COUNT,
    LIST,
    NAMES,
    TYPES,
    PATTERN,
    DIALECT,
    IDENTITY,
    REFERENCE,
    SCHEMA,
    SCHEMA_LIST,
    SCHEMA_MAP,
    SCHEMA_OR_LIST
} shape;

typedef enum { REMARK, RULE, RULE_IN_PLACE /* applies schemas to the same value */ } role;

static const struct keyword {
    const char *name;
    shape takes;
    role does;
} keywords[] = {
    {"type", TYPES, RULE},
    {"enum", LIST, RULE},
    {"const", ANYTHING, RULE},
    {"minimum", NUMBER, RULE},
    {"maximum", NUMBER, RULE},
    {"exclusiveMinimum", NUMBER, RULE},
    {"exclusiveMaximum", NUMBER, RULE},
    {"multipleOf", POSITIVE, RULE},
    {"minLength", COUNT, RULE},
    {"maxLength", COUNT, RULE},
    {"pattern", PATTERN, RULE},
    {"items", SCHEMA_OR_LIST, RULE},
    {"additionalItems", SCHEMA, RULE},
    {"minItems", COUNT, RULE},
    {"maxItems", COUNT, RULE},
    {"uniqueItems", FLAG, RULE},
    {"properties", SCHEMA_MAP, RULE},
    {"additionalProperties", SCHEMA, RULE},
    {"required", NAMES, RULE},
    {"minProperties", COUNT, RULE},
    {"maxProperties", COUNT, RULE},
    {"allOf", SCHEMA_LIST, RULE_IN_PLACE},
    {"anyOf", SCHEMA_LIST, RULE_IN_PLACE},
    {"oneOf", SCHEMA_LIST, RULE_IN_PLACE},
    {"not", SCHEMA, RULE_IN_PLACE},
    {"if", SCHEMA, RULE_IN_PLACE},
    {"then", SCHEMA, RULE_IN_PLACE},
    {"else", SCHEMA, RULE_IN_PLACE},
    {"$ref", REFERENCE, RULE_IN_PLACE},
    {"definitions", SCHEMA_MAP, REMARK},
    {"$defs", SCHEMA_MAP, REMARK},
    {"$schema", DIALECT, REMARK},
    {"$id", IDENTITY, REMARK},
    {"$comment", TEXT, REMARK},
    {"title", TEXT, REMARK},
    {"description", TEXT, REMARK},
    {"default", ANYTHING, REMARK},
    {"examples", LIST, REMARK},
    {"readOnly", FLAG, REMARK},
    {"writeOnly", FLAG, REMARK},
};

typedef struct {
    json_t *schema;
    enum { UNVISITED, ENTERED, LEFT } mark;
    UT_hash_handle hh;
} subschema;

typedef struct {
    json_t *root;
    subschema *found;
    size_t patterns;
    bool follows_references; /* in the second pass, when every subschema has been found */
    problem *why;
} vetting;

static void write_pointer(const place *at, FILE *out)
{
    if (!at)
        return;
    write_pointer(at->parent, out);
    fputc('/', out);
    if (!at->key)
        fprintf(out, "%zu", at->index);
    for (const char *c = at->key; c && *c; c++)
        if (*c == '~' || *c == '/')
            fputs(*c == '~' ? "~0" : "~1", out);
        else
            fputc(*c, out);
}

bool fail_at(problem *why, const place *at, const char *format, ...)
{
    char pointer[POINTER_SIZE] = "";
    FILE *out = must(fmemopen(pointer, sizeof pointer - 1, "w"));
    write_pointer(at, out);
    fclose(out);
    problem rule;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(rule.text, sizeof rule.text, format, arguments);
    va_end(arguments);
    return fail(why, "at %s: %s", at ? pointer : "the top", rule.text);
}

/* A reference is a URI's fragment, so %XX is undone before the pointer is read. */
static bool decode_fragment(const char *text, char pointer[REFERENCE_SIZE])
{
    if (*text++ != '#' || strlen(text) >= REFERENCE_SIZE)
        return false;
    for (; *text; pointer++) {
        bool is_escape = *text == '%' && isxdigit((uint8_t)text[1]) && isxdigit((uint8_t)text[2]);
        *pointer = (char)(is_escape ? strtol((char[]){text[1], text[2], '\0'}, NULL, 16) : *text);
        if (!*pointer)
            return false;
        text += is_escape ? 3 : 1;
    }
    *pointer = '\0';
    return true;
}

json_t *schema_resolve(json_t *root, const char *reference)
{
    char pointer[REFERENCE_SIZE];
    if (!decode_fragment(reference, pointer))
        return NULL;
    const char *at = pointer;
    while (root && *at == '/') {
        char key[REFERENCE_SIZE];
        size_t size = 0;
        for (at++; *at && *at != '/'; at++)
            if (*at == '~' && (at[1] == '0' || at[1] == '1'))
                key[size++] = "~/"[*++at - '0'];
            else
                key[size++] = *at;
        key[size] = '\0';
        int64_t index;
        bool is_item = json_is_array(root) && text_to_integer(key, 0, INT32_MAX, &index);
        root = is_item ? json_array_get(root, (size_t)index) : json_object_get(root, key);
    }
    return *at ? NULL : root;
}

bool schema_is_integer(const json_t *value)
{
    return json_is_integer(value) || (json_is_real(value) && json_real_value(value) == floor(json_real_value(value)));
}

static bool is_type_name(const json_t *value)
{
    return json_is_string(value) &&
           text_matches("null, boolean, object, array, number, integer, string", json_string_value(value));
}

static bool is_text(const json_t *value)
{
    return json_is_string(value);
}

static bool is_list_of(const json_t *list, bool (*fits)(const json_t *))
{
    for (size_t i = 0; i < json_array_size(list); i++)
        if (!fits(json_array_get(list, i)))
            return false;
    return json_is_array(list);
}

static const char *unless(bool fits, const char *wanted)
{
    return fits ? NULL : wanted;
}

/* What the keyword takes, if the value is not that. */
static const char *wanted_instead(shape takes, const json_t *value)
{
    switch (takes) {
    case TEXT:
    case PATTERN:
    case IDENTITY:
    case REFERENCE:
        return unless(json_is_string(value), "a string");
    case FLAG:
        return unless(json_is_boolean(value), "true or false");
    case NUMBER:
        return unless(json_is_number(value), "a number");
    case POSITIVE:
        return unless(json_number_value(value) > 0, "a number above 0");
    case COUNT:
        return unless(schema_is_integer(value) && json_number_value(value) >= 0, "a whole number from 0");
    case LIST:
        return unless(json_is_array(value), "an array");
    case NAMES:
        return unless(is_list_of(value, is_text), "an array of strings");
    case TYPES:
        return unless(is_type_name(value) || (json_array_size(value) && is_list_of(value, is_type_name)),
                      "null, boolean, object, array, number, integer or string, or an array of these");
    case DIALECT:
        return unless(is_text(value) && strstr(json_string_value(value), "://json-schema.org/draft-07/schema"),
                      "only http://json-schema.org/draft-07/schema#");
    case SCHEMA_LIST:
        return unless(json_array_size(value), "an array of one schema or more");
    case SCHEMA_MAP:
        return unless(json_is_object(value), "an object of schemas");
    default:
        return NULL;
    }
}

static const struct keyword *find_keyword(suggestion *search)
{
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        if (strcmp(keywords[i].name, search->typed) == 0)
            return &keywords[i];
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        suggestion_offer(search, keywords[i].name);
    return NULL;
}

static subschema *find_subschema(const vetting *work, const json_t *schema)
{
    subschema *entry;
    HASH_FIND_PTR(work->found, &schema, entry);
    return entry;
}

/* Follows all that applies to one and the same value. `at` is the reference that the search began with. */
static bool comes_to_an_end(vetting *work, json_t *schema, const place *at, int depth)
{
    subschema *entry = find_subschema(work, schema);
    if (!entry)
        return fail_at(work->why, at, "$ref must lead to a schema in this document, as #/definitions/NAME does");
    if (entry->mark == ENTERED)
        return fail_at(work->why, at, "$ref leads round in a circle without entering a member or an item");
    if (depth == SCHEMA_MAX_DEPTH)
        return fail_at(work->why, at, "$ref leads through more than %d schemas", SCHEMA_MAX_DEPTH);
    if (entry->mark == LEFT)
        return true;
    entry->mark = ENTERED;
    for (const struct keyword *row = keywords; row != keywords + COUNT_OF(keywords); row++) {
        json_t *value = row->does == RULE_IN_PLACE ? json_object_get(schema, row->name) : NULL;
        for (size_t i = 0; i < json_array_size(value); i++)
            if (!comes_to_an_end(work, json_array_get(value, i), at, depth + 1))
                return false;
        json_t *next = json_is_string(value) ? schema_resolve(work->root, json_string_value(value)) : value;
        if (value && !json_is_array(value) && !comes_to_an_end(work, next, at, depth + 1))
            return false;
    }
    entry->mark = LEFT;
    return true;
}

static bool vet(vetting *work, json_t *schema, const place *at, int depth);

static bool vet_each(vetting *work, json_t *schemas, const place *at, int depth)
{
    for (size_t i = 0; i < json_array_size(schemas); i++)
        if (!vet(work, json_array_get(schemas, i), AT_INDEX(at, i), depth))
            return false;
    for (void *next = json_object_iter(schemas); next; next = json_object_iter_next(schemas, next))
        if (!vet(work, json_object_iter_value(next), AT_KEY(at, json_object_iter_key(next)), depth))
            return false;
    return true;
}

static bool vet_pattern(vetting *work, const json_t *pattern, const place *at)
{
    problem why;
    if (++work->patterns > MAX_PATTERNS)
        return fail_at(work->why, at, "a schema has at most %d patterns; share them with $ref", MAX_PATTERNS);
    return pattern_vet(schema_text(pattern), &why) ||
           fail_at(work->why, at, "this pattern cannot be checked: %s", why.text);
}

static bool vet_keyword(vetting *work, json_t *schema, const place *at, int depth)
{
    suggestion search = {.typed = at->key};
    const struct keyword *row = find_keyword(&search);
    json_t *value = json_object_get(schema, at->key);
    if (!row)
        return fail_at(work->why, at, "the keyword '%.80s' is not one that Lyric checks%s; leave it out", at->key,
                       suggestion_hint(&search));
    if (wanted_instead(row->takes, value))
        return fail_at(work->why, at, "%s takes %s", row->name, wanted_instead(row->takes, value));
    if (row->does != REMARK && row->takes != REFERENCE && json_object_get(schema, "$ref"))
        return fail_at(work->why, at, "draft-07 ignores %s beside $ref; put both in an allOf", row->name);
    switch (row->takes) {
    case IDENTITY:
        return !at->parent || fail_at(work->why, at, "$id is supported only at the top");
    case PATTERN:
        return work->follows_references || vet_pattern(work, value, at);
    case REFERENCE:
        return !work->follows_references || comes_to_an_end(work, schema, at, 0);
    case SCHEMA_LIST:
    case SCHEMA_MAP:
        return vet_each(work, value, at, depth + 1);
    case SCHEMA_OR_LIST:
        return (json_is_array(value) ? vet_each : vet)(work, value, at, depth + 1);
    default:
        return row->takes != SCHEMA || vet(work, value, at, depth + 1);
    }
}

static bool vet(vetting *work, json_t *schema, const place *at, int depth)
{
    if (!json_is_object(schema) && !json_is_boolean(schema))
        return fail_at(work->why, at, "a schema is an object, true or false");
    if (depth == SCHEMA_MAX_DEPTH)
        return fail_at(work->why, at, "schemas nest deeper than %d levels", SCHEMA_MAX_DEPTH);
    if (!find_subschema(work, schema)) {
        subschema *entry = NEW(subschema);
        entry->schema = schema;
        HASH_ADD_PTR(work->found, schema, entry);
    }
    for (void *next = json_object_iter(schema); next; next = json_object_iter_next(schema, next))
        if (!vet_keyword(work, schema, AT_KEY(at, json_object_iter_key(next)), depth))
            return false;
    return true;
}

bool schema_vet(json_t *schema, problem *why)
{
    vetting work = {.root = schema, .why = why};
    bool is_sound = vet(&work, schema, NULL, 0);
    work.follows_references = true;
    is_sound = is_sound && vet(&work, schema, NULL, 0);
    subschema *first = work.found;
    HASH_CLEAR(hh, work.found);
    EACH_HASHED (entry, first)
        free(entry);
    return is_sound;
}
