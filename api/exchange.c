#include "api/exchange.h"

#include <stdarg.h>
#include <stdlib.h>

#include "api/server.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/text.h"

void answer_bytes(exchange *request, unsigned status, const char *type, asn_text body, const header *extra)
{
    struct MHD_Response *response =
        must(MHD_create_response_from_buffer(body.size, (void *)body.data, MHD_RESPMEM_MUST_COPY));
    if (type)
        MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
    MHD_add_response_header(response, MHD_HTTP_HEADER_X_CONTENT_TYPE_OPTIONS, "nosniff");
    for (; extra && extra->name; extra++)
        MHD_add_response_header(response, extra->name, extra->value);
    server_respond(request, status, response);
}

static void answer(exchange *request, unsigned status, const char *type, const json_t *body, const header *extra)
{
    char *text = must(json_dumps(body, JSON_COMPACT));
    size_t size = strlen(text);
    text[size++] = '\n';
    answer_bytes(request, status, type, (asn_text){text, size}, extra);
    free(text);
}

void answer_json(exchange *request, unsigned status, const json_t *body, const header *extra)
{
    answer(request, status, "application/json", body, extra);
}

void answer_problem(exchange *request, unsigned status, json_t *members, const header *extra)
{
    json_t *body = must(json_pack("{ss si}", "title", MHD_get_reason_phrase_for(status), "status", (int)status));
    json_object_update_missing(body, members);
    const char *detail = json_string_value(json_object_get(body, "detail"));
    log_debug(NULL, "answered %u: %s", status, detail ? detail : "");
    answer(request, status, "application/problem+json", body, extra);
    json_decref(body);
}

void refuse(exchange *request, unsigned status, const char *format, ...)
{
    problem why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why.text, sizeof why.text, format, arguments);
    va_end(arguments);
    json_t *members = must(json_pack("{ss}", "detail", TEXT_COPY(why.text, text_of(why.text))));
    answer_problem(request, status, members, NULL);
    json_decref(members);
}
