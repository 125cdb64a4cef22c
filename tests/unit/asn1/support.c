#include "tests/unit/asn1/support.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

asn_arena arena;
asn_buffer output;
asn_error error;

int fresh_memory(void **state)
{
    (void)state;
    asn_arena_init(&arena, 256 << 20);
    error = (asn_error){0};
    return 0;
}

int release_memory(void **state)
{
    (void)state;
    asn_arena_free(&arena);
    asn_buffer_free(&output);
    return 0;
}

asn_octets from_hex(const char *hex)
{
    return hex_in(&arena, hex);
}

void *decode(const asn_type *type, asn_octets input)
{
    void *value = memset(asn_arena_alloc(&arena, type->size), 0xa5, type->size);
    return asn_decode(type, input, &arena, value, &error) ? value : NULL;
}

asn_octets encode(const asn_type *type, const void *value)
{
    output.size = 0;
    if (!asn_encode(type, value, &output, &error))
        fail_msg("%s", error.text);
    return (asn_octets){output.data, output.size};
}

static const asn_type *type_of(const json_t *vector)
{
    const char *schema = json_string_value(json_object_get(vector, "schema"));
    if (!schema || !strcmp(schema, "e2ap-v07.00") || !strcmp(schema, "e2ap-v03.01") || !strcmp(schema, "e2ap-v02.03"))
        return &e2ap_pdu_type;
    if (strcmp(schema, "e2sm-kpm-v03.00") != 0)
        return NULL;
    return asn_schema_find(&kpm_schema, json_string_value(json_object_get(vector, "type")));
}

size_t each_vector(const char *path, vector_check *check)
{
    FILE *file = fopen(path, "r");
    size_t count = 0;
    if (!file) {
        assert_non_null(strstr(path, "../shared/"));
        skip();
    }
    for (json_t *vector; (vector = json_loadf(file, JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL, NULL));
         json_decref(vector)) {
        const asn_type *type = type_of(vector);
        if (!type)
            continue;
        check(type, from_hex(json_string_value(json_object_get(vector, "hex"))), json_object_get(vector, "value"));
        asn_arena_reset(&arena);
        count++;
    }
    assert_true(feof(file));
    fclose(file);
    return count;
}
