/* The route table and the OpenAPI document say the same. The system tests hold the answers against the document. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include "api/openapi.h"
#include "api/routes.h"
#include "common/text.h"
#include "common/view.h"

/* After ours, since it makes `fail` a macro. */
#include <cmocka.h>

static const json_t *resolve(const json_t *document, const json_t *given)
{
    const char *name = strrchr(view_string_at(given, "$ref"), '/');
    const json_t *shared = json_object_get(json_object_get(document, "components"), "parameters");
    return name ? json_object_get(shared, name + 1) : given;
}

static void check_query(const json_t *document, const route *row, const json_t *operation)
{
    const parameter *next = row->parameters ?: &(const parameter){0};
    const json_t *described = json_object_get(operation, "parameters");
    for (size_t i = 0; i < json_array_size(described); i++) {
        const json_t *each = resolve(document, json_array_get(described, i));
        if (strcmp(view_string_at(each, "in"), "query") != 0)
            continue;
        assert_string_equal(view_string_at(each, "name"), next->name ?: "");
        assert_int_equal(strcmp(view_string_at(json_object_get(each, "schema"), "type"), "boolean") == 0,
                         next->is_flag);
        next++;
    }
    assert_string_equal(next->name ?: "", "");
}

static void each_route_is_described_and_nothing_else(void **state)
{
    (void)state;
    json_t *document = openapi_document();
    json_t *paths = json_object_get(document, "paths");
    EACH_ROUTE (row) {
        if (!text_matches("/v1/*, /metrics", row->path))
            continue;
        char method[16] = "";
        for (size_t i = 0; row->method[i]; i++)
            method[i] = (char)(row->method[i] - 'A' + 'a');
        json_t *item = json_object_get(paths, row->path);
        const json_t *operation = json_object_get(item, method);
        if (!operation)
            fail_msg("api/openapi/paths.json lacks %s %s", row->method, row->path);
        check_query(document, row, operation);
        assert_int_equal(json_object_get(operation, "security") != NULL, route_is_public(row));
        json_object_del(item, method);
    }
    for (void *at = json_object_iter(paths); at; at = json_object_iter_next(paths, at)) {
        json_object_del(json_object_iter_value(at), "parameters");
        if (json_object_size(json_object_iter_value(at)))
            fail_msg("an operation of %s has no route", json_object_iter_key(at));
    }
    json_decref(document);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_route_is_described_and_nothing_else)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
