/* Whether a value fits a vetted schema. Every loop pays for its rounds from one budget. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "db/pattern.h"
#include "db/schema.h"

enum { BYTES_PER_STEP = 16, STEPS_PER_SCHEMA = 8 };

typedef struct {
    json_t *root;
    int64_t work; /* negative once a bound is passed, after which no verdict counts */
    int depth;
    bool is_too_deep;
    int trials; /* within which a failure is not the value's fault, and so is not worded */
    problem *why;
} checker;

#define BREACH(run, ...) (!(run)->trials && fail_at((run)->why, __VA_ARGS__))

static bool check(checker *run, json_t *schema, json_t *value, const place *at);

static bool spend(checker *run, size_t bytes)
{
    run->work -= 1 + (int64_t)(bytes / BYTES_PER_STEP);
    return run->work >= 0;
}

/* Wide enough for every integer. */
static long double number_of(const json_t *value)
{
    return json_is_integer(value) ? (long double)json_integer_value(value) : json_real_value(value);
}

/* Unlike json_equal, this takes 1 and 1.0 for the same. */
static bool are_equal(checker *run, json_t *a, json_t *b)
{
    if (!spend(run, json_string_length(a)))
        return false;
    if (json_is_number(a) && json_is_number(b))
        return number_of(a) == number_of(b);
    if (!b || json_typeof(a) != json_typeof(b) || json_array_size(a) != json_array_size(b) ||
        json_object_size(a) != json_object_size(b))
        return false;
    for (size_t i = 0; i < json_array_size(a); i++)
        if (!are_equal(run, json_array_get(a, i), json_array_get(b, i)))
            return false;
    for (void *next = json_object_iter(a); next; next = json_object_iter_next(a, next)) {
        const char *key = json_object_iter_key(next);
        if (!spend(run, strlen(key)) || !are_equal(run, json_object_iter_value(next), json_object_get(b, key)))
            return false;
    }
    return !json_is_string(a) || json_equal(a, b);
}

static const char *type_of(const json_t *value)
{
    static const char *const names[] = {
        [JSON_OBJECT] = "object", [JSON_ARRAY] = "array",  [JSON_STRING] = "string", [JSON_INTEGER] = "integer",
        [JSON_REAL] = "number",   [JSON_TRUE] = "boolean", [JSON_FALSE] = "boolean", [JSON_NULL] = "null"};
    return schema_is_integer(value) ? "integer" : names[json_typeof(value)];
}

static bool has_type(const json_t *value, const json_t *type)
{
    const char *name = json_string_value(type);
    return name && (strcmp(name, type_of(value)) == 0 || (json_is_number(value) && strcmp(name, "number") == 0));
}

/* Quotes the rule as the schema has it. */
static bool breach_of(const checker *run, const json_t *schema, const char *keyword, const place *at, const char *what)
{
    enum { SHOWN = 120 };
    if (run->trials)
        return false;
    char *rule = json_dumps(json_object_get(schema, keyword), JSON_ENCODE_ANY | JSON_REAL_PRECISION(DBL_DIG));
    fail_at(run->why, at, "this %s breaks \"%s\": %.*s%s", what, keyword, SHOWN, rule ? rule : "",
            rule && strlen(rule) > SHOWN ? "..." : "");
    free(rule);
    return false;
}

static bool check_identity(checker *run, json_t *schema, json_t *value, const place *at)
{
    json_t *type = json_object_get(schema, "type");
    json_t *constant = json_object_get(schema, "const");
    json_t *choices = json_object_get(schema, "enum");
    bool fits = !type || has_type(value, type);
    for (size_t i = 0; !fits && i < json_array_size(type) && spend(run, 0); i++)
        fits = has_type(value, json_array_get(type, i));
    if (!fits)
        return breach_of(run, schema, "type", at, type_of(value));
    if (constant && !are_equal(run, constant, value))
        return breach_of(run, schema, "const", at, "value");
    for (size_t i = 0; i < json_array_size(choices) && run->work >= 0; i++)
        if (are_equal(run, json_array_get(choices, i), value))
            return true;
    return !choices || breach_of(run, schema, "enum", at, "value");
}

static bool check_bounds(checker *run, json_t *schema, const char *least, const char *most, long double size,
                         const place *at, const char *what)
{
    const json_t *bound = json_object_get(schema, least);
    if (bound && size < number_of(bound))
        return breach_of(run, schema, least, at, what);
    bound = json_object_get(schema, most);
    return !bound || size <= number_of(bound) || breach_of(run, schema, most, at, what);
}

/* 0.3 is a multiple of 0.1 as they were written, though not as they are held. */
static bool is_multiple(const json_t *value, const json_t *step)
{
    long double times = number_of(value) / number_of(step);
    if (schema_is_integer(step) && fabsl(times) < 0x1p64L)
        return fmodl(number_of(value), number_of(step)) == 0;
    return fabsl(times - roundl(times)) <= fabsl(times) * DBL_EPSILON;
}

static bool check_number(checker *run, json_t *schema, json_t *value, const place *at)
{
    const json_t *above = json_object_get(schema, "exclusiveMinimum");
    const json_t *below = json_object_get(schema, "exclusiveMaximum");
    const json_t *step = json_object_get(schema, "multipleOf");
    if (above && number_of(value) <= number_of(above))
        return breach_of(run, schema, "exclusiveMinimum", at, "number");
    if (below && number_of(value) >= number_of(below))
        return breach_of(run, schema, "exclusiveMaximum", at, "number");
    if (step && !is_multiple(value, step))
        return breach_of(run, schema, "multipleOf", at, "number");
    return check_bounds(run, schema, "minimum", "maximum", number_of(value), at, "number");
}

static bool check_string(checker *run, json_t *schema, json_t *value, const place *at)
{
    asn_text text = schema_text(value);
    const json_t *pattern = json_object_get(schema, "pattern");
    size_t characters = 0;
    for (size_t i = 0; i < text.size; i++)
        characters += (text.data[i] & 0xC0) != 0x80;
    return spend(run, text.size) && check_bounds(run, schema, "minLength", "maxLength", characters, at, "string") &&
           (!pattern || pattern_matches(schema_text(pattern), text, &run->work) ||
            breach_of(run, schema, "pattern", at, "string"));
}

static bool check_array(checker *run, json_t *schema, json_t *value, const place *at)
{
    json_t *items = json_object_get(schema, "items");
    json_t *others = json_is_array(items) ? json_object_get(schema, "additionalItems") : items;
    bool must_differ = json_is_true(json_object_get(schema, "uniqueItems"));
    if (!check_bounds(run, schema, "minItems", "maxItems", json_array_size(value), at, "array"))
        return false;
    for (size_t i = 0; i < json_array_size(value) && spend(run, 0); i++) {
        json_t *item = json_array_get(value, i);
        json_t *own = json_array_get(items, i);
        if (!own && json_is_false(others))
            return breach_of(run, schema, others == items ? "items" : "additionalItems", AT_INDEX(at, i), "item");
        if ((own || others) && !check(run, own ?: others, item, AT_INDEX(at, i)))
            return false;
        for (size_t earlier = 0; must_differ && earlier < i; earlier++)
            if (are_equal(run, json_array_get(value, earlier), item))
                return breach_of(run, schema, "uniqueItems", AT_INDEX(at, i), "repeated item");
    }
    return true;
}

static bool check_object(checker *run, json_t *schema, json_t *value, const place *at)
{
    const json_t *required = json_object_get(schema, "required");
    const json_t *properties = json_object_get(schema, "properties");
    json_t *others = json_object_get(schema, "additionalProperties");
    for (void *next = json_object_iter(value); next; next = json_object_iter_next(value, next)) {
        const char *key = json_object_iter_key(next);
        json_t *own = json_object_get(properties, key);
        if (!own && json_is_false(others))
            return breach_of(run, schema, "additionalProperties", AT_KEY(at, key), "unknown member");
        if (!spend(run, strlen(key)) ||
            ((own || others) && !check(run, own ?: others, json_object_iter_value(next), AT_KEY(at, key))))
            return false;
    }
    for (size_t i = 0; i < json_array_size(required); i++) {
        asn_text name = schema_text(json_array_get(required, i));
        if (!spend(run, name.size) || !json_object_get(value, name.data))
            return breach_of(run, schema, "required", AT_KEY(at, name.data), "missing member");
    }
    return check_bounds(run, schema, "minProperties", "maxProperties", json_object_size(value), at, "object");
}

static bool would_fit(checker *run, json_t *schema, json_t *value)
{
    run->trials++;
    bool fits = check(run, schema, value, NULL);
    run->trials--;
    return fits;
}

static size_t count_fitting(checker *run, const json_t *schemas, json_t *value, size_t enough)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(schemas) && count < enough && run->work >= 0; i++)
        count += would_fit(run, json_array_get(schemas, i), value);
    return count;
}

static bool check_logic(checker *run, json_t *schema, json_t *value, const place *at)
{
    json_t *all = json_object_get(schema, "allOf");
    json_t *any = json_object_get(schema, "anyOf");
    json_t *one = json_object_get(schema, "oneOf");
    json_t *forbidden = json_object_get(schema, "not");
    json_t *condition = json_object_get(schema, "if");
    for (size_t i = 0; i < json_array_size(all); i++)
        if (!check(run, json_array_get(all, i), value, at))
            return false;
    if (any && !count_fitting(run, any, value, 1))
        return BREACH(run, at, "this value fits none of the schemas of \"anyOf\"");
    size_t count = one ? count_fitting(run, one, value, 2) : 1;
    if (count != 1)
        return BREACH(run, at, "this value fits %s of the schemas of \"oneOf\"", count ? "more than one" : "none");
    if (forbidden && would_fit(run, forbidden, value))
        return breach_of(run, schema, "not", at, "value");
    json_t *branch = condition ? json_object_get(schema, would_fit(run, condition, value) ? "then" : "else") : NULL;
    return !branch || check(run, branch, value, at);
}

static bool apply(checker *run, json_t *schema, json_t *value, const place *at)
{
    const char *reference = json_string_value(json_object_get(schema, "$ref"));
    if (reference)
        return spend(run, strlen(reference) * 4) && check(run, schema_resolve(run->root, reference), value, at);
    if (!json_is_object(schema))
        return json_is_true(schema) || BREACH(run, at, "the schema here is \"false\", which nothing fits");
    return check_identity(run, schema, value, at) && (!json_is_number(value) || check_number(run, schema, value, at)) &&
           (!json_is_string(value) || check_string(run, schema, value, at)) &&
           (!json_is_array(value) || check_array(run, schema, value, at)) &&
           (!json_is_object(value) || check_object(run, schema, value, at)) && check_logic(run, schema, value, at);
}

static bool check(checker *run, json_t *schema, json_t *value, const place *at)
{
    if (run->depth == SCHEMA_MAX_DEPTH) {
        run->is_too_deep = true;
        run->work = -1;
    }
    if ((run->work -= STEPS_PER_SCHEMA) < 0)
        return false;
    run->depth++;
    bool fits = apply(run, schema, value, at);
    run->depth--;
    return fits;
}

bool schema_check(json_t *schema, json_t *value, problem *why)
{
    checker run = {.root = schema, .work = SCHEMA_MAX_WORK, .why = why};
    bool fits = check(&run, schema, value, NULL);
    if (run.is_too_deep)
        return fail(why, "checking it goes deeper than %d schemas; simplify it or the schema", SCHEMA_MAX_DEPTH);
    if (run.work < 0)
        return fail(why, "checking it takes more than %d steps; simplify it or the schema", SCHEMA_MAX_WORK);
    return fits;
}
