/* What reads A1 policies: the JSON Schema checker, its regular expressions, and the SDK's JSON pointers. */
#include <lyric/xapp.h>
#include <stdlib.h>
#include <string.h>

#include "common/memory.h"
#include "db/pattern.h"
#include "db/schema.h"
#include "tests/fuzz/fuzz.h"

enum { LONGEST_TEXT = 32 };

static void add_texts(const char *const *texts, size_t count)
{
    for (size_t i = 0; i < count; i++)
        seed_add((asn_octets){0}, (asn_octets){(const uint8_t *)texts[i], strlen(texts[i])});
}

/* The input is an array: a schema, and values for it. */
void policy_schema_run(const fuzz_target *target, asn_octets input)
{
    (void)target;
    json_t *all = json_loadb((const char *)input.data, input.size, JSON_ALLOW_NUL, NULL);
    json_t *schema = json_array_get(all, 0), *before = json_deep_copy(all);
    problem why = {""};
    bool is_vetted = schema && schema_vet(schema, &why);
    REQUIRE(!schema || is_vetted || *why.text, "a schema is refused with no reason");
    for (size_t i = 1; is_vetted && i < json_array_size(all); i++) {
        why.text[0] = '\0';
        REQUIRE(schema_check(schema, json_array_get(all, i), &why) || *why.text, "a value is refused with no reason");
    }
    REQUIRE(!all || json_equal(all, before), "checking has changed the schema or a value");
    json_decref(before);
    json_decref(all);
}

void policy_schema_seed(const fuzz_target *target)
{
    static const char *const seeds[] = {
        "[{\"type\":[\"integer\",\"null\"],\"minimum\":1,\"maximum\":9.5,\"multipleOf\":2},4,3.0,null,\"x\"]",
        "[{\"exclusiveMinimum\":0.5,\"exclusiveMaximum\":9,\"multipleOf\":0.1,\"not\":{\"const\":2}},2,0.7]",
        "[{\"type\":\"string\",\"minLength\":1,\"maxLength\":4,\"pattern\":\"^a+[0-9]?$\"},\"aa1\",\"\\u00e9\"]",
        "[{\"items\":[true,{\"enum\":[1,[2],{\"a\":3}]}],\"additionalItems\":false,\"minItems\":1},[0,[2]],[1,1,1]]",
        "[{\"items\":{\"type\":\"object\"},\"uniqueItems\":true,\"maxItems\":3},[{\"a\":1},{\"a\":1.0}]]",
        "[{\"properties\":{\"a/b\":{\"$ref\":\"#\"}},\"required\":[\"c\"],\"additionalProperties\":{},"
        "\"minProperties\":1,\"maxProperties\":2},{\"a/b\":{\"c\":1},\"c\":[]}]",
        "[{\"definitions\":{\"a~b\":{\"anyOf\":[{\"type\":\"boolean\"},{\"items\":{\"$ref\":\"#/$defs/c\"}}]}},"
        "\"$defs\":{\"c\":{\"$ref\":\"#/definitions/a~0b\"}},\"allOf\":[{\"$ref\":\"#/$defs/%63\"}]},[[true]],1]",
        "[{\"oneOf\":[{\"type\":\"number\"},{\"$ref\":\"#/oneOf/0\"}],\"if\":{\"minimum\":0},\"then\":true,"
        "\"else\":false},1,-1,\"x\"]",
        "[{\"$schema\":\"http://json-schema.org/draft-07/schema#\",\"$id\":\"a\",\"title\":\"t\",\"default\":1,"
        "\"examples\":[],\"readOnly\":true},{}]",
    };
    (void)target;
    add_texts(seeds, COUNT_OF(seeds));
}

/* The input is a pattern, a line break, and a text. Both come from JSON, and so are UTF-8. */
void policy_pattern_run(const fuzz_target *target, asn_octets input)
{
    (void)target;
    const char *start = (const char *)input.data, *end = input.size ? memchr(start, '\n', input.size) : NULL;
    if (!end)
        return;
    size_t size = (size_t)(end - start);
    json_t *pattern = json_stringn(start, size), *text = json_stringn(end + 1, input.size - size - 1);
    problem why;
    if (pattern && text && pattern_vet(schema_text(pattern), &why)) {
        /* A group changes nothing, unless it is one too many. */
        json_t *grouped = json_pack("s+%+", "(", start, size, ")");
        int64_t work = SCHEMA_MAX_WORK;
        bool matches = pattern_matches(schema_text(pattern), schema_text(text), &work);
        REQUIRE(!grouped || work < 0 || !pattern_vet(schema_text(grouped), &why) ||
                    pattern_matches(schema_text(grouped), schema_text(text), &work) == matches || work < 0,
                "a pattern matches otherwise within a group");
        json_decref(grouped);
    }
    json_decref(pattern);
    json_decref(text);
}

void policy_pattern_seed(const fuzz_target *target)
{
    static const char *const seeds[] = {
        "^[0-9a-f]{2,6}$\n00ab",
        "(?:a|b\\d+)*?c{3}\nab12ccc",
        "[^\\s\\]-]\\w.\\u00e9\\x41?\n_a \xc3\xa9",
        "(a*)*(|b){2,}\\S\\.\naaab!.",
    };
    (void)target;
    add_texts(seeds, COUNT_OF(seeds));
}

/* For pointers with no escapes. Returns NULL if there is no such value. */
static const json_t *follow(const json_t *value, char *pointer)
{
    if (*strsep(&pointer, "/"))
        return NULL;
    for (const char *step; (step = strsep(&pointer, "/"));) {
        bool is_index = *step && !step[strspn(step, "0123456789")];
        value = is_index && json_is_array(value) ? json_array_get(value, strtoul(step, NULL, 10))
                                                 : json_object_get(value, step);
    }
    return value;
}

static void compare_with_jansson(const json_t *json, char *pointer)
{
    char *stored = must(json_dumps(json, JSON_COMPACT)), text[LONGEST_TEXT];
    double number;
    bool is_number = lyric_policy_number(&(lyric_policy){.json = stored}, pointer, &number);
    bool is_text = lyric_policy_text(&(lyric_policy){.json = stored}, pointer, text, sizeof text);
    const json_t *value = follow(json, pointer);
    REQUIRE(is_number == json_is_number(value) && (!is_number || number == json_number_value(value)),
            "the SDK and jansson differ on a number");
    REQUIRE(is_text == (json_is_string(value) && json_string_length(value) < sizeof text) &&
                (!is_text || strcmp(text, json_string_value(value)) == 0),
            "the SDK and jansson differ on a text");
    free(stored);
}

/* The input is a pointer, a line break, and a policy. Any text must be safe, and one as lyric-db writes it exact. */
void policy_pointer_run(const fuzz_target *target, asn_octets input)
{
    (void)target;
    char *pointer = must(strndup((const char *)input.data, input.size)), *rest = pointer, text[LONGEST_TEXT];
    double number;
    strsep(&rest, "\n");
    lyric_policy_number(&(lyric_policy){.json = rest}, pointer, &number);
    lyric_policy_text(&(lyric_policy){.json = rest}, pointer, text, sizeof text);
    json_t *json = rest ? json_loads(rest, 0, NULL) : NULL;
    if (json_is_object(json) && !strchr(pointer, '~'))
        compare_with_jansson(json, pointer);
    json_decref(json);
    free(pointer);
}

void policy_pointer_seed(const fuzz_target *target)
{
    static const char *const seeds[] = {
        "/a/1\n{\"x\":{\"y\":[true,null,\"]\\\"\"]}, \"a\" : [0, -12.5e-1]}",
        "/a/b\n{\"a\":{\"\\u0062\":\"\\ud83d\\ude00\\n\\u00e9 \xc3\xa9\"}}",
        "/a~1b~0/\n{\"a/b~\":{\"\":7}}",
    };
    (void)target;
    add_texts(seeds, COUNT_OF(seeds));
}
