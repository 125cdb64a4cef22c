#include <stdio.h>
#include <string.h>

#include "common/base.h"

#include "tests/unit/octets.h"
#include "tests/unit/sdk/vectors.h"

asn_arena scratch;
json_t *vectors;

void open_vectors(void)
{
    asn_arena_init(&scratch, 64 * MIB);
    vectors = json_object();
}

void close_vectors(void)
{
    json_decref(vectors);
    asn_arena_free(&scratch);
}

void load(const char *name)
{
    char path[128];
    snprintf(path, sizeof path, "../shared/vectors/%s.jsonl", name);
    FILE *file = fopen(path, "r");
    if (!file)
        skip();
    for (json_t *line; (line = json_loadf(file, JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL, NULL));)
        json_object_set_new(vectors, json_string_value(json_object_get(line, "name")), line);
    fclose(file);
}

lyric_bytes hex(const char *text)
{
    asn_octets octets = hex_in(&scratch, text);
    return (lyric_bytes){octets.data, octets.size};
}

const char *field(const json_t *vector, const char *key)
{
    assert_non_null(vector);
    return json_string_value(json_object_get(vector, key));
}

lyric_bytes real(const char *name)
{
    if (!json_object_size(vectors))
        load("real");
    return hex(field(json_object_get(vectors, name), "hex"));
}

void expect_refusal(lyric_status status, const char *words)
{
    assert_int_not_equal(status, LYRIC_OK);
    if (!strstr(lyric_error(), words))
        fail_msg("\"%s\" lacks \"%s\"", lyric_error(), words);
}
