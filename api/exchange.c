#include "api/exchange.h"

#include <stdarg.h>
#include <stdlib.h>

#include "api/routes.h"
#include "api/server.h"
#include "common/audit_log.h"
#include "common/json_reals.h"
#include "common/memory.h"
#include "common/text.h"
#include "common/view.h"

void answer_response(exchange *request, unsigned status, struct MHD_Response *response, const header *extra)
{
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
    MHD_add_response_header(response, MHD_HTTP_HEADER_X_CONTENT_TYPE_OPTIONS, "nosniff");
    for (; extra && extra->name; extra++)
        MHD_add_response_header(response, extra->name, extra->value);
    server_respond(request, status, response);
}

void answer_bytes(exchange *request, unsigned status, const char *type, asn_text body, const header *extra)
{
    struct MHD_Response *response =
        must(MHD_create_response_from_buffer(body.size, (void *)body.data, MHD_RESPMEM_MUST_COPY));
    if (type)
        MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    answer_response(request, status, response, extra);
}

static void answer(exchange *request, unsigned status, const char *type, const json_t *body, const header *extra)
{
    char *text = must(json_dumps(body, JSON_COMPACT | json_short_reals(body)));
    size_t size = strlen(text);
    text[size++] = '\n';
    answer_bytes(request, status, type, (asn_text){text, size}, extra);
    free(text);
}

void answer_json(exchange *request, unsigned status, const json_t *body, const header *extra)
{
    answer(request, status, "application/json", body, extra);
}

static const char *who_asks(const exchange *request, problem *wording)
{
    fail(wording, "%s%s%s", request->caller ?: "", request->caller ? " at " : "", request->client);
    return wording->text;
}

void record_act(exchange *request, unsigned status)
{
    problem wording;
    request->is_act = !status;
    audit_action(who_asks(request, &wording), request->route->method,
                 request->connection ? request->path : request->route->path, status, NULL);
}

void log_refusal(const exchange *request, unsigned status, const char *reason)
{
    const char *subject = request->route && *request->target ? request->target : NULL;
    char what[400];
    snprintf(what, sizeof what, "%.16s %.200s from %s%s%s", request->method, request->path, request->client,
             request->caller ? " as " : "", request->caller ?: "");
    /* Two places, so that a flood of bad requests cannot use up the budget of those that were denied. */
    if (status == MHD_HTTP_UNAUTHORIZED || status == MHD_HTTP_FORBIDDEN) {
        static log_budget budget;
        problem wording;
        log_warning(subject, "denied %s with %u: %s", what, status, reason);
        audit_refusal(&budget, who_asks(request, &wording), request->method, text_of(request->path), reason);
    } else {
        log_info(subject, "refused %s with %u: %s", what, status, reason);
    }
}

void answer_problem(exchange *request, unsigned status, json_t *members, const header *extra)
{
    json_t *body = must(json_pack("{ss si}", "title", MHD_get_reason_phrase_for(status), "status", (int)status));
    json_object_update_missing(body, members);
    log_refusal(request, status, view_string_at(body, "detail"));
    answer(request, status, "application/problem+json", body, extra);
    json_decref(body);
}

void answer_as_told(exchange *request, unsigned status, json_t *body)
{
    if (status >= MHD_HTTP_BAD_REQUEST)
        answer_problem(request, status, body, NULL);
    else
        answer_json(request, status, body, NULL);
}

void refuse_with(exchange *request, unsigned status, const header *extra, const char *detail)
{
    json_t *members = must(json_pack("{so}", "detail", view_text(text_of(detail))));
    answer_problem(request, status, members, extra);
    json_decref(members);
}

void refuse(exchange *request, unsigned status, const char *format, ...)
{
    problem why;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(why.text, sizeof why.text, format, arguments);
    va_end(arguments);
    refuse_with(request, status, NULL, why.text);
}

void ask_for(exchange *request, const admin_question *question, admin_answer_fn *done)
{
    admin_ask(&request->process->loop, &request->process->config, question, done, request);
    /* Parsed, a body can take 70 times its size, and the answer may be long in coming. */
    if (!route_only_reads(request->route))
        json_object_clear(request->arguments);
}
