#include "api/openapi.h"

#include "api/routes.h"
#include "common/memory.h"

__asm__(".pushsection .rodata\n"
        "openapi_paths: .incbin \"api/openapi/paths.json\"\n"
        ".byte 0\n"
        "openapi_schemas: .incbin \"api/openapi/schemas.json\"\n"
        ".byte 0\n"
        ".popsection");
__attribute__((visibility("hidden"))) extern const char openapi_paths[], openapi_schemas[];

json_t *openapi_document(void)
{
    json_t *document = must(json_loads(openapi_paths, JSON_REJECT_DUPLICATES, NULL));
    json_object_set_new(json_object_get(document, "components"), "schemas",
                        must(json_loads(openapi_schemas, JSON_REJECT_DUPLICATES, NULL)));
    json_object_set_new(json_object_get(document, "info"), "version", json_string(LYRIC_RELEASE));
    return document;
}

void describe_api(exchange *request)
{
    json_t *document = openapi_document();
    answer_json(request, MHD_HTTP_OK, document, NULL);
    json_decref(document);
}
